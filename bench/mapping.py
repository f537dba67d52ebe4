"""What panels and maps add to each frame, and how long their layouts take to load.

A frame's time is that from a picture, or a colour for each pixel, to the frame that `show` takes.
Loading is from the layout file to the gather. All times are the processor's, and medians.
The sections are `frames` and `loading`.
"""

import json
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

from icestrand.pixels.mapping import Canvas
from icestrand_contract.layout.loading import load_spec

from .running import print_table, run_sections

STRIPS, LENGTH = 24, 900
WIDTH, HEIGHT = 180, 120
LARGER = 10
MOST_FRAME_MS, MOST_LOAD_SECONDS = 1.0, 1.0
# Linear, with room for the caches that the larger one outgrows. Those caches are all that the
# ratio shows of a load that takes milliseconds, so the larger one may always take a second too.
MOST_GROWTH = 1.5 * LARGER
KINDS = ("turned panels", "CSV", "CSV with decimal commas", "Pixelblaze", "Fadecandy", "WLED")

PANELS = """[matrix]
width = {width}
height = {height}
panel = [15, 15]
serpentine = true
panels_along = "columns"
panels_serpentine = true
rotate = [0, 90, 180, 270]
"""


def map_text(kind, scale):
    generator = np.random.default_rng(1)
    count = STRIPS * LENGTH * scale
    points = generator.uniform(0, (3000, 2000, 500), (count, 3)).round(2).tolist()
    if kind == "WLED":
        order = generator.permutation(count).tolist()
        return json.dumps({"width": WIDTH * scale, "height": HEIGHT, "map": order})
    if kind == "Pixelblaze":
        return "[\n" + "".join(f"  {point},\n" for point in points) + "]"
    if kind == "Fadecandy":
        return json.dumps([{"point": point} for point in points])
    text = "x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in points)
    return text if kind == "CSV" else text.replace(",", ";").replace(".", ",")


@contextmanager
def layout_file(kind, scale, chip="lc8812b"):
    text = f'board = "icebreaker"\n[[strips]]\nchip = "{chip}"\n'
    text += f"length = {LENGTH * scale}\ncount = {STRIPS}\n"
    with TemporaryDirectory() as folder:
        if kind == "turned panels":
            text += PANELS.format(width=WIDTH * scale, height=HEIGHT)
        else:
            Path(folder, "points").write_text(map_text(kind, scale))
            text += '[map]\nfile = "points"\n'
        Path(folder, "layout.toml").write_text(text)
        yield Path(folder, "layout.toml")


def load(path):
    return Canvas(load_spec(path))


def seconds(action, *, runs, calls=1):
    times = []
    for _ in range(runs):
        start = time.process_time()
        for _ in range(calls):
            action()
        times.append((time.process_time() - start) / calls)
    return median(times)


def frame_milliseconds(canvas):
    """From an array, from a Pillow image of the same size, and from bytes and floats a pixel."""
    generator = np.random.default_rng(2)
    width, height = canvas.size
    picture = generator.integers(0, 256, (height, width, 3), np.uint8)
    colors = generator.integers(0, 256, canvas.points.shape, np.uint8)
    actions = [
        partial(canvas.frame, picture),
        partial(canvas.frame, Image.fromarray(picture)),
        partial(canvas.pixel_frame, colors),
        partial(canvas.pixel_frame, colors / 255),
    ]
    return [1000 * seconds(action, runs=9, calls=30) for action in actions]


def frames():
    rows, missed = [], []
    for kind in ("turned panels", "CSV"):
        for chip in ("lc8812b", "sk6812-rgbw", "lc8812b-3535"):
            with layout_file(kind, 1, chip) as path:
                times = frame_milliseconds(load(path))
            rows.append((kind, chip, *(f"{ms:.2f} ms" for ms in times)))
            if max(times) > MOST_FRAME_MS:
                missed.append(f"a frame through {kind} on {chip}")
    print_table(["21,600 pixels", "chip", "array", "Pillow image", "bytes", "floats"], rows)
    return missed


def load_seconds(kind, scale, runs):
    with layout_file(kind, scale) as path:
        return seconds(partial(load, path), runs=runs)


def loading():
    rows, missed = [], []
    for kind in KINDS:
        small, large = load_seconds(kind, 1, runs=7), load_seconds(kind, LARGER, runs=3)
        rows.append((kind, f"{small:.3f} s", f"{large:.3f} s", f"{large / small:.1f}"))
        if small > MOST_LOAD_SECONDS or large > max(MOST_GROWTH * small, MOST_LOAD_SECONDS):
            missed.append(f"loading {kind}")
    print_table(["loading", "21,600 pixels", "216,000 pixels", "ratio"], rows)
    return missed


if __name__ == "__main__":
    run_sections(frames, loading)
