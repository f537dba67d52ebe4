"""Gives each chain on one board its pins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil

from icestrand_contract.chips.register import OUTPUT_PINS, REGISTER_LANES
from icestrand_contract.chips.table import ClockedFormat
from icestrand_platforms.boards.pinout import Pin

from .chains import Chain

REGISTER_CLOCKS = 2


@dataclass(frozen=True, kw_only=True)
class ChainPins:
    """Where one chain is wired: to a pin and perhaps a clock, or behind a shift register."""

    label: str  # for people
    pin: Pin | None = None  # None leaves the choice to the plan
    clock: Pin | None = None
    fanout: bool = False


@dataclass(frozen=True, kw_only=True)
class BoardPins:
    chains: list[ChainPins]
    register_clocks: Sequence[Pin] = ()  # the shift clock and the latch, if there are registers
    remarks: Sequence[str] = ()


def assign_pins(chains: Sequence[Chain], free: list[Pin]) -> BoardPins:
    """Gives port N the Nth free pin where the board allows, and the other chains those left."""
    clocked = dict.fromkeys(_clocked_chip(chain) for chain in chains if _clocked_chip(chain))
    clocks = dict(zip(clocked, _best_for_clocks(free[::-1])))  # strips of one chip share a clock
    free = [pin for pin in free if pin not in clocks.values()]
    if len(chains) > len(free) and not _leave_room_for_registers(chains, free):
        return _with_registers(chains, {}, free, clocks, [])

    numbers, remarks = _port_numbers(chains), []
    if (highest := max(numbers.values(), default=0)) > len(free):
        remarks.append(
            f"The board has no pin for port {highest}, so unused ports are left out and the "
            "others take the pins in order. Wire them as the table says."
        )
        numbers = {index: number for number, index in enumerate(numbers, 1)}
        highest = len(numbers)
    pins = {index: free[number - 1] for index, number in numbers.items()}
    spare = [pin for pin in free[highest:] + free[:highest] if pin not in pins.values()]
    if len(chains) > len(free):
        return _with_registers(chains, pins, spare, clocks, remarks)
    pins |= zip((index for index in range(len(chains)) if index not in numbers), spare)
    chain_pins = [_on_a_pin(chain, pins[index], clocks) for index, chain in enumerate(chains)]
    return BoardPins(chains=chain_pins, remarks=remarks)


def _port_numbers(chains: Sequence[Chain]) -> dict[int, int]:
    """The ports that can keep their numbers, by the chain's place: one controller's plain ones."""
    controller = chains[0].port.controller
    return {
        index: port.number
        for index, port in enumerate(chain.port for chain in chains)
        if port.controller is controller and port.number and not port.remote
    }


def _leave_room_for_registers(chains: Sequence[Chain], free: list[Pin]) -> bool:
    """Whether a lone controller's plain ports can have pins, and the other chains still fit."""
    if len({chain.port.controller for chain in chains}) > 1:
        return False
    numbered = _port_numbers(chains)
    others = [chain for index, chain in enumerate(chains) if index not in numbered]
    clocked = sum(bool(_clocked_chip(chain)) for chain in others)
    registers = ceil((len(others) - clocked) / REGISTER_LANES)
    return len(numbered) + clocked + registers + REGISTER_CLOCKS <= len(free)


def _with_registers(
    chains: Sequence[Chain],
    pins: Mapping[int, Pin],
    spare: list[Pin],
    clocks: Mapping[str, Pin],
    remarks: list[str],
) -> BoardPins:
    """Puts the single-wire chains that have none of `pins` behind shift registers."""
    remarks = [
        *remarks,
        "More ports are in use than the board has pins. So the layout has `fanout = true`, and "
        f"needs a 74AHCT595 shift register for each {REGISTER_LANES} of them: see "
        "docs/2-recipes/fanout.md. "
        "Or choose a --board with more pins.",
    ]
    chain_pins = []
    ports: list[int] = []  # behind the registers
    for index, chain in enumerate(chains):
        if index in pins:
            chain_pins.append(_on_a_pin(chain, pins[index], clocks))
        elif chip := _clocked_chip(chain):
            chain_pins.append(ChainPins(label="see `icestrand plan`", clock=clocks.get(chip)))
        else:
            register, output = divmod(len(ports), REGISTER_LANES)
            label = f"register {register}, {list(OUTPUT_PINS)[output]}"  # as `plan` has it
            chain_pins.append(ChainPins(label=label, fanout=True))
            ports.append(chain.port.number)
    if any(port > place for place, port in enumerate(ports, 1)):
        remarks.append(
            "Unused ports take no output of a register. Wire the ports as the table says."
        )
    register_clocks = _best_for_clocks(spare)[:REGISTER_CLOCKS] if ports else []
    return BoardPins(chains=chain_pins, register_clocks=register_clocks, remarks=remarks)


def _on_a_pin(chain: Chain, pin: Pin, clocks: Mapping[str, Pin]) -> ChainPins:
    clock = clocks.get(_clocked_chip(chain))
    label = f"{pin.label}, clock {clock.label}" if clock else pin.label
    return ChainPins(label=label, pin=pin, clock=clock)


def _clocked_chip(chain: Chain) -> str:
    """The name of the chain's chip if that needs a clock, or else ""."""
    chip = chain.strips[0].chip
    return chip.name if isinstance(chip.signal, ClockedFormat) else ""


def _best_for_clocks(pins: Sequence[Pin]) -> list[Pin]:
    return sorted(pins, key=lambda pin: not pin.is_beside_ground)
