"""Rates in simulated time, which no load on the computer changes."""

import numpy as np
import pytest

from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.planning.summary import summarize
from sim_tests.support.cable_faults import start_seconds
from sim_tests.support.layouts import MIXED, WIDE, layout, strip
from sim_tests.support.lockstep import (
    compiled,
    each_board_slow_on_gateware,
    flat,
    host,
    noise,
    solid,
)


def alternating(strips, seed):
    return (noise if seed % 3 else solid)(strips, seed)


def stream(source, make, count, buffer_bytes=None, board=compiled):
    """The seconds from each frame's `show`, and from the frame before, to its first pulse."""
    rig = board(source, latency=0.016)
    with host(rig) as (leds, cable):
        cable.buffer_bytes = buffer_bytes or cable.buffer_bytes
        frames, calls = [make(leds.strips, seed) for seed in range(count)], []
        for frame in frames:
            calls.append(rig.seconds)
            leds.show(frame)
        leds.flush()
        assert leds.status().frames_dropped == 0
    assert [flat(each) for each in rig.refreshes[1:]] == [flat(frame) for frame in frames]
    starts = start_seconds(rig.refreshes[1:])
    return starts - calls, np.diff(starts)


@pytest.mark.slow
@pytest.mark.parametrize(("source", "count"), [(WIDE, 30), (MIXED, 200)], ids=["link", "strips"])
def test_noise_runs_at_the_planned_rate_with_no_gap_and_no_lag(source, count):
    lags, intervals = stream(source, noise, count)
    planned = 1 / summarize(make_plan(source))["rate"]["frames_per_second"]
    assert intervals.mean() == pytest.approx(planned, rel=0.02)
    assert intervals.max() < 1.02 * planned
    assert lags.max() < 3 * planned + 0.016


@each_board_slow_on_gateware
def test_frames_that_compress_run_at_the_strips_rate(board):
    lags, intervals = stream(WIDE, solid, 40, board=board)
    strips_seconds = 64 * 24 * 58 / 48e6 + 300e-6
    assert strips_seconds < intervals.mean() < 1.03 * strips_seconds
    assert lags.max() < 3 * intervals.mean() + 0.016


@pytest.mark.slow
def test_no_lag_builds_up_in_a_driver_that_buffers_without_end():
    lags, intervals = stream(WIDE, noise, 40, buffer_bytes=10**9)
    assert lags.max() < 3 * intervals.mean() + 0.016


@pytest.mark.slow
def test_a_block_that_ends_in_a_long_match_does_not_crowd_out_the_next():
    def half_black(strips, seed):
        return noise(strips[:13], seed) + [0 * pixels for pixels in solid(strips[13:], seed)]

    _, intervals = stream(layout(strip(length=400, count=24)), half_black, 3)
    assert intervals.mean() < 0.62 * 24 * 1200 / 1.2e6


@pytest.mark.slow
def test_no_frame_is_dropped_when_sizes_alternate():
    _, intervals = stream(WIDE, alternating, 20)
    assert intervals.mean() < 24 * 192 / 1.2e6
