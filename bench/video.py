"""Real footage: its rate at the decoded pins, in simulated time, and the host's time for it.

The sections are `rates` and `host`.
"""

import time
from statistics import median

from sim_tests.support.clips import CLIPS
from sim_tests.support.streaming import stream

from . import scenes
from .host import instant_wall
from .running import on_all_cores, print_table, run_sections
from .walls import HEIGHT, STRIPS, WIDTH, lc8812b_limit, wall

FRAMES = 120  # the shortest clip has no more
# The length of a strip, the picture's size, and the baud rate.
FULL = 900, (WIDTH, HEIGHT), 12_000_000
WALL, SLOW_WALL = (256, (96, 64), 12_000_000), (256, (96, 64), 3_000_000)
WORK = [
    *((clip, *FULL) for clip in CLIPS),
    ("plasma", *FULL),
    *((clip, *board) for board in (WALL, SLOW_WALL) for clip in CLIPS),
]


def frames_of(name, length, size):
    if name == "plasma":
        return scenes.frames(scenes.plasma, FRAMES // 4, STRIPS, length)
    return scenes.footage(name, *size)[:FRAMES]


def rate_row(name, length, size, baud):
    streamed = stream(wall(length, link={"baud": baud}), frames_of(name, length, size))
    rate, frame_bytes = streamed.frames_per_second, 3 * STRIPS * length
    plain = baud / 10 / frame_bytes
    return (
        f"{STRIPS} x {length}, {baud / 1e6:g} Mbaud",
        name,
        f"{rate:.1f}",
        f"{rate * STRIPS * length:,.0f}",
        f"{plain:.1f}",
        f"{lc8812b_limit(length):.1f}",
        f"{frame_bytes / streamed.packet_bytes:.2f}",
        f"{1000 * streamed.worst_lag:.0f}",
    )


def rates():
    headings = "board", "work", "frames/s", "pixels/s", "a plain link", "the strips' limit"
    print_table((*headings, "shrinks by", "worst lag, ms"), on_all_cores(rate_row, WORK))


def show_time(name, length, size):
    times = []
    with instant_wall(length) as leds:
        for frame in frames_of(name, length, size):
            start = time.perf_counter()
            leds.show(frame)
            times.append(time.perf_counter() - start)
    return 1000 * median(times)


def host():
    rows = []
    for name in CLIPS:
        usual, large = show_time(name, 900, (WIDTH, HEIGHT)), show_time(name, 9000, (500, 432))
        rows.append((name, f"{usual:.2f}", f"{large:.1f}", f"{large / usual:.1f}"))
    print_table(("clip", "21,600 pixels, ms", "216,000 pixels, ms", "ratio"), rows)


if __name__ == "__main__":
    run_sections(rates, host)
