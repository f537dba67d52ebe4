import numpy as np
import pytest

import icestrand
from icestrand_contract.layout.loading import load_spec
from icestrand_platforms import PreviewBoard
from sim_tests.support.encoding import encode
from sim_tests.support.layouts import layout, rgb, rgbw, strip

COLOR = {"gamma": 2.2, "brightness": 0.8, "white_balance": [1, 0.9, 0.5, 0.25]}


def levels(table, pixels, **color):
    loaded = load_spec(layout(table, color=color))
    return encode(loaded, [pixels]).levels.reshape(pixels.shape)


def every_value(dtype, length, channels):
    return np.linspace(0, np.iinfo(dtype).max, length).astype(dtype)[:, None].repeat(channels, 1)


def test_without_settings_values_are_unchanged():
    narrow, wide = every_value(np.uint8, 256, 3), every_value(np.uint16, 1024, 3)
    assert (levels(rgb(256), narrow) == narrow).all()
    assert (levels(strip("sk9826", 1024), wide) == wide).all()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize(("table", "full"), [(rgbw(256), 255), (strip("sk9826", 256), 65535)])
def test_gamma_brightness_and_balance_round_only_once(table, full, dtype):
    pixels = every_value(dtype, 256, 4 if full == 255 else 3)
    for got, pixel in zip(levels(table, pixels, **COLOR).tolist(), pixels.tolist()):
        for level, value, balance in zip(got, pixel, COLOR["white_balance"]):
            exact = full * 0.8 * balance * (value / np.iinfo(dtype).max) ** 2.2
            assert abs(level - exact) <= 0.5001


@pytest.mark.parametrize(
    ("pixel", "expected"),
    [
        ((200, 150, 100, 0), [100, 50, 0, 100]),
        ((255, 255, 255, 0), [0, 0, 0, 255]),
        ((255, 0, 9, 7), [255, 0, 9, 7]),
        ((100, 100, 100, 200), [45, 45, 45, 255]),
    ],
)
def test_white_is_taken_out_of_rgb(pixel, expected):
    pixels = np.array([pixel], np.uint8)
    assert levels(rgbw(1), pixels, extract_white=True).tolist() == [expected]
    assert pixels.tolist() == [list(pixel)]


def test_taking_white_out_keeps_the_light_under_gamma():
    pixels = np.random.default_rng(1).integers(0, 256, (500, 4), np.uint8) * np.uint8([1, 1, 1, 0])
    plain = levels(rgbw(500), pixels, gamma=2.2).astype(int)
    moved = levels(rgbw(500), pixels, gamma=2.2, extract_white=True).astype(int)
    assert abs(moved[:, :3] + moved[:, 3:] - plain[:, :3]).max() <= 2
    assert not moved[:, :3].min(axis=1).any()


def test_two_whites_share_what_is_taken_out_and_sixteen_bits_keep_their_depth():
    pixels = np.array([[200, 150, 100, 0, 0], [255, 255, 255, 245, 0]], np.uint8)
    got = levels(strip("ws2805", 2), pixels, extract_white=True)
    assert got.tolist() == [[100, 50, 0, 50, 50], [235, 235, 235, 255, 10]]
    wide = np.array([[3001, 2002, 1003, 4]], np.uint16)
    assert levels(strip("ucs8904", 1), wide, extract_white=True).tolist() == [[1998, 999, 0, 1007]]


def test_white_is_taken_out_under_a_strips_own_gamma():
    pixels = np.array([[200, 100, 100, 0]], np.uint8)
    # Of 255: 200 squared is 157, and 100 squared is 39.
    assert levels(rgbw(1, gamma=2), pixels, extract_white=True).tolist() == [[117, 0, 0, 39]]


OWN = {"gamma": 1.5, "brightness": 0.5, "white_balance": [0.5, 1, 0.8, 0.9]}


def wanted_light(pixels, own):
    """From 0 to 255, for a strip with the settings `own` in a layout with COLOR."""
    balance = np.multiply(COLOR["white_balance"], own.get("white_balance", 1))
    scale = COLOR["brightness"] * own.get("brightness", 1) * balance[: pixels.shape[1]]
    return 255 * (pixels / 255) ** own.get("gamma", COLOR["gamma"]) * scale


def test_a_strips_own_settings_multiply_the_layouts_and_its_gamma_replaces_it():
    loaded = load_spec(layout(rgbw(256, **OWN), rgbw(256), color=COLOR))
    pixels = every_value(np.uint8, 256, 4)
    own, plain = encode(loaded, [pixels] * 2).levels.reshape(2, 256, 4)
    assert abs(own - wanted_light(pixels, OWN)).max() <= 0.5001
    assert abs(plain - wanted_light(pixels, {})).max() <= 0.5001


@pytest.mark.parametrize(
    ("strips", "owns"),
    [
        ([rgb(256, **OWN), rgb(256, after=0)], [OWN, {}]),
        ([rgb(256), rgbw(256, after=0, **OWN)], [{}, OWN]),
    ],
    ids=["one order", "two orders"],
)
def test_through_the_fpgas_one_table_each_strip_gets_its_own_light(strips, owns):
    loaded = load_spec(layout(*strips, color=COLOR | {"dither": True}))
    frame = [every_value(np.uint8, 256, each.channels) for each in loaded.strips]
    encoded = encode(loaded, frame)
    data = np.frombuffer(encoded.data, np.uint8)
    table = np.frombuffer(encoded.table, "<u2").reshape(4, 256) / 256
    light = table[np.arange(len(data)) % 3, data]  # the lane's first strip is in R, G, B order
    wanted = np.concatenate([*map(wanted_light, frame, owns)], axis=None)
    # Half the table's steepest step.
    assert abs(light - wanted).max() <= 0.5 * 2.2 * 0.8


def test_settings_change_at_run_time_and_a_bad_one_changes_nothing():
    source = layout(rgb(1), color={"brightness": 0.5})
    frame = [np.array([[200, 100, 51]], np.uint8)]
    with (
        PreviewBoard(source) as board,
        icestrand.connect(board.port, layout=source, timeout=120) as leds,
    ):
        leds.set_color(white_balance=np.array([1, 0.5, 0]))
        leds.show(frame)
        leds.flush()
        with pytest.raises(icestrand.LayoutError, match="set_color: gamma: 0 is out of range"):
            leds.set_color(brightness=1, gamma=0)
        assert leds.color == icestrand.Color(brightness=0.5, white_balance=(1, 0.5, 0, 1))
        leds.set_color(brightness=0)
        leds.show(frame)
        with pytest.raises(icestrand.LayoutError, match="ws2812b has no gain"):
            leds.set_gain(0, 3)
    assert [shown[0].tolist() for shown in board.frames()[1:]] == [[[100, 25, 0]], [[0, 0, 0]]]


def test_a_gain_goes_to_every_strip_of_a_name_or_to_none():
    source = layout(
        strip("apa102", 1, name="Arch", count=2),
        strip("apa102", 1, name="mixed"),
        strip("ws2812b", 1, name="mixed"),
    )
    with PreviewBoard(source) as board, icestrand.connect(board.port, timeout=120) as leds:
        leds.set_gain("arch", 5)
        for which, message in [
            ("mixed", "ws2812b has no gain"),
            ("Arche", "Did you mean 'Arch'"),
            (None, "expected a number like 3,"),
        ]:
            with pytest.raises(icestrand.LayoutError, match=message):
                leds.set_gain(which, 9)
        assert [each.gain[0] for each in leds.strips[:3]] == [5, 5, 31]
