"""Waveforms for chains and shift registers, the length of a 1, and what cannot work."""

from itertools import combinations

import pytest

from icestrand import LayoutError
from icestrand_platforms.planning.plan import make_plan
from sim_tests.support.layouts import layout, strip

WS281X = ("ws2811", "ws2812b", "ws2813", "ws2815")
COMMON_CHIPS = (*WS281X, "lc8812b", "sk6812", "sk6812-rgbw")
QUICK = {"name": "quick", "t0h": [200, 400], "t1h": [500, 800], "period": [1200, 1260]}
DITHER = {"dither": True}


def cycles(source):
    waveforms = make_plan(source).design.lane_waveforms.values()
    return [(each.period, each.t0h, each.t1h) for each in waveforms]


@pytest.mark.parametrize("fanout", [False, True])
@pytest.mark.parametrize("chip", WS281X)
def test_a_ws281x_gets_a_1_of_750_ns(chip, fanout):
    plan = make_plan(layout(strip(chip, fanout=fanout)))
    assert plan.design.waveforms[chip].t1h == 36 and plan.notes == []


def test_the_common_chips_share_a_board_with_long_ones():
    for chips in (*combinations(COMMON_CHIPS, 2), COMMON_CHIPS):
        assert not make_plan(layout(*map(strip, chips))).design.short_ones


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (layout(strip("ws2811"), strip("quick"), chips=[QUICK]), "have none in common"),
        (layout(strip("ws2811", 650), color=DITHER), "at most 613 LEDs"),
        (layout(strip("ws2811", 500), link={"blank_after": 0.024}), "dark between frames"),
    ],
    ids=["no common period", "dither's floor", "blank_after's floor"],
)
def test_where_a_long_1_would_refuse_a_layout_it_gives_way_and_the_plan_says_so(source, cause):
    plan = make_plan(source)
    assert (plan.design.period, plan.design.waveforms["ws2811"].t1h) == (60, 30)
    (note,) = plan.notes
    assert "ws2811 gets 625 ns, and older ones ask for 750" in note and cause in note


def test_a_chain_gets_one_waveform_that_suits_all_its_chips():
    # Alone, the LC8812B's 1 is 604 ns. The SK6812 needs 580 to 1000, and the LC8812B 450 to 750.
    source = layout(strip(), strip("sk6812-rgbw", after=0), strip())
    assert cycles(source) == [(58, 14, 32), (58, 15, 29)]
    assert list(make_plan(source).design.waveforms) == ["lc8812b", "sk6812-rgbw", "lc8812b (alone)"]


def test_behind_registers_edges_are_a_fill_apart_and_all_chips_agree():
    assert cycles(layout(strip(fanout=True), strip())) == [(58, 16, 32), (58, 15, 29)]
    assert cycles(layout(strip(fanout=True), strip("ws2812b", fanout=True))) == [(64, 17, 36)] * 2


NARROW = {"name": "narrow", "t0h": [300, 400], "t1h": [500, 600]}
REFUSED = {
    "a 0 shorter than a fill": (
        layout(strip("ws2816", fanout=True)),
        "ws2816 with fanout: .* takes 333 ns to fill, and its 0 must be high for at most 320 ns",
    ),
    "a 1 too near the 0": (
        layout(strip("narrow", fanout=True), chips=[NARROW]),
        "333 ns to fill.*t0h 300-400, t1h 500-600.*Remove fanout",
    ),
    "unlike chips behind registers": (
        layout(strip(fanout=True), strip("gs8208", fanout=True)),
        r"#2: fanout: .*no t1h suits them all \(lc8812b 450-750 ns, gs8208 875-1000 ns\)",
    ),
    "unlike chips in a chain": (
        layout(strip("ws2816"), strip("ucs8903", after=0)),
        "#2: after: .*no t0h suits them all .* a pin of its own",
    ),
    "dither on 16 bits": (layout(strip(), strip("ws2816"), color=DITHER), "#2: .*takes 16 bits"),
    "dither on a header": (layout(strip("tm1814"), color=DITHER), "tm1814 takes a header"),
    "a WS2801 on another chip's clock": (
        layout(strip("apa102", clock="18"), strip("ws2801", clock="18")),
        "#2: clock: ws2801 .* a clock pin of its own",
    ),
    "more reads than cycles": (
        layout(strip(count=232, fanout=True), board="upduino-v3", color={"interpolate": True}),
        r"cannot feed 232 lanes.*there are 464\. Use at most 222 lanes here, or set interpolate",
    ),
    "a fast clock beside many strips": (
        layout(strip(count=88, fanout=True), strip("apa102", count=10, clock_hz=24e6),
               color={"interpolate": True}),
        "cannot feed 88 lanes.*clock_hz to",
    ),
}  # fmt: skip


@pytest.mark.parametrize(("source", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_with_cause_and_cure(source, message):
    with pytest.raises(LayoutError, match=message):
        make_plan(source)


def test_the_slower_clock_that_a_refusal_offers_is_enough():
    source, _ = REFUSED["a fast clock beside many strips"]
    with pytest.raises(LayoutError) as refused:
        make_plan(source)
    offered = int(str(refused.value).split("clock_hz to ")[1].split(",")[0])
    fanned, clocked = source["strips"]
    assert make_plan(source | {"strips": [fanned, clocked | {"clock_hz": offered}]})
