"""--port, --layout and --preview, and what `info` and `test` make of several boards."""

import re
from contextlib import ExitStack

import pytest
from PIL import Image

from icestrand_platforms import PreviewBoard
from icestrand_platforms.simulated.preview.installation import Installation
from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.command import invoke
from sim_tests.support.usb_rigs import usb_ports

LEFT = """
board = "icebreaker"
name = "left"
link = { repeat_hz = 2 }
color = { gamma = 2.2 }
matrix = { width = 2, height = 1 }
power = { max_amps = 1.5, supplies = [{ strips = [0, 1, 3], max_amps = 0.5 }] }
strips = [
    { chip = "ws2812b", length = 2, count = 4 },
    { chip = "ws2812b", length = 1, after = 3, skip = 1, name = "star" },
]
"""
RIGHT = """
board = "icebreaker"
name = "right"
matrix = { width = 2, height = 1, offset = [2, 0] }
strips = [{ chip = "ws2812b", length = 2 }]
"""
BOTH = "--layout", "left.toml", "--layout", "right.toml", "--timeout", PATIENCE


@pytest.fixture
def boards(folder, monkeypatch):
    plug_in = usb_ports(monkeypatch)
    picture = Image.new("RGB", (4, 1), "red")
    picture.paste("blue", (2, 0, 4, 1))
    picture.save("flag.png")
    with ExitStack() as running:
        started = []
        for name, text in (("left.toml", LEFT), ("right.toml", RIGHT)):
            (folder / name).write_text(text)
            started.append(running.enter_context(PreviewBoard(name)))
            plug_in(started[-1].port)
        yield started


def ports(boards):
    return [word for board in boards for word in ("--port", board.port)]


@pytest.mark.parametrize("by_port", [False, True], ids=["by name", "by port"])
def test_one_picture_plays_across_two_boards(boards, by_port):
    output = invoke("play", "flag.png", *BOTH, *(ports(boards) if by_port else ()))
    left, right = (board.last_frame()[0].tolist() for board in boards)
    assert (left, right) == ([[255, 0, 0]] * 2, [[0, 0, 255]] * 2)
    assert "not applied" not in output


def test_two_ports_with_no_layouts_are_both_used(boards):
    invoke("play", "flag.png", *ports(boards), "--timeout", PATIENCE)
    assert all(board.last_frame()[0].any() for board in boards)


@pytest.mark.parametrize("command", [["play", "flag.png"], ["serve"], ["info"], ["test"]])
def test_ports_and_layouts_must_pair_up(boards, command):
    output = invoke(*command, *ports(boards), "--layout", "left.toml", code=1)
    assert "number of ports is 2, but of layouts 1" in output


def test_settings_that_need_the_layout_are_named_in_one_line(boards):
    output = invoke("play", "flag.png", "--port", boards[0].port, "--timeout", PATIENCE)
    (line,) = [line for line in output.splitlines() if "--layout" in line]
    assert "gamma" in line and "[matrix]" in line


def test_info_shows_each_board(boards):
    output = invoke("info", *ports(boards), "--timeout", PATIENCE)
    assert re.findall(r"icebreaker named '(\w+)' on", output) == ["left", "right"]
    assert "0.5 A for strips 0-1, 3; 1.5 A for the whole board" in output
    assert "repeats the last frame at 2 Hz" in output
    assert re.search(r"\n4 +star +ws2812b +1 +grb +after strip 3, skips 1", output)
    assert re.search(r"\n5 +ws2812b +2", output)


def test_test_checks_each_link_and_numbers_the_strips_through(boards):
    output = invoke("test", *BOTH, "--hold", 0, "--link-seconds", 0.005, "--strip", 5)
    assert re.findall(r"Link to (\S+): 0 of", output) == [board.port for board in boards]
    assert [bool(board.last_frame()[0].any()) for board in boards] == [False, True]


def test_a_preview_takes_no_port(boards):
    assert "takes no --port" in invoke("play", "flag.png", "--preview", *ports(boards), code=2)


def test_a_preview_stands_in_for_each_layouts_board(boards, monkeypatch):
    started = []

    def start(layouts):
        started.append(Installation(layouts, web_port=0))
        return started[-1]

    monkeypatch.setattr("icestrand_cli.preview_boards.Installation", start)
    output = invoke("play", "flag.png", "--preview", *BOTH)
    assert "Watch it at http://127.0.0.1:" in output
    left, right = (board.last_frame()[0].tolist() for board in started[0].boards)
    assert (left, right) == ([[255, 0, 0]] * 2, [[0, 0, 255]] * 2)
    assert not any(board.last_frame()[0].any() for board in boards)
