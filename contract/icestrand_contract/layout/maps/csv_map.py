"""A map as CSV, with a row for each pixel, however a spreadsheet or a person saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ...errors import shorten
from .numbers import is_number, read_numbers
from .points import MapError, MapFile, check_range, too_few, too_many

MAX_ROWS = 1_100_000  # a whole spreadsheet, whose empty rows are sometimes saved too
MAX_ROW_LENGTH = 4096
MAX_ROWS_BEFORE_POINTS = 100  # not counting empty ones

_SEPARATORS = "\t;|, "  # of two that fit equally well, the first is taken
_FILLED_LINE = re.compile(r"^[^\w\n]*+\w.*", re.MULTILINE)
_LONG_LINE = re.compile(rf"^.{{{MAX_ROW_LENGTH + 1}}}", re.MULTILINE)
# "x", "X (mm)", "pos_x", "Position X" and the like.
_AXIS_NAME = re.compile(
    r"[\W_]*(?:(?:pos|position|coord|coordinate|point|led|pixel|world)[\W_]*)?([xyz])"
    r"[\W_]*(?:pos|position|coord|coordinate|axis|mm|cm|m|in|px|[(\[].*)?"
)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")  # a spreadsheet's #REF! or #N/A is not one
_COUNTER_NAMES = ("#", "i", "id", "idx", "index", "led", "n", "no", "no.", "number", "pixel")


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet counts it
    cells: list[str]


def read_csv_map(text: str, pixels: int) -> MapFile:
    _check_size(text)
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    separator = _find_separator(text)
    if separator == " ":
        text = re.sub(r"(?m)^# +", "#", text)  # in NumPy's header "# x y z", the # is no column
    rows = _filled_rows(text, separator)
    top = list(islice(rows, MAX_ROWS_BEFORE_POINTS + 1))
    first, columns, header = _find_table(top)

    # Files that were joined repeat their titles and headers.
    headings = {tuple(row.cells) for row in top[:first]}
    point_rows = (
        row
        for row in chain(top[first:], rows)
        if tuple(row.cells) not in headings and not _is_comment(row)
    )
    table = list(islice(point_rows, pixels + 1))
    _check_widths(table, header or table[0])
    cells = [_cell(row, column) for row in table for column in columns]
    usual_mark = "," if separator == ";" else "."
    numbers = read_numbers(cells, usual_mark, lambda index: _name(table[index // len(columns)]))
    points = np.zeros((len(table), 3))
    points[:, : len(columns)] = np.reshape(numbers, (-1, len(columns)))
    check_range(points, lambda index: _name(table[index]))

    if len(table) > pixels:
        raise too_many(len(table) + sum(1 for _ in point_rows), pixels, _name(table[pixels]))
    if len(table) < pixels:
        # What passed for a title may be the first point, mistyped.
        if len(table) == pixels - 1 and first and _may_be_a_point(top[first - 1], header):
            raise _not_a_point(top[first - 1])
        raise too_few(len(table), pixels, _name(table[-1]))
    return MapFile("csv", points)


def _name(row: Row) -> str:
    return f"row {row.number}"


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _is_comment(row: Row) -> bool:
    return bool(_COMMENT.match(row.cells[0]))


def _check_size(text: str) -> None:
    if text.count("\n") > MAX_ROWS:
        raise MapError(f"it has more than {MAX_ROWS:,} rows. Keep only the points.")
    if long_line := _LONG_LINE.search(text):
        number = text.count("\n", 0, long_line.start()) + 1
        raise MapError(
            f"row {number} has more than {MAX_ROW_LENGTH} characters. Give each point its own row."
        )


def _filled_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are not empty, without the empty cells at their ends."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if any(cells):
                cells = [cell.strip() for cell in cells]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise MapError(f"row {number} opens a quote that is never closed. Remove it.") from None


def _find_separator(text: str) -> str:
    """The separator that splits the first rows most cleanly into numbers."""
    lines = islice(_FILLED_LINE.finditer(text), 2 * MAX_ROWS_BEFORE_POINTS)
    sample = "\n".join(line[0] for line in lines)

    def fit(separator: str) -> float:
        total = 0.0
        for row in _filled_rows(sample, separator):
            filled = [cell for cell in row.cells if cell]
            if (numbers := sum(map(is_number, filled))) >= 2:
                total += numbers / len(filled)
        return total

    best = max(_SEPARATORS, key=fit)
    return best if fit(best) else max(_SEPARATORS, key=sample.count)


def _find_table(top: Sequence[Row]) -> tuple[int, list[int], Row | None]:
    """The index of the first point's row, the columns of x, y and z, and a header naming them."""
    header = None
    named: list[int] = []
    for index, row in enumerate(top):
        if header:
            if any(is_number(_cell(row, column)) for column in named) and not _is_comment(row):
                return index, named, header
        elif columns := _unnamed_columns(row, above=top[index - 1] if index else None):
            used = [n for n in columns if any(_cell(each, n) for each in top[index:])]
            if len(used) > 3:
                raise _not_a_point(row)
            return index, used, None
        if columns := _named_columns(row):
            header, named = row, columns
    if suspects := [row for row in top if any(map(is_number, row.cells))]:
        raise _not_a_point(suspects[0])
    raise MapError(
        f"there is no point in its first {MAX_ROWS_BEFORE_POINTS} rows. "
        "Give each pixel a row of x,y or x,y,z."
    )


def _unnamed_columns(row: Row, above: Row | None) -> list[int]:
    """The columns from the first coordinate to the last, or none if the row is not a point."""
    filled = [column for column, cell in enumerate(row.cells) if cell]
    if len(filled) < 2 or not all(is_number(row.cells[column]) for column in filled[:3]):
        return []
    first = filled[0]
    last = max(column for column in filled if is_number(row.cells[column]))
    if above and _cell(above, first).lower() in _COUNTER_NAMES and last > first + 1:
        first += 1
    return list(range(first, last + 1))


def _named_columns(row: Row) -> list[int]:
    """The columns of x, y and perhaps z, or none if the row is not a header that names them."""
    columns: dict[str, int] = {}
    for column, cell in enumerate(row.cells):
        if name := _AXIS_NAME.fullmatch(cell.lower()):
            columns.setdefault(name[1], column)
    if not {"x", "y"} <= columns.keys():
        return []
    return [columns[axis] for axis in "xyz" if axis in columns]


def _check_widths(table: Sequence[Row], model: Row) -> None:
    """Refuses a row with a number too many, as from an unquoted decimal comma. Words may follow."""
    width = len(model.cells)
    for row in table:
        if len(row.cells) > width and is_number(row.cells[width]):
            raise MapError(
                f"{_name(row)} has {len(row.cells)} values, but {_name(model)} has {width}. "
                "Give every row the same columns, and write decimals with a point."
            )


def _not_a_point(row: Row) -> MapError:
    return MapError(
        f"{_name(row)}: {shorten(row.cells)} is not a point. Give two or three numbers a row, "
        "or a header that names the columns x, y and z."
    )


def _may_be_a_point(row: Row, header: Row | None) -> bool:
    if header:
        return row.number > header.number and not _is_comment(row)
    return any(map(is_number, row.cells))
