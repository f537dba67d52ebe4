"""Fits a layout on a flashed board, or says why it needs a new build.

A pin's built length is its capacity. Any strips may go on it that need no more bytes, and that
can read what the pin sends.
"""

from collections.abc import Iterator
from math import ceil

from icestrand_contract.chips.table import RzLimits
from icestrand_contract.chips.timing import solve, suits
from icestrand_contract.errors import LayoutError, counted, shorten
from icestrand_contract.layout.model import (
    BuiltLane,
    Lane,
    LayoutSpec,
    Pulses,
    StripSpec,
    clocked_format,
    refusal,
    strip_label,
)
from icestrand_contract.layout.names import plain_pin_name
from icestrand_contract.protocol.frame_order import lane_bytes, strip_bytes

_REBUILD = "Build and flash this layout, or use the one that the board was built from."
_INFERRED_CLOCK_HZ = 48e6  # the clock of a board whose description states no pulses


def check_matches(layout: LayoutSpec, board: LayoutSpec) -> None:
    place_lanes(layout, board)


def place_lanes(layout: LayoutSpec, board: LayoutSpec) -> list[tuple[Lane, Lane | None]]:
    """Each of the board's lanes, with the lane of `layout` that goes on it."""
    for key, what, ours, theirs in _fixed_settings(layout, board):
        if ours != theirs:
            raise _mismatch_error(layout, key, what, ours, theirs)
    lane_details = board.built or (BuiltLane(),) * len(board.lanes)
    lanes = _choose_lanes(layout, board, lane_details)
    for index, lane in sorted(lanes.items()):
        _check_signal(layout, lane, board, index, lane_details[index])
        _check_size(layout, lane, board.lanes[index], lane_details[index])
    _check_pauses(layout, board)
    return [(built, lanes.get(index)) for index, built in enumerate(board.lanes)]


def _fixed_settings(
    layout: LayoutSpec, board: LayoutSpec
) -> Iterator[tuple[str, str, object, object]]:
    """The settings that a build fixes: each with its key, its name, and its two values."""
    ours, theirs = layout.settings, board.settings
    yield "board", "the board", layout.board_name, board.board_name
    if layout.name and board.name and layout.name.casefold() != board.name.casefold():
        yield "name", "the name", shorten(layout.name), shorten(board.name)
    yield "[color]", "dither", ours.dither, theirs.dither
    yield "[color]", "interpolate", ours.interpolate, theirs.interpolate
    yield "[link]", "blank_after", ours.blank_after, theirs.blank_after
    # A layout may leave these two out, as it may leave strips out.
    if ours.standalone:
        yield "[standalone]", "a stored show", "on", "on" if theirs.standalone else "off"
    if ours.spi:
        yield "[spi]", "SPI", "on", "on" if theirs.spi else "off"
    if ours.compression is not None:
        yield "[link]", "compression", ours.compression, theirs.compression


def _choose_lanes(
    layout: LayoutSpec, board: LayoutSpec, lane_details: tuple[BuiltLane, ...]
) -> dict[int, Lane]:
    """The layout's lanes, by the number of the board's lane that each goes on.

    Lanes that name a pin are placed first, if the board's description names its pins. The others
    keep their order, and pass over the board's lanes of another kind.
    """
    chosen: dict[int, Lane] = {}
    knows_pins = all(details.pin_names for details in lane_details)
    unplaced = []
    for lane in layout.lanes:
        if knows_pins and lane.head.pin is not None:
            chosen[_on_pin(layout, lane, lane_details, taken=chosen)] = lane
        else:
            unplaced.append(lane)

    free = [index for index in range(len(board.lanes)) if index not in chosen]
    for lane in unplaced:
        if not free:
            raise _no_pin_left(layout, lane, board)
        alike = [index for index in free if _kind(board.lanes[index]) == _kind(lane)]
        index = (alike or free)[0]
        chosen[index] = lane
        free = [later for later in free if later > index]
    return chosen


def _on_pin(
    layout: LayoutSpec, lane: Lane, lane_details: tuple[BuiltLane, ...], taken: dict[int, Lane]
) -> int:
    """The first free lane on the pin that `lane` names. A shift register has several."""
    wanted = plain_pin_name(lane.head.pin or "")
    on_pin = [
        n
        for n, details in enumerate(lane_details)
        if wanted in map(plain_pin_name, details.pin_names)
    ]
    if free := [index for index in on_pin if index not in taken]:
        return free[0]
    label = strip_label(lane.numbers[0], lane.head)
    lacks = "no room for another strip" if on_pin else "no strip"
    raise refusal(
        layout,
        lane.head,
        f"pins: {label} is on pin {lane.head.pin}, where the board has {lacks}. {_REBUILD}",
    )


def _kind(lane: Lane) -> tuple[object, ...]:
    """What the gateware does on a lane, apart from its timing."""
    part = lane.head.part
    return clocked_format(lane.head), lane.head.fanout, part.invert, part.header


def _no_pin_left(layout: LayoutSpec, lane: Lane, board: LayoutSpec) -> LayoutError:
    cause = f"the board has no pin left for {strip_label(lane.numbers[0], lane.head)}"
    if len(layout.lanes) > len(board.lanes):
        cause += f": these strips take {len(layout.lanes)} outputs, and it has {len(board.lanes)}"
    else:
        cause += ", since strips go on its pins in the order that it was built with"
    return refusal(layout, lane.head, f"{cause}. {_REBUILD}")


