"""74AHCT595 shift registers that check their inputs against the datasheet."""

from collections.abc import Sequence
from math import inf

import numpy as np

from icestrand_contract.chips import register
from icestrand_contract.chips.register import REGISTER_LANES

from .models import Nanoseconds, WaveformError
from .sampling import ClockEdges, Sampler


class RegisterModel:
    """Registers that share both clocks. `idle` has the idle level of each one's strips, QA first.

    They power up holding the worst there is: every strip's active level. The first latch must put
    that right. Its time is `cleared_ns`, and only the edges after it are reported.
    """

    def __init__(self, idle: Sequence[Sequence[bool]]) -> None:
        self.cleared_ns = inf
        self._shift_clock, self._latch_clock = ClockEdges(), ClockEdges()
        self._inputs = [Sampler(setup_ns=register.SETUP_NS, hold_ns=register.HOLD_NS) for _ in idle]
        self._outputs = [np.array(levels, np.uint8) for levels in idle]
        # The last eight bits that each has taken, so QH's is first.
        self._stages = [np.resize(1 - levels, REGISTER_LANES)[::-1] for levels in self._outputs]

    def feed(
        self, data: Sequence[Nanoseconds], shift_clock: Nanoseconds, latch_clock: Nanoseconds
    ) -> list[list[Nanoseconds]]:
        """Takes the edges at each SER and the clocks. Returns those at each register's outputs."""
        self._shift_clock.feed(shift_clock)
        self._latch_clock.feed(latch_clock)
        self._check_clocks()
        latches = self._latch_clock.rises
        shifts = np.searchsorted(self._shift_clock.rises, latches)  # how many precede each latch
        changes = latches + register.DELAY_NS

        edges = []
        for number, sampler in enumerate(self._inputs):
            taken = sampler.sample(self._shift_clock, data[number])
            bits = np.concatenate([self._stages[number], taken])
            self._stages[number] = bits[-REGISTER_LANES:]

            # QA has the newest bit, and each later output the one before.
            before = self._outputs[number]
            newest = shifts + REGISTER_LANES - 1
            levels = np.column_stack([before, bits[newest - np.arange(len(before))[:, None]]])
            changed = levels[:, 1:] != levels[:, :-1]
            if self.cleared_ns == inf and changed[:, :1].any():
                raise WaveformError(f"register {number} is latched before it is cleared")
            self._outputs[number] = levels[:, -1]
            edges.append([changes[row] for row in changed])
        if len(changes):
            self.cleared_ns = min(self.cleared_ns, changes[0])
        return edges

    def _check_clocks(self) -> None:
        for name, clock in (("shift", self._shift_clock), ("latch", self._latch_clock)):
            clock.require_slower(register.MAX_CLOCK_HZ)
            highs = clock.falls - clock.rise_before(clock.falls)
            lows = clock.rises - clock.fall_before(clock.rises)
            if (pulse := min(highs.min(initial=inf), lows.min(initial=inf))) < register.PULSE_NS:
                raise WaveformError(f"the {name} clock has a pulse of only {pulse:.1f} ns")
        latches = self._latch_clock.rises
        setup = (latches - self._shift_clock.rise_before(latches)).min(initial=inf)
        if setup < register.LATCH_SETUP_NS:
            raise WaveformError(f"the latch clock rises only {setup:.1f} ns after the shift clock")
