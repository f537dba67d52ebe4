"""Proofs by temporal induction: for every input and for all time, short of a reset."""

import pytest
from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal
from amaranth.lib import wiring

from icestrand_gateware import Framebuffer
from icestrand_gateware.frames.lz4 import Lz4Writer
from icestrand_gateware.frames.ram import ram_port
from icestrand_gateware.frames.sequencer import Sequencer
from icestrand_gateware.link.sources.flash import FlashReader
from icestrand_gateware.ports import WRITE_SPACING
from sim_tests.support.proofs import broken, holds
from sim_tests.support.tools import slow_cases


class NamedRam(wiring.Component):
    """Reads as its own one-hot number, so that `front_data` tells which RAM is shown."""

    def __init__(self, size, number):
        self.number = number
        super().__init__(ram_port(size).flip())

    def elaborate(self, platform):
        m = Module()
        m.d.comb += self.r_data.eq(Const(1 << self.number))
        return m


def shown_is_never_written(framebuffer, folder, buffers):
    m, rams = Module(), []

    def ram(size):
        rams.append(NamedRam(size, len(rams)))
        return rams[-1]

    m.submodules.dut = dut = framebuffer(size=18432, buffers=buffers, ram=ram)
    # The writes in the cycle in which the RAM behind `front_data` was chosen.
    written = Cat(each.w_en for each in rams)
    for _ in range(1 if buffers == 2 else 2):
        written, before = Signal(buffers), written
        m.d.sync += written.eq(before)
    # Induction also needs to know that no RAM has two roles.
    apart = Cat(sum(role[n] for role in dut._roles.values()) == 1 for n in range(buffers)).all()
    inputs = [dut.back.addr, dut.back.w_en, dut.commit, dut.take]
    inputs += [dut.previous, dut.newest, dut.front_addr]
    only_back = (Cat(each.w_en for each in rams) & ~dut._roles["back"]) == 0
    return holds(m, apart & only_back & ((written & dut.front_data) == 0), inputs, folder, 12)


@pytest.mark.parametrize("buffers", [2, *slow_cases(3, 4)])
def test_the_buffer_being_shown_is_never_written(tmp_path, buffers):
    assert shown_is_never_written(Framebuffer, tmp_path, buffers)


@pytest.mark.parametrize(
    ("buffers", "old", "new"),
    [
        (2, "self.back.w_en & is_back", "self.back.w_en"),
        *slow_cases(
            (3, "back.eq(free)", "back.eq(spare)"),
            (3, 'roles["spare"], picked)', 'roles["back"], picked)'),
            (4, 'roles["previous"], picked)', 'roles["back"], picked)'),
        ),
    ],
)
def test_the_buffer_proof_fails_on_a_broken_framebuffer(tmp_path, buffers, old, new):
    assert not shown_is_never_written(broken(Framebuffer, old, new), tmp_path, buffers)


def writes_stay_within_the_frame(writer, folder, size=700):
    """For any body at all. The video decoder's only way to the RAM is as such a body."""
    m = Module()
    m.submodules.dut = dut = writer(size)
    offered, byte, clear, compressed = Signal(), Signal(8), Signal(), Signal()
    # All that is assumed: bytes keep their spacing, and wait for a match to be copied.
    pause = Signal(range(WRITE_SPACING))
    m.d.comb += dut.i.valid.eq(offered & (pause == 0) & ~dut.copying)
    m.d.sync += pause.eq(Mux(dut.i.valid, WRITE_SPACING - 1, pause - (pause != 0)))
    m.d.comb += [dut.i.data.eq(byte), dut.i.clear.eq(clear), dut.compressed.eq(compressed)]
    claim = ~dut.ram.w_en | (dut.ram.addr < size)
    # Induction also needs to know where the position can be, and that one copy runs at a time.
    claim &= (dut._position <= size) & (sum(dut._copy_steps) == dut.copying)
    return holds(m, claim, [offered, byte, clear, compressed], folder, 16)


def test_no_body_writes_past_the_frame(tmp_path):
    assert writes_stay_within_the_frame(Lz4Writer, tmp_path)


@pytest.mark.slow
def test_the_writing_proof_fails_on_a_broken_writer(tmp_path):
    careless = broken(Lz4Writer, "got_literal & ~full & ~malformed", "got_literal & ~malformed")
    assert not writes_stay_within_the_frame(careless, tmp_path, size=1)


def swaps_only_between_refreshes(sequencer, folder, continuous):
    m = Module()
    m.submodules.dut = dut = sequencer(continuous=continuous)
    scanning, ending = Signal(init=1), Signal()
    m.d.sync += scanning.eq(dut.refresh.start | (scanning & ~ending))
    m.d.comb += dut.refresh.busy.eq(scanning)
    claim = ~(scanning & (dut.take | dut.refresh.start))
    return holds(m, claim, [ending, dut.taken, dut.silent, dut.repeat, dut.fading], folder, 20)


@pytest.mark.parametrize("continuous", [False, *slow_cases(True)])
def test_buffers_swap_only_between_refreshes(tmp_path, continuous):
    assert swaps_only_between_refreshes(Sequencer, tmp_path, continuous)
    hasty = broken(Sequencer, 'm.next = "START"', 'm.next = "CHOOSE"')
    assert not swaps_only_between_refreshes(hasty, tmp_path, continuous)


def commands_only_wake_and_read(reader, folder):
    """For any address and any answer from the flash, with a reset at any time."""
    m, reset = Module(), Signal()
    dut = reader()
    m.submodules.dut = ResetInserter(reset)(dut)
    pins = dut.pins
    # As a flash sees it: the first eight bits after `select` falls. A one runs ahead of them.
    command, last_clock = Signal(9, init=1), Signal()
    m.d.sync += last_clock.eq(pins.clock)
    takes_a_bit = ~pins.select & pins.clock & ~last_clock & ~command[8]
    with m.If(pins.select):
        m.d.sync += command.eq(1)
    with m.Elif(takes_a_bit):
        m.d.sync += command.eq(Cat(pins.to_flash, command))
    starts = [(0x100 | each) >> lacking for each in (0xAB, 0x03) for lacking in range(9)]
    claim = command.matches(*starts) & (pins.drives | ~takes_a_bit)
    # Induction also needs to know in which states the reader can wait.
    claim &= dut._running | (dut._cycle == 0)
    claim &= command[8] | ((dut._sent <= 1) & (dut._running != pins.select))
    claim &= ~pins.select | ((dut._sent <= 1) & ~dut._running)
    claim &= ~dut.o.valid | ((dut._sent == 5) & ~dut._running)
    return holds(m, claim, [reset, dut.address, pins.from_flash, dut.o.ready], folder, 40)


def test_the_flash_is_never_written_or_erased(tmp_path):
    assert commands_only_wake_and_read(FlashReader, tmp_path)


@pytest.mark.slow
def test_the_flash_proof_fails_on_a_reader_that_erases(tmp_path):
    # With no pause, the command comes soon enough to be found from power-up.
    erasing = broken(
        FlashReader, "WAKE = 0xAB", "WAKE = 0xC7", "_PAUSE_BITS = 11", "_PAUSE_BITS = 1"
    )
    assert not commands_only_wake_and_read(erasing, tmp_path)