def _check_signal(
    layout: LayoutSpec, lane: Lane, board: LayoutSpec, index: int, details: BuiltLane
) -> None:
    built = board.lanes[index]
    head, number = lane.head, lane.numbers[0]
    if head.fanout != built.head.fanout:
        raise _mismatch_error(
            layout, head, f"strip {number}'s fanout", head.fanout, built.head.fanout
        )
    for number, strip in zip(lane.numbers, lane.strips):
        if _kind(lane) != _kind(built) or not _can_read(strip, board, index):
            chips = " and ".join(dict.fromkeys(each.chip for each in built.strips))
            pin = _pin_text(lane, details)
            theirs = f"{chips} on the board, and the signal on {pin} does not suit it"
            cause = f"strip {number}'s chip is {strip.chip} here, but {theirs}"
            raise refusal(layout, strip, f"{cause}. {_REBUILD}")
        whole_bytes = strip.part.value_bytes > 1 or strip.part.header
        if layout.settings.smoothing and whole_bytes and not clocked_format(strip):
            cause = (
                f"the board dithers or interpolates every byte, and {strip.chip} cannot take that"
            )
            raise refusal(layout, strip, f"chip: {cause}. Build it without those options.")
    if round(head.clock_hz) != round(built.head.clock_hz):
        raise _mismatch_error(
            layout, head, "clock_hz", round(head.clock_hz), round(built.head.clock_hz)
        )


def _can_read(strip: StripSpec, board: LayoutSpec, index: int) -> bool:
    """Whether a strip can read the pulses on one of the board's lanes."""
    signal = strip.part.signal
    built_for = [each.part.signal for each in board.lanes[index].strips]
    if signal in built_for:
        return True
    pulses = board.built[index].pulses if board.built else _inferred_pulses(board, index)
    if not pulses or not isinstance(signal, RzLimits) or not suits(strip.part, *pulses):
        return False
    # A 1 that is too short for older WS281x parts will do only where the pin already drives one.
    drives_one = any(isinstance(each, RzLimits) and each.short_t1h for each in built_for)
    return drives_one or pulses.t1h + 1 >= signal.t1h[0]


def _inferred_pulses(board: LayoutSpec, index: int) -> Pulses | None:
    """A lane's pulses, worked out from the chips, on a board whose description states none."""
    limits = {
        strip.chip: strip.part.signal.with_short_ones()
        for strip in board.strips
        if isinstance(strip.part.signal, RzLimits)
    }
    try:
        waveform = solve(limits, _INFERRED_CLOCK_HZ)[board.lanes[index].head.chip]
    except LayoutError:  # a board of one's own, whose clock is a little off
        return None
    cycles = waveform.period, waveform.t0h, waveform.t1h
    return Pulses(*(round(each * 1e9 / _INFERRED_CLOCK_HZ) for each in cycles))


def _check_size(layout: LayoutSpec, lane: Lane, built: Lane, details: BuiltLane) -> None:
    needed, capacity = lane_bytes(lane), lane_bytes(built)
    if needed <= capacity:
        return
    last, number = lane.strips[-1], lane.numbers[-1]
    excess = needed - capacity
    leds = ceil(excess / (strip_bytes(last) // last.leds))
    cause = (
        f"{_pin_text(lane, details)} needs {counted(needed, 'byte')}, and was built for "
        f"{capacity}. That is {counted(excess, 'byte')} too many, or {counted(leds, 'LED')} of "
        f"{strip_label(number, last)}"
    )
    if len(lane.strips) == len(built.strips) == 1 and last.length > built.head.length:
        lengths = f"{last.length} here, but {built.head.length} on the board"
        cause = f"strip {number}'s length is {lengths}: {cause}"
    raise refusal(layout, last, f"{cause}. Put less on that pin, or build and flash this layout.")


def _check_pauses(layout: LayoutSpec, board: LayoutSpec) -> None:
    """Refuses a longer latch or a faster repeat than the board's. Less than the board's is fine."""
    slowest = max(layout.strips, key=lambda strip: strip.latch_us)
    latch_us = max(strip.latch_us for strip in board.strips)
    if slowest.latch_us > latch_us:
        raise _mismatch_error(layout, slowest, "latch_us", f"{slowest.latch_us:g}", f"{latch_us:g}")
    if layout.repeat_hz > board.repeat_hz:
        theirs = f"{board.repeat_hz:g}" if board.repeat_hz else "off"
        raise _mismatch_error(layout, "[link]", "repeat_hz", f"{layout.repeat_hz:g}", theirs)


def _pin_text(lane: Lane, details: BuiltLane) -> str:
    """A lane's pin for a message: by the label on the board, as in `plan`, where that is known."""
    strip = strip_label(lane.numbers[0], lane.head)
    if details.pin_names:
        label = details.pin_names[-1]
        pin = label if "pin" in label else f"the pin {label}"  # an UPduino's is "marked 26"
    elif lane.head.pin:
        pin = f"pin {lane.head.pin}"
    else:
        return f"the pin of {strip}"
    return f"the output of {strip} behind {pin}" if lane.head.fanout else pin


def _mismatch_error(
    layout: LayoutSpec, key: str | StripSpec, what: str, ours: object, theirs: object
) -> LayoutError:
    return refusal(layout, key, f"{what} is {ours} here, but {theirs} on the board. {_REBUILD}")
