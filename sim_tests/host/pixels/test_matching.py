"""Other layouts on a board that is already flashed."""

import json
import zlib

import numpy as np
import pytest

from icestrand import LayoutError
from icestrand_contract.layout.loading import load_spec
from icestrand_contract.protocol.description import decode_description, encode_description
from icestrand_platforms.planning.plan import make_plan
from sim_tests.support import lockstep
from sim_tests.support.encoding import encode
from sim_tests.support.layouts import layout, strip

TIMES = {"name": "mine", "t0h": [200, 400], "t1h": [580, 1000]}
ONES = [1, 1, 1]


def flashed(*strips, **tables):
    description = make_plan(layout(*strips, **tables)).design.description
    return decode_description(encode_description(description)).layout


def flashed_without_pins_or_pulses(*strips):
    described = layout(*strips, link={"baud": 12_000_000, "compression": True})
    document = {"refresh_ns": 10**6, "unpack_ns": 84, "dither_bits": 0, "layout": described}
    return decode_description(zlib.compress(json.dumps(document).encode())).layout


def sent(board, *strips, **tables):
    """The bytes of a frame in which all of strip n is n + 1."""
    loaded = load_spec(layout(*strips, **tables))
    frame = [np.full((s.length, s.channels), n + 1) for n, s in enumerate(loaded.strips)]
    return list(encode(loaded, frame, board).data)


@pytest.fixture(params=[flashed, flashed_without_pins_or_pulses], ids=["full", "bare"])
def build(request):
    return request.param


def test_shorter_and_fewer_strips_leave_the_rest_black(build):
    board = build(strip(length=2, count=3))
    assert sent(board, strip(length=1), strip(length=2)) == [*ONES, 0, 0, 0, *[2] * 6, *[0] * 6]


def test_other_chains_and_null_pixels(build):
    board = build(strip("ws2811", 4))
    tree = strip("ws2811", 1, skip=1), strip("sk6812-rgbw", 1, after=0)
    assert sent(board, *tree) == [0, 0, 0, *ONES, 2, 2, 2, 2, 0, 0]


def test_a_clocked_pin_keeps_its_header_when_short_or_unused(build):
    board = build(strip("apa102", 2), strip("hd108", 1, gain=0))
    assert sent(board, strip("sk9822", 1, gain=2)) == [0xE2, *ONES, 0, 0, 0, 0x84, 0x21, *[0] * 6]


def test_pins_of_another_kind_are_passed_over(build):
    board = build(strip(length=1, count=2), strip("apa102", 1))
    assert sent(board, strip(length=1), strip("apa102", 1)) == [*ONES, 0, 0, 0, 0xFF, 2, 2, 2]


def test_a_ws281x_may_take_anothers_place_but_not_that_of_a_chip_with_a_short_one(build):
    assert sent(build(strip("ws2811", 1)), strip("ws2813", 1)) == ONES
    with pytest.raises(LayoutError, match="chip is ws2813 here, but mine on the board"):
        chip = TIMES | {"t1h": [600, 700], "period": 1300}
        sent(flashed(strip("mine", 1), chips=[chip]), strip("ws2813", 1))


def test_an_unused_tm1814_still_gets_its_header():
    data = sent(flashed(strip(length=1), strip("tm1814", 1)), strip(length=1))
    assert (np.add(data[3:7], data[7:11]).tolist(), data[11:]) == ([255] * 4, [0] * 4)


@pytest.mark.parametrize("pin", ["pmod_0:2", "2", "PMOD1A pin 2"])
def test_a_strip_that_names_its_pin_goes_on_that_pin(pin):
    board = flashed(strip(length=1, count=3))
    assert sent(board, strip(length=1, pins=[pin]), strip(length=1)) == [2, 2, 2, *ONES, 0, 0, 0]


def test_a_layout_that_does_not_fit_says_which_pin_and_by_how_much(build):
    board = build(strip(length=4, count=2))
    chain = strip(), strip(length=3), strip(length=2, skip=1, after=1, name="star")
    pin = "PMOD1A pin 2" if build is flashed else "the pin of strip 1"
    with pytest.raises(LayoutError) as raised:
        sent(board, *chain)
    assert (
        f"#3: {pin} needs 18 bytes, and was built for 12. "
        "That is 6 bytes too many, or 2 LEDs of strip 2 ('star')."
    ) in str(raised.value)


