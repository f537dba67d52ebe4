"""Where the pixels are, in measures that mean the same on a strip, a wall and a 3D map."""

from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..stage import Stage

PerPixel = NDArray[np.floating[Any]]  # one for each pixel; float32, which is much the faster

_FEWEST_ROWS = 6  # a long picture with fewer is a line, such as a strip or a few side by side
_FLAT = 0.2  # a shape with less depth for its width is a wall
_SLANTED = 1.1  # a shape is slanted if one of its diagonals is so many times the other
_LINE_UNITS = 4


@dataclass(frozen=True)
class Pixels:
    """What a pattern knows of each pixel's place."""

    is_line: bool
    # From the middle: right, up and away. The unit is the side of a square of the shape's area.
    x: PerPixel
    y: PerPixel
    z: PerPixel
    along: PerPixel  # from 0 to 1, along the longer of the width and the height
    diagonal: PerPixel  # from 0 to 1, along the diagonal on which the shape is longer
    up: PerPixel  # from 0 at the foot to 1 at the top. A line stands on its start
    around: PerPixel  # turns around a 3D shape. On a wall, half a turn is as long as it is high
    coil: PerPixel  # turns of a spiral up a 3D shape, of slanted bands on a wall, or along a line
    luck: PerPixel  # from 0 to 1: random, but the same each time
    more_luck: PerPixel


def locate(stage: Stage) -> Pixels:
    points = stage.points * (1, -1, 1)
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    width, height, depth = np.ptp(points, axis=0)
    x, y, z = points.T
    along = _shares(x if width >= height else y)
    short, long = sorted(stage.image_size)
    is_line = short == 1 or (short < _FEWEST_ROWS and long > 4 * short)

    # Slanted bands must cross a shape that is slanted itself, such as a stair rail.
    lean = -1 if np.ptp(x - y) > _SLANTED * np.ptp(x + y) else 1
    diagonal = along if is_line else _shares(x + lean * y)

    if is_line:
        unit = max(width, height) / _LINE_UNITS or 1
        x, y = (x, y) if width >= height else (y, x)
        up, around, coil = along, np.zeros_like(x), 3 * along
    else:
        unit = sqrt(width * height) or 1
        up = _shares(y)
        if depth < _FLAT * width:
            around, coil = x / (2 * height or 1), (x + 0.6 * lean * y) / unit
        else:
            around = np.arctan2(z, x) / (2 * np.pi)
            coil = 3 * up + around
    luck, more_luck = np.random.default_rng(1).random((2, len(points)))
    measures = [x / unit, y / unit, z / unit, along, diagonal, up, around, coil, luck, more_luck]
    return Pixels(is_line, *np.array(measures, np.float32))


def _shares(positions: PerPixel) -> PerPixel:
    shares: PerPixel = (positions - positions.min()) / (np.ptp(positions) or 1)
    return shares
