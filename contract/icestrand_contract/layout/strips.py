"""Reads a layout's [[strips]] tables."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Any

from ..chips.register import REGISTER_LANES
from ..chips.table import MAX_GAIN, Chip, ClockedFormat
from ..errors import shorten
from .chains import chain_leds, continued, read_after
from .chips import DEFAULT_LATCH_US, MAX_LATCH_US, named_chip, read_chips
from .keys import CLOCKED_KEYS
from .model import StripSpec, Tint, clocked_format
from .table import TableReader

MAX_STRIPS = 256
MAX_LENGTH = 65_535
MAX_CHANNEL = 1 << 24
DEFAULT_CLOCK_HZ = 12e6  # long strips of related chips fail above this
MIN_CLOCK_HZ = 1e6
FULL_GAIN = (MAX_GAIN, MAX_GAIN, MAX_GAIN)


def read_strips(top: TableReader) -> tuple[StripSpec, ...]:
    own_chips = read_chips(top)
    strips: list[StripSpec] = []
    for number, table in enumerate(top.tables("strips", MAX_STRIPS), 1):
        _add_strips(table, _first_strip(table, number, named_chip(table, own_chips)), strips)
        if len(strips) > MAX_STRIPS:
            raise table.error("count", f"too many strips. A layout has at most {MAX_STRIPS}.")
    if not strips:
        raise top.error("strips", "missing. Add a [[strips]] table with a chip and a length.")
    return tuple(strips)


def read_gain(table: TableReader, chip: Chip) -> tuple[int, int, int]:
    if not isinstance(chip.signal, ClockedFormat) or not chip.signal.gains:
        raise table.error("gain", f"{chip.name} has no gain. Use the brightness setting.")
    gains = [table.as_integer("gain", item, 0, MAX_GAIN) for item in table.items("gain", 3)]
    if len(gains) not in (1, 3):
        raise table.error("gain", "give one number, or three: [red, green, blue].")
    if chip.signal.gains == 1 and len(set(gains)) > 1:
        raise table.error("gain", f"{chip.name} has one gain for all colours. Give one number.")
    red, green, blue = gains * (3 // len(gains))
    return red, green, blue


def read_tint(table: TableReader) -> dict[str, Any]:
    """The values of gamma, brightness and white_balance, as far as `table` has them."""
    found: dict[str, Any] = {
        "gamma": table.number("gamma", 0.1, 5),
        "brightness": table.number("brightness", 0, 1),
    }
    if (key := "white_balance") in table:
        balance = [table.as_number(key, item, 0, 1) for item in table.items(key, 4)]
        if len(balance) < 3:
            raise table.error(key, "give [red, green, blue], and white as a fourth if you like.")
        found[key] = (*balance, 1.0)[:4]
    return {key: value for key, value in found.items() if value is not None}


def default_clock_hz(chip: Chip) -> float:
    if not isinstance(chip.signal, ClockedFormat):
        return 0.0
    # The WS2801, which latches on a rest, is far older and slower than those with a start frame.
    return DEFAULT_CLOCK_HZ if chip.signal.start_bits else MIN_CLOCK_HZ


def default_latch_us(chip: Chip) -> float:
    if isinstance(chip.signal, ClockedFormat):
        return 0.0
    return max(DEFAULT_LATCH_US, chip.signal.latch_us)


def _first_strip(table: TableReader, number: int, chip: Chip) -> StripSpec:
    """All that a table's strips have in common, and the first one's channel."""
    if isinstance(table.value("length"), list | tuple):
        raise table.error(
            "length", "a table has one length. Write a [[strips]] table for each length."
        )
    if not (length := table.integer("length", 1, MAX_LENGTH)):
        raise table.missing("length", "60")
    order = table.word("order") or chip.order
    if sorted(order) != sorted(chip.order):
        raise table.error(
            "order",
            f"{shorten(order)} does not suit {chip.name}. Arrange the letters {chip.order!r}.",
        )

    fanout = bool(table.flag("fanout"))
    clock_hz = latch_us = None
    if isinstance(chip.signal, ClockedFormat):
        if fanout:
            cause = f"{chip.name} is clocked, and shift registers drive only single-wire strips"
            raise table.error("fanout", f"{cause}. Remove it.")
        _refuse_keys(table, ["latch_us"], chip)
        clock_hz = table.number("clock_hz", MIN_CLOCK_HZ, chip.signal.max_hz)
    else:
        _refuse_keys(table, CLOCKED_KEYS, chip)
        latch_us = table.number("latch_us", chip.signal.latch_us, MAX_LATCH_US)

    return StripSpec(
        name=table.text("name") or "",
        length=length,
        order=order,
        gain=read_gain(table, chip) if "gain" in table else FULL_GAIN,
        reverse=bool(table.flag("reverse")),
        part=chip,
        table=number,
        pin=None,
        clock=table.word("clock"),
        clock_hz=clock_hz or default_clock_hz(chip),
        latch_us=latch_us or default_latch_us(chip),
        skip=table.integer("skip", 0, MAX_LENGTH) or 0,
        group=table.integer("group", 1, MAX_LENGTH) or 1,
        fanout=fanout,
        channel=table.integer("channel", 1, MAX_CHANNEL),
        tint=Tint(**read_tint(table)),
    )


def _refuse_keys(table: TableReader, keys: Sequence[str], chip: Chip) -> None:
    for key in keys:
        if key in table:
            raise table.error(key, f"does not apply to {chip.name}. Remove it.")


def _add_strips(table: TableReader, first: StripSpec, strips: list[StripSpec]) -> None:
    """Appends a table's strips, each with its own pin or place in a chain, and its channel."""
    count = table.integer("count", 1, MAX_STRIPS)
    if "after" in table:
        placed = [replace(first, after=after) for after in read_after(table, strips, count or 1)]
    elif "pins" in table:
        placed = [replace(first, pin=pin) for pin in _pins(table, count, first.fanout)]
    else:
        placed = [first] * (count or 1)

    for index, strip in enumerate(placed):
        if strip.after is not None:
            strip = continued(table, strip, strips)
        if first.channel is not None:
            strip = replace(strip, channel=first.channel + index * strip.length * strip.channels)
        _check_length(table, strip, strips)
        strips.append(strip)


