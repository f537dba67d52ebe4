"""What the third release added: its names, SPI, stored shows, playlists and saved controls.

Add files beside these; never change what is in them.
"""

import inspect
import json
import shutil
import socket
import sys

import click
import numpy as np
import pytest
from amaranth.hdl import Fragment

import icestrand_gateware
import icestrand_platforms
import icestrand_shows
from icestrand.connection import open_connection
from icestrand_cli.main import icestrand
from sim_tests.released.test_released import HERE, parameters, recorded, surface, within
from sim_tests.released.test_second_release import RecordedBoard, frames_in
from sim_tests.support import wire
from sim_tests.support.bridge_rigs import until
from sim_tests.support.layouts import ROOT
from sim_tests.support.lockstep import compiled, drain, flat, modelled, run
from sim_tests.support.remote_control import ask
from sim_tests.support.serving import run_serve

THIRD = HERE / "third"
each_board = pytest.mark.parametrize(
    "make", [modelled, pytest.param(compiled, marks=pytest.mark.slow)]
)


def layouts(*names):
    return pytest.mark.parametrize("path", [THIRD / f"{name}.toml" for name in names], ids=names)


def stored_show(path):
    show = path.with_suffix(".bin")
    return show if show.exists() else None


@layouts("sign", "star", "usb", "wired")
def test_a_layout_and_its_map_mean_the_same(path):
    record = recorded(path)
    assert record["plan"] == within(record["plan"], icestrand_platforms.plan(path))
    board = RecordedBoard(bytes.fromhex(record["description"]))
    with open_connection(board, layout=path, spi=[False]) as leds:
        assert leds.points == pytest.approx(np.array(record["points"]))


@layouts("sign", "usb", "wired")
@each_board
def test_a_new_board_serves_the_recorded_host(path, make):
    """The sign's host takes over from its stored show. The others send by SPI."""
    rig = make(path, stored=stored_show(path))
    drain(rig, 0.005)
    for step in recorded(path)["exchange"]:
        rig.to_board.write(bytes.fromhex(step["uart"]))
        drain(rig, 0.001)
        if step["spi"]:
            rig.to_spi.write(bytes.fromhex(step["spi"]))
        drain(rig, 0.003)
        if "frame" in step:
            assert flat(rig.refreshes[-1]) == step["frame"]
            report = wire.reports(rig.replies)[-1]
            assert (report.frame_tag, report.busy, report.refused) == (step["tag"], 0, 0)


@layouts("sign", "usb", "wired")
def test_a_new_host_drives_the_recorded_board(path):
    record = recorded(path)
    steps = [step for step in record["exchange"] if "frame" in step]
    board = RecordedBoard(bytes.fromhex(record["description"]))
    with open_connection(board, layout=path, spi=[False]) as leds:
        for step in steps:
            leds.show([np.array(pixels, np.uint8) for pixels in step["frame"]])
    size = record["plan"]["frame_bytes"]
    wanted = frames_in(b"".join(bytes.fromhex(step["uart"] + step["spi"]) for step in steps), size)
    assert frames_in(board.heard, size) == wanted
    assert len(wanted) == len(steps) and None not in wanted


def assert_plays_as_recorded(rig, path):
    for look in recorded(path)["looks"]:
        if look["press"]:
            rig.press_button()
        run(rig, look["seconds"])
        assert flat(rig.refreshes[-1]) == look["strips"]


@layouts("sign", "star")
@each_board
def test_a_new_board_plays_the_stored_show(path, make):
    assert_plays_as_recorded(make(path, stored=stored_show(path)), path)


@layouts("sign", "star")
def test_a_new_recorder_stores_the_same_show_under_the_same_header(path, tmp_path):
    """`flash` goes by the header, so an older build and an older show stay acceptable to it."""
    with icestrand_shows.record(path, tmp_path, fps=recorded(path)["fps"]) as leds:
        for scene in recorded(path)["scenes"]:
            leds.new_scene()
            for held in scene:
                for _ in range(held["count"]):
                    leds.show([np.array(pixels, np.uint8) for pixels in held["frame"]])
    old, new = stored_show(path).read_bytes(), (tmp_path / "show.bin").read_bytes()
    assert (new[:8], new[12:48]) == (old[:8], old[12:48])
    assert_plays_as_recorded(modelled(path, stored=tmp_path / "show.bin"), path)


