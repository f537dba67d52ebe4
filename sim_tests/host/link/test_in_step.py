"""Several boards on one simulated clock: their frames start together."""

import random
from functools import cache
from itertools import groupby, islice

import numpy as np
import pytest

from sim_tests.support.cable_faults import skews_after_a_pause, start_seconds
from sim_tests.support.layouts import FULL, MIXED, WIDE, layout, strip
from sim_tests.support.lockstep import compiled, flat, footage, hosts, modelled, noise, solid
from sim_tests.support.tools import slow_cases

SHORT = layout(strip(length=30, count=4))
LIMIT = 0.002


def dark_start(strips, seed):
    """The board has long finished unpacking when the last byte comes."""
    return solid(strips[:-4], seed) + noise(strips[-4:], seed)


def dark_end(strips, seed):
    """The same size, but the board has most of the unpacking still to do."""
    return noise(strips[:4], seed) + solid(strips[4:], seed)


@cache
def video_so_far(strips):
    return footage(strips, 1), []


def video(strips, number):
    source, frames = video_so_far(strips)
    frames += islice(source, max(0, number + 1 - len(frames)))
    return frames[number]


def changing(strips, seed):
    return (noise, solid, solid, dark_end, noise, dark_start)[seed % 6](strips, seed)


def start_times(rigs, scenes, count, pause=lambda number: 0):
    """A row for each board, of the second at which each frame's first pulse came."""
    sent = []
    with hosts(rigs, nap=0.0005) as (leds, cables):
        for number in range(count):
            parts = [scene(rig.design.layout.strips, number) for rig, scene in zip(rigs, scenes)]
            leds.show([pixels for part in parts for pixels in part])
            sent.append(parts)
            if seconds := pause(number):
                cables[0].clock.run(seconds)
        leds.flush()
        assert leds.status().frames_dropped == 0
    for board, rig in enumerate(rigs):
        assert len(rig.refreshes) == 1 + count
        assert flat(rig.refreshes[-1]) == flat(sent[-1][board])
    return np.array([start_seconds(rig.refreshes[1:]) for rig in rigs])


def skew(starts):
    return np.ptp(starts, axis=0).max()


@pytest.mark.slow
def test_on_the_gateware_when_one_board_compresses_far_better():
    rigs = [compiled(source, latency=0.001) for source in (WIDE, WIDE, MIXED)]
    starts = start_times(rigs, (noise, solid, noise), 5)
    assert skew(starts) < 0.0005  # unpadded, the noise would come 3.5 ms after the others


@pytest.mark.slow
def test_on_full_boards_of_gateware():
    rigs = [compiled(FULL, latency=0.001) for _ in range(2)]
    assert skew(start_times(rigs, (changing, dark_start), 4)) < LIMIT


@pytest.mark.parametrize(
    "boards",
    [
        [(FULL, noise), (FULL, solid)],
        [(FULL, dark_start), (FULL, dark_end)],
        [(FULL, video), (FULL, solid)],
        [(SHORT, noise), (FULL, changing)],
        [(FULL, solid), (WIDE | {"link": {"baud": 3_000_000}}, changing), (FULL, noise)],
        [(SHORT | {"link": {"baud": 115_200}}, noise), (FULL, changing)],
    ],
    ids=["sizes", "unpacking", "video", "refresh times", "bauds", "a very slow link"],
)
@pytest.mark.parametrize("pause", [0, *slow_cases(0.013)], ids=["flat out", "with pauses"])
def test_frames_start_together(boards, pause):
    rigs = [modelled(source, latency=0.016) for source, _ in boards]
    scenes = [scene for _, scene in boards]
    assert skew(start_times(rigs, scenes, 8, lambda number: pause * (number % 4))) < LIMIT


@pytest.mark.parametrize(("scene", "seconds"), [(noise, 64_800 / 1.2e6), (solid, 1 / 37.9)])
def test_boards_together_are_as_fast_as_the_slowest_alone(scene, seconds):
    rigs = [modelled(FULL, latency=0.016) for _ in range(2)]
    starts = start_times(rigs, (scene, solid), 8)
    assert seconds < np.diff(starts[0]).mean() < 1.03 * seconds