def _pins(table: TableReader, count: int | None, fanout: bool) -> list[str]:
    """Each strip's pin. Behind a shift register, several strips share one."""
    pins = [table.as_text("pins", item).lower() for item in table.items("pins", MAX_STRIPS)]
    if not pins:
        raise table.error("pins", "empty. Name a pin for each strip, or remove the key.")
    strips_a_pin = REGISTER_LANES if fanout else 1
    count = count or len(pins) * strips_a_pin
    needed = ceil(count / strips_a_pin)
    if needed != len(pins) and fanout:
        raise table.error(
            "pins",
            f"{len(pins)} named, but {count} strips need {needed}. With fanout, name a pin for "
            f"each shift register, which drives {REGISTER_LANES} strips.",
        )
    if needed != len(pins):
        raise table.error("count", f"{count} strips but {len(pins)} pins. Keep one of the keys.")
    return [pins[number // strips_a_pin] for number in range(count)]


def _check_length(table: TableReader, strip: StripSpec, earlier: Sequence[StripSpec]) -> None:
    form = clocked_format(strip)
    most = min(form.max_length, MAX_LENGTH) if form else MAX_LENGTH
    leds = chain_leds(strip, earlier)
    if leds <= most:
        return
    what = f"{leds}" if leds == strip.length else f"{leds} LEDs on this pin, all counted,"
    raise table.error(
        "length",
        f"{what} is more than a chain of {strip.chip} allows. "
        f"Use at most {most}, and put the rest on another pin.",
    )
