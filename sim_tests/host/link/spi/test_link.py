"""Changing between SPI and the UART, on the preview's model in simulated time."""

import random
import re

import numpy as np
import pytest

import icestrand
from icestrand import LayoutError, LinkError
from icestrand.boards.opening import open_boards
from icestrand.link.port import Port
from icestrand_platforms import PreviewBoard
from sim_tests.support.budgets import drawn
from sim_tests.support.cable_faults import FAULTS, REPLY_SECONDS, heal, stage, start_seconds
from sim_tests.support.command import invoke
from sim_tests.support.layouts import PAIR, layout, strip
from sim_tests.support.lockstep import flat, footage, host, hosts, modelled, noise, run, sender_of
from sim_tests.support.simulated_time import Cable, Clock, SpiCable
from sim_tests.support.tools import slow_cases

PLAIN = layout(strip(length=100, count=24))
WALL = PLAIN | {"spi": {}}
WIRED_TOML = 'board = "icebreaker"\n[spi]\n[[strips]]\nchip = "lc8812b"\nlength = 8\n'


def is_on_spi(leds):
    return bool(sender_of(leds).description.spi_hz)


def connected(rig, source=None, **options):
    return host(rig, source, **{"nap": 0.001, "spi": True, "timeout": 2} | options)


@pytest.mark.parametrize("baud", [115_200, 12_000_000])
def test_noise_runs_at_the_strips_rate_whatever_the_baud(baud):
    rig = modelled(WALL | {"link": {"baud": baud}}, latency=REPLY_SECONDS)
    with connected(rig, baud=baud) as (leds, _):
        for seed in range(30):
            leds.show(noise(leds.strips, seed))
        leds.flush()
        assert vars(leds.status()) == dict.fromkeys(vars(leds.status()), 0) | {"frames_shown": 30}
    assert 1 / np.diff(start_seconds(rig.refreshes[1:])).mean() > 0.9 * rig.design.refresh_hz


@pytest.mark.parametrize("seconds", [0.03, 0.4])
@pytest.mark.parametrize("fault", FAULTS)
def test_the_newest_frame_comes_to_show_and_spi_stays_or_returns(fault, seconds):
    rig = modelled(WALL, latency=REPLY_SECONDS)
    with connected(rig) as (leds, cable):
        frames = footage(leds.strips, 1)
        leds.show(next(frames))
        stage(fault, cable if "replies" in fault else cable.spi, seconds, random.Random(1))
        leds.show(newest := next(frames))
        run(rig, seconds)
        heal(cable), heal(cable.spi)
        run(rig, 0.3)
        assert flat(rig.refreshes[-1]) == flat(newest)
        run(rig, 0.6)
        leds.flush()
        assert is_on_spi(leds)


def test_stalls_of_the_whole_usb_are_never_blamed_on_spi_and_lose_no_frame():
    rig = modelled(WALL, latency=REPLY_SECONDS)
    with connected(rig) as (leds, cable):
        for seed in range(40):
            if seed % 8 == 4:
                cable.stall(0.3)
            leds.show(noise(leds.strips, seed))
        leds.flush()
        assert is_on_spi(leds) and leds.status().frames_shown == 40


def spoiling(share, rng):
    def tamper(data):
        at = len(data.rstrip(b"\0")) - 20
        is_hit = len(data.strip(b"\0")) > 30 and rng.random() < share
        return data[:at] + data[at + 1 :] if is_hit else data

    return tamper


def test_a_rare_error_leaves_spi_in_use():
    rig = modelled(WALL)
    with connected(rig) as (leds, cable):
        cable.spi.tamper, written = spoiling(0.01, random.Random(2)), cable.written
        for seed in range(400):
            leds.show(noise(leds.strips, seed))
        assert leds.status().link_errors > 1 and cable.written == written


@pytest.mark.parametrize("reconnect", [False, True])
@pytest.mark.parametrize("share", [*slow_cases(0.2), 1])
def test_errors_that_persist_on_a_named_device_are_an_error(share, reconnect):
    rig = modelled(WALL)
    with connected(rig, reconnect=reconnect) as (leds, cable):
        cable.spi.tamper = spoiling(share, random.Random(2))
        with pytest.raises(LinkError, match=r"cannot use SPI.*arriving damaged.*lower hz"):
            for seed in range(1000):
                leds.show(noise(leds.strips, seed))


@pytest.mark.parametrize("smoothing", [*slow_cases("dither"), "interpolate"])
def test_the_budget_holds_while_the_wire_changes(smoothing):
    strips = strip("ws2812b", 150, count=4)
    source = layout(strips, spi={}, color={smoothing: True}, power={"max_amps": 5})
    rig, rng = modelled(source, latency=0.004), random.Random(3)
    with connected(rig, source) as (leds, cable):
        (board,) = leds._boards.members
        for number in range(200):
            if number in (20, 120):
                stage("cut", cable.spi, 0.2, rng)
            leds.set_color(brightness=rng.choice([0.1, 1]))
            leds.show(np.full((4, 150, 3), 255, np.uint8))
        leds.flush()
        assert board.worker.spi.lapses == 2
    amps = [sum(drawn(refresh, 4 * [strips])) for refresh in rig.refreshes]
    assert 4.5 < max(amps) <= 5


