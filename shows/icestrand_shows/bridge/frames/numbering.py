"""Where a run of a sender's bytes belongs in a frame.

Raw data has the show's own channels. A sender may instead say that its pixels are RGB, RGBW or
grey, whatever the strips are. Every strip then takes that many bytes for each pixel.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from icestrand.pixels.channels import ShowChannels
from icestrand.pixels.frame import channel_starts
from icestrand_contract.layout.model import StripSpec, is_white_only

GREY, RGB, RGBW = 1, 3, 4  # bytes a pixel
_WHITE = 3  # its place in an RGBW pixel
_REMEMBERED_DESTINATIONS = 2048  # a sender cuts every frame at the same places

Indices = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class SliceCopy:
    """The destination of bytes that go into the frame as they are, in one piece."""

    size: int  # of the frame's channels
    target: slice
    origin: slice

    def copy(self, data: bytes, frame: memoryview) -> None:
        frame[self.target] = data[self.origin]


@dataclass(frozen=True, slots=True)
class ScatterCopy:
    """The destination of bytes that are spread: across gaps, to mirrors or to other pixel kinds."""

    size: int
    start: int
    targets: Indices
    sources: Indices
    lit: NDArray[np.bool_]

    def copy(self, data: bytes, frame: memoryview) -> None:
        values = np.frombuffer(data, np.uint8).take(self.sources - self.start) * self.lit
        channels = np.frombuffer(frame, np.uint8)
        if self.size == len(self.targets):
            channels[self.targets] = values
        else:  # a white LED shows the brightest of its colours
            channels[self.targets] = 0
            np.maximum.at(channels, self.targets, values)


Destination = SliceCopy | ScatterCopy


class Numbering:
    """One way in which a sender may count its bytes: as raw channels, or as pixels of one size."""

    def __init__(self, channels: ShowChannels, pixel_bytes: int | None = None) -> None:
        """Without `pixel_bytes` the data is raw."""
        self.spans = _typed_spans(channels, pixel_bytes) if pixel_bytes else channels.spans
        self.end = max(span.stop for span in self.spans)
        firsts = channel_starts(channels.strips)
        pairs = np.hstack(
            [
                _pairs(strip, first, span.start, pixel_bytes)
                for strip, first, span in zip(channels.strips, firsts, self.spans)
            ]
        )
        # In the order of the sender's bytes, so that any run of them is one slice.
        self._sources, self._targets, lit = pairs.take(np.argsort(pairs[0], kind="stable"), axis=1)
        self._lit = lit.astype(bool)
        self.destination = lru_cache(_REMEMBERED_DESTINATIONS)(self._find_destination)

    def _find_destination(self, start: int, length: int) -> Destination | None:
        """Where `length` bytes from `start` go in a frame. None if no strip takes any of them."""
        inside = slice(*np.searchsorted(self._sources, (start, start + length)))
        sources, targets, lit = self._sources[inside], self._targets[inside], self._lit[inside]
        if not len(sources):
            return None
        if lit.all() and (np.diff(sources) == 1).all() and (np.diff(targets) == 1).all():
            size, target, origin = len(sources), int(targets[0]), int(sources[0]) - start
            return SliceCopy(size, slice(target, target + size), slice(origin, origin + size))
        return ScatterCopy(len(np.unique(targets)), start, targets, sources, lit)


def _typed_spans(channels: ShowChannels, pixel_bytes: int) -> list[range]:
    """Each strip's bytes, for a sender whose pixels all have `pixel_bytes`.

    A strip grows or shrinks, and moves those after it. Gaps keep their size.
    """
    raw = channels.spans
    spans = list(raw)
    furthest = None  # the strip so far that ends last
    for number in sorted(range(len(raw)), key=lambda number: raw[number].start):
        start = raw[number].start
        if furthest is not None and start >= raw[furthest].stop:
            start += spans[furthest].stop - raw[furthest].stop
        elif furthest is not None:
            into = (start - raw[furthest].start) * pixel_bytes
            start = spans[furthest].start + into // channels.strips[furthest].channels
        spans[number] = range(start, start + channels.strips[number].length * pixel_bytes)
        if furthest is None or raw[number].stop > raw[furthest].stop:
            furthest = number
    return spans


def _pairs(strip: StripSpec, first: int, start: int, pixel_bytes: int | None) -> Indices:
    """Three rows: a sender's byte, a frame's channel that it sets, and whether to light it."""
    width = pixel_bytes or strip.channels
    pixels = np.arange(strip.length)
    pairs = []
    for channel in range(strip.channels):
        taken = _bytes_for(strip, channel, pixel_bytes) if pixel_bytes else [channel]
        # A white that the sender lacks goes dark along with the pixel's last byte.
        for byte in taken or [width - 1]:
            sources = start + pixels * width + byte
            targets = first + pixels * strip.channels + channel
            pairs.append(np.stack([sources, targets, np.full(strip.length, bool(taken))]))
    return np.hstack(pairs)


def _bytes_for(strip: StripSpec, channel: int, pixel_bytes: int) -> list[int]:
    """The bytes of a sender's pixel that light a channel of the strip's."""
    whites = [_WHITE] if pixel_bytes == RGBW else []
    if channel >= RGB:
        return whites
    if pixel_bytes == GREY:
        return [0]
    if not is_white_only(strip):
        return [channel]
    colors = [channel] if strip.channels == RGB else [0, 1, 2]
    return colors + whites