@pytest.mark.parametrize(
    ("strips", "tables", "message"),
    [
        ([strip(length=5)], {}, "strip 0's length is 5 here, but 4 on the board: PMOD1A pin 1"),
        ([strip(count=3)], {}, "no pin left for strip 2: these strips take 3 outputs"),
        ([strip("apa102"), strip()], {}, "no pin left for strip 1, since"),
        ([strip(pins=["38"])], {}, "strip 0 is on pin 38, where the board has no strip"),
        ([strip(count=2)], {}, "strip 1's chip is lc8812b here, but apa102 on the board"),
        ([strip(), strip("sk9826", 1)], {}, "chip is sk9826 here, but apa102"),
        ([strip("gs8208", 1)], {}, "the signal on PMOD1A pin 1 does not suit it"),
        ([strip("mine", 1)], {"chips": [TIMES | {"invert": True}]}, "chip is mine here"),
        ([strip("mine", 1)], {"chips": [TIMES | {"header": [1]}]}, "chip is mine here"),
        ([strip(fanout=True)], {}, "strip 0's fanout is True here, but False"),
        ([strip(latch_us=400)], {}, "latch_us is 400 here, but 300 on the board"),
        ([strip("apa102", clock_hz=6e6)], {}, "clock_hz is 6000000 here, but 12000000"),
        ([strip()], {"link": {"repeat_hz": 10}}, "repeat_hz is 10 here, but off on the board"),
        ([strip()], {"name": "right"}, "the name is 'right' here, but 'Left' on the board"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_needs_a_new_build_is_refused_with_the_cause(strips, tables, message):
    with pytest.raises(LayoutError, match=message):
        sent(flashed(strip(), strip("apa102"), name="Left"), *strips, **tables)


def test_a_board_may_rest_longer_and_repeat_unasked():
    board = flashed(strip(length=1), name="Left", link={"repeat_hz": 10})
    assert sent(board, strip(length=1, latch_us=80), name="left") == ONES


def test_sixteen_bits_cannot_go_through_a_board_that_dithers():
    tables = {"chips": [TIMES], "color": {"dither": True}}
    board = flashed(strip("mine"), **tables)
    with pytest.raises(LayoutError, match="dithers or interpolates every byte"):
        sent(board, strip("mine", 1), **tables | {"chips": [TIMES | {"bits": 16}]})


def test_another_order_on_a_board_that_dithers_keeps_the_white_balance():
    board = flashed(strip(length=1, order="grb"), color={"dither": True})
    color = {"dither": True, "white_balance": [1, 0.2, 0.6]}
    loaded = load_spec(layout(strip(length=1, order="rgb"), color=color))
    encoded = encode(loaded, [[(255, 255, 255)]], board)
    data = encoded.data
    red, green, blue, _ = np.frombuffer(encoded.table, "<u2").reshape(4, -1)
    assert [green[data[0]] >> 8, red[data[1]] >> 8, blue[data[2]] >> 8] == [255, 51, 153]


@pytest.mark.slow
def test_at_the_pins_with_no_layout_and_with_another():
    rig = lockstep.compiled(
        layout(
            strip("ws2811", 2, skip=1, group=2, name="trunk"),
            strip("ws2805", 1),
            strip("sk6812-rgbw", 1, after="trunk"),
            strip("ws2801", 2),
        )
    )
    a, b, black = [1, 2, 3], [4, 5, 6], [0, 0, 0]
    with lockstep.host(rig) as (leds, _):
        leds.show([[a, b], [[1, 2, 3, 4, 5]], [[7, 8, 9, 10]], [a, b]])
        leds.flush()
    shown = lockstep.flat(rig.refreshes[-1])
    assert shown == [[black, a, a, b, b], [[1, 2, 3, 4, 5]], [[7, 8, 9, 10]], [a, b]]

    with lockstep.host(rig, layout(strip("ws2811", 2, skip=2, reverse=True))) as (leds, _):
        leds.show([[a, b]])
        leds.flush()
    shown = lockstep.flat(rig.refreshes[-1])
    assert shown == [[black, black, b, a, black], [[0] * 5], [[0] * 4], [black, black]]


@pytest.mark.slow
def test_at_the_pins_a_mixed_chain_keeps_its_colours_through_the_fpgas_table():
    source = layout(
        strip("ws2811", 2, name="trunk"),
        strip("sk6812-rgbw", 2, after="trunk", brightness=0.5),
        strip("ws2805", 2, gamma=1),
        color={"gamma": 2, "white_balance": [1, 0.5, 0.25, 0.75], "dither": True},
    )
    rig = lockstep.compiled(source)
    with lockstep.host(rig, source) as (leds, _):
        leds.show([np.full((2, each.channels), 0.8) for each in leds.strips])
        leds.flush()
        lockstep.run(rig, 0.005)
    balance = 255 * np.array([1, 0.5, 0.25, 0.75, 0.75])
    wanted = [0.64 * balance[:3], 0.32 * balance[:4], 0.8 * balance]
    for shown, light in zip(lockstep.flat(rig.refreshes[-1]), wanted, strict=True):
        assert abs(shown - light).max() <= 2  # a step of the table, and one of dither
