"""Finding a board, and every way in which that fails. Only this test's own ports are opened."""

import errno
import os
import re
import select
import socket
import struct
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
import serial
from serial.urlhandler import protocol_socket

import icestrand
from icestrand import LayoutError, LinkError
from icestrand.connection import open_connection
from icestrand.link.port import find_ports, open_port
from icestrand_platforms import PreviewBoard
from sim_tests.support import wire
from sim_tests.support.bridge_rigs import until
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import host, modelled
from sim_tests.support.usb_rigs import shorten_timeout, usb_ports

posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def rgb(length, **keys):
    return strip("ws2812b", length, **keys)


def rgbw(length):
    return strip("sk6812-rgbw", length)


@pytest.fixture(autouse=True)
def plugged_in(monkeypatch):
    return usb_ports(monkeypatch)


@pytest.fixture
def terminal():
    """A real serial device that nothing answers on."""
    ours, theirs = os.openpty()
    yield os.ttyname(theirs)
    os.close(ours)
    os.close(theirs)


@pytest.fixture
def board():
    with PreviewBoard(layout(rgb(2), rgbw(3))) as board:
        yield board


def test_only_the_supported_bridges_are_searched_and_not_their_flash_channel(plugged_in):
    plugged_in("flash", location="1-2:1.0")
    plugged_in("uart", location="1-2:1.1")
    plugged_in("upduino", pid=0x6014, location="1-3:1.0")
    plugged_in("an arduino", vid=0x2341, pid=0x0043)
    plugged_in("built in", vid=None, pid=None)
    assert sorted(find_ports()) == ["uart", "upduino"]


@posix
def test_the_search_passes_missing_and_silent_ports(plugged_in, board, terminal, tmp_path):
    for device in (str(tmp_path / "gone"), terminal, board.port):
        plugged_in(device)
    with icestrand.connect(timeout=60) as leds:
        assert [strip.length for strip in leds.strips] == [2, 3]
        serial.Serial(terminal, exclusive=True).close()  # it was let go


def test_the_likely_bauds_are_tried_and_dtr_and_rts_stay_off(board, monkeypatch):
    def deaf_until_a_megabaud(self, data):
        seen.append((self.baudrate, self.dtr, self.rts))
        # If the answer is slow, the host has gone on to the next baud by then.
        return write(self, data) if (1_000_000, False, False) in seen else len(data)

    seen, write = [], protocol_socket.Serial.write
    monkeypatch.setattr(protocol_socket.Serial, "write", deaf_until_a_megabaud)
    icestrand.connect(board.port, timeout=30).close()
    bauds, dtr, rts = zip(*seen)
    assert bauds[:6] == (12_000_000, 6_000_000, 4_000_000, 3_000_000, 2_000_000, 1_000_000)
    assert not any(dtr + rts)


@pytest.mark.skipif(sys.platform != "linux", reason="it is about Linux")
def test_12_mbaud_with_a_glibc_that_takes_only_listed_rates(terminal, monkeypatch):
    import fcntl
    import termios

    def as_glibc_2_42(fd, when, attributes, tcsetattr=termios.tcsetattr):
        if attributes[4] == serial.serialposix.BOTHER:
            raise termios.error(errno.EINVAL, "Invalid argument")
        tcsetattr(fd, when, attributes)

    monkeypatch.setattr(termios, "tcsetattr", as_glibc_2_42)
    with closing(open_port(terminal, 1)) as port:
        assert port.set_baud(12_000_000)
        port.set_write_timeout(2)
        settings = fcntl.ioctl(port.stream.fd, serial.serialposix.TCGETS2, bytes(44))
    assert struct.unpack("2I", settings[-8:]) == (12_000_000, 12_000_000)


@posix
def test_a_driver_that_refuses_high_rates_is_named(terminal, monkeypatch):
    monkeypatch.setattr("icestrand.link.port.Port.set_baud", lambda _, baud: baud <= 3_000_000)
    with pytest.raises(LinkError, match=r"cannot run at 6,000,000 baud\. Set a lower"):
        icestrand.connect(terminal, baud=6_000_000)
    with pytest.raises(LinkError, match=r"no answer .* driver refuses 4,000,000"):
        icestrand.connect(terminal, timeout=0.4)


