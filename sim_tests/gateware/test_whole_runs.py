"""From the host library through UART bits to the pins, where the LED models check each pulse."""

import random

import numpy as np
import pytest

from icestrand_contract.chips.table import CHIPS, ClockedFormat
from sim_tests.support.layouts import MIXED, TINY, layout, strip
from sim_tests.support.lockstep import (
    compiled,
    each_board_slow_on_gateware,
    flat,
    host,
    interpreted,
    is_black,
    noise,
    run,
)


def streams_whole_frames(rig, count=2):
    with host(rig, nap=0.00002) as (leds, _):
        frames = [noise(leds.strips, seed) for seed in range(count)]
        for frame in frames:
            leds.show(frame)
        leds.flush()
        status = leds.status()
    assert is_black(rig.refreshes[0])
    # A frame can be displaced only while the black of power-up is still going out.
    shown = [flat(each) for each in rig.refreshes[1:]]
    assert shown == [flat(frame) for frame in frames[status.frames_dropped :]]
    assert status.frames_shown == count and status.link_errors == 0


@pytest.mark.slow
def test_in_amaranths_simulator():
    streams_whole_frames(interpreted(TINY))


@pytest.mark.slow
def test_mixed_board_in_amaranths_simulator():
    strips = strip(length=2, latch_us=80), strip("sk9826", 2, count=2), strip("apa102", 1)
    streams_whole_frames(interpreted(layout(*strips, link={"compression": False})))


@pytest.mark.slow
def test_every_chip_on_one_board():
    strips = [strip(chip, 3 + n % 4) for n, chip in enumerate(CHIPS)]
    own = {"name": "mine", "order": "wbgr", "t0h": [100, 200], "t1h": [900, 1000], "latch_us": 50}
    streams_whole_frames(compiled(layout(*strips, strip("mine"), board="upduino-v3", chips=[own])))


@pytest.mark.slow
def test_clocked_formats_share_a_clock_at_24_mhz_beside_single_wire_strips():
    fast = {"clock": "pmod_2:10", "clock_hz": 24e6}
    strips = strip("sk9826", 9, count=5, **fast), strip("apa102", 30, count=3, **fast)
    streams_whole_frames(compiled(layout(*strips, strip("ws2812b", 5, count=15))))


@pytest.mark.slow
def test_the_longest_chain_at_the_most_lanes():
    streams_whole_frames(compiled(layout(strip("sk9826", 1024, count=10, clock_hz=24e6))), 1)


@pytest.mark.slow
@pytest.mark.parametrize("source", [
    layout(strip(length=3, count=104), board="hx8k-breakout"),
    layout(strip("ws2812b", 2, count=2), board="icesugar"),
    layout(strip(length=1)),
], ids=["104 lanes", "115200 baud", "one LED"])  # fmt: skip
def test_extremes(source):
    streams_whole_frames(compiled(source))


def random_layout(seed):
    rng, strips = random.Random(seed), []
    for chip in rng.choices(list(CHIPS.values()), k=rng.randint(1, 5)):
        order = "".join(rng.sample(chip.order, len(chip.order)))
        table = strip(chip.name, rng.choice([1, 2, 7, 33]), count=rng.randint(1, 3), order=order)
        if isinstance(chip.signal, ClockedFormat):
            table["clock_hz"] = rng.choice([1e6, 5e6, 7.3e6, 12e6])
        strips.append(table)
    link = {"baud": rng.choice([3e6, 12e6]), "compression": rng.random() < 0.5}
    return layout(*strips, link=link)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_random_layouts(seed):
    streams_whole_frames(compiled(random_layout(seed)))


def test_gains_come_from_the_layout_and_change_at_run_time():
    rig = compiled(MIXED)
    with host(rig) as (leds, _):
        for gain in (None, [31, 0, 17]):
            if gain:
                leds.set_gain(3, gain)
            leds.show(leds.frame())
            leds.flush()
            assert rig.refreshes[-1][3].gains.tolist() == [gain or [1, 2, 3]] * 6
            assert rig.refreshes[-1][4].gains.tolist() == [[31, 31, 31]] * 2


def test_eight_and_sixteen_bits_work_on_every_chip():
    rig = compiled(MIXED)
    with host(rig) as (leds, _):
        for dtype, value, narrow, wide in ((np.uint8, 3, 3, 771), (np.uint16, 0x80FF, 128, 0x80FF)):
            frame = leds.frame(dtype)
            frame.channels[:] = value
            leds.show(frame)
            leds.flush()
            assert [set(s.pixels.flat) for s in rig.refreshes[-1]] == [{narrow}] * 3 + [{wide}] * 2


@pytest.mark.slow
def test_blank_after_silence_and_light_again():
    rig = compiled(TINY | {"link": {"blank_after": 0.005}})
    with host(rig) as (leds, cable):
        frame = noise(leds.strips, 1)
        for _ in range(2):
            leds.show(frame)
            leds.flush()
            for _ in range(3):
                cable.clock.suspend(0.003)
                asked = rig.seconds
                leds.status()
            assert flat(rig.refreshes[-1]) == flat(frame)
            heard, count = asked, len(rig.refreshes)
            for _ in range(20):
                rig.to_board.write(b"noise is not a host\0")
                cable.clock.suspend(0.001)
            assert len(rig.refreshes) == count + 1 and is_black(rig.refreshes[-1])
            assert rig.refreshes[-1][0].start_ns * 1e-9 - heard == pytest.approx(0.005, abs=0.0002)


@each_board_slow_on_gateware
def test_without_blank_after_the_last_frame_stays(board):
    rig = board(MIXED)
    with host(rig) as (leds, _):
        leds.show(noise(leds.strips, 1))
    run(rig, 0.05)
    assert len(rig.refreshes) == 2
