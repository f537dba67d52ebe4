"""Clocked strips that check their clock and every frame against their datasheets."""

from math import ceil

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.chips.table import GAIN_BITS, ClockedFormat
from icestrand_contract.layout.model import Lane

from ..refresh import Pixels, Shown, in_color_order
from .models import ROUNDING_NS, Chain, Nanoseconds, WaveformError, share_out
from .sampling import ClockEdges, Sampler

# The sheets give no setup or hold time. This is half a period of the fastest clock.
_SETTLE_NS = 16.6
_NO_BITS = np.zeros(0, np.uint8)


class _ClockedLane:
    def __init__(self, lane: Lane, form: ClockedFormat, clock: ClockEdges) -> None:
        self.data = Sampler(setup_ns=_SETTLE_NS, hold_ns=_SETTLE_NS)
        self._lane, self._form, self._clock = lane, form, clock
        self._led_bits = form.mark_bits + form.gains * GAIN_BITS + 3 * 8 * form.value_bytes
        self._bits = _NO_BITS  # of the frame that is arriving, from its first LED on
        self._start_ns = 0.0

    def _sample(self, changes: Nanoseconds) -> NDArray[np.uint8]:
        self._clock.require_slower(min(self._form.max_hz, self._lane.head.clock_hz))
        return self.data.sample(self._clock, changes)


class FramedModel(_ClockedLane):
    """A lane of chips whose frames lie between a start frame and a trailer."""

    def __init__(self, lane: Lane, form: ClockedFormat, clock: ClockEdges) -> None:
        super().__init__(lane, form, clock)
        trailer = form.trailer_fixed + ceil(form.trailer_per_led * lane.leds)
        self._frame_bits = self._led_bits * lane.leds + trailer
        self._zeros = 0  # since the last frame

    def feed(self, changes: Nanoseconds, now: float) -> list[Chain]:
        """Takes the data's edges in the clock's latest stretch. Returns the frames now shown."""
        bits, rises = self._sample(changes), self._clock.rises
        shown = []
        while len(bits):
            if not len(self._bits):
                zeros = int(bits.argmax()) if bits.any() else len(bits)
                self._zeros += zeros
                bits, rises = bits[zeros:], rises[zeros:]
                if not len(bits):
                    break
                if self._zeros < self._form.start_bits:
                    raise WaveformError(f"the start frame has only {self._zeros} zeros")
                self._start_ns = rises[0]
            wanted = self._frame_bits - len(self._bits)
            self._bits = np.concatenate([self._bits, bits[:wanted]])
            if len(self._bits) == self._frame_bits:
                shown.append(self._show())
                self._bits, self._zeros = _NO_BITS, 0
            bits, rises = bits[wanted:], rises[wanted:]
        return shown

    def _show(self) -> Chain:
        form, lane = self._form, self._lane
        data, trailer = np.split(self._bits, [self._led_bits * lane.leds])
        cuts = [form.mark_bits, form.mark_bits + form.gains * GAIN_BITS]
        marks, gain_bits, values = np.split(data.reshape(lane.leds, -1), cuts, axis=1)
        if not marks.all():
            raise WaveformError(f"LED {marks.all(axis=1).argmin()} has no start bit")
        if (trailer != form.trailer_level).any():
            raise WaveformError(
                f"the {len(trailer)} trailing bits are not all {form.trailer_level}"
            )

        gains = np.broadcast_to(_numbers(gain_bits, form.gains), (lane.leds, 3))
        chain = []
        for strip, shown in zip(lane.strips, share_out(lane, np.packbits(values), self._start_ns)):
            own, gains = np.split(gains, [strip.leds])
            if strip.part.needs_gain and not (own.any(axis=1) | shown.pixels.any(axis=1)).all():
                raise WaveformError("an LED has nothing but its start bit, which this chip ignores")
            chain.append(Shown(shown.start_ns, shown.pixels, in_color_order(strip, own)))
        return chain


class LatchedModel(_ClockedLane):
    """A lane of chips that take bare values, and show them once the clock has rested low."""

    def feed(self, changes: Nanoseconds, now: float) -> list[Chain]:
        """Takes the data's edges in the clock's latest stretch. Returns the frames now shown."""
        clock = self._clock
        bits = self._sample(changes)
        # Each rise ends a rest, and so does `now` unless the clock is high.
        ends = clock.rises if clock.is_high else np.append(clock.rises, now)
        latched = ends - clock.fall_before(ends) >= 1000 * self._form.latch_us - ROUNDING_NS
        if len(bits) and not len(self._bits) and not latched[0]:
            raise WaveformError("the clock was not low for a latch time after power-up")

        shown, taken = [], 0
        for rest in np.flatnonzero(latched).tolist():
            self._bits = np.concatenate([self._bits, bits[taken:rest]])
            if len(self._bits):
                shown.append(self._show())
            self._bits, self._start_ns, taken = _NO_BITS, ends[rest], rest
        self._bits = np.concatenate([self._bits, bits[taken:]])
        return shown

    def _show(self) -> Chain:
        wanted = self._led_bits * self._lane.leds
        # A longer lane on the same clock makes more bits, which the last LED passes on.
        data, passed_on = np.split(self._bits, [wanted])
        if len(data) < wanted or passed_on.any():
            raise WaveformError(f"a frame has {len(self._bits)} bits, not {wanted}")
        return share_out(self._lane, np.packbits(data), self._start_ns)


def _numbers(bits: NDArray[np.uint8], count: int) -> Pixels:
    """`count` numbers from each row, most significant bit first."""
    fields = bits.reshape(len(bits), count, -1)
    numbers: Pixels = fields @ (1 << np.arange(fields.shape[2])[::-1])
    return numbers
