"""Stored shows: the first frame, frame times, video from the flash, and recording.

The sections are `times`, `video` and `recording`.
"""

import time
import tracemalloc
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from icestrand_shows import play, record
from sim_tests.support.clips import CLIPS
from sim_tests.support.lockstep import compiled, flat, modelled, run
from sim_tests.support.recordings import FANNED, start_seconds

from .running import on_all_cores, print_table, run_sections
from .scenes import footage
from .walls import wall

FPS = 30
GATEWARE_SECONDS, MODEL_SECONDS = 0.5, 600
FULL, WALL = wall(900, standalone={}), wall(256, standalone={})
VIDEO_FRAMES = 10
STEP_CYCLES = 240_000


def run_for(rig, seconds):
    """In steps, which keep the simulator's arrays small."""
    while rig.seconds < seconds:
        rig.advance(STEP_CYCLES)


def frame_times(name, board, seconds, path):
    rig = board(FANNED, stored=path)
    run_for(rig, seconds)
    starts = start_seconds(rig)
    # The first frame may wait for the black one from power-up, so time counts from the second.
    errors = starts[1:] - starts[1] - np.arange(len(starts) - 1) / FPS
    first, worst, drift = starts[0], np.abs(errors).max(), abs(errors[-1]) / seconds
    met = first <= 0.05 and worst <= 0.001 and (seconds < MODEL_SECONDS or drift <= 1e-4)
    length = f"{seconds:g} s" if seconds < 60 else f"{seconds / 60:g} minutes"
    return (name, length, f"{1000 * first:.1f} ms", f"{1000 * worst:.2f} ms"), met


def times():
    """A show of 10 s in two scenes, whose frames all differ. Its loop is part of the time."""
    boards = ("gateware", compiled, GATEWARE_SECONDS), ("model", modelled, MODEL_SECONDS)
    with TemporaryDirectory() as folder:
        with record(FANNED, folder, fps=FPS) as leds:
            play(leds, [{"effect": "rainbow", "seconds": each, "speed": 5} for each in (0.3, 9.7)])
        show = Path(folder, "show.bin")
        results = on_all_cores(frame_times, [(*board, show) for board in boards])
    headings = "on the", "for", "first frame", "a frame's worst error"
    print_table(headings, (row for row, _ in results))
    return [f"times on the {row[0]}" for row, met in results if not met]


def video_rate(clip):
    """The clip is recorded faster than the strips go, so the recorder thins it to their rate."""
    frames = footage(clip)[:120]
    with TemporaryDirectory() as folder:
        with record(FULL, folder, fps=40) as leds:
            for frame in frames:
                leds.show(frame)
            stored = leds.status().frames_shown
        show = Path(folder, "show.bin")
        rig, size = compiled(FULL, stored=show), show.stat().st_size
    while len(rig.refreshes) <= VIDEO_FRAMES and rig.seconds < 2:
        run(rig, 0.01)
    wanted = [frame.tolist() for frame in frames[: 2 * VIDEO_FRAMES]]
    numbers = [wanted.index(flat(refresh)) for refresh in rig.refreshes[1:]]
    assert all(earlier < later for earlier, later in pairwise(numbers))
    rate = 1 / np.diff(start_seconds(rig)).mean()
    seconds = len(frames) / 40
    lasts = seconds * ((16 << 20) - 0x40000) / size
    return (clip, f"{rate:.1f}", f"{stored / seconds:.1f}", f"{lasts:.0f}"), rate >= 37


def video():
    results = on_all_cores(video_rate, [(clip,) for clip in CLIPS])
    headings = "24 x 900", "frames/s at the pins", "frames/s stored", "16 MB last, s"
    print_table(headings, (row for row, _ in results))
    return [f"the rate of {row[0]}" for row, met in results if not met]


def recording_cost(seconds):
    """The CPU's seconds, and the most bytes that Python and NumPy hold at once."""

    def work():
        with TemporaryDirectory() as folder, record(WALL, folder) as leds:
            play(leds, {"effect": "plasma", "seconds": seconds})

    start = time.process_time()
    work()
    spent = time.process_time() - start
    tracemalloc.start()  # which slows it, so the time is taken without
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return spent, peak


def recording():
    recording_cost(0.1)  # loads the modules
    costs = {seconds: recording_cost(seconds) for seconds in (4, 40)}
    rows = [
        (seconds, f"{spent:.2f}", f"{seconds / spent:.1f}", f"{peak / 1e6:.1f}")
        for seconds, (spent, peak) in costs.items()
    ]
    print_table(("plasma on 24 x 256, s", "CPU, s", "times real time", "peak memory, MB"), rows)
    (short_time, short_peak), (long_time, long_peak) = costs.values()
    met = long_time < min(13 * short_time, 40) and long_peak < 1.2 * short_peak
    return [] if met else ["the cost of recording"]


if __name__ == "__main__":
    run_sections(times, video, recording)
