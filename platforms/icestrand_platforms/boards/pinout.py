"""A board's pins, as read from its Amaranth platform."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from icestrand_contract.layout.names import plain_pin_name

from .declarations import Board
from .devices import DEVICES


@dataclass(frozen=True)
class Pin:
    package: str  # "38"
    name: str  # "pmod_1:2"
    label: str  # "PMOD1B pin 2"

    @property
    def connector(self) -> str:
        return self.name.partition(":")[0]

    @property
    def is_beside_ground(self) -> bool:
        """A Pmod's pins 4 and 10 lie next to its ground pins, which suits a clock's return."""
        return self.name.startswith("pmod") and self.name.endswith((":4", ":10"))

    def is_called(self, name: str) -> bool:
        return plain_pin_name(name) in map(plain_pin_name, (self.package, self.name, self.label))


class FlashPinNames(NamedTuple):
    """The flash's package pins, named as in the gateware's `FlashPins`."""

    select: str
    clock: str
    to_flash: str
    from_flash: str


class Pinout:
    def __init__(self, board: Board) -> None:
        platform = board.platform
        self._connectors = {name: pin for each in platform.connectors for name, pin in each}
        resources = {each.name: each for each in platform.resources if each.number == 0}
        clock = resources[board.clock or platform.default_clk]
        self.clock = self._package_pin(clock)
        self.clock_hz: float = clock.clock.frequency

        signals = resources["uart"].ios if "uart" in resources else []
        serial = {signal.name: self._package_pin(signal) for signal in signals}
        self.uart = board.uart or ((serial["rx"], serial["tx"]) if serial else None)
        # They stay wired to the USB chip even when the link does not use them.
        self.usb_uart_pins = {*serial.values(), *(self.uart or ())}

        self.flash = None
        if board.flash_bytes and "spi_flash_1x" in resources:
            flash = {each.name: self._package_pin(each) for each in resources["spi_flash_1x"].ios}
            self.flash = FlashPinNames(*(flash[name] for name in ("cs", "clk", "copi", "cipo")))
        self.usb_spi = [Pin(pin, pin, f"pin {pin}") for pin in board.usb_spi or ()]
        # The board's own buttons that pull a pin low, and are on no connector.
        self.buttons = [
            Pin(package, package, f"pin {package}")
            for each in platform.resources
            if each.name == "button" and each.ios[0].invert
            if (package := self._package_pin(each)) not in self._connectors.values()
        ]

        self.pins = [
            Pin(package, name, _label(board, name, package))
            for name, package in self._connectors.items()
        ]
        # Why each pin can have no strip.
        self.taken = (
            dict.fromkeys([*board.reserved, *board.hold_high], "used by the board itself")
            | dict.fromkeys(DEVICES[platform.device].open_drain, "open-drain")
            | dict.fromkeys(self.usb_uart_pins, "taken by the UART")
            | {self.clock: "taken by the board's clock"}
        )

    @property
    def free(self) -> list[Pin]:
        first_names = {pin.package: pin for pin in reversed(self.pins)}
        return [p for p in self.pins if p.package not in self.taken and first_names[p.package] is p]

    @property
    def beside_ground(self) -> list[tuple[Pin, Pin]]:
        """Each Pmod's two pins next to ground, if both are free."""
        pins = [pin for pin in self.free if pin.is_beside_ground]
        return [(one, other) for one, other in pairwise(pins) if one.connector == other.connector]

    def find(self, name: str) -> Pin | None:
        """The pin on a connector that has this among its names."""
        return next((pin for pin in self.pins if pin.is_called(name)), None)

    def _package_pin(self, signal: Any) -> str:
        name: str = signal.ios[0].names[0]
        return str(self._connectors.get(name, name))


def _label(board: Board, name: str, package: str) -> str:
    connector, _, number = name.partition(":")
    return board.labels.get(connector, connector + " pin {n}").format(n=number, pin=package)
