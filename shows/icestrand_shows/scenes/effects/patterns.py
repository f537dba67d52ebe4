"""The effects. Each is a function of the pixels, the time, and the user's colour if there is one.

To add one, write it and list it in PATTERNS. `icestrand effects` prints its docstring.
"""

from collections.abc import Callable

import numpy as np

from .palettes import Colors, Rgb, glow, paint, spectrum
from .pixels import Pixels
from .waves import chance, ease, fraction, ramp, swirl, wave

Pattern = Callable[[Pixels, float, Rgb | None], Colors]

TREE_SECONDS = 18.0  # after which `tree` repeats
_WARM_WHITE = (1.0, 0.8, 0.52)


def solid(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """One steady colour; warm white unless you give one. It has no speed."""
    return paint(color or _WARM_WHITE, np.ones_like(at.x))


def breathe(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """A colour that slowly swells from the middle, and fades."""
    breath = 0.5 + 0.5 * wave(0.2 * np.abs(at.along - 0.5), 0.4 - time / 6)
    return paint(color or (1.0, 0.4, 0.25), 0.2 + 0.8 * breath)


def rainbow(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """All the hues, rolling along; or the shades of your colour."""
    return spectrum(1.1 * at.diagonal - time / 8 % 1, color)


def plasma(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Pools of colour that flow into each other; or the shades of your colour."""
    x, y = swirl(at.x + 0.5 * at.z, at.y - 0.4 * at.z, time / 5, 0.13)
    pools = wave(0.6 * x, time / 19) + wave(0.7 * y, -time / 23)
    depth = 0.8 + 0.2 * wave(0.9 * (x - y), time / 11)
    return spectrum((0.3 if color else 0.14) * pools + 0.78, color) * depth


def aurora(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Curtains of northern light, green below and violet above."""
    x = at.x + 0.6 * at.z
    x = x + 0.1 * wave(0.8 * x + 0.4 * at.y, time / 13)
    hem = 0.3 + 0.13 * wave(0.6 * x, -time / 17) + 0.07 * wave(1.5 * x, time / 7)
    above = (0.45 + 0.25 * wave(0.37 * x, time / 29) if at.is_line else at.up) - hem
    rays = 0.75 + 0.25 * wave(4.3 * x, time / 5) * wave(1.7 * x, -time / 8)
    light = ease(1 + 6 * above) * rays * (0.8 + 0.2 * wave(0.9 * x, time / 9))
    low = glow(color or (0.1, 1.0, 0.45), light * ramp(1 - 1.9 * above) ** 3)
    high = light * ease(2.8 * above) * ramp(1.25 - 1.4 * above)
    return low + paint(color or (0.65, 0.1, 1.0), high * (0.4 if color else 1))


def ocean(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Sunlight that plays through blue water."""
    x, y = swirl(at.x + 0.6 * at.z, at.y + 0.3 * at.z, time / 3, 0.11)
    crests = 1 - np.abs(wave(1.1 * x + 0.4 * y, -time / 9) + wave(1.3 * y - 0.3 * x, time / 13)) / 2
    swell = 0.6 + 0.4 * wave(0.5 * x - 0.3 * y, -time / 7)
    return glow(color or (0.0, 0.45, 1.0), 0.22 + swell * (0.3 * crests + 2.2 * crests**6))


def fire(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Flames that rise from the foot, or from the start of a strip."""
    x, y = 4 * at.around, at.up  # whole waves to a turn, so that a 3D shape has no seam
    x = x + y * (0.16 * wave(1.1 * y + x / 2, -0.7 * time) + 0.06 * wave(2.7 * y - x, -1.3 * time))
    tongues = wave(0.75 * x + 0.5 * y + 0.4 * at.x, -0.53 * time)
    tongues += wave(1.25 * x - 0.9 * y - 0.3 * at.x, 0.79 * time)
    licks = wave(2.25 * x + 1.7 * y, -1.7 * time) + wave(3.5 * x - 2.3 * y, 2.11 * time)
    heat = ramp(1 - 1.2 * y + (0.15 + 0.85 * y) * (0.2 * tongues + 0.11 * licks))
    return glow(color or (1.0, 0.28, 0.0), heat * (0.8 + 3.5 * heat**2))


def twinkle(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Stars that light up and fade, each in its own time."""
    lives = at.luck + at.more_luck.astype(float) * (time / 7) + time / 6
    age = fraction(lives).astype(np.float32)
    size = chance(lives + np.floor(at.luck * 1e6))
    light = ease(6 * age) * ramp(1.3 - 1.9 * age) ** 2 * size**2
    return glow(color or (1.0, 0.68, 0.3), 0.03 + 2.5 * light)


def chase(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Comets with long tails, in many hues or in your colour."""
    ahead = fraction(at.coil - time / 2 % 1)
    light = ahead**3 * ease(14 * (1 - ahead)) * 1.25
    if color:
        return glow(color, 1.5 * light**2)
    return spectrum(0.6 * at.along + 0.15 * ahead + time / 20 % 1) * light + 0.5 * light**8


def rain(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Drops that run down, and leave fading trails."""
    luck = chance(np.floor(64 * at.around + 0.5))
    drops = 3 if at.is_line else 0.7
    fallen = drops * at.up + 9 * luck + luck.astype(float) * (time / 4) + time / 4
    behind = fraction(fallen).astype(np.float32)
    light = ease(25 * behind) * (1 - behind) ** 6 * (0.3 + chance(fallen + np.floor(1e4 * luck)))
    return glow(color or (0.15, 0.5, 1.0), 0.02 + 3 * light)


def ripple(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Rings that spread from one place after another, in many hues or in your colour."""
    colors = np.zeros((3, len(at.x)), np.float32)
    for ring in range(4):
        number, age = divmod(time / 5 + ring / 4, 1)
        luck = chance(np.arange(2.0) + 2 * (4 * number - ring))
        middle = int(float(luck[0]) * len(at.x))
        x, y, z = at.x - at.x[middle], at.y - at.y[middle], at.z - at.z[middle]
        inside = 1.1 * age - np.sqrt(x * x + y * y + z * z)
        light = ease(1 + 14 * inside) * ramp(1 - 2.2 * inside) ** 2 * (0.7 + 0.3 * wave(6 * inside))
        colors += spectrum(luck[1:], color) * (light * min(8 * age, 1.6 * (1 - age), 1))
    return colors


def tree(at: Pixels, time: float, color: Rgb | None) -> Colors:
    """Rainbow ribbons, candy canes and icicles, in turn; or all in your colour."""
    parts = _ribbons, _candy, _icicles
    number, share = divmod(time / TREE_SECONDS % 1 * len(parts), 1)
    colors = parts[int(number)](at, time, color)
    if share > 0.8:  # the next part sweeps upwards
        wipe = ramp(5 * (6 * (share - 0.8) - at.up))
        colors += wipe * (parts[(int(number) + 1) % len(parts)](at, time, color) - colors)
    return colors


def _ribbons(at: Pixels, time: float, color: Rgb | None) -> Colors:
    ribbons = ramp(1 + 0.85 * wave(at.coil + at.around, -time / 2))
    return spectrum(0.7 * at.up + at.around - time / 6 % 1, color) * ribbons


def _candy(at: Pixels, time: float, color: Rgb | None) -> Colors:
    stripe = wave(2 * at.coil + at.around, time / 3)
    white = paint((1.0, 0.88, 0.66), _brightness(color) * ramp(-3 * stripe - 0.9))
    return paint(color or (1.0, 0.08, 0.12), ramp(3 * stripe)) + white


def _icicles(at: Pixels, time: float, color: Rgb | None) -> Colors:
    tail = 1 - fraction(at.up + chance(np.floor(48 * at.around + 0.5)) + time / 4.5 % 1)
    sparkle = _brightness(color) * ramp(1 - 30 * fraction(at.luck + time / 9 % 1))
    return glow(color or (0.1, 0.4, 1.0), 0.12 + tail**3 + 6 * tail**12) + sparkle


def _brightness(color: Rgb | None) -> float:
    """How bright white may be, so that it does not outshine a dim colour of the user's."""
    return max(color) if color else 1


PATTERNS: dict[str, Pattern] = {
    pattern.__name__: pattern
    for pattern in (
        *(solid, breathe, rainbow, plasma, aurora, ocean),
        *(fire, twinkle, chase, rain, ripple, tree),
    )
}
