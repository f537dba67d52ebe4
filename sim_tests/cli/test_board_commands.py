"""info, test, sim and demo, on virtual boards."""

import re
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageSequence

import icestrand
from icestrand.inspection.probing import LinkResult
from icestrand_cli.strip_view import strip_view
from icestrand_platforms import PreviewBoard, VirtualBoard
from icestrand_platforms.simulated.virtual.compiled import find_compiler
from icestrand_shows.scenes.demos.banner import demo_images
from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.command import invoke, started
from sim_tests.support.layouts import MIXED, SMALL_TOML
from sim_tests.support.tools import require
from sim_tests.support.viewers import PORT, read_until


@pytest.fixture
def board():
    require(find_compiler(), "a C++ compiler")
    with VirtualBoard(MIXED) as board:
        yield board


def test_test_then_info(board):
    options = "--port", board.port, "--timeout", PATIENCE
    output = invoke("test", *options, "--hold", 0, "--link-seconds", 0.005)
    assert "Link: 0 of 6 packets damaged" in output
    assert re.findall(r"Each strip shows (\w+)", output) == ["its", "red", "green", "blue", "white"]
    assert board.last_frame()[1][:3].tolist() == [[24, 24, 24], [0, 0, 0], [0, 24, 0]]
    output = invoke("info", *options)
    assert re.search(r"\n1 +wall +lc8812b +12 +grb", output)
    assert "Frames shown: 6\nFrames dropped: 0\nLink errors: 0" in output


def test_a_noisy_link_gets_its_error_rate_and_a_lower_baud(monkeypatch):
    result = LinkResult(12_000_000, packets=200, errors=3)
    monkeypatch.setattr("icestrand.inspection.checkup.probe_link", lambda *_: result)
    with PreviewBoard(MIXED) as board:
        output = invoke("test", "--port", board.port, "--timeout", PATIENCE, code=3)
    assert "3 of 200 packets damaged (1.50%)" in output
    assert "baud = 6_000_000" in output


@pytest.mark.parametrize("command", ["info", "test"])
def test_no_board(command):
    assert invoke(command, code=3).startswith("Error: no supported board is plugged in")


@pytest.mark.slow
def test_sim_serves_records_and_stops_on_a_signal(folder):
    (folder / "a.toml").write_text(SMALL_TOML)
    options = "--record", "a.png", "--vcd", "a.vcd", "--seconds", "600"
    with started("sim", "a.toml", *options, stdout=subprocess.PIPE) as sim:
        with icestrand.connect(read_until(sim.stdout, PORT), timeout=300) as leds:
            leds.show(np.arange(18, dtype=np.uint8).reshape(2, 3, 3))
        sim.terminate()
        assert sim.wait(PATIENCE) == 0
    assert np.asarray(Image.open("a.png"))[::16, ::16].ravel().tolist() == list(range(18))
    assert re.search(r"\$var wire 1 \S+ strip1 ", (folder / "a.vcd").read_text())


def test_sim_stops_by_itself_and_refuses_a_bad_picture_first(folder):
    (folder / "a.toml").write_text(SMALL_TOML)
    assert "Wrote a.gif." in invoke("sim", "a.toml", "--seconds", 0, "--record", "a.gif")
    assert "Name a .gif or a .png" in invoke("sim", "--record", "a.mp4", code=1)
    assert "not in the range" in invoke("sim", "--seconds", -1, code=2)


@pytest.mark.slow
def test_sim_stops_at_once_while_a_slow_board_is_still_starting(monkeypatch):
    monkeypatch.setenv("CXX", "none")
    with started("sim", "--record", "a.png", stdout=subprocess.PIPE) as sim:
        next(line for line in sim.stdout if line.startswith(b"Listening"))
        sim.terminate()
        assert b"Wrote" not in sim.communicate(timeout=PATIENCE)[0]
    assert sim.returncode == 0


def test_the_terminal_view_has_two_leds_to_a_character():
    picture = np.array([[[255, 0, 0]], [[0, 0, 255]], [[0, 255, 0]]], np.uint8)
    styles = [span.style for span in strip_view(picture, 80, 24).spans]
    assert [(style.color.name, style.bgcolor.name) for style in styles] == [
        ("#ff0000", "#0000ff"),
        ("#00ff00", "#000000"),
    ]
    assert strip_view(np.zeros((100, 300, 3), np.uint8), 4, 2).plain == "▀▀▀▀\n" * 2


@pytest.mark.slow
def test_the_demos_picture_is_its_animation():
    require(find_compiler(), "a C++ compiler")
    assert "Decoded 24 frames" in invoke("demo")
    decoded = ImageSequence.all_frames(Image.open("demo.gif"), lambda image: image.convert("RGB"))
    assert len(decoded) == 24
    for got, sent in zip(decoded, demo_images((256, 24), 24)):
        # A GIF has only 256 colours.
        assert abs(np.asarray(got, int)[::4, ::4] - np.asarray(sent)).mean() < 4
