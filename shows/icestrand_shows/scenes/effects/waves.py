"""The few curves that effects are made of."""

import numpy as np

from .pixels import PerPixel


def wave(turns: PerPixel, drift: float = 0) -> PerPixel:
    """A cosine of whole turns.

    Give the time as `drift`. It is wrapped first, since float32 would lose it within hours.
    """
    return np.cos((turns + drift % 1) * (2 * np.pi))


def fraction(values: PerPixel) -> PerPixel:
    """As `values % 1`, which is several times slower."""
    return values - np.floor(values)


def ramp(values: PerPixel) -> PerPixel:
    return values.clip(0, 1)


def ease(values: PerPixel) -> PerPixel:
    """Smoothstep: a `ramp` that starts and stops gently."""
    clipped = ramp(values)
    return clipped * clipped * (3 - 2 * clipped)


def chance(whole_numbers: PerPixel) -> PerPixel:
    """A random value from 0 to 1 for each number, and always the same one."""
    mixed = whole_numbers.astype(np.int64).astype(np.uint32) + np.uint32(0x9E3779B9)
    for _ in range(2):
        mixed = (mixed ^ (mixed >> 15)) * np.uint32(0x2C1B3C6D)
    return (mixed >> 8).astype(np.float32) / (1 << 24)


def swirl(
    x: PerPixel, y: PerPixel, time: float, strength: float = 0.2
) -> tuple[PerPixel, PerPixel]:
    """The points, pushed about by ever finer waves, as if they floated on water."""
    for scale, rate in ((0.7, 0.31), (1.3, -0.43), (2.3, 0.59)):
        x = x + strength / scale * wave(scale * (y + 0.4 * x), rate * time)
        y = y + strength / scale * wave(scale * (x - 0.3 * y), 0.25 - 0.83 * rate * time)
    return x, y
