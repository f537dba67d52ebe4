"""The LED chips, as data."""

from dataclasses import dataclass, replace
from math import ceil, inf

Range = tuple[float, float]

MAX_GAIN = 31
GAIN_BITS = 5
RZ_TIMES = ("t0h", "t1h", "t0l", "t1l", "period")  # the ranges in `RzLimits`


@dataclass(frozen=True)
class RzLimits:
    """What a single-wire chip allows, in nanoseconds, both ends included."""

    t0h: Range
    t1h: Range
    t0l: Range
    t1l: Range
    period: Range
    latch_us: float
    # Where `t1h` also suits older parts of the same name: the shortest 1 that current ones take.
    short_t1h: float | None = None

    def with_short_ones(self) -> "RzLimits":
        """The limits of the current datasheet alone."""
        if self.short_t1h is None:
            return self
        return replace(self, t1h=(self.short_t1h, self.t1h[1]), short_t1h=None)


@dataclass(frozen=True)
class ClockedFormat:
    """A clocked chip's frame: zeros, then a header and three values an LED, then a trailer."""

    start_bits: int
    mark_bits: int  # the ones that open each header
    gains: int  # the 5-bit gains that follow them
    value_bytes: int
    trailer_level: int
    trailer_fixed: int
    trailer_per_led: float
    max_hz: float = 30e6
    max_length: float = inf
    latch_us: float = 0  # for a chip with no start frame: the rest with the clock low that latches

    @property
    def header_bytes(self) -> int:
        return (self.mark_bits + GAIN_BITS * self.gains) // 8

    @property
    def led_bytes(self) -> int:
        return self.header_bytes + 3 * self.value_bytes

    def data_end(self, length: int) -> int:
        """Clocks from the start of a frame to the end of the last LED's data."""
        return self.start_bits + 8 * self.led_bytes * length

    def clocks(self, length: int) -> int:
        """Clocks in a whole frame."""
        return self.data_end(length) + self.trailer_fixed + ceil(self.trailer_per_led * length)


@dataclass(frozen=True)
class Chip:
    name: str
    order: str
    signal: RzLimits | ClockedFormat
    source: str
    # Where no datasheet was at hand, the currents are the customary upper figures.
    color_ma: float = 20
    white_ma: float = 20
    idle_ma: float = 1
    # Where the sources differ, `idle_ma` is the highest figure, and this is the lowest.
    least_idle_ma: float = inf
    gain_floor: float = 0  # the share of the full current that flows at gain 0
    needs_gain: bool = False  # it ignores black with all gains at 0, and so would stay lit
    part_numbers: tuple[str, ...] = ()
    # Those that the first hosts did not know. A layout may have a chip of its own by such a name.
    later_part_numbers: tuple[str, ...] = ()
    bits: int = 8  # of a single-wire chip's channel, high byte first
    invert: bool = False  # the line idles high, and its pulses are low
    header: bytes = b""  # sent before the first LED
    repeat_hz: float = 0  # a chip that starts its own patterns when idle needs frames this often

    @property
    def colors(self) -> str:
        """The channels in the order that frames hold them."""
        return "".join(sorted(self.order, key="rgbw".index))

    @property
    def value_bytes(self) -> int:
        return self.signal.value_bytes if isinstance(self.signal, ClockedFormat) else self.bits // 8


_LC8812B = RzLimits((150, 450), (450, 750), (750, 1050), (450, 750), (650, 1850), 80)
_SK6812_RGBW = RzLimits((200, 400), (580, 1000), (800, 20_000), (200, 20_000), (1200, inf), 80)
_SK6812 = RzLimits((200, 400), (580, 1000), (800, inf), (200, inf), (1200, inf), 80)
_SK6812_3535_RGBW = replace(_SK6812, period=(1200, 1850))
# The next four have the current sheets' limits, but for the older sheets' shortest 1 of 750.
# The WS2812B's are what both the 2013 part and the V5 allow.
_WS2812B = RzLimits((250, 380), (750, 950), (700, 1000), (580, 600), (650, 1850), 280, 650)
_WS2811 = RzLimits((220, 380), (750, 1000), (580, 1000), (580, 1000), (1250, inf), 350, 580)
_WS2813 = replace(_WS2811, latch_us=280)
_WS2815 = RzLimits((220, 380), (750, 840), (900, 5000), (600, 5000), (1250, inf), 280, 580)
_WS2805 = RzLimits((220, 380), (580, 1000), (580, 1000), (580, 1000), (1250, inf), 280)
_WS2814 = replace(_WS2805, latch_us=350)
_WS2816 = RzLimits((200, 320), (520, 800), (800, 1200), (480, 1000), (1250, inf), 280)
# The next three have only typical high times, and the windows around those are ours.
# The maker gives highs of 400 and 850, the lows, the period and the latch.
_UCS8903 = RzLimits((360, 440), (800, 900), (850, inf), (400, inf), (1250, inf), 1000)
# No timing was found. WLED sends 400 and 800, the lows are the UCS8903's, and the latch is a guess.
_UCS8904 = replace(_UCS8903, t1h=(750, 850), latch_us=300)
# The maker gives highs of a quarter and three quarters of the period, and the latch.
_GS8208 = RzLimits((270, 355), (875, 1000), (0, inf), (0, inf), (1250, inf), 300)
# The maker allows a 1 of up to 1000. The 800 is ours, and keeps it near the typical 720.
_TM1814 = RzLimits((310, 410), (650, 800), (0, inf), (0, inf), (1250, inf), 200)
_SK9826 = ClockedFormat(
    start_bits=128,
    mark_bits=1,
    gains=3,
    value_bytes=2,
    trailer_level=1,
    trailer_fixed=0,
    trailer_per_led=1,
    max_length=1024,
)
# A trailer of zeros suits the APA102 and the SK9822; ones would light the next LED white.
_APA102 = ClockedFormat(
    start_bits=32,
    mark_bits=3,
    gains=1,
    value_bytes=1,
    trailer_level=0,
    trailer_fixed=32,
    trailer_per_led=0.5,
)
_WS2801 = ClockedFormat(
    start_bits=0,
    mark_bits=0,
    gains=0,
    value_bytes=1,
    trailer_level=0,
    trailer_fixed=0,
    trailer_per_led=0,
    max_hz=25e6,
    latch_us=500,
)
# A current code for each of the four channels (6.5 mA + 0.5 mA a step), then their complements.
_TM1814_HEADER = bytes([27] * 4 + [27 ^ 0xFF] * 4)
_SK9826_GAIN_FLOOR = 1.68 / 19.04
_LISTED = "second-hand: cinderblock/list.awesomeled.xyz"
_DRIVERS = "second-hand: the NeoPixelBus and FastLED drivers"
_WHITES = ("bw", "nw", "ws", "gw")
# The fourth colour is white or amber, or X for either. The white's shade may follow.
_FOUR_COLOR_FORMS = [f"rgb{fourth}-{x}" for fourth in "xwa" for x in (*_WHITES, "xx", "")]

