"""Finds and opens serial ports, and turns their failures into clear errors."""

import errno
import sys
from contextlib import suppress
from typing import Any, Protocol

import serial

from icestrand_contract.errors import LinkError
from icestrand_contract.protocol.usb_chips import USB_CHIPS

from .linux_serial import LinuxSerial

if sys.platform == "win32":
    _PORT_ERRORS = (OSError, ValueError)
else:
    import termios

    # What pyserial lets through when a device goes away while it is being set up.
    _PORT_ERRORS = (OSError, ValueError, termios.error)

_NAME_ONE = "name a port such as /dev/ttyUSB1, COM4 or socket://127.0.0.1:7000."


class Stream(Protocol):
    """What is used of a pyserial port. `read` must return at once."""

    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def close(self) -> None: ...


class Port:
    def __init__(self, stream: Stream, name: str) -> None:
        self.stream = stream
        self.name = name
        self.virtual = name.lower().startswith("socket://")

    def read(self) -> bytes:
        try:
            return self.stream.read(1 << 14)
        except OSError as error:
            raise self._gone(error) from None

    def write(self, data: bytes) -> None:
        """A failure may tear a packet, which is why each request opens with delimiters."""
        try:
            self.stream.write(data)
        except serial.SerialTimeoutException:
            raise LinkError(
                f"{self.name} has stopped taking data. Plug the board in again; "
                "if it is a slow simulated one, raise the timeout."
            ) from None
        except OSError as error:
            raise self._gone(error) from None

    def set_baud(self, baud: int) -> bool:
        """False if the port's driver refuses the rate."""
        if isinstance(self.stream, serial.SerialBase):
            try:
                self.stream.baudrate = baud
            except Exception:  # termios.error, ValueError or OSError, by platform and driver
                return False
        return True

    def set_write_timeout(self, seconds: float) -> None:
        # The RFC 2217 handler has no write timeout, and refuses every later setting with one.
        able = not self.name.lower().startswith("rfc2217://")
        if able and isinstance(self.stream, serial.SerialBase):
            try:
                self.stream.write_timeout = seconds
            except _PORT_ERRORS as error:
                raise self._gone(error) from None

    def close(self) -> None:
        with suppress(OSError):
            connection = getattr(self.stream, "_socket", None)
            if self.virtual and connection and isinstance(self.stream, serial.SerialBase):
                # pyserial would sleep for 0.3 s, and hold up the frames of the other boards.
                self.stream.is_open = False
                connection.close()
            else:
                self.stream.close()

    def _gone(self, error: Exception) -> LinkError:
        cure = "Is it still running?" if self.virtual else "Was it unplugged? Check the cable."
        return LinkError(f"lost the board on {self.name} ({error}). {cure} Then connect again.")


def find_ports() -> list[str]:
    """The serial ports that belong to a supported board's USB bridge."""
    from serial.tools.list_ports import comports

    known = {chip.usb_id for chip in USB_CHIPS.values()}
    try:
        listed = comports()
    except (OSError, TypeError, ValueError) as error:  # a device vanished while it was being read
        raise LinkError(
            f"cannot list the serial ports ({error}). Was one unplugged just now? Try again."
        ) from None
    found = [port for port in listed if (port.vid, port.pid) in known]
    # An FT2232H's first channel is wired to the flash, so leave it alone where it can be told.
    return sorted((port.device for port in found if not _is_flash_channel(port)), reverse=True)


def _is_flash_channel(port: Any) -> bool:
    first = (port.location or "").endswith(".0")
    return first and (port.vid, port.pid) == USB_CHIPS["ft2232h"].usb_id


def open_port(name: str, timeout: float) -> Port:
    try:
        stream: serial.Serial
        if sys.platform == "linux" and "://" not in name:
            stream = LinuxSerial(timeout=0, exclusive=True)
            stream.port = name
        else:
            stream = serial.serial_for_url(name, do_not_open=True, timeout=0, exclusive=True)
        port = Port(stream, name)
        port.set_write_timeout(timeout)
        # Boards wire these to the FPGA or its flash.
        stream.dtr = stream.rts = False
        stream.open()
    except (*_PORT_ERRORS, TypeError, KeyError) as error:
        raise LinkError(f"cannot open {name}: {_cause_and_cure(error)}") from None
    with suppress(AttributeError, NotImplementedError, OSError, ValueError):
        stream.set_low_latency_mode(True)  # type: ignore[attr-defined, unused-ignore]
    if connection := getattr(stream, "_socket", None):
        import socket  # here, to keep `import icestrand` quick

        # Nagle's algorithm would hold each frame back until the last one is acknowledged.
        with suppress(OSError):  # if it has gone already, the first write will say so
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return port


def _cause_and_cure(error: Exception) -> str:
    # On Windows pyserial gives the cause only as text, and a busy port as "access denied".
    code, text = getattr(error, "errno", None), str(error)
    if code == errno.ENOENT or "FileNotFoundError" in text:
        found = ", ".join(find_ports()) or "none"
        return f"no such port. Plug the board in, and {_NAME_ONE} Boards found: {found}."
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return "the port is busy. Close the other program that uses it."
    if code in (errno.EACCES, errno.EPERM):
        return (
            "no permission. Join the port's group (sudo usermod -aG dialout $USER) "
            "and log in again."
        )
    if isinstance(error.__context__, ConnectionRefusedError):
        return (
            "nothing listens there. Start `icestrand sim` or `icestrand preview`, "
            "and use the port that it prints."
        )
    if isinstance(error.__context__, TypeError):
        text = "the address has no port number"
    return f"{text}. Check it, and {_NAME_ONE}"
