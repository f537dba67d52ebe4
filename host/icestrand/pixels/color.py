"""Gamma, brightness, white balance and white extraction, as table look-ups."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.model import Color, LayoutSpec, StripSpec, Tint, clocked_format
from icestrand_contract.protocol.packets import TABLE_COLORS, TABLE_FULL

from .frame import channel_slices
from .values import Values

Levels = NDArray[np.uint16]
Light = NDArray[np.float64]  # from 0 to 1

# What a channel's level is: the LED's own 8 or 16 bits, or an index into the FPGA's table.
NARROW, WIDE, INDEX = range(3)

# No gamma table of ours is brighter: only black stays black.
BRIGHTEST_TABLE = (bytes(2) + TABLE_FULL.to_bytes(2, "little") * 255) * len(TABLE_COLORS)


class Curve(NamedTuple):
    """How a channel's value becomes its level. A layout has only a few of these."""

    kind: int
    color: int  # its place in a white balance
    tint: Tint


class Corrector:
    """Maps a frame's values to the levels that are sent.

    With dither or interpolation the FPGA applies the layout's colour settings, from a table for
    each colour. `tables_in_step` says whether every byte meets the table of its own colour. If
    not, all those tables are made alike, and the white balance is applied here.
    """

    def __init__(self, layout: LayoutSpec, tables_in_step: bool = True) -> None:
        self._tables_in_step = tables_in_step
        self._smoothing = layout.settings.smoothing
        numbers: dict[Curve, int] = {}
        channels = []
        for strip in layout.strips:
            curves = _curves(strip, layout.settings.smoothing)
            pixel = [numbers.setdefault(curve, len(numbers)) for curve in curves]
            channels.append(np.tile(pixel, strip.length))
        self.curves = tuple(numbers)
        self.curve_numbers = np.concatenate(channels)  # for each channel of a frame
        # Where each channel's table starts, by the bytes of a value.
        self._table_starts = {1: self.curve_numbers << 8, 2: self.curve_numbers << 16}
        self._tables: dict[int, tuple[Color, Levels]] = {}
        self._with_white = _pixels_with_white(layout.strips)

    def levels(self, values: Values, color: Color) -> Levels:
        if color.extract_white and self._with_white:
            values = values.copy()
            for own_gamma, channels in self._with_white:
                values[channels] = _extract_white(values[channels], own_gamma or color.gamma)
        size = values.itemsize
        levels: Levels = self._table(color, size).take(self._table_starts[size] + values)
        return levels

    def board_table(self, color: Color) -> bytes | None:
        """The gamma table that goes with the levels, on a board that dithers or interpolates."""
        if not self._smoothing:
            return None
        if not self._tables_in_step:
            color = replace(color, white_balance=Color().white_balance)
        return _board_table(color)

    def shares(self, board_table: bytes | None) -> Light:
        """For each curve, the share of the full current that each 8-bit level draws."""
        shares = np.tile(_ramp(1), (len(self.curves), 1))
        for number, curve in enumerate(self.curves):
            if board_table and curve.kind == INDEX:
                shares[number] = _entries(board_table)[curve.color] / TABLE_FULL
        return shares

    def _table(self, color: Color, value_bytes: int) -> Levels:
        """The curves' levels for every value, one curve after the other."""
        made_for, table = self._tables.get(value_bytes, (None, None))
        if table is None or (made_for is not color and made_for != color):
            rows = [self._row(curve, color, value_bytes) for curve in self.curves]
            table = np.concatenate(rows)
            self._tables[value_bytes] = color, table
        return table

    def _row(self, curve: Curve, color: Color, value_bytes: int) -> Levels:
        tint = curve.tint
        gamma = tint.gamma or color.gamma
        scale = tint.brightness * tint.white_balance[curve.color]
        balance = color.white_balance[curve.color]
        if curve.kind == INDEX:
            # The index at which the FPGA's table gives the light that this strip asks for.
            scale *= 1 if self._tables_in_step else balance
            share = _linear(gamma / color.gamma, value_bytes) * scale ** (1 / color.gamma)
        else:
            share = _linear(gamma, value_bytes) * (color.brightness * balance * scale)
        full = 0xFFFF if curve.kind == WIDE else 0xFF
        return np.array(np.rint(share * full), np.uint16)


def brighter_of(first: bytes, second: bytes) -> bytes:
    """The gamma table that has the higher of each two entries."""
    return np.maximum(_entries(first), _entries(second)).astype("<u2").tobytes()


@lru_cache(maxsize=16)
def _board_table(color: Color) -> bytes:
    """The FPGA's gamma table: a row for each colour, in 8.8 fixed point."""
    light = _linear(color.gamma, 1)
    rows = [light * (color.brightness * balance) * TABLE_FULL for balance in color.white_balance]
    return np.rint(rows).astype("<u2").tobytes()


def _entries(board_table: bytes) -> Levels:
    return np.frombuffer(board_table, "<u2").reshape(len(TABLE_COLORS), -1)


def _curves(strip: StripSpec, smoothing: bool) -> list[Curve]:
    kind = WIDE if strip.part.value_bytes == 2 else NARROW
    if smoothing and not clocked_format(strip):
        kind = INDEX
    return [Curve(kind, TABLE_COLORS.index(color), strip.tint) for color in strip.part.colors]


@cache
def _ramp(value_bytes: int) -> Light:
    return np.linspace(0, 1, 256**value_bytes)


@lru_cache(maxsize=16)
def _linear(gamma: float, value_bytes: int) -> Light:
    return _ramp(value_bytes) ** gamma


def _pixels_with_white(strips: Sequence[StripSpec]) -> list[tuple[float | None, NDArray[np.intp]]]:
    """Sets of like pixels: their own gamma, and a row of a frame's channels for each colour."""
    sets: dict[tuple[float | None, int], list[NDArray[np.intp]]] = {}
    for span, strip in zip(channel_slices(strips), strips):
        if strip.channels > 3:
            channels = np.arange(span.start, span.stop).reshape(-1, strip.channels)
            sets.setdefault((strip.tint.gamma, strip.channels), []).append(channels)
    return [(gamma, np.concatenate(parts).T.copy()) for (gamma, _), parts in sets.items()]


def _extract_white(pixels: Values, gamma: float) -> Values:
    """Moves what red, green and blue share to white. Light adds up only after gamma.

    A warm and a cold white take half each, which is neutral.
    """
    light = _linear(gamma, pixels.itemsize).take(pixels)
    colors, whites = light[:3], light[3:]
    room = (1 - whites.max(axis=0)) * len(whites)
    moved = np.minimum(colors.min(axis=0), room)
    colors -= moved
    whites += moved / len(whites)
    full = 256**pixels.itemsize - 1
    values: Values = np.rint(light.astype(np.float32) ** (1 / gamma) * full)
    return values.astype(pixels.dtype)
