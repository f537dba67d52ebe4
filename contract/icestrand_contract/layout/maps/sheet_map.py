"""A map drawn in a spreadsheet: each LED's number stands in the cell where it hangs.

An empty cell or row is a gap.
"""

from typing import NamedTuple

import numpy as np

from ...errors import shorten
from .csv_rows import Rows
from .numbers import whole_number
from .points import MapError, MapFile, numbered_grid

_GAPS = frozenset(("", "-1", "-1.0", "-", ".", "x", "X"))
_MOST_COORDINATES = 3  # a sheet of no more columns looks like a list of points
_SPARE_CELLS = 10_000  # that are not a pixel's one cell. With more, it is no sheet of these strips
_KIND = "a sheet with each LED's number in its cell"


class _Cell(NamedTuple):
    text: str
    number: int | None
    column: int
    row: int


def read_sheet_map(rows: Rows, pixels: int, as_points: MapError) -> MapFile:
    """Reads a file that is no list of points. If it is no sheet either, raises `as_points`."""
    cells = _filled_cells(rows, pixels)
    numbers = [cell.number for cell in cells if cell.number is not None]
    if not _is_a_numbering(numbers, len(cells), pixels):
        if _has_each_pixel(numbers, pixels) and max(c.column for c in cells) >= _MOST_COORDINATES:
            raise MapError(
                f"{as_points} If it is {_KIND}, give it no numbers for its rows or columns."
            )
        raise as_points
    places = np.array([(cell.column, cell.row, 0) for cell in cells], float)
    places -= places.min(axis=0)
    width, height, _ = map(int, places.max(axis=0) + 1)
    if width <= _MOST_COORDINATES:
        if len(numbers) != pixels:
            raise as_points
        if len(numbers) == width * height:
            raise MapError(f"{as_points} If it is {_KIND}, describe it with [matrix] instead.")
    if rows.separator == " " and len(cells) < width * height:
        raise MapError(f"it is {_KIND}, but spaces cannot mark its empty cells. Save it as CSV.")
    _check_cells(cells)
    first, last = min(numbers), max(numbers)
    # Only a number for every pixel shows that it is not a list of points with a fault.
    if not len(numbers) == last - first + 1 == pixels:
        raise MapError(
            f"it looks like {_KIND}, with {len(numbers)} numbers from {first} to {last}, but the "
            f"strips have {pixels} pixels. Give each pixel one cell, counting from 0 or from 1."
        )
    return numbered_grid("sheet", places, [n - first for n in numbers], (width, height), pixels)


def _filled_cells(rows: Rows, pixels: int) -> list[_Cell]:
    """The cells below the titles, or none if the file has far too many, or too few that differ."""
    cells: list[_Cell] = []
    numbers: set[int | None] = set()
    seen = 0
    for row in rows:
        if _GAPS.issuperset(row.cells):
            continue
        filled = [
            _Cell(text, whole_number(text, grouped=True), column, row.number)
            for column, text in enumerate(row.cells)
            if text not in _GAPS
        ]
        numbers.update(cell.number for cell in filled)
        if (seen := seen + len(filled)) > min(len(numbers), pixels) + _SPARE_CELLS:
            return []
        if not row.is_comment and (cells or any(cell.number is not None for cell in filled)):
            cells += filled
    return cells


def _is_a_numbering(numbers: list[int], cells: int, pixels: int) -> bool:
    """Whether they count from 0 or 1, but for a few slips. Coordinates repeat, or spread out."""
    if len(numbers) < 2 or min(numbers) not in (0, 1):
        return False
    distinct, span = len(set(numbers)), max(numbers) - min(numbers) + 1
    if distinct == len(numbers) and span == pixels <= cells:
        return True  # its only slips are words
    return max(cells, span) - distinct <= cells // 8


def _has_each_pixel(numbers: list[int], pixels: int) -> bool:
    return set(numbers) in (set(range(pixels)), set(range(1, pixels + 1)))


def _check_cells(cells: list[_Cell]) -> None:
    seen = set()
    for cell in cells:
        if cell.number is None:
            raise MapError(
                f"it is {_KIND}, and row {cell.row} has {shorten(cell.text)}. Empty that cell."
            )
        if cell.number in seen:
            raise MapError(
                f"it is {_KIND}, and row {cell.row} repeats {cell.number}. Number each LED once."
            )
        seen.add(cell.number)
