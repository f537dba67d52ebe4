"""Packets that come by SPI, at the pins."""

import random

import lz4.block
import numpy as np
import pytest

from icestrand_gateware import SpiReceiver
from icestrand_platforms.simulated.virtual.spi import CLOCK, DATA, DESELECTED
from sim_tests.support import video_code, wire
from sim_tests.support.benches import simulate
from sim_tests.support.layouts import PAIR, WIRED, layout, strip
from sim_tests.support.lockstep import (
    compiled,
    each_board,
    each_board_slow_on_gateware,
    frames_of,
    run,
)
from sim_tests.support.stored_shows import show_bytes, timed
from sim_tests.support.tools import slow_cases

BARE = WIRED | {"link": {"compression": False}}
LONG = layout(strip(length=395, count=8, order="rgb"), spi={})
WIRED_SIGN = layout(
    PAIR,
    spi={"clock": "pmod_2:1", "data": "pmod_2:2", "select": "pmod_2:3"},
    standalone={"resume_after": 0.01},
    link={"compression": False},
)
SIZE = 48
SLOT = 0.0005  # seconds, which is longer than a refresh


def awake(board, source):
    rig = board(source)
    run(rig, SLOT)
    rig.refreshes.clear()
    rig.replies.clear()
    return rig


def settle(rig, seconds=SLOT):
    while any(each.waiting_bytes for each in rig.wires):
        run(rig, 0.0001)
    run(rig, seconds)


def send(rig, frame, tag=1):
    rig.to_spi.write(wire.packet(wire.FRAME, tag, frame))
    settle(rig)


@each_board
def test_every_kind_of_frame_arrives_and_is_answered_on_the_uart(board):
    rig, rng = awake(board, WIRED), random.Random(1)
    frames = [rng.randbytes(SIZE), rng.randbytes(6) * 8, rng.randbytes(SIZE)]
    for packet in (
        wire.packet(wire.FRAME, 1, frames[0]),
        wire.packet(wire.FRAME_LZ4, 2, lz4.block.compress(frames[1], store_size=False)),
        wire.packet(wire.FRAME_VIDEO, 3, video_code.encode(frames[2], frames[1], 2, rng)),
    ):
        rig.to_spi.write(packet)
        settle(rig)
    assert frames_of(rig) == frames
    assert wire.reports(rig.replies)[-1] == (3, 0, 0, 3, 0, 3, 0, 0, 0)


@each_board
@pytest.mark.parametrize("source", [WIRED, *slow_cases(BARE)], ids=["backlog", "none"])
def test_the_wires_can_take_turns(board, source):
    rig, rng = awake(board, source), random.Random(2)
    frames = [rng.randbytes(SIZE) for _ in range(4)]
    for tag, frame in enumerate(frames, 1):
        rig.wires[tag % 2].write(wire.packet(wire.FRAME, tag, frame))
        settle(rig)
    assert frames_of(rig) == frames
    assert wire.reports(rig.replies)[-1].link_errors == 0


@pytest.mark.parametrize("sampling_duty", [0.4, *slow_cases(0.5), 0.6])
@pytest.mark.parametrize("duty", [0.4, *slow_cases(0.5), 0.6])
def test_any_clock_with_jitter_and_lopsided_halves(duty, sampling_duty):
    rig, rng = awake(compiled, WIRED), random.Random(3)
    line = rig.to_spi
    line.duty, line.sampling_duty = duty, sampling_duty
    for mhz in (1, 2.9, 6, 12, 16, 19.7, 24, 27.3, 30, 31.1, 32):
        line.bit_cycles = 48 / mhz
        # A half of the clock must last from one sample to the next. Jitter uses up what is left.
        spare = min(duty, 1 - duty) * line.bit_cycles - max(sampling_duty, 1 - sampling_duty)
        line.jitter = min(0.1, max(0, 0.49 * spare))
        probe = wire.packet(wire.PROBE, 1, rng.randbytes(round(10 * mhz)))
        line.write(probe)
        settle(rig, 0.0001)
        assert wire.reports(rig.replies) == [(1, 0, 0, 0, 0, 0, 0, 0, 0)], mhz
        rig.replies.clear()


def test_a_select_that_rises_within_a_byte_costs_only_that_packet():
    rig, rng = awake(compiled, WIRED), random.Random(4)
    frames = []
    for bits in range(1, 8):
        rig.to_spi.write(wire.packet(wire.FRAME, 1, rng.randbytes(SIZE)))
        at = 16 * rng.randrange(3, SIZE) + 2 * bits
        rig.to_spi.steps[at:at] = bytes([DESELECTED]) * 4
        rig.to_spi.steps += bytes([DESELECTED]) * 4
        frames.append(rng.randbytes(SIZE))
        send(rig, frames[-1])
    assert frames_of(rig) == frames
    assert wire.reports(rig.replies)[-1].link_errors >= 7


