"""The installation of `icestrand preview --demo`: a cone of strings with a star, and its show."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.loading import load_spec
from icestrand_contract.layout.model import LayoutSpec
from icestrand_contract.layout.shape import Axis, PixelMap, Points

SHOW_SECONDS = 9.0  # after which it repeats
FRAMES_PER_SECOND = 40

Colors = NDArray[np.float64]  # (pixels, 3), from 0 to 1
Values = NDArray[np.float64]

# Each of the strips runs up the cone, down, and up again. Sizes are in metres, with y down.
_STRIPS, _RUNS, _RUN_PIXELS = 16, 3, 60
_HEIGHT, _TOP_RADIUS, _FOOT_RADIUS = 4.0, 0.07, 1.55
_CONE_PIXELS = _STRIPS * _RUNS * _RUN_PIXELS
_STAR_PIXELS = (60, 40, 20)  # three outlines, one inside the other
_STAR_RADIUS = 0.46
# Small trees stand around it, each a spiral.
_BUSHES, _BUSH_PIXELS, _BUSH_HEIGHT, _BUSH_TURNS = 6, 150, 1.15, 8
_BUSH_CIRCLE = 3.1
_FADE = 0.2  # of a scene, in which the next one takes over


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


class TreeShow:
    def __init__(self) -> None:
        cone, bushes = _cone(), _bushes()
        # From 0 to 1: how far up its own tree each pixel is, and how far around the big one.
        self._up = np.concatenate([-cone[:, 1] / _HEIGHT, -bushes[:, 1] / _BUSH_HEIGHT])
        points = np.concatenate([cone, bushes])
        self._around = np.arctan2(points[:, 2], points[:, 0]) / (2 * np.pi) % 1
        self._luck = np.random.default_rng(1).random(len(points))
        self._outline = np.repeat(range(len(_STAR_PIXELS)), _STAR_PIXELS)

    def colors(self, seconds: float) -> Colors:
        scenes = self._rainbow, self._candy, self._icicles
        number, part = divmod(seconds / SHOW_SECONDS % 1 * len(scenes), 1)
        trees = scenes[int(number)](seconds)
        if (share := (part - 1 + _FADE) / _FADE) > 0:
            # The next scene sweeps upwards.
            wipe = _ramp(5 * (1.2 * share - self._up))[:, None]
            trees += wipe * (scenes[(int(number) + 1) % len(scenes)](seconds) - trees)
        star = np.outer(0.85 + 0.15 * _wave(seconds + self._outline / 3), (1, 0.8, 0.3))
        return np.concatenate([trees[:_CONE_PIXELS], star, trees[_CONE_PIXELS:]]).clip(0, 1)

    def _rainbow(self, seconds: float) -> Colors:
        hue = self._up + self._around - seconds / 3
        colors = 0.55 + 0.6 * _wave(hue[:, None] - np.array([0, 1, 2]) / 3)
        ribbons = _ramp(1 + 0.85 * _wave(3 * self._up + 2 * self._around - seconds))
        return colors * ribbons[:, None]

    def _candy(self, seconds: float) -> Colors:
        stripe = _wave(4 * self._up - self._around + seconds * 2 / 3)
        red = np.outer(_ramp(3 * stripe), (1, 0.08, 0.12))
        return red + np.outer(_ramp(-3 * stripe - 0.9), (1, 0.88, 0.66))

    def _icicles(self, seconds: float) -> Colors:
        string_luck = np.sin(np.round(self._around * _STRIPS * _RUNS) * 78.2) * 9
        tail = (1 - (self._up + string_luck + seconds / 2) % 1)[:, None]
        sparkle = _ramp(1 - 30 * ((self._luck + seconds / 4) % 1))[:, None]
        colors: Colors = np.array([0, 0.08, 0.3]) + tail ** np.array([12, 3.5, 1.8])
        return colors + sparkle


def _wave(turns: Values) -> Values:
    return np.cos(2 * np.pi * turns)


def _ramp(values: Values) -> Values:
    return values.clip(0, 1)


def _around_axis(radius: Values, turns: Values, height: Values) -> Points:
    return np.column_stack([radius * _wave(turns), -height, radius * _wave(turns - 0.25)])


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
