"""`serve` with --scenes and --web-port, and `play --web-port`."""

import re
import socket
import subprocess
import sys

import pytest
from PIL import Image

from sim_tests.support.bridge_rigs import PATIENCE, preview, rgb, shown, shows, until
from sim_tests.support.command import invoke, started
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.layouts import SMALL_TOML
from sim_tests.support.remote_control import ask
from sim_tests.support.serving import run_serve, serve_in_thread
from sim_tests.support.viewers import URL, next_news, read_until, watch

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

SCENES = """
scenes = [
    {name = "red", effect = "solid", color = "#ff0000", seconds = 1000},
    {name = "blue", effect = "solid", color = "#0000ff"},
]
"""
OPTIONS = "--protocol=ddp:0", "--scenes=scenes.toml"


@pytest.fixture(autouse=True)
def files(folder, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(folder))
    (folder / "scenes.toml").write_text(SCENES)


@pytest.mark.slow
def test_after_a_power_cut_it_waits_for_the_board_and_goes_on_as_it_was(folder, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url, state = f"http://127.0.0.1:{port}/", folder / f"serve-{port}.json"
    with preview(rgb(1)) as board:
        options = *OPTIONS, f"--web-port={port}", "--reconnect", "--port", board.port
        with run_serve(folder, *options):  # which ends in a kill
            shows(board, b"\xff\0\0")
            ask(url, "/json/state", {"ps": 2, "bri": 9})
            until(state.exists)
        board.unplug()
        monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
        with run_serve(folder, *options, ready="Waiting for the board") as serving:
            next_news(url, lambda news: board.port in news.get("notice", ""))
            assert ask(url, "/json/state", {"bri": 7, "v": True}).body["ps"] == 2
            before = len(shown(board))
            board.plug_in()
            watch(url, lambda frame: frame == b"\0\0\x07")
            shows(board, b"\0\0\x07")
            serving.prints(r"no sender \| on, blue \|")
            assert serving.stop() == 0
        assert set(shown(board)[before:]) <= {bytes(3), b"\0\0\x07"}
    assert "aiohttp" in serving.output() and not re.search("amaranth|zeroconf", serving.output())


def test_scenes_need_no_page():
    with preview(rgb(1)) as board, serve_in_thread(*OPTIONS, "--port", board.port) as serving:
        shows(board, b"\xff\0\0")
    assert "http" not in serving.output() and "Stopped." in serving.output()


def test_with_preview_there_is_one_page_and_it_has_controls(folder):
    (folder / "leds.toml").write_text(SMALL_TOML)
    with serve_in_thread(*OPTIONS, "--web-port=0", "--preview", "--layout=leds.toml") as serving:
        (url,) = re.findall(URL, serving.output())
        ask(url, "/control", {"scene": "blue"})
        watch(url, lambda frame: frame == b"\0\0\xff" * 6)
    assert not list(folder.glob("*.json"))


def test_a_bad_list_and_a_taken_port_are_reported_before_the_board_is_opened(folder):
    (folder / "bad.toml").write_text('[[scenes]]\nfile = "missing.png"')
    serve = "serve", "--port", folder / "no such port", "--protocol=ddp:0"
    assert "missing.png" in invoke(*serve, "--scenes", folder / "bad.toml", code=1)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on port {port}" in invoke(*serve, "--web-port", port, code=3)


def test_play_has_a_page_that_only_watches():
    with preview(rgb(1)) as board:
        options = "--effect=solid", "--color=#010203", "--web-port=0", "--timeout", PATIENCE
        with started("play", *options, "--port", board.port, stdout=subprocess.PIPE) as process:
            url = read_until(process.stdout, URL)
            watch(url, lambda frame: frame == b"\1\2\3")
            assert ask(url, "/control", {"on": False}).status == 405
            assert ask(url, "/json").status == 404


@pytest.mark.parametrize(
    ("key", "options", "first"),
    [("", [], 1), ("", ["--start-channel=4"], 4), ("start_channel = 7", ["--start-channel=4"], 7)],
)
def test_a_sequence_plays_from_its_start_channel(folder, key, options, first):
    write_fseq(folder / "a.fseq", [bytes(range(1, 10))])
    (folder / "scenes.toml").write_text(f'[[scenes]]\nfile = "a.fseq"\n{key}')
    with preview(rgb(1)) as board, serve_in_thread(*OPTIONS, *options, "--port", board.port):
        shows(board, bytes(range(first, first + 3)))


def test_a_start_channel_with_no_sequence_is_refused(folder):
    assert "for FSEQ sequences only" in invoke("serve", *OPTIONS, "--start-channel=4", code=1)
    Image.new("RGB", (1, 1)).save("a.png")
    for scene in ('file = "a.png"', 'effect = "fire"'):
        (folder / "scenes.toml").write_text(f"[[scenes]]\n{scene}\nstart_channel = 4")
        assert re.search("#1: start_channel: .* Leave it out", invoke("serve", *OPTIONS, code=1))
