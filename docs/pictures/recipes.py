"""Makes wall.png, sculpture.png and two-boards.png, each with the layout of its recipe."""

import io
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

from sim_tests.support.layouts import layout, strip

from .screenshots import screenshot, staged_preview

WALL = layout(
    strip("ws2812b", 512, count=2),
    matrix={"width": 32, "height": 32, "panel": [16, 16], "serpentine": True},
    color={"gamma": 2.2},
    power={"max_amps": 10},
)
HALVES = [
    layout(
        strip("ws2812b", 16, count=8),
        name=name,
        matrix={"width": 16, "height": 8, "offset": [left, 0]},
    )
    for name, left in (("left", 0), ("right", 16))
]
SHEET_HEIGHT = 0.55  # in metres, of the light in the sculpture


def make_wall(path):
    """The video is one that ffmpeg calculates."""
    command = ["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "mandelbrot=size=480x480"]
    command += ["-frames:v", "1", "-f", "image2pipe", "-codec", "png", "-"]
    picture = Image.open(io.BytesIO(subprocess.check_output(command, timeout=60)))
    with staged_preview([WALL], 400, 480) as preview:
        preview.hold(lambda: preview.leds.show_image(picture))
        save_leds_alone(preview, path)


def make_sculpture(path):
    along = np.linspace(0, 1, 120)
    angle = 5 * 2 * np.pi * along
    x, y, z = 0.15 * np.cos(angle), 0.15 * np.sin(angle), along
    light = np.clip(1 - np.abs(z + x - SHEET_HEIGHT) / 0.2, 0, 1)
    with TemporaryDirectory() as folder:
        points = Path(folder, "points.csv")
        np.savetxt(points, np.column_stack([x, y, z]), fmt="%.4f", delimiter=",")
        spiral = layout(strip("ws2812b", 120), map={"file": str(points), "axes": ["x", "-z"]})
        with staged_preview([spiral], 360, 480) as preview:
            preview.hold(lambda: preview.leds.show_pixels(np.outer(light, (1.0, 0.5, 0.1))))
            save_leds_alone(preview, path)


def make_two_boards(path):
    """A wave over a fade from blue to red, both of which run on across the seam."""
    y, x = np.mgrid[:8, :32]
    across = x / 31
    wave = np.clip(1 - np.abs(y - 3.5 - 2.7 * np.sin(x / 3.3)) / 1.6, 0, 1)
    picture = np.dstack([across, 0.85 * wave, 1 - across])
    with staged_preview(HALVES, 800, 320) as preview:
        preview.hold(lambda: preview.leds.show_image(picture))
        screenshot(preview.tab).save(path, optimize=True)


def save_leds_alone(preview, path):
    preview.tab.locator("nav").evaluate("buttons => buttons.remove()")
    screenshot(preview.tab.locator("#leds")).save(path, optimize=True)
