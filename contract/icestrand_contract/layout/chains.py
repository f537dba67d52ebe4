"""Strips that continue one another on one pin: what `after` names, and which chains can work."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import shorten
from ..protocol.frame_order import strip_header
from .model import LayoutSpec, StripSpec, clocked_format, refusal, strip_label
from .names import cure_for_name, numbers_named
from .table import TableReader

_OWN_PIN = "Give it a pin of its own."


def read_after(table: TableReader, earlier: Sequence[StripSpec], count: int) -> list[int]:
    """For each of a table's `count` strips, the number of the strip that it continues."""
    ends = _named_ends(table, earlier)
    for end in ends:
        for number, strip in enumerate(earlier):
            if strip.after == end:
                follower = strip_label(number, strip)
                raise table.error(
                    "after",
                    f"{follower} already continues {strip_label(end, earlier[end])}, and a chain "
                    f"cannot fork. Use after = {_chain_end(number, earlier)}, the chain's end.",
                )
    if len(ends) == 1:  # the table's strips then follow each other
        return [ends[0], *range(len(earlier), len(earlier) + count - 1)]
    if len(ends) != count:
        raise table.error(
            "after",
            f"{len(ends)} strips are named {shorten(earlier[ends[0]].name)}. Give the number of "
            f"one, such as after = {ends[-1]}, or continue each of them with count = {len(ends)}.",
        )
    return ends


def continued(table: TableReader, strip: StripSpec, earlier: Sequence[StripSpec]) -> StripSpec:
    """Chains `strip` to the one before it, whose shared settings it takes, or refuses to."""
    assert strip.after is not None
    before = earlier[strip.after]
    label = strip_label(strip.after, before)
    if cause := _conflict(strip, before):
        raise table.error("after", f"{strip.chip} cannot continue {label}: {cause}. {_OWN_PIN}")
    for key in ("pins", "clock"):
        if key in table:
            raise table.error(key, f"a strip after {label} has no pin. Remove {key} or after.")
    for key in ("fanout", "clock_hz", "gain"):
        if key in table and getattr(strip, key) != getattr(before, key):
            raise table.error(
                key,
                f"differs from that of {label}, and a chain has one. Set it on its first strip.",
            )
    strip = replace(strip, fanout=before.fanout, clock_hz=before.clock_hz, gain=before.gain)
    if strip_header(strip) != strip_header(before):
        raise table.error(
            "order",
            f"differs from that of {label}, so their gains would go to other colours. "
            "Give the chain one gain for all colours, or this strip a pin of its own.",
        )
    return strip


def chain_leds(strip: StripSpec, earlier: Sequence[StripSpec]) -> int:
    """The real LEDs from the pin to the end of `strip`."""
    leds = strip.leds
    while strip.after is not None:
        strip = earlier[strip.after]
        leds += strip.leds
    return leds


def with_gain(layout: LayoutSpec, number: int, gain: tuple[int, int, int]) -> LayoutSpec:
    """`layout` with a new gain for a clocked strip, and for those on the same pin."""
    lane = next(lane for lane in layout.lanes if number in lane.numbers)
    strips = list(layout.strips)
    for chained in lane.numbers:
        strips[chained] = replace(strips[chained], gain=gain)
    if len({strip_header(strips[chained]) for chained in lane.numbers}) > 1:
        cause = "the strips on this pin differ in their order, and share their gains"
        raise refusal(layout, strips[number], f"gain: {cause}. Give one gain for all colours.")
    return replace(layout, strips=tuple(strips))


def _named_ends(table: TableReader, earlier: Sequence[StripSpec]) -> list[int]:
    """The strips that `after` names. Of those that continue each other, only the last counts."""
    if not earlier:
        raise table.error("after", "no strip comes before this one. Write the chain in order.")
    if not isinstance(table.value("after"), str):
        return [_earlier_number(table, earlier)]
    name = table.text("after") or ""
    names = [strip.name for strip in earlier]
    if named := numbers_named(name, names):
        passed = {earlier[number].after for number in named}
        return [number for number in named if number not in passed]
    if name.isdecimal():
        return [_earlier_number(table, earlier)]
    cure = cure_for_name(name, names)
    raise table.error("after", f"no strip above this one is named {shorten(name)}. {cure}")


def _earlier_number(table: TableReader, earlier: Sequence[StripSpec]) -> int:
    number = table.as_integer("after", table.value("after"), 0, 1 << 31)
    if number >= len(earlier):
        raise table.error(
            "after",
            f"strip {number} does not come before this one. "
            f"Write the chain in order, and use 0 to {len(earlier) - 1}.",
        )
    return number


def _chain_end(number: int, strips: Sequence[StripSpec]) -> int:
    for later, strip in enumerate(strips):
        if strip.after == number:
            number = later
    return number


def _conflict(strip: StripSpec, before: StripSpec) -> str | None:
    """Why one chip cannot pass on another's data. Their pulses are for `plan` to reconcile."""
    ours, theirs = clocked_format(strip), clocked_format(before)
    if bool(ours) != bool(theirs):
        clocked, single = (strip, before) if ours else (before, strip)
        return f"{clocked.chip} is clocked, and {single.chip} is single-wire"
    if ours != theirs:
        return f"{before.chip} has another frame format"
    if strip.part.invert != before.part.invert:
        inverted, plain = (strip, before) if strip.part.invert else (before, strip)
        return f"{inverted.chip} takes an inverted signal, and {plain.chip} does not"
    if strip.part.header != before.part.header:
        needy, other = (strip, before) if strip.part.header else (before, strip)
        return f"a pin has one header, and {other.chip} does not take that of {needy.chip}"
    return None
