from pathlib import Path

import pytest
from PIL import Image

import icestrand
import icestrand_shows
from icestrand_platforms import PreviewBoard
from icestrand_shows.scenes.sources import open_entries
from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.player_rigs import Leds, play_entries

LIST = """fade = 1.5

[[scenes]]
name = "Entrée"
file = "clips/blink.gif"

[[scenes]]
file = "clips/red.png"
fit = "contain"

[[scenes]]
effect = "solid"
color = "#ff8000"
seconds = 60

[[scenes]]
effect = "fire"

[[scenes]]
text = "Open until 9"
speed = 2
"""


@pytest.fixture
def path(tmp_path):
    (clips := tmp_path / "clips").mkdir()
    red, blue = (Image.new("RGB", (1, 2), color) for color in ("red", "blue"))
    red.save(clips / "red.png")
    red.save(clips / "blink.gif", save_all=True, append_images=[blue], duration=100)
    write_fseq(clips / "a.fseq", [bytes(18)])
    return tmp_path / "list.toml"


@pytest.mark.parametrize(
    "data",
    [
        LIST.encode(),
        LIST.replace("\n", "\r\n").encode("utf-16"),
        LIST.replace('= "', "= \u201c").replace('"\n', "\u201d\n").encode("utf-8-sig"),
        LIST.replace("scenes", "Scenes").replace("fire", "Fire").replace("60", '"60"').encode(),
        ("format = 1\n" + LIST.replace('"clips/red.png"', r"'clips\red.png'")).encode(),
    ],
    ids=["clean", "notepad", "word", "capitals", "backslash"],
)
def test_names_lengths_and_fades_however_it_was_saved(path, data):
    path.write_bytes(data)
    assert [(entry.name, entry.seconds, entry.fade) for entry in open_entries(path)] == [
        ("Entrée", None, 1.5),
        ("red", 30, 1.5),
        ("solid", 60, 1.5),
        ("fire", 30, 1.5),
        ("Open until 9", None, 1.5),
    ]


def test_a_scenes_own_fit_wins_over_the_commands(path):
    path.write_text(
        'scenes = [{file = "clips/red.png"}, {file = "clips/red.png", fit = "stretch"}]'
    )
    leds = play_entries(open_entries(path, fit="contain"))
    assert [frame[0:9:3] for frame in leds.shown] == [[0, 255, 0], [255, 255, 255]]


@pytest.mark.parametrize("name", ["-", "e\u0301te\u0301.png"])
def test_a_files_name_is_taken_as_it_is(path, monkeypatch, name):
    monkeypatch.chdir(path.parent)
    Path("clips/red.png").rename(name)
    path.write_text(f'[[scenes]]\nfile = "{name}"', encoding="utf-8")
    assert play_entries(open_entries(path.name)).shown == [[255, 0, 0] * 6]


def test_stills_among_several_files_get_30_seconds_and_one_alone_gets_none(path):
    red, blink = path.parent / "clips/red.png", path.parent / "clips/blink.gif"
    assert play_entries(open_entries([red, blink])).times == pytest.approx([0, 30, 30.1])
    assert play_entries(open_entries(red)).clock.now == 0


def solid(color):
    return play_entries(open_entries({"effect": "solid", "color": color, "seconds": 0.01})).shown


@pytest.mark.parametrize(
    "color",
    [
        *("#ff4500", "FF4500", "0xff4500", "Orange Red", "orange-red", [255, 69, 0]),
        *("255, 69, 0", "255 69 0", "255;69;0", "[255, 69, 0]", "(255,69,0)", "rgb(255 69 0)"),
    ],
)
def test_ways_to_write_a_colour(color):
    assert solid(color) == [[0xFFFF, 0x4545, 0] * 6]


@pytest.mark.parametrize("color", ["#f80", "f80"])
def test_a_colour_of_three_hex_digits(color):
    assert solid(color) == [[0xFFFF, 0x8888, 0] * 6]


@pytest.mark.parametrize("color", ["255 128", "10-20-30", "rgb(-5, 0, 0)", "255"])
def test_other_numbers_do_not_pass_for_a_colour(color):
    with pytest.raises(icestrand.IcestrandError, match="is not a colour"):
        solid(color)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no scenes"),
        ("format = 2\nshuffle = true", "has format 2, and this icestrand reads 1"),
        ('board = "icebreaker"', "is a layout, not a playlist. Give it as --layout"),
        ('[[scene]]\neffect = "fire"', "Did you mean 'scenes'"),
        ('file = "a.gif"', "Move it under [[scenes]]"),
        ('[[scenes]]\neffect = "fire"\nfade = 1', "Move it to the top"),
        ('[[scenes]]\neffect = "fire"\ncolour = "red"', "#1: unknown key 'colour'. Did you mean"),
        ('[[scenes]]\neffect = "fire"\ngamma = 2', "Use one of: file, effect"),
        ("[[scenes]]\nseconds = 3", "nothing to show"),
        ('[[scenes]]\neffect = "fire"\ntext = "Hi"', "it has effect and text"),
        ('[[scenes]]\neffect = "fire"\nseconds = 0', "seconds: 0 is out of range"),
        ('[[scenes]]\neffect = "fire"\nfit = "cover"', "fit: it does nothing beside effect"),
        ('[[scenes]]\neffect = "fire"\ncolor = [1, 0.5, 0]', "expected a whole number"),
        ('[[scenes]]\neffect = "fire"\ncolor = "300,0,0"', "300 is out of range"),
        ('[[scenes]]\nfile = "clips/red.png"\nspeed = 2', "speed: it does nothing beside file"),
        ('[[scenes]]\nfile = "clips/red.png"\nfit = "covr"', "Did you mean 'cover'"),
        ('[[scenes]]\nfile = "clips/a.fseq"\nfit = "cover"', "a sequence holds channels"),
        ('[[scenes]]\nfile = "list.toml"', "cannot hold another"),
        ('scenes = [{text = "Hi"}, {file = "red.png"}]', "#2: file: cannot read"),
        ('scenes = [{text = "Hi"}, {file = "clips"}]', "is a folder"),
        pytest.param('[[scenes]]\neffect = "fire"\n' * 2001, "at most 2000", id="many"),
        pytest.param("#\n" * 140_000, "a playlist is at most 256 KiB", id="large"),
    ],
)
def test_mistakes_are_named(path, text, message):
    path.write_text(text)
    with pytest.raises(icestrand.IcestrandError) as refusal:
        open_entries(path)
    assert message in str(refusal.value)
    assert str(refusal.value).startswith(str(path))


def test_from_python_nothing_is_shown_unless_all_can_be(path):
    blink, layout = path.parent / "clips/blink.gif", Leds().layout
    far = write_fseq(path.parent / "far.fseq", [bytes(3)], ranges=[(1000, 3)])
    with PreviewBoard(layout) as board, icestrand.connect(board.port, timeout=PATIENCE) as leds:
        for scenes, message in [([blink, far], "has channels 1001"), ([], "nothing"), (7, "path")]:
            with pytest.raises(icestrand.IcestrandError, match=message):
                icestrand_shows.play(leds, scenes)
        assert leds.amps is None
        icestrand_shows.play(leds, [{"effect": "fire", "seconds": 0.1}, str(blink)])
        assert board.last_frame()[0].tolist() == [[0, 0, 255]] * 3
