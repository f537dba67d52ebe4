import re

import pytest

from icestrand import LayoutError
from icestrand_platforms.boards.declarations import BOARDS
from icestrand_platforms.boards.pinout import Pinout
from icestrand_platforms.planning.plan import BUILT_IN, make_plan
from icestrand_platforms.planning.summary import summarize
from sim_tests.support.layouts import layout, strip


def test_the_boards_strip_pins():
    counts = {name: len(Pinout(board).free) for name, board in BOARDS.items()}
    assert counts == {
        "icebreaker": 24, "upduino-v3": 31, "hx8k-breakout": 104, "icestick": 24, "icesugar": 24
    }  # fmt: skip


def test_named_pins_come_first_and_each_table_gets_a_clock_unless_it_shares_one():
    shared = {"clock": "PMOD_2:7"}
    plan = make_plan(
        layout(
            strip(count=2),
            strip("sk9826"),
            strip(pins=["pmod_0:2", 38]),
            strip("sk9826", clock_hz=5e6, **shared),
            strip("hd108", clock="26"),
        )
    )
    strips = summarize(plan)["strips"]
    assert [s["pin"]["package"] for s in strips] == ["4", "47", "45", "2", "38", "48", "46"]
    assert strips[4]["pin"]["label"] == "PMOD1B pin 2"
    clocks = [(s["clock"]["package"], s["clock"]["hz"]) for s in strips if "clock" in s]
    assert clocks == [("3", 12e6), ("26", 4.8e6), ("26", 4.8e6)]


def test_a_pin_by_its_printed_label():
    pins = make_plan(layout(strip(pins=["PMOD1A pin 1", "pmod1b:2"]))).wiring.data
    assert [pin.package for pin in pins] == ["4", "38"]


def test_an_adapter_takes_any_two_pins_and_starts_slow():
    link = summarize(make_plan(layout(strip(), link={"rx": "pmod_0:1", "tx": "2"})))["link"]
    assert (link["rx"], link["tx"], link["baud"]) == ("4", "2", 115_200)


def test_the_built_in_layouts_figures():
    summary = summarize(make_plan(BUILT_IN))
    assert summary["rate"]["frames_per_second"] == pytest.approx(1.2e6 / 18432, rel=0.005)
    assert summary["rate"]["refresh_hz"] == pytest.approx(
        1 / (6144 * 58 / 48e6 + 300e-6), rel=0.001
    )
    assert summary["rate"]["limited_by"] == "link" and summary["link"]["compression"]
    assert summary["power"]["worst_amps"] == pytest.approx(6144 * 0.0365)


def test_compression_is_left_out_where_it_does_not_fit():
    assert not make_plan(layout(strip("sk6812", 60, count=16), board="icestick")).design.compression


# Each is the longest with that answer for compression, on a board with no video decoder.
@pytest.mark.parametrize(
    ("board", "strips", "compression", "video"),
    [
        ("icebreaker", strip(length=910, count=24), True, True),
        ("upduino-v3", strip(length=704, count=31), True, True),
        ("icesugar", strip(length=910, count=24), True, True),
        ("hx8k-breakout", strip(length=51, count=40), True, True),
        ("hx8k-breakout", strip("sk9822", 1109, count=2), True, False),
        ("hx8k-breakout", strip(length=64, count=40), False, False),
        ("icestick", strip(length=74, count=16), False, False),
    ],
)
def test_the_video_decoder_gives_way_to_whatever_fits_without_it(board, strips, compression, video):
    link = summarize(make_plan(layout(strips, board=board)))["link"]
    assert (link["compression"], link["video"]) == (compression, video)


@pytest.mark.parametrize(("clocks", "video"), [(4, True), (8, False)])
def test_the_video_decoder_is_left_out_of_a_crowded_fpga(clocks, video):
    clocked = [strip("sk9826", clock_hz=1e6) for _ in range(clocks)]
    source = layout(strip(), *clocked, color={"dither": True, "interpolate": True})
    link = summarize(make_plan(source))["link"]
    assert (link["compression"], link["video"]) == (True, video)


@pytest.mark.parametrize(("length", "bits"), [(64, 4), (256, 2), (400, 1)])
def test_dither_keeps_its_flicker_above_25_hz(length, bits):
    assert (
        make_plan(layout(strip(length=length), color={"dither": True})).design.dither_bits == bits
    )