CHIPS = {
    chip.name: chip
    for chip in (
        Chip("lc8812b", "grb", _LC8812B, "LED Color datasheet A/20", color_ma=12, idle_ma=0.5),
        Chip(
            "lc8812b-3535",
            "www",
            _LC8812B,
            "LED Color datasheet A/20",
            white_ma=12,
            idle_ma=0.5,
            part_numbers=tuple(f"lc8812b-3535{x}" for x in ("x", "ww", "nw", "w")),
        ),
        Chip(
            "sk6812-rgbw",
            "grbw",
            _SK6812_RGBW,
            "Normand datasheet rev. 07",
            color_ma=12,
            white_ma=18,
            part_numbers=tuple(f"sk6812rgbw-{x}" for x in (*_WHITES, "xx")),
            later_part_numbers=tuple(f"sk6812{form}" for form in _FOUR_COLOR_FORMS),
        ),
        Chip(
            "sk6812-3535-rgbw",
            "grbw",
            _SK6812_3535_RGBW,
            "Newstar datasheet rev. 01",
            color_ma=12,
            white_ma=18,
            part_numbers=tuple(
                f"sk6812-3535rgb{fourth}-{x}-p6" for fourth in "xwa" for x in (*_WHITES, "xx")
            ),
            later_part_numbers=tuple(
                f"sk6812{size}{form}{feet}"
                for size in ("-3535", "mini")
                for form in _FOUR_COLOR_FORMS
                for feet in ("", "-p6")
            ),
        ),
        Chip("ws2812b", "grb", _WS2812B, _LISTED),
        Chip("ws2811", "rgb", _WS2811, _LISTED),
        Chip("ws2813", "grb", _WS2813, _LISTED),
        Chip("ws2815", "grb", _WS2815, _LISTED, idle_ma=2.1, least_idle_ma=1),
        Chip("sk6812", "grb", _SK6812, _LISTED),
        Chip("ws2814", "wrgb", _WS2814, _LISTED),
        Chip("ws2805", "rgbww", _WS2805, _LISTED),
        Chip("ws2816", "grb", _WS2816, _LISTED, bits=16, idle_ma=6, least_idle_ma=1),
        Chip("ucs8903", "rgb", _UCS8903, _LISTED, bits=16),
        Chip("ucs8904", "rgbw", _UCS8904, "second-hand: the WLED driver", bits=16),
        Chip("gs8208", "rgb", _GS8208, _LISTED, repeat_hz=10, idle_ma=2.5, least_idle_ma=1),
        Chip("tm1814", "wrgb", _TM1814, _LISTED, invert=True, header=_TM1814_HEADER, repeat_hz=10),
        Chip(
            "sk9826",
            "grb",
            _SK9826,
            "OPSCO datasheet rev. 04",
            color_ma=19.04,
            idle_ma=3.6,
            gain_floor=_SK9826_GAIN_FLOOR,
        ),
        Chip(
            "hd108",
            "rgb",
            _SK9826,
            _DRIVERS,
            idle_ma=3.6,
            gain_floor=_SK9826_GAIN_FLOOR,
            needs_gain=True,
        ),
        Chip("apa102", "bgr", _APA102, _DRIVERS),
        Chip("sk9822", "bgr", _APA102, _DRIVERS),
        Chip("ws2801", "rgb", _WS2801, _LISTED, idle_ma=1.5, least_idle_ma=1),
    )
}


def find_chip(name: str, *, later_names: bool = True) -> Chip | None:
    """A built-in chip by name or printed part number, whatever its case and punctuation."""
    for chip in CHIPS.values():
        later = chip.later_part_numbers if later_names else ()
        if _bare(name) in map(_bare, (chip.name, *chip.part_numbers, *later)):
            return chip
    return None


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
