"""Gives each of a controller's ports its pins on the board."""

from collections.abc import Mapping
from dataclasses import dataclass

from icestrand_contract.chips.register import OUTPUT_PINS, REGISTER_LANES
from icestrand_contract.chips.table import Chip, ClockedFormat
from icestrand_platforms.boards.pinout import Pin

from ..report import Remarks


@dataclass(frozen=True, kw_only=True)
class PortPins:
    """Where one port is wired: to a pin and perhaps a clock, or behind a shift register."""

    label: str  # for people
    pin: Pin | None = None  # None leaves the choice to the plan
    clock: Pin | None = None
    fanout: bool = False


def assign_pins(
    chips: Mapping[int, Chip], free: list[Pin], remarks: Remarks
) -> dict[int, PortPins]:
    """Gives port N the Nth free pin where the board allows. `chips` has each port's first chip."""
    clocked = list(dict.fromkeys(chip.name for chip in chips.values() if _is_clocked(chip)))
    room = len(free) - len(clocked)
    if len(chips) > room:
        remarks.add(
            f"The board has pins for {room} ports, and {len(chips)} are in use. So the layout "
            f"has `fanout = true`, and needs a 74AHCT595 shift register for each {REGISTER_LANES} "
            "of them: see docs/fanout.md. Or choose a --board with more pins."
        )
        return _behind_registers(chips, remarks)

    if max(chips) <= room:
        pins = {port: free[port - 1] for port in chips}
    else:
        remarks.add(
            f"The board has no pin for port {max(chips)}, so unused ports are left out and the "
            "others take the pins in order. Wire them as the table says."
        )
        pins = dict(zip(chips, free))
    clocks = dict(zip(clocked, reversed(free)))  # strips of one chip share a clock
    port_pins = {}
    for port, pin in pins.items():
        clock = clocks.get(chips[port].name)
        label = f"{pin.label}, clock {clock.label}" if clock else pin.label
        port_pins[port] = PortPins(label=label, pin=pin, clock=clock)
    return port_pins


def _behind_registers(chips: Mapping[int, Chip], remarks: Remarks) -> dict[int, PortPins]:
    """Puts the single-wire ports behind shift registers, and leaves clocked ones to the plan."""
    port_pins = {port: PortPins(label="see `icestrand plan`") for port in chips}
    single_wire = [port for port, chip in chips.items() if not _is_clocked(chip)]
    for index, port in enumerate(single_wire):
        register, output = divmod(index, REGISTER_LANES)
        label = f"register {register}, {list(OUTPUT_PINS)[output]}"  # as `plan` has it
        port_pins[port] = PortPins(label=label, fanout=True)
    if single_wire and single_wire[-1] != len(single_wire):
        remarks.add("Unused ports take no output of a register. Wire the ports as the table says.")
    return port_pins


def _is_clocked(chip: Chip) -> bool:
    return isinstance(chip.signal, ClockedFormat)
