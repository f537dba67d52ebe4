"""SPI at 30 MHz: frame rates at the decoded pins, in simulated time, and the host's time.

The sections are `rates` and `host`.
"""

import time
from functools import cache
from itertools import cycle, islice

import numpy as np

from icestrand.link.coding import FrameCoder
from icestrand.link.video.body import Base
from icestrand_contract.protocol.packets import longest_request
from icestrand_platforms.planning.plan import make_plan
from sim_tests.support.clips import CLIPS, clip_frames
from sim_tests.support.layouts import ROOT
from sim_tests.support.streaming import stream
from sim_tests.support.usb_rigs import instant_boards

from . import scenes
from .running import on_all_cores, print_table, run_sections
from .walls import wall

BOARDS = {
    "24 x 900": wall(900, spi={}),
    "120 x 180": ROOT / "examples/icebreaker-spi-120x180.toml",
}
SHAPES = {"24 x 900": (24, 900, 3), "120 x 180": (120, 180, 3)}
DRAWN = scenes.EFFECTS | {"noise": scenes.noise}
FRAMES = 120
# The simulator is slow, so it gets a few frames from the middle. All of them are counted in bytes.
AT_THE_PINS = slice(40, 46)
# The board, the work, and the frames/s to reach. Effects must reach the UART's rate.
WORK = [
    ("24 x 900", "noise", 37),
    ("120 x 180", "noise", 55),
    *(("120 x 180", clip, 90) for clip in CLIPS),
    *(("120 x 180", footage, 0) for footage in ("grainy", "nearly still", "fading")),
    *(("120 x 180", effect, None) for effect in scenes.EFFECTS),
]
HOST_AIM_MS = 1


@cache
def frames_of(name, shape):
    if name in CLIPS:
        return clip_frames(name, 180, 120)[:FRAMES].reshape(-1, *shape)
    if name in DRAWN:
        return scenes.frames(DRAWN[name], FRAMES, *shape[:2])
    clip = frames_of("bikes", shape)
    if name == "grainy":
        frames = clip + np.random.default_rng(0).normal(0, 6, clip.shape)
    elif name == "fading":
        frames = clip * np.linspace(1, 0, len(clip))[:, None, None, None]
    else:  # only the last sixth of the picture moves
        frames = np.where((np.arange(shape[0]) < shape[0] * 5 // 6)[:, None, None], clip[0], clip)
    return frames.clip(0, 255).astype(np.uint8)


def calculated_rate(description, frames):
    """From the bytes that the host makes of them, with their padding."""
    coder, base, total = FrameCoder(description), None, 0
    for frame in frames:
        coded = coder.code(frame[..., [1, 0, 2]].tobytes(), base)
        total += max(description.slot_bytes, longest_request(len(coded.body)) + coded.pad)
        base = Base(coded.frame, 1)
    return len(frames) / total / description.byte_seconds


def measure(board, name, aim):
    """A row of the table, and whether it reaches its aim."""
    source, frames = BOARDS[board], frames_of(name, SHAPES[board])
    on_uart = make_plan(source).design.description
    rate = stream(source, frames[AT_THE_PINS], spi=True).frames_per_second
    whole, uart = (calculated_rate(each, frames) for each in (on_uart.over_spi(), on_uart))
    row = board, name, f"{rate:.1f}", f"{rate * 21_600:,.0f}"
    reached = whole >= uart if aim is None else min(rate, whole) >= aim
    return (*row, f"{whole:.1f}", f"{uart:.1f}"), reached


def rates():
    results = on_all_cores(measure, WORK)
    headings = "board", "work", "frames/s", "pixels/s", "all frames", "all frames, by the UART"
    print_table(headings, (row for row, _ in results))
    return [f"{row[0]}, {row[1]}" for row, reached in results if not reached]


def show_time(board, name):
    """The processor's time, with the worker's, up to the bytes for the SPI device."""
    description = make_plan(BOARDS[board]).design.description.over_spi()
    frames = frames_of(name, SHAPES[board])
    with instant_boards([description], [description.layout]) as leds:
        leds.show(frames[0])
        start = time.process_time()
        for frame in islice(cycle(frames), 2 * FRAMES):
            leds.show(frame)
        return 1000 * (time.process_time() - start) / (2 * FRAMES)


def host():
    names = "noise", "bikes", "10% sparkle", "one moving rainbow"
    times = {name: [show_time(board, name) for board in BOARDS] for name in names}
    rows = ((name, *(f"{ms:.2f}" for ms in times[name])) for name in names)
    print_table(("work", *(f"{board}, ms" for board in BOARDS)), rows)
    return [f"the host's time for {name}" for name in names if times[name][0] > HOST_AIM_MS]


if __name__ == "__main__":
    run_sections(rates, host)