@posix
@pytest.mark.parametrize("refuses", [False, True], ids=["silent", "refusing"])
def test_on_macos_the_drivers_limit_is_named(terminal, monkeypatch, refuses):
    monkeypatch.setattr("icestrand.link.discovery.sys", SimpleNamespace(platform="darwin"))
    if refuses:
        monkeypatch.setattr("icestrand.link.port.Port.set_baud", lambda _, baud: baud <= 3_000_000)
    for baud in (None, 12_000_000):
        with pytest.raises(LinkError, match=r"macOS stops at 3,000,000 .* baud = 3_000_000"):
            icestrand.connect(terminal, baud=baud, timeout=0.1)
    with pytest.raises(LinkError) as within_the_limit:
        icestrand.connect(terminal, baud=3_000_000, timeout=0.1)
    assert "macOS" not in str(within_the_limit.value)


def test_a_search_for_the_baud_is_no_link_error_but_damage_is(monkeypatch):
    rig = modelled(layout(rgb(2), link={"baud": 3_000_000}))

    def set_baud(port, baud):
        port.stream.tamper = None if baud == 3_000_000 else lambda _: b"\xf8\x80\xfe\0"
        return True

    monkeypatch.setattr("icestrand.link.port.Port.set_baud", set_baud)
    for _ in range(2):
        with host(rig, timeout=2, nap=0.001) as (leds, _):
            assert leds.status().link_errors == 0
            rig.to_board.write(b"damage")
            assert leds.status().link_errors == 1
    # A host that knows the baud gets the board's own count: six wrong tries, and the damage.
    with host(rig, baud=3_000_000, nap=0.001) as (leds, _):
        assert leds.status().link_errors == 8


def test_no_board():
    with pytest.raises(LinkError, match=r"no supported board is plugged in.*icestrand sim"):
        icestrand.connect()


def test_no_such_port(plugged_in, tmp_path):
    plugged_in("/dev/ttyUSB1")
    with pytest.raises(LinkError, match=r"no such port.*Boards found: /dev/ttyUSB1"):
        icestrand.connect(tmp_path / "tty")


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "no permission.*dialout"),
        # As pyserial words them on Windows.
        (serial.SerialException("could not open: PermissionError(13, 'Zugriff')"), "is busy"),
        (serial.SerialException("could not open: FileNotFoundError(2, 'Das')"), "no such port"),
    ],
)
def test_failures_that_this_system_cannot_stage(monkeypatch, error, message):
    def refuse(_):
        raise error

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(LinkError, match=message):
        icestrand.connect("COM4")


@posix
def test_a_busy_port(terminal):
    with serial.Serial(terminal, exclusive=True), pytest.raises(LinkError, match=r"is busy. Close"):
        icestrand.connect(terminal)


@posix
def test_no_answer(terminal):
    with pytest.raises(LinkError, match=r"no answer on /dev/.* within 0.3 s. Flash the board"):
        icestrand.connect(terminal, timeout=0.3)


def test_things_that_are_no_serial_port(tmp_path):
    (tmp_path / "notes").write_text("mine")
    for name in (tmp_path / "notes", "unheard-of://x", "socket://127.0.0.1", "127.0.0.1:7000"):
        with pytest.raises(LinkError, match=r"cannot open.*socket://127\.0\.0\.1:7000"):
            icestrand.connect(name)
    assert (tmp_path / "notes").read_text() == "mine"


def test_no_virtual_board_is_running():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(LinkError, match=r"nothing listens there. Start `icestrand sim`"):
            icestrand.connect("socket://{}:{}".format(*unheard.getsockname()))


@pytest.mark.parametrize(
    "options", [{"timeout": 0}, {"timeout": None}, {"baud": -1}, {"baud": "x"}]
)
def test_senseless_options(board, options):
    with pytest.raises(LayoutError, match="must be a positive number"):
        icestrand.connect(board.port, **options)


def test_an_object_in_place_of_its_port_is_left_alone(board):
    with pytest.raises(LayoutError, match=r"virtual board's \.port"):
        icestrand.connect(board)


def test_a_second_host_on_a_virtual_board(board):
    with icestrand.connect(board.port, timeout=60):
        with pytest.raises(LinkError, match="one host at a time"):
            icestrand.connect(board.port, timeout=0.2)


