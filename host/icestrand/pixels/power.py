"""Estimates a frame's current, and dims the frame to each supply's budget."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import inf

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.model import (
    LayoutSpec,
    StripSpec,
    Supply,
    channel_amps,
    clocked_format,
    idle_amps,
    worst_amps,
)

from .color import WIDE, Corrector, Levels
from .frame import channel_slices

_CLOSE_ENOUGH = 0.995
_SEARCH_STEPS = 24
_LEVELS = np.arange(256)
_FLOAT_SLACK = 1e-9  # a sum that is taken in another order differs by less than this share


class Budget:
    """Keeps one supply's strips within its limit. Each `table` is the board's, if it has one."""

    def __init__(
        self, layout: LayoutSpec, supply: Supply, corrector: Corrector, dither_bits: int
    ) -> None:
        self._load = Load(layout, supply.strips, corrector)
        clocked = [number for number in supply.strips if clocked_format(layout.strips[number])]
        single_wire = [number for number in supply.strips if number not in clocked]

        self._allowed = max(0.0, supply.max_amps - self._load.idle_amps)  # above the idle current
        if supply.max_amps >= worst_amps(layout.strips[number] for number in supply.strips):
            self._allowed = inf
        elif layout.settings.smoothing:
            smoothed = [layout.strips[number] for number in single_wire]
            self._allowed = _before_rounding(self._allowed, smoothed, dither_bits)

        # With interpolate, clocked strips jump to a frame while the others still show the last.
        self.has_jumps = bool(
            layout.settings.interpolate and clocked and single_wire and self._allowed < inf
        )
        if self.has_jumps:
            self._jumping = Load(layout, clocked, corrector)
            self._fading = Load(layout, single_wire, corrector)

    def allows(self, levels: Levels, table: bytes | None) -> bool:
        return self._load.lit_amps(levels, table) <= self._allowed

    def dim(self, levels: Levels, table: bytes | None) -> bool:
        """Brings `levels` within the budget, in place. Returns whether they were beyond it."""
        return self._load.dim(levels, table, self._allowed)

    def dim_jumps(
        self, levels: Levels, table: bytes | None, fade_starts: Sequence[Levels] | None
    ) -> None:
        """Dims the clocked strips, to fit beside the others as those are in any of `fade_starts`.

        None stands for a start that is not known, which may take all of the budget.
        """
        allowed = 0.0
        if fade_starts is not None:
            taken = max((self._fading.lit_amps(each, table) for each in fade_starts), default=0)
            allowed = max(0.0, self._allowed * (1 + _FLOAT_SLACK) - taken)
        self._jumping.dim(levels, table, allowed)


class Load:
    """The channels of some strips, and what they draw."""

    def __init__(self, layout: LayoutSpec, numbers: Sequence[int], corrector: Corrector) -> None:
        strips = [layout.strips[number] for number in numbers]
        spans = channel_slices(layout.strips)
        channels = np.concatenate([np.arange(spans[n].start, spans[n].stop) for n in numbers])
        amps = np.concatenate([_amps_when_full(strip) for strip in strips])
        curves = corrector.curve_numbers[channels]
        wide = np.array([curve.kind == WIDE for curve in corrector.curves])[curves]
        self.idle_amps = idle_amps(strips)
        self._wide, self._wide_amps = channels[wide], amps[wide] / 0xFFFF
        self._narrow, self._narrow_amps = channels[~wide], amps[~wide]
        used_curves, rows = np.unique(curves[~wide], return_inverse=True)
        self._bins = rows * 256
        self._shares = lru_cache(maxsize=4)(lambda table: corrector.shares(table)[used_curves])

    def lit_amps(self, levels: Levels, table: bytes | None) -> float:
        """The current above the idle one."""
        return self._lit_amps_by_scale(levels, table)(1.0)

    def dim(self, levels: Levels, table: bytes | None, allowed: float) -> bool:
        """Scales `levels` in place, by the largest factor that brings `lit_amps` to `allowed`.

        Returns whether they needed it.
        """
        lit_amps = self._lit_amps_by_scale(levels, table)
        if lit_amps(1.0) <= allowed:
            return False
        allowed *= 1 - _FLOAT_SLACK
        low, high = 0.0, 1.0
        for _ in range(_SEARCH_STEPS):
            middle = (low + high) / 2
            amps = lit_amps(middle)
            low, high = (middle, high) if amps <= allowed else (low, middle)
            if allowed * _CLOSE_ENOUGH <= amps <= allowed:
                break
        levels[self._narrow] = _scaled(low).take(levels.take(self._narrow))
        levels[self._wide] = levels.take(self._wide) * low
        return True

    def _lit_amps_by_scale(self, levels: Levels, table: bytes | None) -> Callable[[float], float]:
        """`lit_amps`, for the levels times any factor. A histogram makes each trial cheap."""
        share = self._shares(table)
        bins = self._bins + levels.take(self._narrow)
        histogram = np.bincount(bins, self._narrow_amps, share.size).reshape(share.shape)
        wide = float((self._wide_amps * levels.take(self._wide)).sum())
        return lambda scale: (
            float(np.vdot(histogram, share.take(_scaled(scale), axis=1))) + wide * scale
        )


def _before_rounding(allowed: float, smoothed: Sequence[StripSpec], dither_bits: int) -> float:
    """The most exact light that cannot exceed `allowed` once the board has rounded it to steps.

    Rounding adds up to half a step to each channel, and with dither almost a whole one. It also
    lights no channel that has less than the rest of a step, which bounds it for very dim frames.
    """
    most_added: float = 1 - 0.5 / 2**dither_bits
    one_step = (worst_amps(smoothed) - idle_amps(smoothed)) / 255
    return max(allowed - most_added * one_step, allowed * (1 - most_added))


def _amps_when_full(strip: StripSpec) -> NDArray[np.float64]:
    """For each of a strip's channels, in all the LEDs that show it."""
    return np.tile([amps * strip.group for amps in channel_amps(strip)], strip.length)


def _scaled(scale: float) -> NDArray[np.intp]:
    return (_LEVELS * scale + 0.5).astype(np.intp)