def test_a_slow_crystal_builds_up_no_drift():
    rigs = [modelled(WIDE, latency=0.016) for _ in range(2)]
    rigs[1].to_board.byte_cycles *= 1.003  # thirty times a poor crystal: 3 ms in this one second
    assert skew(start_times(rigs, (noise, noise), 260)) < 0.0005


def test_a_board_that_comes_back_does_not_stop_the_one_that_streamed_alone():
    rigs = [modelled(WIDE, latency=0.001) for _ in range(2)]
    rigs[0].to_board.byte_cycles *= 0.95  # in 0.4 s, the wire gains what a real one does in 4 s
    with hosts(rigs, nap=0.0005, reconnect=True) as (leds, cables):
        for number in range(150):
            cables[1].plugged = number >= 115
            leds.show(noise(leds.strips, number))
        leds.flush()
    gaps = np.diff(start_seconds(rigs[0].refreshes[1:]))
    assert gaps.max() < 4 * np.median(gaps)
    assert len(rigs[1].refreshes) > 10


@pytest.mark.parametrize("buffer_bytes", [*slow_cases(1024), 4096, *slow_cases(9000)])
@pytest.mark.parametrize("moment", [0.2, *slow_cases(0.21, 0.22, 0.23, 0.24, 0.25)])
@pytest.mark.parametrize(
    ("source", "scene"),
    [(FULL, noise), (FULL, video), (layout(strip(length=256, count=24)), solid)],
)
def test_after_a_pause_of_usb_they_are_in_step_again_within_three_frames(
    source, scene, buffer_bytes, moment
):
    assert skews_after_a_pause(source, scene, buffer_bytes, moment)[3:].max() < LIMIT


def test_workers_that_wake_late_cost_little_while_the_buffers_last():
    rng = random.Random(1)
    rigs = [modelled(layout(strip(length=900, count=4)), latency=0.016) for _ in range(4)]
    with hosts(rigs, nap=0.002) as (leds, cables):
        cables[0].clock.lateness = lambda: rng.uniform(0, 0.006) * (rng.random() < 0.3)
        for cable in cables:
            cable.buffer_bytes = 9000  # 7.5 ms, in the chip and the driver
        for number in range(100):
            leds.show(noise(leds.strips, number))
        leds.flush()
    assert np.diff(start_seconds(rigs[0].refreshes[1:])).mean() < 1 / (0.96 * 37.9)


def new_frame_starts(rig):
    """When each frame first came, leaving out its repeats and the black of power-up."""
    runs = groupby(rig.refreshes, lambda refresh: next(iter(refresh)).pixels[0].tolist())
    return [next(iter(next(run))).start_ns * 1e-9 for _, run in runs][1:]


def repeating_starts(sources, scenes, pauses):
    rigs = [modelled(source, latency=0.001) for source in sources]
    with hosts(rigs, nap=0.0005) as (leds, cables):
        for number, pause in enumerate(pauses):
            parts = [scene(rig.design.layout.strips, number) for rig, scene in zip(rigs, scenes)]
            leds.show([pixels for part in parts for pixels in part])
            cables[0].clock.run(pause)
        leds.flush()
    starts = np.array([new_frame_starts(rig) for rig in rigs])
    assert starts.shape == (len(rigs), len(pauses))
    return starts[:, 1:]  # before the first frame, the host cannot know when the repeats come


@pytest.mark.parametrize(
    ("other", "scene"), [(FULL, noise), (SHORT, solid)], ids=["sizes", "refresh times"]
)
def test_a_slow_show_stays_in_step_on_boards_that_repeat_their_frames(other, scene):
    sources = [source | {"link": {"repeat_hz": 10}} for source in (FULL, other)]
    starts = repeating_starts(sources, (solid, scene), np.arange(0.03, 0.23, 0.014))
    assert skew(starts) < LIMIT


@pytest.mark.parametrize(
    ("repeat_hz", "scene", "seconds"), [(30, noise, 64_800 / 1.2e6), (60, solid, 1 / 37.9)]
)
def test_repeats_cost_a_stream_no_time(repeat_hz, scene, seconds):
    sources = [FULL | {"link": {"repeat_hz": repeat_hz}}] * 2
    starts = repeating_starts(sources, (scene, scene), [0] * 6)
    assert np.diff(starts[0]).mean() < 1.03 * seconds
