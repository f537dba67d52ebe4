"""SPI from the first channel of a board's own FT2232H, through pyftdi.

That channel is wired to the flash and to the FPGA's reset as well. So only three pins are ever
outputs, and only while bytes go out. Even a program that is killed then leaves the FPGA free to
load its bitstream.
"""

import errno
import os
import struct
import sys
from contextlib import suppress
from math import ceil
from typing import Any

from icestrand_contract.errors import LinkError
from icestrand_contract.protocol.usb_chips import USB_CHIPS

from ..port import WRITE_SECONDS, is_flash_channel, usb_serial_ports

_TOP_HZ = 30e6  # every rate is this over a whole number
_CLOCK, _DATA, _SELECT = 1 << 0, 1 << 1, 1 << 3  # on ADBUS
_OUTPUTS = _CLOCK | _DATA | _SELECT
# Commands of the chip's serial engine, the MPSSE.
_SET_PINS = 0x80  # then their levels, and which are outputs
_WRITE_BYTES = 0x11  # in mode 0, the top bit first; then their count less one
_BEGIN = bytes([_SET_PINS, _SELECT, _OUTPUTS, _SET_PINS, 0, _OUTPUTS, _WRITE_BYTES])
_END = bytes([_SET_PINS, _SELECT, _OUTPUTS, _SET_PINS, _SELECT, 0])
_MOST_BYTES = 1 << 16  # in one command
_USB_TIMEOUT_MS = 500
_FIRST_CHANNEL = 0  # its USB interface


class FtdiSpi:
    """A stream to the chip that has `serial_port` as its second channel, at `most_hz` or less."""

    def __init__(self, serial_port: str, most_hz: float) -> None:
        if sys.platform == "win32":
            raise LinkError("pyftdi does not support Windows. Use Linux or macOS for SPI.")
        try:
            from pyftdi.ftdi import Ftdi
        except ImportError:
            raise LinkError("pyftdi is missing. Run pip install 'icestrand[spi]'.") from None
        self._ftdi = Ftdi()
        self._ftdi.timeouts = _USB_TIMEOUT_MS, _USB_TIMEOUT_MS
        self._device = _find_chip(serial_port)
        # pyftdi would configure the whole chip anew, which may take our serial port away.
        self._device.set_configuration = lambda: None
        try:
            self._claim()
            # pyftdi would take the nearest rate, which may be a faster one.
            rate = _TOP_HZ / ceil(_TOP_HZ / most_hz)
            self.hz: float = self._ftdi.open_mpsse_from_device(
                self._device, _FIRST_CHANNEL + 1, direction=0, frequency=rate, latency=1
            )
            self._ftdi.enable_3phase_clock(False)
            self._ftdi.enable_adaptive_clock(False)
        except (OSError, ValueError, NotImplementedError) as error:
            self.close()
            raise LinkError(_cause_and_cure(error)) from None
        # A write in one transfer leaves no gaps on the wire.
        self._ftdi.write_data_set_chunksize(2 * _MOST_BYTES)
        self._piece_bytes = min(_MOST_BYTES, ceil(WRITE_SECONDS * self.hz / 8))

    def read(self, size: int) -> bytes:
        return b""

    def write(self, data: bytes) -> int:
        piece = data[: self._piece_bytes]
        self._ftdi.write_data(b"".join((_BEGIN, struct.pack("<H", len(piece) - 1), piece, _END)))
        return len(piece)

    def close(self) -> None:
        """Resets the channel, which drops what it still holds and lets the pins go."""
        from usb.util import dispose_resources

        if self._ftdi.is_connected:
            with suppress(OSError):
                self._ftdi.purge_tx_buffer()
        with suppress(OSError):
            self._ftdi.close()
        with suppress(OSError):
            dispose_resources(self._device)

    def _claim(self) -> None:
        """Claims the channel. pyftdi would reset it first, which spoils a programmer's work."""
        from usb.util import claim_interface

        with suppress(OSError, NotImplementedError):  # macOS refuses, and has no need of it
            if self._device.is_kernel_driver_active(_FIRST_CHANNEL):
                self._device.detach_kernel_driver(_FIRST_CHANNEL)
        claim_interface(self._device, _FIRST_CHANNEL)


def _find_chip(serial_port: str) -> Any:
    """The USB device of a serial port. It goes by the socket, since serial numbers may repeat."""
    ports = usb_serial_ports()
    port = next(
        (each for each in ports if _device_of(each.device) == _device_of(serial_port)), None
    )
    if not port or (port.vid, port.pid) != USB_CHIPS["ft2232h"].usb_id:
        raise LinkError("that port is not an FT2232H's. Connect through the board's own USB port.")
    if is_flash_channel(port, ports):
        raise LinkError("that port is the very channel that SPI needs. Use the chip's second port.")
    chips = _chips(port.vid, port.pid)
    if port.location:
        chips = [chip for chip in chips if _location_of(chip) == port.location.partition(":")[0]]
    if len(chips) != 1:
        raise LinkError(
            "libusb does not show which chip that port belongs to. Unplug other FT2232H boards; "
            "in a container, pass /dev/bus/usb through."
        )
    return chips[0]


def _chips(vendor: int, product: int) -> list[Any]:
    from pyftdi.usbtools import UsbTools
    from usb.core import find

    try:
        backend = UsbTools.find_backend()
    except ValueError:
        raise LinkError(
            "libusb is missing. Run sudo apt install libusb-1.0-0, or brew install libusb."
        ) from None
    try:
        # pyftdi's own list is cached, and would still hold a chip that has been plugged in anew.
        return list(find(find_all=True, backend=backend, idVendor=vendor, idProduct=product))
    except OSError as error:
        raise LinkError(_cause_and_cure(error)) from None


def _device_of(name: str) -> str:
    """One name for a port that has several: links on Linux, and a tty. twin on macOS."""
    return os.path.realpath(name).replace("/dev/tty.", "/dev/cu.")


def _location_of(chip: Any) -> str:
    """As pyserial writes it, such as 1-2.3."""
    return f"{chip.bus}-{'.'.join(map(str, chip.port_numbers or ()))}"


def _cause_and_cure(error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code in (errno.EACCES, errno.EPERM):
        return (
            'there is no permission for its USB chip. Put SUBSYSTEM=="usb", '
            'ATTR{idVendor}=="0403", ATTR{idProduct}=="6010", GROUP="dialout", MODE="0660" in '
            "/etc/udev/rules.d/60-icestrand.rules, and plug the board in again."
        )
    if code == errno.EBUSY:
        return "its USB chip is busy. Close the other program that uses it, such as a programmer."
    return f"its USB chip cannot be set up ({error}). Plug the board in again."
