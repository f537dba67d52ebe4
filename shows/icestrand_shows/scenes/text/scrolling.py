"""A text as a scene."""

from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np
from PIL import Image

from icestrand.pixels.frame import Frame
from icestrand_contract.errors import shorten

from ..effects.palettes import Rgb
from ..scene import Cue, Cues, Ended, Scene
from ..stage import Stage
from .lettering import FEWEST_ROWS, Ink, letters_of, set_line

_MOST_ROWS = 256
_HEIGHTS_A_SECOND = 15 / 8  # about three letters


class _Scroll(NamedTuple):
    """A line's way through the picture. It moves by whole columns, which keeps it sharp."""

    line: Ink
    shifts: range  # for each frame, the columns that have come in from the right
    frame_seconds: float


class ScrollingText(Scene):
    """A line of text that comes in from the right and leaves on the left, once in each pass."""

    def __init__(self, text: str, color: Rgb | None = None, speed: float = 1) -> None:
        self._text, self._letters, self._speed = text, letters_of(text), speed
        self._color = color or (1, 1, 1)
        self._pass_seconds: dict[tuple[tuple[int, int], float], float] = {}

    def describe(self, stage: Stage) -> str:
        width, height = stage.image_size
        text = f"The text {shorten(self._text)}: {self.seconds(stage):.1f} s to cross"
        text += f", shown at {width} x {height}."
        if height < FEWEST_ROWS:
            text += f" It needs {FEWEST_ROWS} rows to be legible: give a layout with a [matrix]."
        return text

    def seconds(self, stage: Stage) -> float:
        # Setting the line takes too long to do it again between two frames.
        key = stage.image_size, stage.fps
        if key not in self._pass_seconds:
            scroll = self._scroll(stage)
            self._pass_seconds[key] = len(scroll.shifts) * scroll.frame_seconds
        return self._pass_seconds[key]

    def cues(self, stage: Stage, ended: Ended) -> Cues:
        line, shifts, frame_seconds = self._scroll(stage)
        colors = np.rint(np.outer(np.arange(256) * 257, self._color)).astype(np.uint16)

        def draw(shift: int) -> Frame:
            return stage.canvas.frame(colors.take(_window(line, shift, stage.image_size), axis=0))

        for shift in shifts:
            yield Cue(partial(draw, shift), frame_seconds)

    def _scroll(self, stage: Stage) -> _Scroll:
        width, height = stage.image_size
        # On a tall picture, letters of its full height would not fit across.
        rows = max(FEWEST_ROWS, min(height, width, _MOST_ROWS))
        line = set_line(self._letters, rows)
        if height < rows:
            size = line.shape[1], height
            line = np.asarray(Image.fromarray(line).resize(size, Image.Resampling.BOX))
        columns_a_second = _HEIGHTS_A_SECOND * rows * self._speed
        step = ceil(columns_a_second / stage.fps)
        shifts = range(step, width + line.shape[1] + step, step)
        return _Scroll(line, shifts, step / columns_a_second)


def _window(line: Ink, shift: int, size: tuple[int, int]) -> Ink:
    """The picture, when the line has come in by so many columns."""
    width, height = size
    picture = np.zeros((height, width), np.uint8)
    part = line[:, max(shift - width, 0) : shift]
    top, left = (height - len(line)) // 2, max(width - shift, 0)
    picture[top : top + len(line), left : left + part.shape[1]] = part
    return picture