def floating(rng, steps, select):
    return bytes(
        rng.choices([0, CLOCK, DATA, CLOCK | DATA, DESELECTED], [9, 9, 9, 9, select], k=steps)
    )


@pytest.mark.parametrize("source", [WIRED, *slow_cases(BARE)], ids=["backlog", "none"])
@pytest.mark.parametrize("bit_cycles", [0.5, 1, 1.6, 5])
def test_floating_inputs_show_nothing_and_leave_the_uart_working(source, bit_cycles):
    rig, rng = awake(compiled, source), random.Random(5)
    rig.to_spi.bit_cycles = bit_cycles
    steps = 2 * round(20_000 / bit_cycles)
    rig.to_spi.steps += floating(rng, steps, 0.1) + bytes([0, CLOCK | DATA]) * (steps // 4)
    rig.to_spi.steps += floating(rng, steps, 0)
    frames = [rng.randbytes(SIZE) for _ in range(2)]
    for frame in frames:
        run(rig, 0.0002)
        rig.to_board.write(wire.packet(wire.FRAME, 1, frame))
        run(rig, 0.0003)
    settle(rig)
    assert frames_of(rig) == frames


@pytest.mark.parametrize("pause", range(16))
def test_noise_makes_no_two_bytes_closer_than_promised(pause):
    dut, valid = SpiReceiver(), []

    async def bench(ctx):
        ctx.set(dut.select, 0)
        for clock in [0] * pause + [0b10] * 40:  # a bit in each cycle
            ctx.set(dut.clock, clock)
            await ctx.tick()
            valid.append(ctx.get(dut.o.valid))

    simulate(dut, bench)
    assert np.diff(np.flatnonzero(valid)).min() >= SpiReceiver.byte_spacing


@each_board_slow_on_gateware
def test_bytes_on_both_wires_at_once_never_show_a_wrong_frame(board):
    rig, rng = awake(board, WIRED), random.Random(6)
    for lead in range(0, 900, 47):
        by_uart, by_spi = rng.randbytes(SIZE), rng.randbytes(SIZE)
        rig.to_spi.write(wire.packet(wire.FRAME, 1, by_spi))
        rig.advance(lead + 1)
        rig.to_board.write(wire.packet(wire.FRAME, 2, by_uart))
        settle(rig, 2 * SLOT)
        assert frames_of(rig) in ([by_uart], [by_spi, by_uart])
        rig.refreshes.clear()


@each_board_slow_on_gateware
def test_a_block_that_overflows_the_queue_is_dropped_and_counted(board):
    rig, rng = board(LONG), random.Random(7)
    # The wire brings all the noise while the one long match is still being copied.
    frames = [bytes(7000) + rng.randbytes(2480), rng.randbytes(2480) + bytes(7000)]
    for frame in frames:
        block = lz4.block.compress(frame, store_size=False)
        rig.to_spi.write(wire.packet(wire.FRAME_LZ4, 1, block) + bytes(3000))
    settle(rig, 0.022)
    assert frames_of(rig)[1:] == frames[1:]
    assert wire.reports(rig.replies)[-1][5:] == (1, 1, 0, 0)


@pytest.mark.slow
@each_board
def test_a_show_outlasts_noise_on_the_select_and_lets_the_uart_in_after_spi(board, tmp_path):
    frames = [bytes([number]) * SIZE for number in (1, 2, 3, 4)]
    records = [timed(wire.FRAME, frame, time) for frame, time in zip(frames, (1, 60_000, 1))]
    (tmp_path / "show.bin").write_bytes(show_bytes(records))
    rig = board(WIRED_SIGN, stored=tmp_path / "show.bin")
    run(rig, SLOT)
    if board is compiled:  # the model's wire has only whole bytes
        rig.to_spi.steps += bytes([0, CLOCK, DESELECTED, DESELECTED]) * 4
    run(rig, 0.002)
    assert frames_of(rig)[1:] == frames[:2]

    send(rig, frames[3])
    run(rig, 0.025)
    assert frames_of(rig)[3:] == [frames[3], *frames[:2]]
    rig.to_board.write(wire.packet(wire.FRAME, 2, frames[3]))
    settle(rig)
    assert frames_of(rig)[6:] == frames[3:]
