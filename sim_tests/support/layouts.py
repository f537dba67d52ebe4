"""Layouts that several tests share, since each new one costs a compile."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.toml"))


def layout(*strips, board="icebreaker", **tables):
    return {"board": board, "strips": list(strips), **tables}


def strip(chip="lc8812b", length=4, **keys):
    return {"chip": chip, "length": length, **keys}


def rgb(length, count=1, **keys):
    """Strips whose order on the wire is the senders', so that a frame is their channels."""
    return strip("ws2812b", length, order="rgb", count=count, **keys)


def rgbw(length, **keys):
    return strip("sk6812-rgbw", length, order="rgbw", **keys)


SMALL_TOML = 'board = "icebreaker"\n[[strips]]\nchip = "ws2812b"\nlength = 3\ncount = 2\n'
# Its 48 bytes are in the order of their colours.
PAIR = strip(length=8, count=2, order="rgb", latch_us=80)
SIGN = layout(PAIR, standalone={"resume_after": 0.03, "button": "10"}, link={"blank_after": 0.02})
WIRED = layout(PAIR, spi={})
SPI_PINS = {"clock": "PMOD2 pin 1", "data": "PMOD2 pin 2", "select": "PMOD2 pin 3"}
TINY = layout(strip(length=2, latch_us=80), strip("sk6812-rgbw", 1, latch_us=80))
REPEATING = TINY | {"link": {"blank_after": 0.1, "repeat_hz": 40}}
MIXED = layout(
    strip(length=12, count=2, latch_us=80, name="wall"),
    strip("sk6812-rgbw", 5, latch_us=80),
    strip("sk9826", 6, gain=[1, 2, 3], clock="pmod_2:10"),
    strip("sk9826", 2, clock="pmod_2:10"),
)
# Mixed too, with a refresh so short that a simulation gets through many.
BRIEF = layout(
    strip(length=3, count=2, latch_us=80),
    strip("sk6812-rgbw", 2, latch_us=80),
    strip("sk9826", 12),
)
FULL = layout(strip(length=900, count=24))
WIDE = layout(strip(length=64, count=24))
SMOOTH = layout(
    strip(length=16, count=3, latch_us=80),
    strip("sk6812-rgbw", 12, latch_us=80),
    strip("sk9826", 3),
    color={"gamma": 2.2, "dither": True, "interpolate": True},
)
