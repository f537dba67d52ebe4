"""sigrok's decoders read our waveforms: a second opinion that we did not write."""

import shutil
import subprocess

import numpy as np
import pytest

import icestrand
from icestrand_platforms import VirtualBoard
from sim_tests.support import wire
from sim_tests.support.layouts import layout, strip
from sim_tests.support.tools import require

RZ = [(0x12, 0x34, 0x56), (0xFF, 0x00, 0x81)]
WIDE = [(0x0102, 0x0304, 0x0506)] * 7 + [(0xFFFF, 0x0000, 0x8001)]


@pytest.fixture(scope="module")
def decode(tmp_path_factory):
    require(shutil.which("sigrok-cli"), "sigrok-cli")
    path = tmp_path_factory.mktemp("sigrok") / "pins.vcd"
    # This decoder takes a pulse of more than half the period for a one, as a WS2812B has.
    source = layout(strip("ws2812b", 2), strip("sk9826", 8, gain=[1, 2, 3]))
    with VirtualBoard(source, vcd=path) as board:
        board.last_frame()
        with icestrand.connect(board.port, timeout=120) as leds:
            for _ in range(2):  # it reports a frame's last LED only when the next frame starts
                leds.show([np.array(RZ, np.uint8), np.array(WIDE, np.uint16)])

    def run(decoder, annotation):
        command = ["sigrok-cli", "-I", "vcd:downsample=5:compress=400000", "-i", path]
        command += ["-P", decoder, "-A", annotation]
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
        return [line.split()[-1] for line in done.stdout.splitlines()]

    return run


def test_ws281x(decode):
    colors = decode("rgb_led_ws281x:din=strip0", "rgb_led_ws281x=rgb")
    assert colors[:4] == ["#000000", "#000000", "#123456", "#ff0081"]


def test_spi(decode):
    data = "".join(decode("spi:clk=clock0:mosi=strip1", "spi=mosi-data"))
    header = f"{0b1_00010_00001_00011:04X}"
    black = "00" * 16 + "8000000000000000" * 8 + "FF"
    lit = "00" * 16 + (header + "030401020506") * 7 + header + "0000FFFF8001" + "FF"
    assert data == black + lit + lit


def test_uart_in_both_directions(decode):
    uart = "uart:rx=rx:tx=tx:baudrate=12000000"
    assert bytes.fromhex("".join(decode(uart, "uart=rx-data"))).startswith(wire.packet(2, 0))
    last = wire.reports(bytes.fromhex("".join(decode(uart, "uart=tx-data"))))[-1]
    assert (last.busy, last.shown, last.link_errors) == (0, 2, 0)
    assert decode(uart, "uart=rx-warnings:tx-warnings") == []