def test_a_named_device_is_used_again_after_a_replug():
    rig = modelled(WALL)
    with connected(rig, reconnect=True) as (leds, cable):
        for seed in range(5):
            leds.show(frame := noise(leds.strips, seed))
            stage("unplug", cable, 0.1, random.Random(seed))
            run(rig, 0.3)
            assert flat(rig.refreshes[-1]) == flat(frame) and is_on_spi(leds)


def test_boards_on_different_wires_start_together():
    rigs = [modelled(source, latency=REPLY_SECONDS) for source in (WALL, PLAIN)]
    with hosts(rigs, nap=0.0002, spi=True) as (leds, cables):
        for seed in range(40):
            leds.show(noise(leds.strips, seed))
        leds.flush()
        assert cables[0].written < 1000 < cables[0].spi.written
    by_spi, by_uart = (start_seconds(rig.refreshes[1:]) for rig in rigs)
    assert len(by_spi) == 40 and abs(by_spi - by_uart).max() < 0.001


def test_a_device_that_takes_no_data_is_an_error_however_slow_the_uart():
    rig = modelled(WALL, latency=0.09)
    cable = Cable(rig, Clock([rig], 0.001))
    spi = SpiCable(cable)
    spi.plugged = False
    with pytest.raises(LinkError, match="stopped taking data"):
        open_boards([cable], [], baud=None, timeout=1, spi=[spi], runtime=cable.clock)
    assert rig.seconds < 2


def test_a_device_for_a_board_without_spi_is_refused_unused():
    rig = modelled(PLAIN)
    cable = Cable(rig, Clock([rig], 0.001))
    spi = SpiCable(cable)
    with pytest.raises(LinkError, match=r"built without SPI. Add \[spi\]"):
        open_boards([cable], [], baud=None, timeout=1, spi=[spi], runtime=cable.clock)
    assert not spi.written


@pytest.mark.parametrize(
    ("spi", "said"),
    [
        (True, "spi must be None"),
        ("", "spi must be None"),
        ([None, 0], "spi must be None"),
        ("/dev/spidev0.0", "devices is 1, but of boards 2"),
        ([], "devices is 0"),
        (["/dev/spidev0.0"] * 2, "given twice"),
    ],
)
def test_a_bad_choice_is_refused_before_any_port_is_opened(spi, said):
    with pytest.raises(LayoutError, match=said):
        icestrand.connect_all([WALL, WALL], ports=["nowhere", "neither"], spi=spi)


def test_a_preview_boards_spi_port_through_a_replug():
    with (
        PreviewBoard(layout(PAIR, spi={})) as board,
        icestrand.connect(board.port, spi=board.spi_port, timeout=30, reconnect=True) as leds,
    ):
        for seed in range(2):
            leds.show(frame := noise(leds.strips, seed))
            leds.flush()
            assert flat(board.last_frame()) == flat(frame) and is_on_spi(leds)
            board.unplug()
            board.plug_in()


def test_another_boards_spi_port_is_an_error(monkeypatch):
    rigs = [modelled(WALL), modelled(WALL)]
    clock = Clock(rigs, 0.001)
    ours, theirs = (Cable(rig, clock) for rig in rigs)
    monkeypatch.setattr("icestrand.link.discovery.open_port", lambda name, _: Port(ours, name))
    with pytest.raises(LinkError, match="own spi_port"):
        open_boards(
            ["socket://ours"], [], baud=None, timeout=0.5, spi=[SpiCable(theirs)], runtime=clock
        )


def test_the_commands(tmp_path):
    path = tmp_path / "layout.toml"
    path.write_text(WIRED_TOML)
    with PreviewBoard(path) as board:
        options = "--port", board.port, "--timeout", 30
        assert "in use, at 30 MHz" in invoke("info", *options, "--spi", board.spi_port)
        assert "not in use" in invoke("info", *options, "--spi", "off")
        brief = "--hold", 0, "--link-seconds", 0.005
        said = invoke("test", *options, *brief, "--spi", board.spi_port)
        assert re.search(r"SPI: 0 of 19 .*\nLink: 0 of 6 ", said)
        said = invoke("test", *options, *brief)
        assert said.count("Name its spi_port") == 1 and "SPI: not in use" in said
        assert "is no SPI device" in invoke("off", *options, "--spi", path, code=3)
    play = "play", "--effect", "rainbow", "--seconds", 0.1, "--preview", "--layout", path
    play += "--timeout", 30
    assert "requests go by SPI" in invoke(*play, "-v")
    assert "requests go by SPI" not in invoke(*play, "-v", "--spi", "off")
    assert "takes no SPI device" in invoke(*play, "--spi", "/dev/spidev0.0", code=2)
