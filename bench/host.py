"""The host's time for a frame, from an array to the bytes for the port, and its import time."""

import compileall
import subprocess
import sys
import time
import timeit
from dataclasses import replace
from itertools import cycle
from statistics import median

from adafruit_pixelbuf import PixelBuf

from icestrand_contract.layout.loading import load_spec
from icestrand_platforms.planning.plan import make_plan
from sim_tests.support.layouts import ROOT
from sim_tests.support.usb_rigs import instant_boards

from . import scenes
from .running import print_table
from .walls import STRIPS, wall

CORRECTED = {
    "color": {"gamma": 2.2, "brightness": 0.9, "white_balance": [1, 0.9, 0.8]},
    "power": {"max_amps": 20},
}


def milliseconds(function, number):
    return 1000 * median(timeit.repeat(function, number=number, repeat=15)) / number


def instant_wall(length, boards=1, **tables):
    """A connection to boards of 24 such strips, whose ports take any bytes at once."""
    loaded = load_spec(wall(length, **tables))
    # No board holds the largest sizes, so each is a usual build, scaled.
    usual = make_plan(wall(256)).design.description
    description = replace(
        usual,
        layout=loaded,
        refresh_ns=usual.refresh_ns * length // 256,
        queue_bytes=usual.queue_bytes * length // 256,
    )
    return instant_boards([description] * boards, [loaded] * boards)


def show_time(length, scene=scenes.noise, boards=1, **tables):
    frames = cycle(scenes.frames(scene, 5, STRIPS * boards, length))
    with instant_wall(length, boards, **tables) as leds:
        return milliseconds(lambda: leds.show(next(frames)), 50)


def pixelbuf_time():
    strips = [PixelBuf(256, byteorder="GRB") for _ in range(STRIPS)]
    colors = [list(map(tuple, pixels)) for pixels in scenes.noise(0, (STRIPS, 256, 3)).tolist()]

    def fill():
        for pixels, values in zip(strips, colors):
            pixels[:] = values

    return milliseconds(fill, 3)


def import_times():
    for folder in ("contract", "host"):
        compileall.compile_dir(ROOT / folder, quiet=1)  # as pip does, and did for NumPy
    times = {"numpy": [], "icestrand": []}
    for _ in range(21):
        for name, runs in times.items():
            code = f"from time import perf_counter as t; a = t(); import {name}; print(t() - a)"
            runs.append(float(subprocess.check_output([sys.executable, "-c", code])))
            time.sleep(0.02)
    return [1000 * median(runs) for runs in times.values()]


def main():
    plain, large, theirs = show_time(256), show_time(2560), pixelbuf_time()
    numpy, ours = import_times()
    print_table(
        ("work", "ms", "ratio"),
        [
            ("`show`, 24 x 256, noise", f"{plain:.3f}", ""),
            ("the same, 10% sparkle", f"{show_time(256, scenes.sparkle):.3f}", ""),
            ("the same, plasma", f"{show_time(256, scenes.plasma):.3f}", ""),
            ("noise, with colour and a budget that dims", f"{show_time(256, **CORRECTED):.3f}", ""),
            ("noise, two such boards in step", f"{show_time(256, boards=2):.3f}", ""),
            ("noise, 24 x 2560", f"{large:.3f}", f"{large / plain:.1f} x the first"),
            (
                "adafruit-circuitpython-pixelbuf",
                f"{theirs:.2f}",
                f"{theirs / plain:.0f} x the first",
            ),
            ("`import numpy`", f"{numpy:.0f}", ""),
            ("`import icestrand`", f"{ours:.0f}", f"{ours / numpy:.2f} x NumPy's"),
        ],
    )


if __name__ == "__main__":
    main()
