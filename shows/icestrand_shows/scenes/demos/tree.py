"""The installation of `icestrand preview --demo`: a cone of strings with a star, and its show."""

from dataclasses import replace

import numpy as np

from icestrand_contract.layout.loading import load_spec
from icestrand_contract.layout.model import LayoutSpec
from icestrand_contract.layout.shape import Axis, PixelMap, Points

from ..effects.effect import Effect
from ..effects.palettes import Colors, Rgb, paint
from ..effects.patterns import TREE_SECONDS, tree
from ..effects.pixels import PerPixel, Pixels
from ..effects.waves import wave

_SPEED = 2
SHOW_SECONDS = TREE_SECONDS / _SPEED  # after which it repeats
FRAMES_PER_SECOND = 40

# Each of the strips runs up the cone, down, and up again. Sizes are in metres, with y down.
_STRIPS, _RUNS, _RUN_PIXELS = 16, 3, 60
_HEIGHT, _TOP_RADIUS, _FOOT_RADIUS = 4.0, 0.07, 1.55
_CONE_PIXELS = _STRIPS * _RUNS * _RUN_PIXELS
_STAR_PIXELS = (60, 40, 20)  # three outlines, one inside the other
_STAR_RADIUS = 0.46
# Small trees stand around it, each a spiral.
_BUSHES, _BUSH_PIXELS, _BUSH_HEIGHT, _BUSH_TURNS = 6, 150, 1.15, 8
_BUSH_CIRCLE = 3.1


def tree_layout() -> LayoutSpec:
    strips = [
        {"name": "tree", "chip": "ws2811", "length": _RUNS * _RUN_PIXELS, "count": _STRIPS},
        {"name": "star", "chip": "ws2811", "length": sum(_STAR_PIXELS)},
        {"name": "spiral", "chip": "ws2811", "length": _BUSH_PIXELS, "count": _BUSHES},
    ]
    layout = load_spec(
        {
            "board": "icebreaker",
            "name": "demo tree",
            "strips": strips,
            "color": {"gamma": 2.2},
            "power": {"max_amps": 120},
        }
    )
    pixel_map = PixelMap(
        file="",
        format="csv",
        coordinates=np.concatenate([_cone(), _star(), _bushes()]).tobytes(),
        grid=None,
        offset=(0, 0, 0),
        axes=(Axis(0), Axis(1)),
    )
    return replace(layout, settings=replace(layout.settings, map=pixel_map))


def tree_show() -> Effect:
    """The effect `tree`, with each small tree as a whole one, and the star in gold."""
    outline = np.repeat(range(len(_STAR_PIXELS)), _STAR_PIXELS)
    star = slice(_CONE_PIXELS, _CONE_PIXELS + len(outline))
    heights = [-_cone()[:, 1] / _HEIGHT, np.ones(len(outline)), -_bushes()[:, 1] / _BUSH_HEIGHT]
    up = np.concatenate(heights).astype(np.float32)

    def tree_with_star(at: Pixels, time: float, color: Rgb | None) -> Colors:
        colors = tree(replace(at, up=up), time, color)
        colors[:, star] = paint((1, 0.8, 0.3), 0.85 + 0.15 * wave(outline / 3, time / _SPEED))
        return colors

    return Effect(tree_with_star, speed=_SPEED)


def _around_axis(radius: PerPixel, turns: PerPixel, height: PerPixel) -> Points:
    return np.column_stack([radius * wave(turns), -height, radius * wave(turns - 0.25)])


def _cone() -> Points:
    run, step = np.divmod(np.arange(_CONE_PIXELS), _RUN_PIXELS)
    up = np.where(run % _RUNS == 1, _RUN_PIXELS - 1 - step, step) / (_RUN_PIXELS - 1)
    radius = _FOOT_RADIUS + up * (_TOP_RADIUS - _FOOT_RADIUS)
    return _around_axis(radius, run / (_STRIPS * _RUNS), up * _HEIGHT)


def _star() -> Points:
    corner = np.arange(11)
    corners = np.where(corner % 2, 0.42, 1) * np.exp(2j * np.pi * (corner / 10 - 0.25))
    outline = np.concatenate(
        [
            np.interp(np.arange(count) * 10 / count, corner, corners) * count / _STAR_PIXELS[0]
            for count in _STAR_PIXELS
        ]
    )
    outline = _STAR_RADIUS * (outline - 0.6j) - 1j * _HEIGHT
    return np.column_stack([outline.real, outline.imag, np.zeros(len(outline))])


def _bushes() -> Points:
    # The square root spaces the pixels evenly along a spiral that narrows.
    up = 1 - np.sqrt(np.linspace(1, 0, _BUSH_PIXELS))
    bush = _around_axis(0.42 * (1 - up), up * _BUSH_TURNS, up * _BUSH_HEIGHT)
    turns = np.arange(_BUSHES) / _BUSHES
    feet = _around_axis(np.full(_BUSHES, _BUSH_CIRCLE), turns, np.zeros(_BUSHES))
    return np.concatenate([bush + foot for foot in feet])
