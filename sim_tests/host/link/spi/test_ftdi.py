"""The real pyftdi, on a fake FT2232H that clocks a simulated board."""

import sys
from contextlib import contextmanager

import pytest

from icestrand import LinkError
from icestrand.inspection.checkup import run_checkup
from icestrand.inspection.facts import summary
from icestrand.link.spi.ftdi import FtdiSpi
from sim_tests.support.ft2232h import Chip, Usb
from sim_tests.support.layouts import PAIR, SPI_PINS, WIRED, layout, strip
from sim_tests.support.lockstep import compiled, flat, host, modelled, noise, run, sender_of
from sim_tests.support.simulated_time import run_cycles
from sim_tests.support.usb_rigs import usb_ports


@pytest.fixture
def usb(monkeypatch):
    backend = Usb(monkeypatch)
    backend.plug_in = usb_ports(monkeypatch)
    yield backend
    for chip in backend.chips:
        assert (chip.harm, chip.outputs, chip.handles) == (None, 0, 0)


def plugged_in(usb, source=WIRED, board=modelled, port="the port", location="1-2.3"):
    """A rig's chip. A host in lockstep calls its port "the port"."""
    rig = board(source)
    chip = Chip(rig, location, lambda seconds: run_cycles(rig, round(seconds * 48e6)))
    usb.chips.append(chip)
    usb.plug_in(port, location=f"{location}:1.1")
    return chip


@contextmanager
def connected(chip, **options):
    with host(chip.rig, spi=None, nap=0.001, **options) as (leds, cable):
        yield leds, cable


def shows_a_frame(leds, chip, seed=0):
    frame = noise(leds.strips, seed)
    leds.show(frame)
    leds.flush()
    return flat(chip.rig.refreshes[-1]) == flat(frame)


def spi_hz(leds):
    return sender_of(leds).description.spi_hz


def test_frames_reach_the_pins_and_nothing_more_goes_by_the_uart(usb, caplog):
    chip = plugged_in(usb, board=compiled)
    with connected(chip) as (leds, cable):
        written, frames = cable.written, [noise(leds.strips, seed) for seed in range(5)]
        for frame in frames:
            leds.show(frame)
            assert not chip.outputs  # so a program may be killed between two writes
        leds.flush()
        assert vars(leds.status()) == {
            "frames_shown": 5, "frames_dropped": 0, "link_errors": 0, "requests_refused": 0
        }  # fmt: skip
        assert cable.written == written and chip.hz == 30e6
    assert list(map(flat, chip.rig.refreshes[1:])) == list(map(flat, frames))
    assert chip.has_kernel_driver and not caplog.messages


@pytest.mark.slow
def test_a_frame_that_is_longer_than_one_command(usb):
    chip = plugged_in(usb, layout(strip(length=900, count=24), spi={}), compiled)
    with connected(chip) as (leds, _):
        assert shows_a_frame(leds, chip) and spi_hz(leds)
        assert chip.clocked > 1 << 16 and leds.status().link_errors == 0


@pytest.mark.parametrize(("hz", "made"), [(32e6, 30e6), (29e6, 15e6), (12e6, 10e6), (1e6, 1e6)])
def test_the_clock_is_the_fastest_that_the_layout_allows(usb, hz, made):
    chip = plugged_in(usb)
    stream = FtdiSpi("the port", hz)
    assert stream.hz == chip.hz == made
    stream.close()


def test_of_several_chips_only_the_serial_ports_own_is_opened(usb):
    others = [plugged_in(usb, port="/dev/ttyUSB1", location="1-2")]
    chip = plugged_in(usb)
    others += [plugged_in(usb, port="/dev/ttyUSB5", location="2-2.3")]
    with connected(chip) as (leds, _):
        assert spi_hz(leds) and shows_a_frame(leds, chip)
    assert [each.opened for each in others] == [0, 0]


@pytest.mark.parametrize(
    ("source", "spi", "said"),
    [
        (layout(PAIR), None, ""),
        (WIRED, False, ""),
        (layout(PAIR, spi=SPI_PINS), None, "/dev/spidev0.0"),
    ],
)
def test_a_chip_that_is_not_wanted_is_not_even_opened(usb, caplog, source, spi, said):
    chip = plugged_in(usb, source)
    with host(chip.rig, spi=spi) as (leds, _):
        assert shows_a_frame(leds, chip)
    assert not chip.opened
    assert len(caplog.messages) == bool(said) and said in caplog.text


