"""A data line as a clocked input sees it."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from .models import ROUNDING_NS, Nanoseconds, WaveformError


class ClockEdges:
    """Sorts a clock's edges, which come a stretch at a time. It starts low."""

    def __init__(self) -> None:
        self.rises: Nanoseconds = np.zeros(0)  # in the latest stretch
        self.falls: Nanoseconds = np.zeros(0)
        self.last_fall = 0.0  # before that stretch
        self._last_rise = -inf
        self._level = 0

    def feed(self, edges: Nanoseconds) -> None:
        if len(self.rises):
            self._last_rise = self.rises[-1]
        if len(self.falls):
            self.last_fall = self.falls[-1]
        self.rises = edges[self._level :: 2]
        self.falls = edges[1 - self._level :: 2]
        self._level = (self._level + len(edges)) % 2

    @property
    def is_high(self) -> bool:
        return bool(self._level)

    def rise_before(self, times: Nanoseconds) -> Nanoseconds:
        """The latest rise at or before each of `times`."""
        return _latest(self._last_rise, self.rises, times)

    def fall_before(self, times: Nanoseconds) -> Nanoseconds:
        return _latest(self.last_fall, self.falls, times)

    def require_slower(self, max_hz: float) -> None:
        period = np.diff(self.rises, prepend=self._last_rise).min(initial=inf)
        if period < 1e9 / max_hz - ROUNDING_NS:
            raise WaveformError(f"the clock runs at {1000 / period:.1f} MHz, which is too fast")


class Sampler:
    """Reads a data line, which starts low, as its clock rises."""

    def __init__(self, *, setup_ns: float, hold_ns: float) -> None:
        self.level = 0
        self._setup_ns, self._hold_ns = setup_ns, hold_ns
        self._last_change = -inf

    def sample(self, clock: ClockEdges, changes: Nanoseconds) -> NDArray[np.uint8]:
        """The bits at the rises of the clock's latest stretch, given the data's edges in it."""
        passed = np.searchsorted(changes, clock.rises, side="right")
        edges = np.concatenate([[self._last_change], changes])
        setup = (clock.rises - edges[passed]).min(initial=inf)
        hold = (changes - clock.rise_before(changes)).min(initial=inf)
        for gap, least in ((setup, self._setup_ns), (hold, self._hold_ns)):
            if gap < least:
                raise WaveformError(f"the data changes {gap:.0f} ns from a rising clock edge")
        bits = ((self.level + passed) % 2).astype(np.uint8)
        self.level = (self.level + len(changes)) % 2
        self._last_change = edges[-1]
        return bits


def _latest(earlier: float, edges: Nanoseconds, times: Nanoseconds) -> Nanoseconds:
    return np.concatenate([[earlier], edges])[np.searchsorted(edges, times, side="right")]
