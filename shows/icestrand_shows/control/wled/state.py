"""Translates between the desk and WLED's state, effects and presets.

All the strips are one segment. The scenes are the presets from 1 on, and the list of them is a
playlist. A segment always has an effect, so one more effect stands for having none.
"""

import re
from collections.abc import Mapping, Sequence
from math import log
from typing import Any

from icestrand_contract.errors import IcestrandError, shorten

from ..choices import FASTEST, FULL, Choices, Menu
from ..desk import Activity

Json = dict[str, Any]

PALETTES = ["Default"]
_USUAL_SPEED = 128  # of 255
# What is reported for an effect's own colours. A client that restores a state sends it back with
# the effect, and must get those again.
_OWN_COLOR = "#ffa000"
_NONE = -1  # as a preset or a playlist
_ENTRY_TENTHS = 300  # WLED's playlists must give durations, but no client uses ours
_REFUSED = {"psave": "saves no presets", "pdel": "deletes no presets", "rb": "does not reboot"}


def effect_names(menu: Menu) -> list[str]:
    return [*(name.capitalize() for name in menu.effects), "Scenes" if menu.scenes else "None"]


def effect_metadata(menu: Menu) -> list[str]:
    """Which controls each effect has: a speed and one colour, and for the last one nothing."""
    return [*("!;!;" for _ in menu.effects), ";;"]


def presets(menu: Menu) -> Json:
    """WLED's file always has an empty preset 0, and clients take an empty file for a fault."""
    listed: Json = {"0": {}}
    for number, name in enumerate(menu.scenes, 1):
        listed[str(number)] = {"n": name, "on": True}
    if menu.scenes:
        entries = list(range(1, len(menu.scenes) + 1))
        playlist = {"ps": entries, "dur": [_ENTRY_TENTHS] * len(entries), "repeat": 0}
        listed[str(_playlist_number(menu))] = {"n": "All scenes", "on": True, "playlist": playlist}
    return listed


def state(choices: Choices, activity: Activity, menu: Menu, pixels: int) -> Json:
    scene = None if choices.effect else choices.scene or activity.scene
    in_turn = menu.scenes and not (choices.scene or choices.effect)
    segment = {
        "id": 0,
        "start": 0,
        "stop": pixels,
        "len": pixels,
        "on": choices.on,
        "bri": FULL,
        "col": [list(bytes.fromhex((choices.color or _OWN_COLOR)[1:])), [0, 0, 0], [0, 0, 0]],
        "fx": menu.effects.index(choices.effect) if choices.effect else len(menu.effects),
        "sx": min(255, round(_USUAL_SPEED * (1 + log(choices.speed, FASTEST)))),
        "ix": 128,
        "pal": 0,
        "sel": True,
    }
    return {
        "on": choices.on,
        "bri": choices.brightness,
        "transition": 0,
        "ps": menu.scenes.index(scene) + 1 if scene else _NONE,
        "pl": _playlist_number(menu) if in_turn else _NONE,
        "nl": {"on": False, "dur": 60, "mode": 1, "tbri": 0, "rem": -1},
        "udpn": {"send": False, "recv": False, "sgrp": 0, "rgrp": 0},
        "lor": 0,
        "mainseg": 0,
        "seg": [segment],
    }


def wishes(request: Json, choices: Choices, menu: Menu) -> dict[str, object]:
    """What a request asks of the desk. As WLED does, it passes over keys that it does not know."""
    for key, lack in _REFUSED.items():
        if request.get(key):
            raise IcestrandError(f'icestrand {lack}. Leave out "{key}".')
    segment = _first_segment(request.get("seg", []))
    wanted = _effect_wishes(segment, menu)
    if request.get("ps", _NONE) != _NONE:
        number = _whole("ps", request["ps"], 1, _playlist_number(menu) if menu.scenes else 0)
        wanted = {"on": True, "effect": None, "scene": [*menu.scenes, None][number - 1]}
    # Home Assistant turns the segment fully on just before it sets the real brightness. To follow
    # that would make the lights flash.
    if segment.get("bri") != FULL:
        wanted |= _power_wishes(segment, choices)
    return wanted | _power_wishes(request, choices)


def _playlist_number(menu: Menu) -> int:
    return len(menu.scenes) + 1


def _first_segment(given: object) -> Json:
    segments: list[Any] = given if isinstance(given, list) else [given]
    if not all(isinstance(each, dict) for each in segments):
        raise IcestrandError(f"seg cannot be {shorten(given)}. Give an object, or a list of them.")
    ours = (each for place, each in enumerate(segments) if each.get("id", place) == 0)
    return next(ours, {})


def _power_wishes(request: Json, choices: Choices) -> dict[str, object]:
    wanted: dict[str, object] = {}
    if "on" in request:
        wanted["on"] = not choices.on if request["on"] == "t" else request["on"]
    if "bri" in request:
        # In WLED, off is a brightness of 0, and the last other one is kept for later.
        if brightness := _whole("bri", request["bri"], 0, FULL):
            wanted = {"on": True, "brightness": brightness} | wanted
        else:
            wanted["on"] = False
    return wanted


def _effect_wishes(segment: Json, menu: Menu) -> dict[str, object]:
    wanted: dict[str, object] = {}
    if "fx" in segment:
        wanted["effect"] = [*menu.effects, None][_whole("fx", segment["fx"], 0, len(menu.effects))]
    if "sx" in segment:
        wanted["speed"] = FASTEST ** (_whole("sx", segment["sx"], 0, 255) / _USUAL_SPEED - 1)
    if color := _first_color(segment.get("col", [])):
        wanted["color"] = None if "fx" in segment and color == _OWN_COLOR else color
    return wanted


def _first_color(colors: object) -> str | None:
    """The first of WLED's colours as "#ff8000", with its white added to the other three.

    WLED writes a colour as [255, 128, 0], "FF8000" or {"r": 255}.
    """
    if not isinstance(colors, list):
        raise IcestrandError(f"col cannot be {shorten(colors)}. Give a list, as in [[255, 0, 0]].")
    color = colors[0] if colors else []
    levels: Sequence[object]
    if isinstance(color, str) and re.fullmatch(r"([0-9a-fA-F]{2}){3,4}", color):
        levels = bytes.fromhex(color)
    elif isinstance(color, Mapping):
        levels = [color.get(letter, 0) for letter in "rgbw"]
    elif isinstance(color, list) and len(color) in (0, 3, 4):
        levels = color
    else:
        raise IcestrandError(f"a colour cannot be {shorten(color)}. Give one such as [255, 0, 0].")
    checked = [_whole("a colour's level", level, 0, 255) for level in levels]
    white = sum(checked[3:])
    return "#" + bytes(min(255, level + white) for level in checked[:3]).hex() if levels else None


def _whole(key: str, value: object, lowest: int, highest: int) -> int:
    if type(value) is not int or not lowest <= value <= highest:
        cure = f"Give a number from {lowest} to {highest}." if highest else "There are none."
        raise IcestrandError(f"{key} cannot be {shorten(value)}. {cure}")
    return value
