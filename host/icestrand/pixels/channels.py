"""The one numbering of a show's channels, which `serve` and `play` both use.

A strip takes a channel for each value of each pixel, in the order that frames hold them. Null
pixels and groups take none. It starts at its `channel`, or else where the strip before it ends,
also when that one is on another board. Channels here count from 0, and in a layout from 1.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.model import StripSpec


class ShowChannels:
    """Where the strips lie in a show. There may be gaps between them, and they may overlap."""

    def __init__(self, strips: Iterable[StripSpec]) -> None:
        """`strips` are those of every board, in order."""
        self.strips = tuple(strips)
        self.spans = _spans(self.strips)  # a range for each strip
        self.runs = _merged(self.spans)  # the channels in use, in order and without overlaps
        self.extent = range(self.runs[0].start, self.runs[-1].stop)
        # For each of a frame's channels, the show's channel that it takes.
        self.sources = np.concatenate([np.arange(span.start, span.stop) for span in self.spans])

    def lookup(self, held: Sequence[range], first: int = 0) -> "ChannelLookup":
        """The look-up for data that holds these ranges of a show, one after the other.

        `first` is the channel of that show that is our channel 0.
        """
        wanted = self.sources + first
        places = np.full(len(wanted), -1)
        offset = 0
        for channels in held:
            inside = (wanted >= channels.start) & (wanted < channels.stop)
            places[inside] = wanted[inside] - channels.start + offset
            offset += len(channels)
        return ChannelLookup(places)


class ChannelLookup:
    """Picks a frame's channels out of a show's data."""

    def __init__(self, places: NDArray[np.intp]) -> None:
        self._places = np.maximum(places, 0)
        self._dark = np.flatnonzero(places < 0)
        self.size = len(places)
        self.missing = len(self._dark)  # the frame's channels that the data lacks

    def take(self, data: bytes | bytearray) -> NDArray[np.uint8]:
        """A new array to assign to `frame.channels`. What the data lacks is black."""
        values = np.frombuffer(data, np.uint8).take(self._places)
        values[self._dark] = 0
        return values


def _spans(strips: Sequence[StripSpec]) -> list[range]:
    spans = []
    start = 0
    for strip in strips:
        if strip.channel is not None:
            start = strip.channel - 1
        spans.append(range(start, start + strip.length * strip.channels))
        start = spans[-1].stop
    return spans


def _merged(spans: Iterable[range]) -> list[range]:
    runs: list[range] = []
    for span in sorted(spans, key=lambda span: span.start):
        if runs and span.start <= runs[-1].stop:
            runs[-1] = range(runs[-1].start, max(runs[-1].stop, span.stop))
        else:
            runs.append(span)
    return runs
