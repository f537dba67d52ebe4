"""Where each pixel hangs, and where it lies in a picture, for one board or several as one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .grids import Grid, matrix_grid
from .model import LayoutSpec, refusal
from .sampling import fitted_cells, unit_cells
from .shape import Axis, Points

NO_PIXEL = -1
MAX_PICTURE_PIXELS = 1 << 24  # the most strips of the greatest length just fit

_X, _Y, _Z = Axis(0), Axis(1), Axis(2)


@dataclass(frozen=True, eq=False)
class Placement:
    """Where all the strips' pixels hang, and lie in the picture, in the order of a frame."""

    points: Points  # read-only, and all finite
    size: tuple[int, int]  # the picture's width and height
    spots: NDArray[np.intp]  # each one's row * width + column; NO_PIXEL outside the picture
    axes: tuple[Axis, Axis]  # those of the points that run right and down in the picture

    @property
    def upright(self) -> Points:
        """The points, turned so that x runs right in the picture, y down, and z away."""
        right, down = (_direction(axis) for axis in self.axes)
        turned: Points = self.points @ np.column_stack([right, down, np.cross(right, down)])
        return turned


def place(*layouts: LayoutSpec) -> Placement:
    """Places the pixels in one picture, which covers every matrix and map.

    If there is none, each strip is a row of the picture.
    """
    points = np.concatenate([_stated_points(layout) for layout in layouts])
    corners = np.array([corner for layout in layouts for corner in _stated_corners(layout)])
    if np.isnan(points).all():
        points = _rows(layouts, np.ones(len(points), bool))
    pictured = ~np.isnan(points[:, 0])
    covered = np.concatenate([points[pictured], corners.reshape(-1, 3)])

    free_form = any(each.settings.map and not each.settings.map.grid for each in layouts)
    axes = _chosen_axes(layouts) or (_widest_axes(covered) if free_form else (_X, _Y))
    x, y = (_along(axis, covered) for axis in axes)
    columns, rows = fitted_cells(x, y) if free_form else (unit_cells(x), unit_cells(y))
    _check_size(layouts, columns.size, rows.size)
    spots = np.full(len(points), NO_PIXEL)
    spots[pictured] = (rows.numbers * columns.size + columns.numbers)[: pictured.sum()]

    # The other pixels get points too, since one NaN would spoil a program's every min and max.
    if not pictured.all():
        points[~pictured] = covered.min(axis=0)
    loose = ~pictured & np.concatenate([_is_unmapped(layout) for layout in layouts])
    if loose.any():
        step = max(x.max(), y.max()) / max(columns.size, rows.size) if free_form else 1
        points[loose] = _below(covered, axes, _rows(layouts, loose), step)
    points.flags.writeable = False
    return Placement(points, (columns.size, rows.size), spots, axes)


def pixel_points(*layouts: LayoutSpec) -> Points:
    """Where each pixel is, in the order of a frame."""
    return place(*layouts).points


def pixel_grid(*layouts: LayoutSpec) -> Grid:
    """For each place of the picture, the number of a pixel that lies there, or NO_PIXEL."""
    placement = place(*layouts)
    width, height = placement.size
    pixels = np.flatnonzero(placement.spots != NO_PIXEL)
    grid = np.full(width * height, NO_PIXEL)
    grid[placement.spots[pixels]] = pixels
    return grid.reshape(height, width)


def _lengths(layout: LayoutSpec) -> list[int]:
    return [strip.length for strip in layout.strips]


def _is_unmapped(layout: LayoutSpec) -> NDArray[np.bool_]:
    return np.full(sum(_lengths(layout)), not layout.settings.map)


def _stated_points(layout: LayoutSpec) -> Points:
    """The points that a layout's map or matrix gives, and NaN for its other pixels."""
    if pixel_map := layout.settings.map:
        return pixel_map.points + pixel_map.offset
    lengths = _lengths(layout)
    points = np.full((sum(lengths), 3), np.nan)
    if matrix := layout.settings.matrix:
        pixels = matrix_grid(matrix).ravel() + sum(lengths[: matrix.first_strip])
        y, x = np.divmod(np.arange(len(pixels)), matrix.width)
        left, top = matrix.offset
        points[pixels] = np.column_stack([left + x, top + y, np.zeros_like(x)])
    return points


def _stated_corners(layout: LayoutSpec) -> list[Points]:
    """The corners of a map that states its picture's size, which holds even with empty edges."""
    if not (pixel_map := layout.settings.map) or not pixel_map.grid:
        return []
    width, height = pixel_map.grid
    first = np.array(pixel_map.offset)
    return [first, first + np.array([width - 1, height - 1, 0])]


def _rows(layouts: Sequence[LayoutSpec], chosen: NDArray[np.bool_]) -> Points:
    """Points for the chosen pixels, with a row for each strip that has some."""
    lengths = [length for layout in layouts for length in _lengths(layout)]
    strips = np.repeat(np.arange(len(lengths)), lengths)[chosen]
    _, firsts, y = np.unique(strips, return_index=True, return_inverse=True)
    x = np.arange(len(strips)) - firsts[y]
    return np.column_stack([x, y, np.zeros(len(x))])


def _below(covered: Points, axes: tuple[Axis, Axis], rows: Points, step: float) -> Points:
    """Moves `rows` to just below the picture, with `step` from one pixel to the next."""
    right, down = (_direction(axis) for axis in axes)
    bottom_left = np.where(right - down < 0, covered.max(axis=0), covered.min(axis=0))
    moved: Points = bottom_left + step * (rows[:, :1] * right + (rows[:, 1:2] + 1) * down)
    return moved


def _direction(axis: Axis) -> NDArray[np.float64]:
    direction = np.zeros(3)
    direction[axis.column] = -1 if axis.backwards else 1
    return direction


def _along(axis: Axis, points: Points) -> NDArray[np.float64]:
    """How far each point is from the picture's first column, or its first row."""
    values = points @ _direction(axis)
    return np.array(values - values.min())


def _chosen_axes(layouts: Sequence[LayoutSpec]) -> tuple[Axis, Axis] | None:
    chosen = None
    for layout in layouts:
        if not (pixel_map := layout.settings.map) or not pixel_map.axes:
            continue
        if chosen and chosen != pixel_map.axes:
            raise refusal(
                layout,
                "[map]: axes",
                "an earlier layout has others, but the boards share one picture. Make them alike.",
            )
        chosen = pixel_map.axes
    return chosen


def _widest_axes(points: Points) -> tuple[Axis, Axis]:
    """The two axes along which the points spread most. If y is one of them, it runs down."""
    x, y, z = np.ptp(points, axis=0)
    if z <= min(x, y):
        return _X, _Y
    return (_X, _Z) if y <= x else (_Z, _Y)


def _check_size(layouts: Sequence[LayoutSpec], width: int, height: int) -> None:
    if width * height > MAX_PICTURE_PIXELS:
        raise refusal(
            layouts[-1],
            "offset",
            f"the boards share a picture of {width} x {height}, and the limit is "
            f"{MAX_PICTURE_PIXELS:,} pixels. Move their parts closer together.",
        )
