"""Chooses the size of the picture for points that may lie anywhere, and each point's cell in it."""

from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Positions = NDArray[np.float64]  # along one axis, from 0

# Points that form a grid get a cell for each of its places, unless most places would be empty.
_GRID_CELLS_A_POINT = 16
_GRID_CELLS_ANYWAY = 256 * 256
_GRID_TOLERANCE = 0.1  # of a step, for coordinates that were rounded
# Other points get cells small enough that few neighbours share one.
_CELLS_A_POINT = 4
_FEWEST_CELLS = 128 * 128
_SHORTEST_SIDE, _LONGEST_SIDE = 16, 4096
_NOISE = 1e-9  # of floating point: so small a share of the picture counts as no distance


class Cells(NamedTuple):
    """One axis of a picture."""

    size: int
    numbers: NDArray[np.intp]  # each point's cell


def unit_cells(positions: Positions) -> Cells:
    """The cells of one axis, for positions that are in a picture's pixels already."""
    return _nearest(positions, 1.0)


def fitted_cells(x: Positions, y: Positions) -> tuple[Cells, Cells]:
    """The columns and the rows of a picture that is stretched over the points."""
    noise = _NOISE * max(x.max(), y.max())
    x, y = (axis if axis.max() > noise else np.zeros_like(axis) for axis in (x, y))
    x_step, y_step = _grid_step(x), _grid_step(y)
    if x_step and y_step:
        places = (x.max() / x_step + 1) * (y.max() / y_step + 1)
        if places <= max(_GRID_CELLS_A_POINT * len(x), _GRID_CELLS_ANYWAY):
            return _nearest(x, x_step), _nearest(y, y_step)

    cells = max(_CELLS_A_POINT * len(x), _FEWEST_CELLS)
    side = sqrt(x.max()) * sqrt(y.max() / cells)  # of a square cell
    return _stretched(x, side), _stretched(y, side)


def _grid_step(positions: Positions) -> float | None:
    """The distance of which all the positions are multiples, if there is one."""
    span = float(positions.max())
    if not span:
        return 1.0
    distinct = np.unique(positions)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > span * _NOISE]
    # Rounding can shorten the smallest gap, so it serves only to count the steps.
    steps = float(np.rint(gaps / gaps.min()).sum())
    for step, tolerance in ((span / steps, _GRID_TOLERANCE), (1.0, 0.0)):
        multiples = distinct / step
        if np.abs(multiples - np.rint(multiples)).max() <= tolerance:
            return step
    return None


def _nearest(positions: Positions, step: float) -> Cells:
    numbers = np.rint(positions / step).astype(np.intp)
    return Cells(int(numbers.max()) + 1, numbers)


def _stretched(positions: Positions, side: float) -> Cells:
    span = float(positions.max())
    if not span:
        return unit_cells(positions)
    size = round(min(max(span / side, _SHORTEST_SIDE), _LONGEST_SIDE)) if side else _LONGEST_SIDE
    numbers = (positions / span * size).astype(np.intp)
    return Cells(size, np.minimum(numbers, size - 1))
