"""Proofs that a high time is one of its two legal values, whatever a transmitter is given."""

import pytest
from amaranth import Cat, Module, Mux, Signal

from icestrand_gateware import FanOutTransmitter, RzTransmitter
from sim_tests.support.proofs import broken, holds

# In bit periods. A proof needs few, but a fault shows only once the first pulse has gone out.
TO_PROVE, TO_REFUTE = 3, 6


def is_legal(m, line, t0h, t1h):
    cycles = Signal(range(t1h + 2))
    m.d.sync += cycles.eq(Mux(line, cycles + 1, 0))
    return Mux(line, cycles < t1h, cycles.matches(0, t0h, t1h))


def free_inputs(dut):
    return [dut.start, dut.i.valid, dut.i.payload]


def pins_are_legal(transmitter, folder, period, t0h, t1h, depth=TO_PROVE):
    """The second lane, if there is one, is short and inverted."""
    lengths, invert = [768, 3][: len(t0h)], [False, True][: len(t0h)]
    m = Module()
    m.submodules.dut = dut = transmitter(
        lengths=lengths, period=period, t0h=t0h, t1h=t1h, latch=1, invert=invert
    )
    claims = [is_legal(m, dut.o[n] ^ invert[n], t0h[n], t1h[n]) for n in range(len(t0h))]
    return holds(m, Cat(claims).all(), free_inputs(dut), folder, depth * period)


@pytest.mark.parametrize(
    "times",
    [(12, [3, 4], [6, 9]), pytest.param((58, [15, 14], [29, 38]), marks=pytest.mark.slow)],
    ids=["short period", "lc8812b and sk6812-rgbw at 48 MHz"],
)
def test_at_a_pin(tmp_path, times):
    assert pins_are_legal(RzTransmitter, tmp_path, *times)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        ("phase == cycles - 1", "phase == cycles"),
        (
            "with m.If(self.i.last_cycle):\n                m.d.sync += bit",
            "with m.If(self.i.phase == 4):\n                m.d.sync += bit",
        ),
    ],
    ids=["a cycle long", "data changes mid-bit"],
)
def test_the_proof_fails_on_a_broken_transmitter(tmp_path, change):
    assert not pins_are_legal(broken(RzTransmitter, *change), tmp_path, 12, [3], [9], TO_REFUTE)


def past(m, value):
    before = Signal()
    m.d.sync += before.eq(value)
    return before


def register_outputs_are_legal(transmitter, folder, period, t0h, t1h, depth=TO_PROVE):
    """Through a 74AHCT595 that powers up full of ones. Its inputs' timing is claimed too."""
    m = Module()
    m.submodules.dut = dut = transmitter(lengths=[2, 1], period=period, t0h=t0h, t1h=t1h, latch=1)
    shifts = dut.shift_clock & ~past(m, dut.shift_clock)
    latches = dut.latch_clock & ~past(m, dut.latch_clock)
    stages, outputs = Signal(8, init=0xFF), Signal(8)
    with m.If(shifts):
        m.d.sync += stages.eq(Cat(dut.o, stages))
    with m.If(latches):
        m.d.sync += outputs.eq(stages)

    claims = [is_legal(m, line, t0h, t1h) for line in outputs[:2]]
    claims.append(outputs[2:] == 0)
    claims.append(~dut.shift_clock | (dut.o == past(m, dut.o)))
    claims.append(~(dut.shift_clock & dut.latch_clock))
    return holds(m, Cat(claims).all(), free_inputs(dut), folder, depth * period)


@pytest.mark.slow
@pytest.mark.parametrize("times", [(58, 16, 32), (64, 17, 36)], ids=["lc8812b", "ws2811"])
def test_at_a_shift_registers_outputs(tmp_path, times):
    assert register_outputs_are_legal(FanOutTransmitter, tmp_path, *times)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        ("data_phase - self._t0h + self._t1h", "data_phase - self._t0h + self._t1h + 1"),
        ("last_step, _PIPELINE_CYCLES + 1", "last_step, _PIPELINE_CYCLES"),
        ("live & (send_ones | (send_data & bit))", "(live & send_ones) | (send_data & bit)"),
    ],
    ids=["a cycle long", "latched with the last shift", "data on a lane that has ended"],
)
def test_the_proof_fails_on_a_broken_fan_out(tmp_path, change):
    transmitter = broken(FanOutTransmitter, *change)
    # With the LC8812B's times, a pulse from the end of a 0 to the end of a 1 would pass for a 0.
    assert not register_outputs_are_legal(transmitter, tmp_path, 64, 17, 36, TO_REFUTE)
