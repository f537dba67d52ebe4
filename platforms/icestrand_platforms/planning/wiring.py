"""Gives each lane, clock, shift register and UART line its pin."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from icestrand_contract.chips.register import REGISTER_LANES, Tap, lane_taps
from icestrand_contract.errors import LayoutError
from icestrand_contract.layout.model import LayoutSpec, StripSpec, clocked_format, refusal

from ..boards.pinout import Pin, Pinout
from .claims import SHARED_CLOCK, Claims
from .source_wiring import SourceWiring, wire_sources


@dataclass(frozen=True, kw_only=True)
class Wiring:
    rx: str  # package pins
    tx: str
    sources: SourceWiring
    data: list[Pin]  # for each strip: the pin of its chain, or of its register
    taps: dict[int, Tap]  # for each strip behind a register
    direct: list[Pin]  # of the lanes that have a pin of their own
    clocks: dict[Pin, list[int]]  # the lanes on each
    registers: dict[Pin, list[int]]  # the lanes behind each, from QA on
    shift_clock: Pin | None
    latch_clock: Pin | None
    strip_clocks: dict[int, Pin]  # for each clocked strip

    @property
    def outputs(self) -> list[Pin]:
        """The output pins, in the order of the controller's `pins`."""
        shared = [pin for pin in (self.shift_clock, self.latch_clock) if pin]
        return [*self.direct, *self.clocks, *self.registers, *shared]

    def clock_of(self, strip: int) -> Pin | None:
        return self.strip_clocks.get(strip)


@dataclass
class _Wire:
    """Something that needs a pin."""

    where: str | StripSpec  # in the layout
    key: str
    name: str | None  # the pin that the layout asks for
    owner: str  # for messages
    lanes: list[int] = field(default_factory=list)


def wire(layout: LayoutSpec, pinout: Pinout) -> Wiring:
    """Named pins are placed first. Then each table takes free ones: its data, then its clock.

    The shift registers' two clocks come last.
    """
    claims = Claims(layout, pinout)
    sources = wire_sources(layout, pinout, claims)
    rx, tx = _uart(layout, pinout, claims)
    wires = [*_table_wires(layout, pinout), *_register_clocks(layout)]
    named = [
        None if each.name is None else claims.claim(each.where, each.key, each.name, each.owner)
        for each in wires
    ]
    free = claims.left()
    if named.count(None) > len(free):
        raise _too_many(layout, pinout, [w for w in wires if w.name is None], len(free))
    placed = [(each, pin or free.pop(0)) for each, pin in zip(wires, named)]
    return _assemble(layout, rx, tx, sources, placed)


def better_register_clocks(
    layout: LayoutSpec, pinout: Pinout, wiring: Wiring
) -> tuple[Pin, Pin] | None:
    """Two pins next to ground, if the layout leaves the registers' clocks to land on others.

    `wire` cannot choose them itself, since a layout must keep the pins that it was wired for.
    """
    named = layout.settings.fanout
    clocks = [(named.clock, wiring.shift_clock), (named.latch, wiring.latch_clock)]
    grounded = [pin for pair in pinout.beside_ground for pin in pair]
    landed = [pin for name, pin in clocks if pin and name is None and pin not in grounded]
    if not landed:
        return None
    names = [layout.settings.rx, layout.settings.tx]
    names += [pin.package for pin in wiring.sources.inputs.values()]
    names += [name for strip in layout.strips for name in (strip.pin, strip.clock)]
    pairs = [
        pair
        for pair in pinout.beside_ground
        if not any(pin.is_called(name) for pin in pair for name in names if name)
    ]
    # The connector that they are on already needs no further socket.
    nearest = [pair for pair in pairs if pair[0].connector == landed[-1].connector]
    return (nearest or pairs)[-1] if pairs else None


def _uart(layout: LayoutSpec, pinout: Pinout, claims: Claims) -> tuple[str, str]:
    settings = layout.settings
    if settings.rx and settings.tx:
        rx = claims.claim("[link]", "rx", settings.rx, "the UART's rx")
        tx = claims.claim("[link]", "tx", settings.tx, "the UART's tx")
        return rx.package, tx.package
    if not pinout.uart:
        raise refusal(layout, "[link]", "this board has no UART. Name an adapter's rx and tx pins.")
    return pinout.uart


