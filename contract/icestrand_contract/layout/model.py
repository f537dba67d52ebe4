"""The internal model of a layout: checked, and with the defaults filled in.

Users see only the `Layout` and `Strip` of `loading.py`, and `Color`. All else here may change.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..chips.table import MAX_GAIN, Chip, ClockedFormat
from ..errors import LayoutError, shorten
from .shape import Matrix, PixelMap


@dataclass(frozen=True, kw_only=True)
class Tint:
    """A strip's own colour settings, on top of the layout's `Color`."""

    gamma: float | None = None  # replaces the layout's
    brightness: float = 1.0  # these two multiply the layout's
    white_balance: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)


@dataclass(frozen=True, kw_only=True)
class StripSpec:
    """A run of like LEDs, which a frame holds as one array."""

    name: str
    part: Chip
    length: int  # pixels, as frames hold them
    order: str
    gain: tuple[int, int, int]
    reverse: bool
    table: int  # which [[strips]] table it came from, counted from 1
    pin: str | None  # with `fanout`, its register's
    clock: str | None
    clock_hz: float
    latch_us: float
    skip: int = 0  # LEDs before the first pixel, which stay black
    group: int = 1  # LEDs that show each pixel
    after: int | None = None  # the number of the earlier strip that this one continues
    fanout: bool = False  # behind a shift register
    channel: int | None = None  # its first channel in a show, counted from 1
    tint: Tint = Tint()

    @property
    def chip(self) -> str:
        return self.part.name

    @property
    def channels(self) -> int:
        return len(self.order)

    @property
    def leds(self) -> int:
        """The real LEDs, which is more than `length` with null pixels or groups."""
        return self.skip + self.length * self.group


@dataclass(frozen=True)
class Lane:
    """One data line, and the strips that are chained on it, nearest first.

    The gateware knows only lanes. The head strip has the lane's pin and clock.
    """

    numbers: tuple[int, ...]  # of the strips, in the layout
    strips: tuple[StripSpec, ...]

    @property
    def head(self) -> StripSpec:
        return self.strips[0]

    @property
    def leds(self) -> int:
        return sum(strip.leds for strip in self.strips)


class Pulses(NamedTuple):
    """A single-wire bit as a board sends it, in nanoseconds."""

    period: int
    t0h: int
    t1h: int


@dataclass(frozen=True, kw_only=True)
class BuiltLane:
    """What a build settled for a lane. A host needs it to fit another layout on the board."""

    pin_names: tuple[str, ...] = ()  # all the names of its one pin; the last is its label
    pulses: Pulses | None = None


@dataclass(frozen=True, kw_only=True)
class FanOut:
    """The pins that all shift registers share, where the layout names them."""

    clock: str | None
    latch: str | None


@dataclass(frozen=True, kw_only=True)
class Standalone:
    """The board plays the show in its flash while it has no host."""

    resume_after: float  # seconds
    button: str | None  # the pin that steps to the next scene


class SpiPinNames(NamedTuple):
    clock: str
    data: str
    select: str


@dataclass(frozen=True, kw_only=True)
class Spi:
    """Requests may also come by SPI."""

    hz: int
    pins: SpiPinNames | None  # None for the board's own USB chip


@dataclass(frozen=True, kw_only=True)
class Color:
    """The colour correction. The defaults change nothing."""

    gamma: float = 1.0
    brightness: float = 1.0
    white_balance: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    extract_white: bool = False


@dataclass(frozen=True, kw_only=True)
class Supply:
    strips: tuple[int, ...]
    max_amps: float

    @property
    def runs(self) -> list[range]:
        """Its strips, as runs of consecutive numbers."""
        runs: list[range] = []
        for number in self.strips:
            first = runs.pop().start if runs and runs[-1].stop == number else number
            runs.append(range(first, number + 1))
        return runs


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All of a layout but its board and its strips."""

    baud: int | None
    rx: str | None
    tx: str | None
    compression: bool | None
    blank_after: float | None
    repeat_hz: float | None
    fanout: FanOut
    color: Color
    dither: bool
    interpolate: bool
    supplies: tuple[Supply, ...]  # the whole board's comes last
    matrix: Matrix | None
    map: PixelMap | None
    standalone: Standalone | None = None
    spi: Spi | None = None

    @property
    def longest_silence(self) -> float | None:
        """The seconds with no request after which a host's frame goes; None for never."""
        resume_after = self.standalone.resume_after if self.standalone else None
        return min(filter(None, (self.blank_after, resume_after)), default=None)

    @property
    def smoothing(self) -> bool:
        """Whether the FPGA applies the gamma table and refreshes without pause."""
        return self.dither or self.interpolate


