"""Frame rates of strips behind shift registers, at the registers' outputs, in simulated time.

The sections are `effects` and `video`. The logic cells are in `bench.builds registers`.
"""

from sim_tests.support.clips import CLIPS, clip_frames
from sim_tests.support.layouts import ROOT
from sim_tests.support.streaming import stream

from . import scenes
from .running import on_all_cores, print_table, run_sections
from .walls import LINK_BYTES, lc8812b_limit

WALL = ROOT / "examples/icebreaker-fanout-120x180.toml"
STRIPS, LENGTH = 120, 180  # of that wall
FRAMES = 30
RATE_HEADINGS = (
    "frames/s",
    "pixels/s",
    "bytes an LED",
    "the link's limit at that size",
    "the strips' limit",
    "of the lower limit",
)


def rate_row(name, frames):
    streamed = stream(WALL, frames)
    rate, pixels = streamed.frames_per_second, STRIPS * LENGTH
    link_limit, strips_limit = LINK_BYTES / streamed.packet_bytes, lc8812b_limit(LENGTH)
    return (
        name,
        f"{rate:.1f}",
        f"{rate * pixels:,.0f}",
        f"{streamed.packet_bytes / pixels:.2f}",
        f"{link_limit:,.1f}",
        f"{strips_limit:.1f}",
        f"{rate / min(link_limit, strips_limit):.1%}",
    )


def effects():
    drawn = scenes.EFFECTS | {"noise": scenes.noise}
    jobs = [(name, scenes.frames(scene, FRAMES, STRIPS, LENGTH)) for name, scene in drawn.items()]
    print_table(("120 x 180, effect", *RATE_HEADINGS), on_all_cores(rate_row, jobs))


def video():
    jobs = [(name, clip_frames(name, LENGTH, STRIPS)[:FRAMES]) for name in CLIPS]
    print_table(("120 x 180, clip", *RATE_HEADINGS), on_all_cores(rate_row, jobs))


if __name__ == "__main__":
    run_sections(effects, video)
