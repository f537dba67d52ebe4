"""Reads a layout's [matrix] table."""

from collections.abc import Sequence
from math import prod

from .model import StripSpec
from .shape import Matrix, Panels
from .strips import MAX_LENGTH
from .table import TableReader

MAX_TURNS = 4096  # entries in `rotate`

_CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
_PANEL_KEYS = ("panels_along", "panels_serpentine", "panels_start")


def read_matrix(table: TableReader, strips: Sequence[StripSpec]) -> Matrix:
    width, height = (table.integer(key, 1, MAX_LENGTH) for key in ("width", "height"))
    if not width or not height:
        raise table.missing("height" if width else "width", "16")
    first = table.integer("first_strip", 0, len(strips) - 1) or 0
    if width * height > (pixels := sum(strip.length for strip in strips[first:])):
        raise table.error(
            "width",
            f"{width} x {height} is {width * height} pixels, but the strips have {pixels}. "
            "Make the matrix smaller or add strips.",
        )
    return Matrix(
        width=width,
        height=height,
        first_strip=first,
        panels=_panels(table, (width, height)),
        offset=_pair(table, "offset", 0, "[x, y], like [64, 0]") or (0, 0),
        **_order(table, ""),
    )


def _order(table: TableReader, prefix: str) -> dict[str, bool]:
    """The fields of an `Order`, from the keys that start with `prefix`."""
    start = table.choice(f"{prefix}start", _CORNERS)
    return {
        "columns": table.choice(f"{prefix}along", ("rows", "columns")) == "columns",
        "serpentine": bool(table.flag(f"{prefix}serpentine")),
        "from_right": start.endswith("right"),
        "from_bottom": start.startswith("bottom"),
    }


def _pair(table: TableReader, key: str, least: int, form: str) -> tuple[int, int] | None:
    if key not in table:
        return None
    items = table.items(key, MAX_LENGTH)
    if len(items) != 2:
        raise table.error(key, f"give two numbers: {form}.")
    first, second = (table.as_integer(key, item, least, MAX_LENGTH) for item in items)
    return first, second


def _panels(table: TableReader, whole: tuple[int, int]) -> Panels | None:
    rotate = _rotate(table)
    sideways = [degrees in (90, 270) for degrees in rotate]
    size = _pair(table, "panel", 1, "[width, height], like [16, 16]")
    if size is None:
        for key in _PANEL_KEYS:
            if key in table:
                raise table.error(key, "there are no panels. Add their size: panel = [16, 16]")
        if "rotate" not in table:
            return None
        size = (whole[1], whole[0]) if sideways[0] else whole  # the matrix is one panel

    width, height = size
    count = prod(whole) // prod(size)
    if len(rotate) > count > 0:
        raise table.error(
            "rotate",
            f"{len(rotate)} turns are more than the matrix has panels of {width} x {height}. "
            f"Give at most {count}.",
        )
    if width != height and len(set(sideways)) > 1:
        raise table.error(
            "rotate",
            f"upright and sideways panels of {width} x {height} do not tile. "
            "Use only 0 and 180, or only 90 and 270, or describe the wall with a [map].",
        )
    across, down = (height, width) if sideways[0] else size
    if whole[0] % across or whole[1] % down:
        turned = f", turned to {across} x {down}," if (across, down) != size else ""
        raise table.error(
            "panel",
            f"panels of {width} x {height}{turned} do not tile {whole[0]} x {whole[1]}. "
            f"Make the width a multiple of {across}, and the height a multiple of {down}.",
        )
    return Panels(width=width, height=height, rotate=rotate, **_order(table, "panels_"))


def _rotate(table: TableReader) -> tuple[int, ...]:
    items = table.items("rotate", MAX_TURNS) or [0]
    turns = [table.as_integer("rotate", item, -360, 360) for item in items]
    for degrees in turns:
        if degrees % 90:
            raise table.error("rotate", f"{degrees} is not a right angle. Use 0, 90, 180 or 270.")
    return tuple(degrees % 360 for degrees in turns)
