"""SPI through Linux's spidev, as on a Raspberry Pi."""

import errno
import os
from math import ceil
from pathlib import Path

from icestrand_contract.errors import LinkError, shorten

from ..port import WRITE_SECONDS

_COMPUTER = Path("/proc/device-tree/compatible")
# The clock that a Raspberry Pi's SPI divides by an even number, by its model or else its processor.
# It is the default `core_freq` of config.txt, but on a Pi 5 the system clock of the RP1 chip.
_PI_CLOCKS = {
    b"raspberrypi,model-zero": 400e6,
    b"raspberrypi,model-zero-w": 400e6,
    b"brcm,bcm2712": 200e6,
    b"brcm,bcm2711": 500e6,
    b"brcm,bcm2837": 400e6,
    b"brcm,bcm2836": 250e6,
    b"brcm,bcm2835": 250e6,
}


def check_is_spidev(path: str) -> None:
    """Refuses any other device before it is opened, which makes a serial port drive its pins."""
    if "\0" in path or not Path(os.path.realpath(path)).name.startswith("spidev"):
        raise LinkError(
            f"{shorten(path)} is no SPI device. Name one such as /dev/spidev0.0, or a simulated "
            "board's spi_port. For the UART alone, give --spi off, or spi=False in Python."
        )


class LinuxSpi:
    """A stream to the device at `path`, at `most_hz` or less."""

    def __init__(self, path: str, most_hz: float) -> None:
        try:
            from spidev import SpiDev
        except ImportError:
            raise LinkError(
                "spidev is missing. On Linux, run pip install 'icestrand[spi]'."
            ) from None
        self.hz = _rate_within(most_hz)
        self._piece_bytes = ceil(WRITE_SECONDS * self.hz / 8)
        self._device = SpiDev()
        try:
            self._device.open_path(path)
            self._lock()
            self._device.mode = 0
            self._device.bits_per_word = 8
            self._device.max_speed_hz = self.hz
        except OSError as error:
            self.close()
            raise LinkError(f"cannot open {path}: {_cause_and_cure(error)}") from None

    def read(self, size: int) -> bytes:
        return b""

    def write(self, data: bytes) -> int:
        piece = data[: self._piece_bytes]
        self._device.writebytes2(piece)  # in as many transfers as the driver needs
        return len(piece)

    def close(self) -> None:
        self._device.close()

    def _lock(self) -> None:
        """Keeps other programs out. The driver would let each open the device and set its rate."""
        import fcntl  # here, since Windows has none

        fcntl.flock(self._device.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)


def _rate_within(most_hz: float) -> int:
    """The rate to ask for, which a Raspberry Pi then makes exactly.

    A driver rounds down and does not say to what. Where it does, frames are padded for too long.
    """
    try:
        names = _COMPUTER.read_bytes().split(b"\0")
    except OSError:
        names = []
    for name in names:  # the model comes before the processor
        if clock := _PI_CLOCKS.get(name):
            return ceil(clock / (2 * ceil(clock / most_hz / 2)))
    return int(most_hz)


def _cause_and_cure(error: OSError) -> str:
    if error.errno == errno.ENOENT:
        return "no such device. On a Raspberry Pi, run sudo raspi-config nonint do_spi 0."
    if error.errno in (errno.EACCES, errno.EPERM):
        return "no permission. Join its group (sudo usermod -aG spi $USER) and log in again."
    if error.errno in (errno.EAGAIN, errno.EBUSY):
        return "it is busy. Close the other program that uses it."
    return f"{error.strerror}. Name a device such as /dev/spidev0.0."