def no_pyftdi(chip, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyftdi.ftdi", None)


def no_libusb(chip, monkeypatch):
    monkeypatch.setattr(sys.modules["fake_usb"], "get_backend", lambda: None)


def setting(name, value):
    return lambda chip, _: setattr(chip, name, value)


def damaging(data):
    """Takes a byte out of all but polls."""
    at = len(data.rstrip(b"\0")) - 20
    return data[:at] + data[at + 1 :] if len(data.strip(b"\0")) > 30 else data


FLAWS = {
    "icestrand[spi]": no_pyftdi,
    "libusb-1.0-0": no_libusb,
    "udev": setting("permitted", False),
    "Close the other program": setting("is_taken", True),
    "/dev/bus/usb": setting("ports", (7,)),
    "J29": setting("jumper", False),
    "lower hz": setting("tamper", damaging),
}


@pytest.mark.parametrize("cure", FLAWS)
def test_what_is_missing_is_said_once_with_its_cure(usb, caplog, monkeypatch, cure):
    chip = plugged_in(usb)
    FLAWS[cure](chip, monkeypatch)
    with connected(chip) as (leds, _):
        (said,) = caplog.messages
        assert cure in said and "UART" in said and chip.rig.seconds < 0.4
        assert shows_a_frame(leds, chip) and not spi_hz(leds) and not chip.handles


@pytest.mark.parametrize("flaw", [FLAWS["J29"], FLAWS["lower hz"], setting("plugged", False)])
def test_spi_that_fails_during_a_show(usb, caplog, flaw):
    chip = plugged_in(usb)
    with connected(chip) as (leds, _):
        flaw(chip, None)
        began = chip.rig.seconds
        assert shows_a_frame(leds, chip) and chip.rig.seconds - began < 0.3
        run(chip.rig, 1.4)
        assert caplog.text.count("by the UART") == 1 and not chip.handles
        assert shows_a_frame(leds, chip, 1) and leds._boards.frames_shown == 2


def test_a_write_that_times_out_is_mended(usb):
    chip = plugged_in(usb)
    chip.wait = lambda seconds: setattr(chip, "is_stuck", False)
    with connected(chip) as (leds, _):
        chip.is_stuck = True
        assert shows_a_frame(leds, chip) and not chip.is_stuck


def test_spi_is_found_again_after_a_replug_into_another_socket(usb, caplog, monkeypatch):
    chip = plugged_in(usb)
    with connected(chip, reconnect=True) as (leds, cable):
        assert shows_a_frame(leds, chip)
        cable.plugged = chip.plugged = False
        run(chip.rig, 0.06)
        chip.rig.reset()
        usb_ports(monkeypatch)("the port", location="3-1:1.1")
        usb.chips.append(again := Chip(chip.rig, "3-1", chip.wait))
        cable.plugged = True
        assert shows_a_frame(leds, chip, 1) and spi_hz(leds) and again.clocked
    assert "UART" not in caplog.text


def test_info_and_test_report_both_links(usb):
    chip, said = plugged_in(usb, board=compiled), []
    with connected(chip) as (leds, cable):
        boards, written = leds._boards, cable.written
        assert "SPI from its USB chip, up to 30 MHz: in use, at 30 MHz." in summary(*boards.members)
        run_checkup(boards, said.append, hold=0, link_seconds=0.003, only=None)
        assert spi_hz(leds) and cable.written - written > 4096
    assert said[:2] == [
        "SPI: 0 of 11 packets damaged (0.00%) in 11,264 bytes at 30 MHz.",
        "Link: 0 of 4 packets damaged (0.00%) in 4,096 bytes at 12,000,000 baud.",
    ]


def test_the_link_test_counts_damage_on_spi_without_falling_back(usb):
    chip, said = plugged_in(usb), []
    with connected(chip) as (leds, _):
        chip.tamper = damaging
        with pytest.raises(LinkError, match=r"hz = 15_000_000 under \[spi\]"):
            run_checkup(leds._boards, said.append, hold=0, link_seconds=0.003, only=None)
    assert said[0].startswith("SPI: 11 of 11") and said[1].startswith("Link: 0 of 4")
