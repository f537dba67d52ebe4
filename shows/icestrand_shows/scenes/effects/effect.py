"""An effect as a scene."""

from functools import partial
from itertools import count
from math import inf

import numpy as np

from icestrand.pixels.frame import Frame

from ..scene import Cue, Cues, Ended, Scene
from ..stage import Stage
from .palettes import Rgb
from .patterns import Pattern
from .pixels import Pixels, locate


class Effect(Scene):
    """Plays a pattern for ever, in frames of 16 bits for gamma, dither and 16-bit chips."""

    def __init__(self, pattern: Pattern, color: Rgb | None = None, speed: float = 1) -> None:
        self._pattern, self._color, self._speed = pattern, color, speed

    def describe(self, stage: Stage) -> str:
        return f"The effect {self._pattern.__name__}, at {stage.fps:g} frames/s."

    def seconds(self, stage: Stage) -> float:
        return inf

    def cues(self, stage: Stage, ended: Ended) -> Cues:
        pixels = locate(stage)
        for number in count():
            yield Cue(partial(self.draw, stage, pixels, number / stage.fps), 1 / stage.fps)

    def draw(self, stage: Stage, pixels: Pixels, seconds: float) -> Frame:
        colors = self._pattern(pixels, seconds * self._speed, self._color)
        values = np.empty(colors.shape[::-1], np.uint16)
        for column, row in zip(values.T, colors):  # much faster than transposing the whole
            column[:] = row.clip(0, 1) * 0xFFFF + 0.5
        return stage.canvas.pixel_frame(values)
