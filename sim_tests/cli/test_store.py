"""`icestrand store`, and the commands that simulate a board with what it wrote."""

import re
import signal
import subprocess

import pytest
from PIL import Image

from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.command import invoke, started
from sim_tests.support.layouts import ROOT, SMALL_TOML
from sim_tests.support.lockstep import modelled, run
from sim_tests.support.recordings import SIGN_TOML, read_scenes


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "sign.toml").write_text(SIGN_TOML + "[color]\nbrightness = 0.5")
    Image.new("RGB", (4, 4), (200, 0, 0)).save(folder / "red.png")


def store(*arguments, code=0):
    return invoke("store", *arguments, "--layout", "sign.toml", code=code)


def lengths(path):
    return [sum(each.milliseconds for each in scene) for scene in read_scenes(path)]


def test_a_picture_is_stored_with_no_build_and_stays_lit(folder):
    output = store("red.png")
    size = (folder / "build/show.bin").stat().st_size
    assert "1 scene, 1 frame" in output and f"uses {size} of the 16,515,072 bytes" in output
    rig = modelled(folder / "sign.toml", stored=folder / "build/show.bin")
    run(rig, 3)
    assert all((refresh[0].pixels == (100, 0, 0)).all() for refresh in rig.refreshes[1:])
    assert rig.refreshes[1:]


def test_a_playlist_has_a_scene_for_each_entry_and_seconds_cuts_it(folder):
    (folder / "list.toml").write_text(
        'fade = 0.2\n[[scenes]]\nfile = "red.png"\n[[scenes]]\neffect = "fire"\nseconds = 0.5'
    )
    assert "2 scenes" in store("list.toml", "--out", "hall")
    assert lengths(folder / "hall/show.bin") == [30_000, 500]
    store("list.toml", "--out", "hall", "--seconds", 30.25)
    assert lengths(folder / "hall/show.bin") == [30_000, 250]


def test_the_layouts_of_several_boards_are_refused(folder):
    assert "for one board" in store("red.png", "--layout", "other.toml", code=2)
    assert not (folder / "build").exists()


def test_the_flash_command_that_it_suggests_can_be_pasted():
    assert "`icestrand flash 'my hall'`" in store("red.png", "--out", "my hall")


def test_the_example_sign_shows_green_letters_within_its_budget(folder):
    layout, scenes = (ROOT / f"examples/shop_sign/{name}.toml" for name in ("layout", "scenes"))
    invoke("store", scenes, "--layout", layout, "--seconds", 1)
    rig = modelled(layout, stored=folder / "build/show.bin")
    run(rig, 0.9)
    red, green, blue = rig.refreshes[-1][0].pixels.sum(axis=0)
    assert red == blue == 0 and 0.05 < green / 255 * 0.02 <= 2 - 0.256


def test_it_says_what_the_board_is_too_slow_for(folder):
    (folder / "sign.toml").write_text(SIGN_TOML.replace("16", "300"))
    output = store("--effect", "rainbow", "--speed", 50, "--fps", 1000, "--seconds", 0.1)
    assert re.search(r"Skipped (8\d|90) frames", output)


def test_what_is_refused_leaves_the_older_show(folder):
    store("red.png")
    older = (folder / "build/show.bin").read_bytes()
    assert "missing.png" in store("red.png", "missing.png", code=1)
    assert "s at most" in store("red.png", "--seconds", "inf", code=1)
    assert "--layout" in invoke("store", "red.png", code=2)
    assert "Check the path" in store("red.png", "--out", "red.png", code=1)
    (folder / "sign.toml").write_text(SMALL_TOML)
    assert "Add a line [standalone]" in store("red.png", code=1)
    assert [path.read_bytes() for path in (folder / "build").iterdir()] == [older]


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_recording_leaves_no_file(folder, number):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL}
    with started("store", "-", "--layout", "sign.toml", **pipes) as process:
        process.stdin.write(bytes(range(48)) * 3000)  # more than a pipe holds, so it is recording
        process.stdin.flush()
        process.send_signal(number)
        assert process.wait(PATIENCE) == 130
    assert not list((folder / "build").iterdir())


def test_the_simulated_boards_take_a_show_for_their_own_strips(folder):
    store("red.png")
    stored = "--stored", "build/show.bin"
    assert "Watch it at" in invoke("preview", "sign.toml", *stored, "--seconds", 0, "--web-port", 0)
    assert "one --stored for each" in invoke("preview", "sign.toml", "sign.toml", *stored, code=2)
    (folder / "other.toml").write_text(SIGN_TOML.replace("16", "17"))
    for name in ("preview", "sim"):
        assert "they differ in strips" in invoke(name, "other.toml", *stored, code=1)
        assert "LAYOUT" in invoke(name, *stored, code=2)
