"""What a wish does to the choices, and how those outlast a restart."""

import json
from contextlib import closing

import pytest

from icestrand import IcestrandError
from icestrand_shows.control.choices import Choices, Menu
from icestrand_shows.control.desk import Desk
from icestrand_shows.control.memory import Memory, state_file
from sim_tests.support.bridge_rigs import until

MENU = Menu(("intro", "Grüße"), ("solid", "fire"), strips=2)


def after(*requests):
    desk = Desk(MENU)
    for wishes in requests:
        desk.change(wishes)
    return desk.choices


def test_a_scene_and_an_effect_displace_each_other():
    assert after({"scene": "intro"}, {"effect": "fire"}) == Choices(effect="fire")
    assert after({"effect": "fire", "color": "#0000ff"}, {"scene": "intro"}) == Choices(
        scene="intro"
    )
    assert after({"scene": "intro"}, {"effect": None}) == Choices()


def test_a_colour_belongs_to_its_effect():
    blue_fire = {"effect": "fire"}, {"color": "#0000FF"}
    assert after(*blue_fire, {"effect": "fire"}) == Choices(effect="fire", color="#0000ff")
    assert after(*blue_fire, {"effect": "solid"}) == Choices(effect="solid")
    assert after({"scene": "intro"}, {"color": "#010203"}) == Choices(
        effect="solid", color="#010203"
    )


def test_any_other_wish_ends_the_search_for_a_strip():
    assert after({"on": False}, {"strip": 1}) == Choices(on=False, strip=1)
    assert after({"strip": 1}, {"brightness": 9}) == Choices(brightness=9)


@pytest.mark.parametrize(
    ("wishes", "words"),
    [
        ({"on": 1}, "true or false"),
        *(({"brightness": bad}, "1 to 255") for bad in (0, 256, True, 1.5, "9", None)),
        *(({"speed": bad}, "0.125 to 8") for bad in (0, 9, float("nan"), 10**400, "1")),
        *(({"scene": bad}, "names on the page") for bad in ("../intro.mp4", "", 0, ["intro"])),
        *(({"color": bad}, "#ff8000") for bad in ("red", "#ff80000", "#ff8000\n", 5)),
        *(({"strip": bad}, "0 to 1") for bad in (-1, 2, True)),
        ({"scene": "intro", "effect": "fire"}, "Choose one"),
        ({"brightnes": 5}, "Did you mean 'brightness'"),
    ],
)
def test_a_bad_wish_changes_nothing(wishes, words):
    desk = Desk(MENU)
    with pytest.raises(IcestrandError, match=words):
        desk.change({"on": False} | wishes)
    assert desk.choices == Choices()


def restored(path, menu=MENU):
    Memory(path, desk := Desk(menu)).close()
    return desk.choices


@pytest.mark.parametrize(
    "wishes",
    [{"on": False, "scene": "Grüße"}, {"effect": "fire", "color": "#102030", "speed": 0.5}],
)
def test_choices_are_saved_with_no_clean_end(tmp_path, wishes):
    path, desk = tmp_path / "new" / "state.json", Desk(MENU)
    with closing(Memory(path, desk)):
        desk.change(wishes | {"brightness": 7, "strip": 1})
        until(path.exists)
        assert restored(path) == Choices(**wishes, brightness=7)


def test_the_last_of_many_changes_is_saved_at_the_end(tmp_path):
    path, desk = tmp_path / "state.json", Desk(MENU)
    with closing(Memory(path, desk)):
        for brightness in range(1, 100):
            desk.change({"brightness": brightness})
    assert restored(path) == Choices(brightness=99)


def test_a_scene_that_has_left_the_list_costs_no_other_choice(tmp_path, caplog):
    path = tmp_path / "state.json"
    path.write_text(json.dumps({"scene": "gone", "on": False, "later key": 1}))
    assert restored(path) == Choices(on=False) and "'gone'" in caplog.text


@pytest.mark.parametrize("content", [b"", b'{"on": fa', b"\0" * 50, b"[1]", b"[" * 60_000])
def test_a_damaged_file_is_named_and_passed_over(tmp_path, caplog, content):
    (path := tmp_path / "state.json").write_bytes(content)
    assert restored(path) == Choices() and f"cannot read {path}" in caplog.text


def test_a_folder_that_cannot_be_written_gets_one_warning(tmp_path, caplog):
    (tmp_path / "file").touch()
    desk = Desk(MENU)
    with closing(Memory(tmp_path / "file" / "state.json", desk)):
        desk.change({"on": False})
        until(lambda: caplog.text)
        desk.change({"brightness": 3})
    assert caplog.text.count("cannot write") == 1


def test_the_file_is_in_systemds_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    assert state_file("80") == tmp_path / "serve-80.json"