SLOW = {"name": "slow", "t0h": [400, 600], "t1h": [1100, 1300], "period": [2400, 2600]}
# On an icestick, nextpnr places these alone, but not with the timer for repeats.
MANY_LENGTHS = [strip("ws2812b", length) for length in range(50, 65)]
SMOOTHING = {"dither": True, "interpolate": True}
REFUSED = {
    "board": (layout(strip(), board="icebraker"), "board: .*Did you mean 'icebreaker'"),
    "board file": (layout(strip(), board="nowhere.py"), "cannot load nowhere.py"),
    "pin": (layout(strip(pins=["pmod1:1"])), "pins: .*no pin 'pmod1:1'.*'PMOD1A pin 1'"),
    "power pin": (layout(strip(pins=["pmod_1:5"])), "no pin"),
    "empty pin": (layout(strip(pins=[""])), "no pin"),
    "pin twice": (layout(strip(pins=["pmod_1:2", "38"])), "used twice, for strip 0 and strip 1"),
    "clock on data": (layout(strip("sk9826", pins=["4"], clock="4")), "clock: .*used twice"),
    "UART pin": (layout(strip(pins=["6"])), "taken by the UART. Use a free one"),
    "adapter's pin": (layout(strip(pins=["4"]), link={"rx": "4", "tx": "2"}), "the UART's rx"),
    "handshake pin": (layout(strip(pins=["a16"]), board="hx8k-breakout"), "taken by the UART"),
    "clock pin": (layout(strip(pins=["35"])), "taken by the board's clock"),
    "rx on the PLL's pad": (
        layout(strip(), board="upduino-v3", link={"rx": "35", "tx": "2"}),
        "rx: pin 35 can only be an output",
    ),
    "open drain": (layout(strip(pins=["j_0:1"]), board="upduino-v3"), "open-drain.*marked 23"),
    "USB pin": (layout(strip(pins=["pmod_0:1"]), board="icesugar"), "used by the board"),
    "strips": (layout(strip(count=25)), "need 25 pins.*at most 24 strips"),
    "no pin for the clock": (layout(strip("apa102", count=24)), "at most 23 strips"),
    "SPRAM": (layout(strip(length=1000, count=24)), "at most 910 LEDs, or at most 21 of"),
    "block RAM": (layout(strip(length=99, count=16), board="icestick"), "at most 74 LEDs"),
    "cells": (layout(strip("sk9826", count=20, clock_hz=1e6), board="icestick"), "logic cells"),
    "cells for repeats": (
        layout(*MANY_LENGTHS, board="icestick", link={"repeat_hz": 1}),
        "logic cells.*or no repeat_hz",
    ),
    "forced compression": (
        layout(strip(length=60, count=16), board="icestick", link={"compression": True}),
        "compression = false",
    ),
    "smoothing RAM": (
        layout(strip(length=500, count=24), color=SMOOTHING),
        "at most 455 LEDs, or at most 21 of these strips, or dither = false, interpolate = false",
    ),
    "smoothing board": (layout(strip(), board="icestick", color=SMOOTHING), "need an UP5K"),
    "nothing to smooth": (layout(strip("sk9826"), color=SMOOTHING), "need single-wire"),
    "flicker": (layout(strip(length=900), color={"dither": True}), "at most 679 LEDs"),
    "bandwidth": (layout(strip("sk9826", count=12, clock_hz=24e6)), "at most 10 lanes.*16_000_000"),
    "periods": (layout(strip(), strip("slow"), chips=[SLOW]), "lc8812b allows .* slow allows"),
    "blank_after": (layout(strip(length=900), link={"blank_after": 0.01}), "dark between frames"),
    **{
        f"{n} Mbaud": (layout(strip(), link={"baud": n * 10**6}), "baud: .*Use (6|12)_000_000")
        for n in (7, 8, 9, 10, 11)
    },
}


@pytest.mark.parametrize(("source", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_with_cause_and_cure(source, message):
    with pytest.raises(LayoutError, match=f"^layout: .*{message}"):
        make_plan(source)


@pytest.mark.parametrize("case", ["SPRAM", "block RAM", "smoothing RAM", "flicker"])
def test_the_length_offered_is_the_longest_that_fits(case):
    source, message = REFUSED[case]
    length = int(re.search(r"(\d+) LEDs", message)[1])
    make_plan(source | {"strips": [source["strips"][0] | {"length": length}]})
    with pytest.raises(LayoutError):
        make_plan(source | {"strips": [source["strips"][0] | {"length": length + 2}]})


@pytest.mark.parametrize("baud", [9600, 115_200, 921_600, 10**6, 2e6, 3e6, 4e6, 6e6, 12e6])
def test_usual_bauds_are_accepted(baud):
    assert make_plan(layout(strip(), link={"baud": baud})).design.baud == baud
