"""What a description holds, also for a host that refuses unknown keys and chips."""

import json
import zlib
from dataclasses import replace

import pytest

from icestrand import LinkError
from icestrand_contract.layout.loading import load_spec
from icestrand_contract.layout.model import BuiltLane, Pulses, worst_amps
from icestrand_contract.protocol.description import (
    Description,
    decode_description,
    encode_description,
)
from sim_tests.support.layouts import layout, strip

TIMES = {"t0h": [200, 400], "t1h": [600, 900]}
OWN_CHIPS = [
    TIMES | {"name": "odd", "order": "rgbww", "bits": 16, "invert": True, "header": [1, 2, 3]},
    TIMES | {"name": "ws2814", "channel_ma": 55.5, "idle_ma": 0, "latch_us": 50},
]
EVERYTHING = layout(
    strip("ws2811", 10, name="trunk", skip=2, group=3, reverse=True),
    strip("tm1814", 5, count=2, brightness=0.5),
    strip("sk6812-rgbw", 4, name="étoile", after="trunk"),
    strip("hd108", 3, gain=[1, 2, 3], clock_hz=4e6, name="cove"),
    strip("hd108", 2, skip=1, after="cove"),
    strip("ws2801", 7),
    strip("ucs8904", 2, channel=100),
    strip("odd", 2),
    strip("ws2814", 2, fanout=True),
    name="left",
    link={"repeat_hz": 25},
    chips=OWN_CHIPS,
    color={"gamma": 2.2},
    power={"max_amps": 9, "supplies": [{"strips": [0, 2, 3, 9], "max_amps": 1.5}]},
    matrix={"width": 2, "height": 2},
)

# What such a host accepts, and the bytes of its chips' headers and pixels.
KNOWN_KEYS = {
    "layout": {"board", "link", "color", "chips", "strips"},
    "link": {"baud", "compression", "blank_after"},
    "strips": {"chip", "length", "order", "count", "name", "gain", "clock_hz", "latch_us"},
    "chips": {"name", "order", "t0h", "t1h", "t0l", "t1l", "period"}
    | {"latch_us", "channel_ma", "idle_ma"},
}
KNOWN_CHIPS = {"ws2811": (0, 3), "ws2812b": (0, 3), "sk6812-rgbw": (0, 4), "hd108": (2, 6)}


def encoded(source, built=None):
    loaded = replace(load_spec(source), built=built)
    return encode_description(Description(loaded, 12_000_000, 1_234_567, 84, 0))


def document(source):
    return json.loads(zlib.decompress(encoded(source)))


def test_a_host_with_no_layout_learns_the_true_strips_and_the_budgets():
    sent, got = load_spec(EVERYTHING), decode_description(encoded(EVERYTHING)).layout
    for key in ("name", "part", "length", "order", "gain", "skip", "group", "after", "fanout"):
        assert [getattr(s, key) for s in got.strips] == [getattr(s, key) for s in sent.strips]
    assert (got.name, got.repeat_hz, got.strips[4].clock_hz) == ("left", 25, 4e6)
    supplies = [(supply.strips, supply.max_amps) for supply in got.settings.supplies]
    assert supplies == [((0, 2, 3, 9), 1.5), (tuple(range(10)), 9)]
    assert worst_amps(got.strips) == worst_amps(sent.strips)


def test_the_hosts_own_settings_are_named_and_not_applied():
    got = decode_description(encoded(EVERYTHING))
    assert got.host_settings == ("gamma", "brightness", "reverse", "channel", "[matrix]")
    assert (got.layout.settings.color.gamma, got.layout.settings.matrix) == (1, None)
    assert not got.layout.strips[0].reverse
    assert decode_description(encoded(layout(strip()))).host_settings == ()


def test_a_host_that_refuses_unknown_keys_can_read_it_and_gets_each_pins_bytes():
    part = document(EVERYTHING)["layout"]
    assert set(part) <= KNOWN_KEYS["layout"] and set(part["link"]) <= KNOWN_KEYS["link"]
    for key in ("strips", "chips"):
        assert all(set(table) <= KNOWN_KEYS[key] for table in part[key])
    chips = KNOWN_CHIPS | {chip["name"]: (0, len(chip["order"])) for chip in part["chips"]}
    sizes = []
    for table in part["strips"]:
        header, pixel = chips[table["chip"]]
        sizes += [header + pixel * table["length"]] * table["count"]
    assert sizes == [32 * 3, 4 * 4, 8 + 20, 8 + 20, 2 + 6 * 6, 7 * 3, 2 * 8, 3 + 2 * 10, 2 * 3]


def test_a_layout_that_every_host_knows_is_described_as_itself():
    source = layout(strip("ws2814", 3, latch_us=60), strip(count=2), chips=OWN_CHIPS, name="left")
    part = document(source)["layout"]
    assert part["chips"] == [OWN_CHIPS[1] | {"order": "grb"}]
    assert part["strips"] == [
        {"chip": "ws2814", "length": 3, "order": "grb", "latch_us": 60, "count": 1},
        {"chip": "lc8812b", "length": 4, "order": "grb", "count": 2},
    ]


@pytest.mark.parametrize(("count", "has_pins"), [(4, True), (96, False)])
def test_pins_are_left_out_before_they_take_another_block_ram(count, has_pins):
    pulses = Pulses(1208, 312, 604)
    built = tuple(
        BuiltLane(pin_names=(f"j_{n // 30}:{n}", f"P{n * 37 % 101}", f"J{n}"), pulses=pulses)
        for n in range(count)
    )
    body = encoded(layout(strip(count=count), power={"max_amps": 5}), built)
    got = decode_description(body).layout.built
    assert got == (built if has_pins else (BuiltLane(pulses=pulses),) * count)
    assert len(body) < 512 - 32 - 10


@pytest.mark.parametrize(
    "change",
    [
        {"budgets": [[1, 0, 99]]},
        {"budgets": [[1, 0]]},
        {"budgets": [[1, 1, 0]]},
        {"budgets": [["much"]]},
        {"pulses": [[10**12, 1, 2, 3]]},
        {"pulses": [[2, "a", 2, 3]]},
        {"pins": [["4"]]},
        {"host_settings": ["\x1b[2J"]},
        {"strips": 5},
    ],
    ids=str,
)
def test_a_senseless_optional_key_is_a_link_error(change):
    body = zlib.compress(json.dumps(document(layout(strip(count=2))) | change).encode())
    with pytest.raises(LinkError, match="description is unreadable"):
        decode_description(body)
