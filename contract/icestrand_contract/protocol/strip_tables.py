"""A layout's strips, written back as the [[chips]] and [[strips]] of a board's description.

The description lives in block RAM, so defaults are left out where the protocol allows.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from math import inf
from typing import Any

from ..chips.table import CHIPS, RZ_TIMES, Chip, RzLimits
from ..layout.chips import DEFAULT_LATCH_US, FIRST_CHIPS
from ..layout.model import Lane, LayoutSpec, StripSpec
from ..layout.strips import MAX_LENGTH, default_clock_hz, default_latch_us
from .frame_order import lane_header, strip_bytes, strip_header

Document = dict[str, Any]

# Chips that every host knows, by their channels, and one that stands for any single byte.
_STAND_INS = {"rgb": "ws2812b", "rgbw": "sk6812-rgbw", "www": "lc8812b-3535"}
_BYTE_CHIP = {"name": "byte", "order": "w", "t0h": [200, 400], "t1h": [600, 900]}


def true_tables(layout: LayoutSpec) -> Document:
    own = {strip.chip: strip.part for strip in layout.strips if not _is_built_in(strip.part)}
    return _tables(map(_chip_table, own.values()), map(_strip_table, layout.strips))


def every_host_reads(layout: LayoutSpec) -> bool:
    """Whether even a host that refuses unknown keys can read `true_tables`."""
    return not any(_later_keys(strip) or _is_later(strip.part) for strip in layout.strips)


def stand_in_tables(layout: LayoutSpec) -> Document:
    """Substitute strips that every host can read, and that give each lane its bytes."""
    strips = [table for lane in layout.lanes for table in _stand_ins(lane)]
    needs_bytes = any(table["chip"] == _BYTE_CHIP["name"] for table in strips)
    return _tables([_BYTE_CHIP] if needs_bytes else [], strips)


def short(number: float) -> float:
    """A number as JSON writes it shortest: 300 for 300.0."""
    return int(number) if number == int(number) else number


def _tables(chips: Iterable[Document], strips: Iterable[Document]) -> Document:
    runs = [table | {"count": len(list(run))} for table, run in groupby(strips)]
    own = list(chips)
    return {"chips": own, "strips": runs} if own else {"strips": runs}


def _is_built_in(chip: Chip) -> bool:
    return CHIPS.get(chip.name) == chip


def _is_later(chip: Chip) -> bool:
    if _is_built_in(chip):
        return chip.name not in FIRST_CHIPS
    return bool(_later_chip_keys(chip)) or chip.order.count("w") == 2


def _strip_table(strip: StripSpec) -> Document:
    return _first_keys(strip) | _later_keys(strip)


def _first_keys(strip: StripSpec) -> Document:
    table: Document = {"chip": strip.chip, "length": strip.length, "order": strip.order}
    if strip.name:
        table["name"] = strip.name
    if strip_header(strip):
        table["gain"] = strip.gain
    if strip.clock_hz != default_clock_hz(strip.part):
        table["clock_hz"] = round(strip.clock_hz)
    if strip.latch_us != default_latch_us(strip.part):
        table["latch_us"] = short(strip.latch_us)
    return table


def _later_keys(strip: StripSpec) -> Document:
    return _without_defaults(
        skip=(strip.skip, 0),
        group=(strip.group, 1),
        after=(strip.after, None),
        fanout=(strip.fanout, False),
    )


def _chip_table(chip: Chip) -> Document:
    assert isinstance(chip.signal, RzLimits), "a layout defines only single-wire chips"
    table: Document = {"name": chip.name, "order": chip.order}
    for key in RZ_TIMES:
        times = [short(ns) for ns in getattr(chip.signal, key) if ns < inf]
        if times != [0] or key in ("t0h", "t1h"):
            table[key] = times
    table |= _without_defaults(
        latch_us=(short(chip.signal.latch_us), DEFAULT_LATCH_US),
        channel_ma=(short(chip.color_ma), Chip.color_ma),
        idle_ma=(short(chip.idle_ma), Chip.idle_ma),
    )
    return table | _later_chip_keys(chip)


def _later_chip_keys(chip: Chip) -> Document:
    return _without_defaults(
        bits=(chip.bits, 8),
        invert=(chip.invert, False),
        header=(list(chip.header), []),
        repeat_hz=(short(chip.repeat_hz), 0),
    )


def _without_defaults(**keys: tuple[object, object]) -> Document:
    """The keys whose value is not their default. Each is given as a pair of the two."""
    return {key: value for key, (value, default) in keys.items() if value != default}


def _stand_ins(lane: Lane) -> Iterator[Document]:
    """A lane's substitute strips: a pixel for each real LED, in its colours where possible."""
    if strip_header(lane.head):
        # A second strip would bring a second header.
        yield _first_keys(lane.head) | {"length": lane.leds}
        return
    header_bytes = len(lane_header(lane))
    for strip in lane.strips:
        size = header_bytes + strip_bytes(strip)
        header_bytes = 0
        yield from _stand_in(strip, size)


def _stand_in(strip: StripSpec, size: int) -> Iterator[Document]:
    chip, order = _STAND_INS.get(strip.part.colors), strip.order
    if not _is_later(strip.part) and _is_built_in(strip.part):
        chip = strip.chip
    if not chip or strip.part.value_bytes > 1 or size % strip.channels:
        chip, order = str(_BYTE_CHIP["name"]), "w"
    pixels = size // len(order)
    for first in range(0, pixels, MAX_LENGTH):
        table = {"chip": chip, "length": min(pixels - first, MAX_LENGTH), "order": order}
        yield table | {"name": strip.name} if strip.name else table