def test_another_protocol_version():
    reply = wire.packet(0x81, body=bytes(14), version=2)
    newer = SimpleNamespace(read=lambda _: reply, write=len, close=lambda: None)
    with pytest.raises(LinkError, match=r"speaks protocol version 2.*Upgrade icestrand"):
        open_connection(newer)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (layout(rgb(2), rgbw(4)), "#2"),
        (layout(rgb(2), rgbw(3), board="icesugar"), "the board is icesugar here"),
        (layout(rgb(2), rgbw(3), color={"dither": True}), "dither is True here"),
    ],
)
def test_another_layout_is_refused_and_the_port_is_free_again(board, source, message):
    with pytest.raises(LayoutError, match=message):
        icestrand.connect(board.port, layout=source, timeout=60)
    renamed = layout(rgb(2, name="new"), rgbw(3))
    with icestrand.connect(board.port, layout=renamed, timeout=60) as leds:
        assert leds.strips[0].name == "new"


def test_unplugged_mid_stream(board):
    with pytest.raises(LinkError, match=r"lost the board.*still running"):
        with icestrand.connect(board.port, timeout=60) as leds:
            leds.show(leds.frame())
            board.close()
            leds.show(leds.frame())


@posix
def test_a_serial_device_that_goes_away():
    ours, theirs = os.openpty()
    with closing(open_port(os.ttyname(theirs), 1)) as port:
        os.close(ours)
        os.close(theirs)
        for use in (port.read, lambda: port.write(b"x")):
            with pytest.raises(LinkError, match=r"lost the board.*unplugged"):
                use()


@posix
def test_a_serial_device_that_stalls_holds_no_write_for_long_and_loses_no_byte():
    ours, theirs = os.openpty()
    data, received = bytes(range(256)) * 1000, b""
    with closing(open_port(os.ttyname(theirs), 60)) as port:
        written = until(lambda: port.write(data))
        while count := port.write(data[written:]):
            written += count
        assert written < len(data)
        while len(received) < len(data):
            assert select.select([ours], [], [], 30)[0]
            received += os.read(ours, 1 << 16)
            written += port.write(data[written : written + 4000])
    os.close(ours)
    os.close(theirs)
    assert received == data


@posix
def test_unplugged_at_any_step_of_connecting(board, monkeypatch):
    import termios

    def step(method, error):
        def checked(*arguments):
            nonlocal steps_left
            if (steps_left := steps_left - 1) < 0:
                raise error
            return method(*arguments)

        return checked

    def open_or_let_go(stream, open_socket=protocol_socket.Serial.open):
        """As pyserial does with a device. It never expects a socket's set-up to fail."""
        try:
            open_socket(stream)
        except termios.error:
            vars(stream)["_socket"].close()
            raise

    monkeypatch.setattr(protocol_socket.Serial, "open", open_or_let_go)
    gone = serial.SerialException("device disconnected")
    errors = {"_reconfigure_port": termios.error(errno.EIO, "I/O"), "write": gone, "read": gone}
    for name, error in errors.items():
        method = getattr(protocol_socket.Serial, name)
        monkeypatch.setattr(protocol_socket.Serial, name, step(method, error))
    for steps in range(1000):
        steps_left = steps
        try:
            icestrand.connect(board.port, timeout=30).close()
            break
        except LinkError as error:
            assert re.search("lost the board|cannot open", str(error))
    assert 6 < steps < 999


def test_a_board_that_falls_silent_holds_the_caller_for_no_longer_than_the_timeout(board):
    with pytest.raises(LinkError, match=r"has not answered for 0.2 s"):
        with icestrand.connect(board.port, timeout=60) as leds:
            board.stall()
            shorten_timeout(leds, 0.2)
            for _ in range(100):
                leds.show(leds.frame())
            pytest.fail("frames piled up in front of a silent board")


def test_closing_a_socket_frees_the_board_and_does_not_sleep(board, monkeypatch):
    naps = []
    monkeypatch.setattr(protocol_socket, "time", SimpleNamespace(sleep=naps.append))
    first = icestrand.connect(board.port, timeout=30)
    first.close()
    icestrand.connect(board.port, timeout=30).close()
    assert naps == []


def test_a_closed_connection_says_so(board):
    with icestrand.connect(board.port, timeout=60) as leds:
        leds.close()
    with pytest.raises(LinkError, match="is closed"):
        leds.show(leds.frame())
