"""Opens the SPI device that reaches a board."""

from typing import Literal, NamedTuple

from icestrand_contract.errors import LinkError

from ..discovery import Answer
from ..port import Port, Stream, open_port
from .ftdi import FtdiSpi
from .linux import LinuxSpi, check_is_spidev

# A device; None for the board's own USB chip, if it was built so; or False for the UART alone.
SpiChoice = str | Stream | Literal[False] | None

_HOW_TO_NAME = "(--spi, or the spi argument in Python)"


class SpiDevice(NamedTuple):
    port: Port
    hz: float  # of its clock, which is never above the layout's


def open_device(choice: str | Stream | None, board: Answer, timeout: float) -> SpiDevice:
    """Opens the chosen device, but only if the board's description says that it listens there."""
    spi = board.description.layout.settings.spi
    if not spi:
        raise LinkError("it was built without SPI. Add [spi], then build and flash again.")
    if choice is None:
        if board.port.simulated:
            raise LinkError(f"it is simulated. Name its spi_port {_HOW_TO_NAME}.")
        if spi.pins:
            raise LinkError(
                f"it listens on pins of its own. Name the device that is wired to them "
                f"{_HOW_TO_NAME}, such as /dev/spidev0.0."
            )
        chip = FtdiSpi(board.port.name, spi.hz)
        return SpiDevice(Port(chip, "its USB chip"), chip.hz)
    if not isinstance(choice, str):
        return SpiDevice(Port(choice, "the SPI port"), spi.hz)
    if choice.lower().startswith("socket://"):
        return SpiDevice(open_port(choice, timeout), spi.hz)
    check_is_spidev(choice)
    if not spi.pins:
        raise LinkError(
            f"it listens to its own USB chip, not to {choice}. Name no device; or give clock, "
            "data and select under [spi], then build and flash again."
        )
    device = LinuxSpi(choice, spi.hz)
    return SpiDevice(Port(device, choice), device.hz)