def _table_wires(layout: LayoutSpec, pinout: Pinout) -> Iterator[_Wire]:
    """Each table's data lines, and then its clock. A register fills up across tables."""
    tables: dict[int, list[int]] = {}
    for number, lane in enumerate(layout.lanes):
        tables.setdefault(lane.head.table, []).append(number)

    registers: list[_Wire] = []
    for numbers in tables.values():
        for number in numbers:
            lane = layout.lanes[number]
            head = lane.head
            if not head.fanout:
                yield _Wire(head, "pins", head.pin, f"strip {lane.numbers[0]}", [number])
            elif registers and _has_room(registers[-1], head, pinout):
                registers[-1].lanes.append(number)
            else:
                owner = f"register {len(registers)}"
                registers.append(_Wire(head, "pins", head.pin, owner, [number]))
                yield registers[-1]
        if clocked_format(head):
            yield _Wire(head, "clock", head.clock, SHARED_CLOCK, numbers)


def _has_room(register: _Wire, strip: StripSpec, pinout: Pinout) -> bool:
    """Whether the strip goes on this register's next output, and names no other pin."""
    if len(register.lanes) == REGISTER_LANES:
        return False
    if strip.pin is None:
        return True
    if register.name is None:
        return False
    ours, theirs = pinout.find(strip.pin), pinout.find(register.name)
    return bool(ours and theirs and ours.package == theirs.package)


def _register_clocks(layout: LayoutSpec) -> list[_Wire]:
    named = layout.settings.fanout
    lanes = [number for number, lane in enumerate(layout.lanes) if lane.head.fanout]
    if lanes:
        return [
            _Wire("[fanout]", "clock", named.clock, "the registers' clock", lanes),
            _Wire("[fanout]", "latch", named.latch, "the registers' latch", lanes),
        ]
    if named.clock is not None or named.latch is not None:
        cure = "Add fanout = true to those behind shift registers, or remove this table."
        raise refusal(layout, "[fanout]", f"no strips use these pins. {cure}")
    return []


def _assemble(
    layout: LayoutSpec, rx: str, tx: str, sources: SourceWiring, placed: list[tuple[_Wire, Pin]]
) -> Wiring:
    direct: list[Pin] = []
    clocks: dict[Pin, list[int]] = {}
    registers: dict[Pin, list[int]] = {}
    shared: dict[str, Pin] = {}
    data: dict[int, Pin] = {}
    for each, pin in placed:
        if not isinstance(each.where, StripSpec):
            shared[each.key] = pin
        elif each.key == "clock":
            clocks.setdefault(pin, []).extend(each.lanes)
        else:
            data |= {strip: pin for lane in each.lanes for strip in layout.lanes[lane].numbers}
            if each.where.fanout:
                registers[pin] = each.lanes
            else:
                direct.append(pin)

    taps = {
        strip: tap
        for lane, tap in lane_taps(registers.values()).items()
        for strip in layout.lanes[lane].numbers
    }
    strip_clocks = {
        strip: pin
        for pin, lanes in clocks.items()
        for lane in lanes
        for strip in layout.lanes[lane].numbers
    }
    return Wiring(
        rx=rx,
        tx=tx,
        sources=sources,
        data=[data[strip] for strip in range(len(layout.strips))],
        taps=taps,
        direct=direct,
        clocks=clocks,
        registers=registers,
        shift_clock=shared.get("clock"),
        latch_clock=shared.get("latch"),
        strip_clocks=strip_clocks,
    )


def _too_many(layout: LayoutSpec, pinout: Pinout, unnamed: list[_Wire], free: int) -> LayoutError:
    # A wire is needed from its first strip on, so the first one with no pin marks the limit.
    first_strips = sorted(layout.lanes[each.lanes[0]].numbers[0] for each in unnamed)
    cures = [f"Use at most {first_strips[free]} strips"]
    if any(not strip.fanout and not clocked_format(strip) for strip in layout.strips):
        cures.append("put single-wire ones behind shift registers with fanout = true")
    cures.append("see `icestrand boards`")
    return refusal(
        layout,
        layout.strips[-1],
        f"count: too many strips. They and their clocks need "
        f"{len(pinout.free) + len(unnamed) - free} pins, and {layout.board} has "
        f"{len(pinout.free)}. {', or '.join(cures)}.",
    )
