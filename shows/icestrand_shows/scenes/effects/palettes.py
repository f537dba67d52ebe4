"""Turns a value for each pixel into colours."""

from colorsys import rgb_to_hsv

import numpy as np

from .pixels import PerPixel
from .waves import fraction, ramp, wave

Rgb = tuple[float, float, float]  # from 0 to 1
Colors = PerPixel  # (3, pixels): a row each for red, green and blue. Beyond 0 to 1 they are clipped

_THIRDS = np.array([[0], [1 / 3], [2 / 3]], np.float32)


def paint(color: Rgb, brightness: PerPixel) -> Colors:
    return _column(color) * brightness


def spectrum(turns: PerPixel, color: Rgb | None = None) -> Colors:
    """A turn through all the hues; or, with a colour, through its shades and its neighbours."""
    if color is None:
        return _hues(turns)
    hue, saturation, value = rgb_to_hsv(*color)
    near = _hues(hue + 0.06 * wave(turns, 0.25))
    return (1 - saturation + saturation * near) * (value * (0.65 + 0.35 * wave(turns)))


def glow(color: Rgb, heat: PerPixel) -> Colors:
    """Colours for a heat: black at 0, about the given colour at 1, and whiter above that."""
    value = max(color)
    purity = (_column(color) / (value or 1)) ** 1.5 + 0.02
    exposed: Colors = 1 - np.exp(-2.5 * purity * heat)
    return value * exposed


def _hues(turns: PerPixel) -> Colors:
    distance = np.abs(fraction(turns + 0.5 - _THIRDS) - 0.5)  # from each colour's own hue
    return 1 - ramp(5.5 * distance - 0.85) ** 2


def _column(color: Rgb) -> Colors:
    return np.array(color, np.float32)[:, None]
