"""Single-wire strips that check every pulse against their datasheets."""

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.chips.table import Range, RzLimits
from icestrand_contract.layout.model import Lane

from .models import ROUNDING_NS, Chain, Nanoseconds, WaveformError, share_out, wire_bytes

_EARLY_LATCH_NS = 6000  # real parts have latched this soon, whatever their sheets allow


class RzModel:
    """The strips of one lane. With `short_ones` they are current parts, which need no long 1.

    The line must be idle from `idle_from_ns`. For an inverted chip, read "low" for "high" here.
    """

    def __init__(self, lane: Lane, *, short_ones: bool = False) -> None:
        self.idle_from_ns = 0.0
        self._lane = lane
        self._limits = [
            signal.with_short_ones() if short_ones else signal
            for signal in dict.fromkeys(strip.part.signal for strip in lane.strips)
            if isinstance(signal, RzLimits)
        ]
        self._header = lane.head.part.header
        self._bits = 8 * (len(self._header) + sum(map(wire_bytes, lane.strips)))
        self._latch_ns = 1000 * max(strip.latch_us for strip in lane.strips) - ROUNDING_NS
        self._edges = np.zeros(0)  # since the last latch, a rising one first

    def feed(self, edges: Nanoseconds, now: float) -> list[Chain]:
        """Takes the line's edges up to `now`. Returns the frames that have latched."""
        if len(edges) and edges[0] < self.idle_from_ns + self._latch_ns:
            raise WaveformError("the line was not low for a latch time after power-up")
        self._edges = np.concatenate([self._edges, edges]) if len(edges) else self._edges
        shown = []
        while len(self._edges):
            times = np.append(self._edges, now)
            latches = np.flatnonzero(times[2::2] - times[1:-1:2] >= self._latch_ns)
            if not len(latches):
                if now - times[-2] > self._latch_ns or len(self._edges) > 2 * self._bits:
                    self._latch(times[: len(times) // 2 * 2])  # stuck high, or too many bits
                    raise WaveformError("the line does not rest for a latch time")
                break
            count = 2 * (latches[0] + 1)
            shown.append(self._latch(self._edges[:count]))
            self._edges = self._edges[count:]
        return shown

    def _latch(self, edges: Nanoseconds) -> Chain:
        # Every chip of the chain must read the pulses, and so all read the same bits.
        ones, *_ = [_read_bits(edges, limits) for limits in self._limits]
        if len(ones) != self._bits:
            raise WaveformError(f"a frame has {len(ones)} bits, not {self._bits}")
        header, data = np.split(np.packbits(ones), [len(self._header)])
        if bytes(header) != self._header:
            raise WaveformError(f"the header is {bytes(header).hex()}, not {self._header.hex()}")
        return share_out(self._lane, data, edges[0])


def _read_bits(edges: Nanoseconds, limits: RzLimits) -> NDArray[np.bool_]:
    rises, falls = edges[::2], edges[1::2]
    highs, lows, periods = falls - rises, rises[1:] - falls[:-1], np.diff(rises)
    ones = _within(highs, limits.t1h)
    _require(ones != _within(highs, limits.t0h), highs, "is high", "neither a 0 nor a 1")
    good_lows = np.where(ones[:-1], _within(lows, limits.t1l), _within(lows, limits.t0l))
    _require(good_lows, lows, "is low", "outside T0L or T1L")
    _require(_within(periods, limits.period), periods, "lasts", "outside the period's limits")
    stretched = (lows > _EARLY_LATCH_NS) & (periods > 1.5 * periods.min(initial=np.inf))
    _require(~stretched, lows, "is low", "so long that real parts may latch")
    return ones


def _within(times: Nanoseconds, limits: Range) -> NDArray[np.bool_]:
    return (times >= limits[0] - ROUNDING_NS) & (times <= limits[1] + ROUNDING_NS)


def _require(good: NDArray[np.bool_], times: Nanoseconds, verb: str, fault: str) -> None:
    if not good.all():
        bit = int(good.argmin())
        raise WaveformError(f"bit {bit} {verb} for {times[bit]:.0f} ns, which is {fault}")