@dataclass(frozen=True, kw_only=True)
class LayoutSpec:
    """A whole layout. Users see only its view, `Layout`."""

    source: str  # its file, for messages
    board: str
    name: str  # tells this board from others; may be empty
    strips: tuple[StripSpec, ...]
    settings: Settings
    # Only in a description: one for each lane. None if the description has no "video_ns".
    built: tuple[BuiltLane, ...] | None = None

    @property
    def board_name(self) -> str:
        """`board` without its folder, if it is a file of the user's own."""
        from pathlib import PurePath  # here, to keep `import icestrand` quick

        return PurePath(self.board).name

    @cached_property
    def lanes(self) -> tuple[Lane, ...]:
        """In the order of their head strips."""
        chains: list[list[int]] = []
        chain_ending_in: dict[int, list[int]] = {}
        for number, strip in enumerate(self.strips):
            if strip.after is None:
                chain: list[int] = []
                chains.append(chain)
            else:
                chain = chain_ending_in.pop(strip.after)
            chain.append(number)
            chain_ending_in[number] = chain
        return tuple(Lane(tuple(chain), tuple(self.strips[n] for n in chain)) for chain in chains)

    @property
    def repeat_hz(self) -> float:
        """How often the last frame is sent again, for the layout or a chip; 0 for never."""
        return max(self.settings.repeat_hz or 0, *(strip.part.repeat_hz for strip in self.strips))


def refusal(layout: LayoutSpec, key: str | StripSpec, message: str) -> LayoutError:
    """An error that names the file, and the key or the strip's table."""
    where = key if isinstance(key, str) else f"[[strips]] #{key.table}"
    return LayoutError(f"{layout.source}: {where}: {message}")


def strip_label(number: int, strip: StripSpec) -> str:
    """How a message calls a strip."""
    return f"strip {number} ({shorten(strip.name)})" if strip.name else f"strip {number}"


def clocked_format(strip: StripSpec) -> ClockedFormat | None:
    signal = strip.part.signal
    return signal if isinstance(signal, ClockedFormat) else None


def is_white_only(strip: StripSpec) -> bool:
    return set(strip.order) == {"w"}


def sent_gain(strip: StripSpec) -> tuple[int, int, int]:
    """The gain that goes on the wire. An HD108 gets at least 1, or it would ignore black."""
    if strip.part.needs_gain and not any(strip.gain):
        return 1, 1, 1
    return strip.gain


def channel_amps(strip: StripSpec) -> list[float]:
    """The current of each channel of one LED when fully on."""
    part = strip.part
    amps = [(part.white_ma if color == "w" else part.color_ma) / 1000 for color in part.colors]
    if not clocked_format(strip):
        return amps
    floor = part.gain_floor
    shares = [floor + (1 - floor) * gain / MAX_GAIN for gain in sent_gain(strip)]
    return [full * share for full, share in zip(amps, shares)]


def idle_amps(strips: Iterable[StripSpec]) -> float:
    return sum(strip.leds * strip.part.idle_ma for strip in strips) / 1000


def worst_amps(strips: Iterable[StripSpec]) -> float:
    return sum(
        strip.length * strip.group * sum(channel_amps(strip)) + idle_amps([strip])
        for strip in strips
    )
