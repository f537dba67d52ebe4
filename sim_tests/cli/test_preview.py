"""`icestrand preview`, `--preview`, and the page of `sim`."""

import os
import re
import signal
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image

import icestrand
from icestrand_platforms import PreviewBoard
from sim_tests.support.bridge_rigs import PATIENCE, until
from sim_tests.support.command import invoke, started
from sim_tests.support.layouts import SMALL_TOML
from sim_tests.support.viewers import PORT, URL, read_until, watch


@contextmanager
def running(*arguments, stdout=subprocess.PIPE, environment=None):
    """The command, which must then end well at Ctrl-C."""
    environment = os.environ | (environment or {})
    with started(*arguments, stdout=stdout, env=environment) as process:
        yield process
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0


def test_several_layouts_get_a_port_each_and_one_page(folder):
    for name in "ab":
        (folder / f"{name}.toml").write_text(SMALL_TOML)
    with running("preview", "a.toml", "b.toml", "--web-port", "0") as preview:
        ports = [read_until(preview.stdout, PORT) for _ in "ab"]
        url = read_until(preview.stdout, URL)
        with icestrand.connect_all(["a.toml", "b.toml"], ports=ports, timeout=PATIENCE) as leds:
            leds.show(np.arange(36, dtype=np.uint8).reshape(4, 3, 3))
        scene, frame = watch(url, any)
    assert frame == bytes(range(36))
    assert [board["name"] for board in scene["boards"]] == ["a.toml", "b.toml"]


def test_the_demo_moves_with_no_files(folder):
    with running("preview", "--demo", "--web-port", "0") as preview:
        url = read_until(preview.stdout, URL)
        scene, first = watch(url, any)
        watch(url, lambda frame: frame != first)
    assert len(first) == len(scene["points"]) == 3 * 3900 and any(scene["points"][2::3])
    assert not list(folder.iterdir())


def test_it_stops_by_itself_and_refuses_what_cannot_work(folder):
    said = invoke("preview", "--seconds", 0, "--web-port", 0)
    assert "built-in" in said and re.search(PORT, said) and re.search(URL, said)
    assert "not both" in invoke("preview", "--demo", "a.toml", code=2)
    assert "a.toml" in invoke("preview", "a.toml", code=1)


def test_sim_has_the_same_page(folder):
    (folder / "a.toml").write_text(SMALL_TOML)
    with running("sim", "a.toml", "--web-port", "0") as sim:
        port, url = read_until(sim.stdout, PORT), read_until(sim.stdout, URL)
        with icestrand.connect(port, timeout=300) as leds:
            leds.show(np.arange(18, dtype=np.uint8).reshape(2, 3, 3))
        assert watch(url, any)[1] == bytes(range(18))


@pytest.fixture
def red_picture(folder):
    (folder / "a.toml").write_text(SMALL_TOML)
    Image.new("RGB", (3, 2), "red").save("red.png")
    return "play", "red.png", "--layout", "a.toml", "--preview", "--timeout", PATIENCE


def test_in_a_script_play_ends_with_its_file(red_picture):
    said = invoke(*red_picture)
    assert re.search(URL, said) and "1 shown" in said


@pytest.mark.parametrize(
    "options",
    [[], pytest.param(["--web-port=0"], marks=pytest.mark.slow)],
    ids=["preview", "own page"],
)
def test_at_a_terminal_a_still_picture_stays_on_the_page(red_picture, options):
    ours, theirs = pytest.importorskip("pty").openpty()
    with (
        os.fdopen(ours, "rb") as terminal,
        running(*red_picture, *options, stdout=theirs, environment={"BROWSER": "none"}),
    ):
        os.close(theirs)
        url = read_until(terminal, URL)
        read_until(terminal, "The last frame stays")
        assert watch(url, any)[1] == b"\xff\0\0" * 6


def test_a_board_with_spi_says_its_port_for_that(folder):
    (folder / "a.toml").write_text(SMALL_TOML + "[spi]\n")
    with running("preview", "a.toml", "--web-port", "0") as preview:
        port, spi_port = (read_until(preview.stdout, PORT) for _ in range(2))
        options = "--port", port, "--spi", spi_port, "--timeout", PATIENCE
        assert "not in use" not in invoke("info", *options)


def test_a_stored_show_may_be_named_by_its_folder(folder):
    (folder / "a.toml").write_text(SMALL_TOML + "[standalone]\n")
    invoke("store", "--effect=solid", "--color=1,2,3", "--seconds=1", "--layout=a.toml")
    with PreviewBoard("a.toml", stored="build") as board:
        until(lambda: board.pixels()[0][0].tolist() == [1, 2, 3])