def test_the_playlist_means_the_same(tmp_path):
    with icestrand_shows.record(THIRD / "sign.toml", tmp_path, fps=10) as leds:
        icestrand_shows.play(leds, THIRD / "evening.toml")
    rig, now = modelled(THIRD / "sign.toml", stored=tmp_path / "show.bin"), 0

    def picture_at(seconds):
        nonlocal now
        run(rig, seconds - now)
        now = seconds
        return np.reshape(flat(rig.refreshes[-1]), (8, 8, 3))

    orange = 128, 64, 0
    assert (picture_at(0.95) == orange).all()
    assert 0 < picture_at(1.05)[0, 0, 0] < 128  # on the way to the picture's black bar
    flag = picture_at(1.95)
    assert not flag[:2].any() and not flag[6:].any()
    assert (flag[2:6, 0] == (200, 0, 0)).all() and (flag[2:6, 7] == (0, 0, 200)).all()
    assert (picture_at(2.25) == (0, 0, 100)).all() and (picture_at(31.95) == (0, 0, 100)).all()
    red, green, blue = picture_at(32.55).sum(axis=(0, 1))
    assert green > 0 and red == blue == 0
    assert picture_at(33.95)[0, :2].tolist() == [[4, 5, 6], [0, 0, 0]]
    red, green, blue = picture_at(34.95).sum(axis=(0, 1))
    assert blue > red
    assert (picture_at(35.05) == orange).all()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_saved_controls_come_back_and_a_script_changes_them(tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    shutil.copy(THIRD / "serve.json", tmp_path / f"serve-{port}.json")
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    options = "--layout=sign.toml", "--scenes=evening.toml", "--protocol=ddp:0"
    folder = shutil.copytree(THIRD, tmp_path / "installation")
    with (
        icestrand_platforms.PreviewBoard(THIRD / "sign.toml") as board,
        run_serve(folder, *options, f"--web-port={port}", f"--port={board.port}"),
    ):
        until(lambda: board.pixels()[0][0].tolist() == [26, 13, 0])  # a fifth of the orange
        wish = {"on": True, "bri": 255, "ps": 3}
        assert ask(f"http://127.0.0.1:{port}", "/json/state", wish).status == 200
        until(lambda: board.pixels()[0][0].tolist() == [0, 0, 100])


def newer_surface():
    """`surface`, with the package of shows, and with the members that classes inherit."""
    found = surface()
    for function in (icestrand_shows.play, icestrand_shows.record):
        found[f"icestrand_shows.{function.__name__}"] = parameters(function)
    for kind in (
        icestrand_shows.Recorder,
        icestrand_platforms.PreviewBoard,
        icestrand_platforms.VirtualBoard,
    ):
        package = kind.__module__.partition(".")[0]
        for member, value in inspect.getmembers(kind):
            arguments = parameters(value)[1:] if inspect.isfunction(value) else []
            found[f"{package}.{kind.__name__}.{member}"] = arguments
    return found


def test_public_names_and_flags_only_grow():
    now = newer_surface()
    for name, *old in map(str.split, (THIRD / "surface.txt").read_text().splitlines()):
        positional = [each for each in old if not each.startswith("*")]
        assert now[name][: len(positional)] == positional, name
        assert set(old) <= set(now[name]), name
        assert all(each.endswith("=") for each in set(now[name]) - set(old)), name


def ports():
    """Each component's ports, with their directions."""
    pulses = {"period": 58, "t0h": 16, "t1h": 32, "latch": 100}
    components = (
        icestrand_gateware.RzTransmitter(lengths=[3], **pulses),
        icestrand_gateware.FanOutTransmitter(lengths=[3], **pulses),
        icestrand_gateware.ClockedShifter(chip="apa102", lengths=[3], divisor=4),
        icestrand_gateware.Framebuffer(size=16, buffers=4),
        icestrand_gateware.UartReceiver(divisor=4),
        icestrand_gateware.UartTransmitter(divisor=4),
        icestrand_gateware.SpiReceiver(),
    )
    for each in components:
        Fragment.get(each, None)  # or Amaranth warns that it was never used
    return {
        type(each).__name__: {
            ".".join(path): member.flow.name for path, member, _ in each.signature.flatten(each)
        }
        for each in components
    }


def spellings():
    """Every way to write each command's options, and the words that they take."""
    found = {}
    for name in icestrand.list_commands(None):
        options = icestrand.get_command(None, name).params
        found[name] = {
            flag: dict.fromkeys(getattr(each.type, "choices", ()), True)
            for each in options
            if isinstance(each, click.Option)
            for flag in each.opts
        }
    return found


def test_ports_spellings_and_effects_only_grow(tmp_path):
    old = json.loads((THIRD / "names.json").read_bytes())
    assert old["ports"] == within(old["ports"], ports())
    assert old["spellings"] == within(old["spellings"], spellings())
    with icestrand_shows.record(THIRD / "sign.toml", tmp_path, fps=10) as leds:
        icestrand_shows.play(leds, [{"effect": name, "seconds": 0.1} for name in old["effects"]])
        assert leds.status().frames_shown == len(old["effects"])


def test_the_reference_has_the_names_of_shows():
    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in icestrand_shows.__all__ if f"`{name}" not in reference] == []
