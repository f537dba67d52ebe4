"""Makes preview.gif: one round of the show of `icestrand preview --demo`, on its page."""

import subprocess

import numpy as np

from icestrand_shows.scenes.demos.tree import (
    FRAMES_PER_SECOND,
    SHOW_SECONDS,
    tree_layout,
    tree_show,
)
from icestrand_shows.scenes.effects.pixels import locate
from icestrand_shows.scenes.stage import Stage

from .screenshots import screenshot, staged_preview

WIDTH, HEIGHT = 720, 450
EMPTY_LINE = 20  # below the figures, which the page keeps for a warning. It is cut off.
FRAMES = round(SHOW_SECONDS * FRAMES_PER_SECOND)
LEAD_IN_FRAMES = 2 * FRAMES_PER_SECOND  # while the page's figures settle
# The GIF has every third frame. Its steps are whole hundredths of a second, so 75 ms become 80.
FRAMES_A_STEP, STEP_SECONDS = 3, 0.08
ON_AN_LED = 140, 285  # where the mouse points, for a third of the time
ONE_PALETTE = "split[a][b]; [a]palettegen[colors]; [b][colors]paletteuse=dither=none"


def make(path):
    command = ["ffmpeg", "-y", "-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]
    command += ["-s", f"{WIDTH}x{HEIGHT}", "-framerate", str(1 / STEP_SECONDS)]
    command += ["-i", "-", "-filter_complex", ONE_PALETTE, path]
    subprocess.run(command, input=b"".join(steadied(list(film()))), check=True, timeout=600)


def film():
    stage, show = Stage([tree_layout()]), tree_show()
    pixels = locate(stage)
    with staged_preview([tree_layout()], WIDTH, HEIGHT + EMPTY_LINE) as preview:
        for number in range(-LEAD_IN_FRAMES, FRAMES):
            preview.leds.show(show.draw(stage, pixels, number % FRAMES / FRAMES_PER_SECOND))
            preview.wait(1 / FRAMES_PER_SECOND)
            if number >= 0 and number % FRAMES_A_STEP == 0:
                preview.tab.mouse.move(*(ON_AN_LED if 1 / 3 < number / FRAMES < 2 / 3 else (0, 0)))
                preview.update_page()
                yield np.asarray(screenshot(preview.tab), np.int16)[:HEIGHT]


def steadied(pictures):
    """A pixel keeps its colour until it has changed visibly, since a GIF stores only changes."""
    shown = pictures[0]
    for picture in pictures:
        changed = abs(picture - shown).max(axis=2) > 3 + picture.max(axis=2) // 6
        shown = np.where(changed[..., None], picture, shown)
        yield shown.astype(np.uint8).tobytes()
