"""Puts a frame's levels in the order of the board's frame buffer, with one gather."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.model import Lane, LayoutSpec, StripSpec, clocked_format
from icestrand_contract.protocol.frame_order import (
    lane_bytes,
    lane_header,
    table_order,
    wire_channels,
)

from .color import Levels
from .frame import channel_starts

# A lane of the board, and the lane of the host's layout that goes on it, if any.
Placed = Sequence[tuple[Lane, Lane | None]]


class WireOrder:
    """Turns a frame's levels into the bytes that the board stores.

    Each byte is picked from a pool: the levels, low byte first, then a zero and the headers.
    """

    def __init__(self, layout: LayoutSpec, placed: Placed) -> None:
        starts = channel_starts(layout.strips)
        black = 2 * starts[-1]
        self._constants = b"\0"
        parts = []
        for built, lane in placed:
            # An unused lane needs its header too, or its chips would not take the black.
            header = lane_header(lane or built)
            parts.append(black + len(self._constants) + np.arange(len(header)))
            self._constants += header
            if lane:
                for number, strip in zip(lane.numbers, lane.strips):
                    parts.append(_strip_sources(strip, starts[number], black))
            used = lane_bytes(lane) if lane else len(header)
            parts.append(np.full(lane_bytes(built) - used, black))
        self._sources = np.concatenate(parts, axis=None)

    def pack(self, levels: Levels) -> bytes:
        pool = levels.astype("<u2", copy=False).tobytes() + self._constants
        return np.frombuffer(pool, np.uint8).take(self._sources).tobytes()


def tables_in_step(placed: Placed) -> bool:
    """Whether each byte would meet the FPGA's gamma table for its own colour."""
    return all(
        strip.order == table_order(built)
        for built, lane in placed
        if lane and not clocked_format(lane.head)
        for strip in lane.strips
    )


def _strip_sources(strip: StripSpec, first_channel: int, black: int) -> NDArray[np.intp]:
    """For each byte of each real LED, nearest first, its place in the pool."""
    pixels = np.arange(strip.length).repeat(strip.group)
    if strip.reverse:
        pixels = pixels[::-1]
    channels = first_channel + pixels[:, None] * strip.channels + wire_channels(strip)
    high_byte_first = np.arange(strip.part.value_bytes)[::-1]
    lit = 2 * channels[..., None] + high_byte_first
    null_pixels = np.full((strip.skip, *lit.shape[1:]), black)
    return np.concatenate([null_pixels, lit])
