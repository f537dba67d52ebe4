"""Frame rates in simulated time, from decoded pins, with 16 ms of reply latency."""

from functools import partial

import numpy as np

from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.planning.summary import summarize
from sim_tests.support.layouts import layout, strip
from sim_tests.support.streaming import stream

from . import scenes
from .running import on_all_cores, print_table
from .walls import LINK_BYTES, lc8812b_limit, wall

FRAMES = 30
WALL = wall(256)
WORK = [
    ("noise", WALL, scenes.noise),
    *((name, WALL, effect) for name, effect in scenes.EFFECTS.items()),
    ("a panning picture", WALL, scenes.a_panning_picture),
    ("noise, 8 x 256", layout(strip(length=256, count=8)), scenes.noise),
    (
        "noise, 6 x 1024 SK9826",
        layout(strip("sk9826", 1024, count=6, clock_hz=24e6)),
        partial(scenes.noise, dtype=np.uint16),
    ),
]


def measure(name, source, scene):
    (table,) = source["strips"]
    count, length, wide = table["count"], table["length"], table["chip"] == "sk9826"
    frames = scenes.frames(scene, FRAMES, count, length)
    streamed = stream(source, frames)

    rate, pixels = streamed.frames_per_second, count * length
    strips_limit = 24e6 / (128 + 65 * length) if wide else lc8812b_limit(length)
    link_limit = LINK_BYTES / frames[0].nbytes
    compressed = streamed.packet_bytes < 0.99 * frames[0].nbytes
    is_link_bound = not compressed and link_limit < strips_limit
    limit, by = (link_limit, "link") if is_link_bound else (strips_limit, "strips")
    planned = summarize(make_plan(source))["rate"]["frames_per_second"]
    return (
        name,
        f"{rate:.1f}",
        f"{rate * pixels:,.0f}",
        f"{rate / limit:.1%} of {limit:.1f} ({by})",
        f"{streamed.packet_bytes / pixels:.2f}",
        f"{1000 * streamed.worst_lag:.0f}",
        f"{planned:.1f}" if name.startswith("noise") else "",
    )


def main():
    headings = "work", "frames/s", "pixels/s", "of the limit", "bytes an LED", "worst lag, ms"
    print_table((*headings, "`plan` says"), on_all_cores(measure, WORK))


if __name__ == "__main__":
    main()
