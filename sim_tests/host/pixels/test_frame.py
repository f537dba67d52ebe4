"""What `show` and `show_image` take, and the bytes that reach the board."""

import numpy as np
import pytest
from PIL import Image

import icestrand
from icestrand import FrameError
from icestrand_contract.layout.loading import load_spec
from icestrand_platforms import PreviewBoard
from sim_tests.support.layouts import layout, rgb, rgbw, strip

TWO = [rgb(2, count=2)]


def sent(strips, frame, method="show", **tables):
    with PreviewBoard(layout(*strips)) as board:
        with icestrand.connect(board.port, layout=layout(*strips, **tables), timeout=120) as leds:
            getattr(leds, method)(frame(leds) if callable(frame) else frame)
    return list(board.monitor.newest().frame)


def ramp(*shape):
    return np.arange(1, 1 + np.prod(shape), dtype=np.uint8).reshape(shape)


def test_a_frame_is_black_and_its_strips_are_views():
    frame = icestrand.Frame(load_spec(layout(rgb(2), rgbw(1))).strips)
    assert [pixels.shape for pixels in frame] == [(2, 3), (1, 4)]
    frame[0][1] = 1, 2, 3
    frame[-1] = 7
    assert frame.channels.tolist() == [0, 0, 0, 1, 2, 3, 7, 7, 7, 7]
    frame.channels //= 7
    assert frame[1].tolist() == [[1, 1, 1, 1]]
    with pytest.raises(IndexError, match="the strips are 0 to 1"):
        frame[2]
    with pytest.raises(FrameError, match=r"frame\[2\]\[10:20\]"):
        frame[0, 1]


@pytest.mark.parametrize(
    "frame",
    [
        ramp(2, 2, 3),
        list(ramp(2, 2, 3)),
        np.asfortranarray(ramp(2, 2, 3)),
        ramp(2, 2, 3) * np.uint16(257),
        (ramp(2, 2, 3) * np.uint16(257)).astype(">u2"),
        [ramp(2, 3), ramp(2, 2, 3)[1] * np.uint16(257)],
        ramp(2, 2, 3).tolist(),
        ramp(2, 2, 3).astype(np.int64),
        ramp(2, 2, 3) / 255,
        (ramp(2, 2, 3) / 255).astype(np.float16),
    ],
    ids=[
        "array",
        "list",
        "strided",
        "16 bits",
        "big-endian",
        "both widths",
        "lists",
        "int64",
        "floats",
        "half floats",
    ],
)
def test_every_form_of_a_frame_gives_the_same_bytes(frame):
    assert sent(TWO, frame) == list(range(1, 13))


def test_what_is_shown_is_clipped():
    assert sent([rgb(1, count=2)], [[(300, 256, -1)], [(1.5, np.nan, -0.5)]]) == [
        *(255, 255, 0),
        *(255, 0, 0),
    ]


def test_a_frame_of_floats_has_all_the_depth_of_a_16_bit_chip():
    def fractions(leds):
        frame = leds.frame(float)
        frame.fill((1, 0.25, 0.001))
        return frame

    data = bytes(sent([strip("hd108", 1), rgbw(1)], fractions))
    assert np.frombuffer(data[2:8], ">u2").tolist() == [65535, 16384, 66]
    assert list(data[8:]) == [255, 64, 0, 0]


def test_each_strip_costs_its_own_bytes_in_its_own_order():
    strips = [strip(length=2), strip("sk6812-rgbw", 1), strip(length=2, order="gbr", reverse=True)]
    frame = [ramp(2, 3), ramp(1, 4), ramp(2, 3)]
    assert sent(strips, frame) == [2, 1, 3, 5, 4, 6, 2, 1, 3, 4, 5, 6, 4, 2, 3, 1]


def test_a_clocked_strip_has_its_header_once_and_big_endian_values():
    frame = [np.array([[0x0102, 0x0304, 0x0506]], np.uint16), ramp(1, 3)]
    strips = [strip("sk9826", 1, gain=[1, 2, 3]), strip("apa102", 1, gain=5)]
    assert sent(strips, frame) == [
        0b1_00010_00,
        0b001_00011,
        3,
        4,
        1,
        2,
        5,
        6,
        0b111_00101,
        3,
        2,
        1,
    ]


def test_eight_bits_widen_by_257_beside_a_16_bit_array():
    frame = [np.array([[255, 255, 1]], np.uint8), np.zeros((1, 3), np.uint16)]
    assert sent([strip("hd108", 1), rgb(1)], frame)[2:8] == [255, 255, 255, 255, 1, 1]


def test_white_strips_take_one_value_a_pixel_and_rgbw_strips_take_rgb():
    strips = [strip("lc8812b-3535", 2, count=3), rgbw(1)]
    frame = [ramp(2), ramp(2, 1), ramp(2, 3), ramp(1, 3)]
    assert sent(strips, frame) == [*[1, 1, 1, 2, 2, 2] * 2, 1, 2, 3, 4, 5, 6, 1, 2, 3, 0]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (None, "cannot show a NoneType"),
        (b"abc", "cannot show a bytes"),
        (ramp(3, 2, 3), "has 3 strips, but the board has 2"),
        (ramp(2, 3, 3), r"strip 0 has shape \(3, 3\), but 2 x ws2812b needs \(2, 3\)"),
        (ramp(2, 2, 4), r"strip 0 has shape \(2, 4\)"),
        (ramp(500, 3), "has 500 strips, but .* with show_pixels"),
        ([(1, 2, 3)] * 4, "has 4 strips, but .* with show_pixels"),
        (ramp(2, 3), r"strip 0 has shape \(3,\).* with show_pixels"),
        (Image.new("RGB", (2, 2)), "Pillow image is not a frame. Show it with show_image"),
        (ramp(9, 9, 3), "show a picture with show_image"),
        ([["red"] * 2] * 2, "strip 0 must be numbers"),
        ([ramp(2, 3), [(1, 2, 3), (1, 2)]], "strip 1 has rows of different lengths"),
    ],
    ids=range(12),
)
def test_a_wrong_frame_is_refused_and_the_connection_goes_on(frame, message):
    with PreviewBoard(layout(*TWO)) as board, icestrand.connect(board.port, timeout=120) as leds:
        with pytest.raises(FrameError, match=message):
            leds.show(frame)
        leds.show(ramp(2, 2, 3))
    assert np.array_equal(board.frames(), [np.zeros((2, 2, 3)), ramp(2, 2, 3)])


def test_an_image_follows_the_matrix_across_strips():
    matrix = {"width": 2, "height": 2, "serpentine": True, "start": "bottom-left"}
    expected = [7, 8, 9, 10, 11, 12, 4, 5, 6, 1, 2, 3]
    assert sent(TWO, ramp(2, 2, 3), "show_image", matrix=matrix) == expected
    large = Image.fromarray(ramp(2, 2, 3).repeat(5, axis=0).repeat(3, axis=1))
    assert sent(TWO, large, "show_image", matrix=matrix) == expected


def test_an_image_on_rgbw_white_and_short_strips():
    strips = [rgbw(2), strip("lc8812b-3535", 1)]
    red = Image.new("RGB", (2, 2), "red")
    assert sent(strips, red, "show_image") == [255, 0, 0, 0, 255, 0, 0, 0, 76, 76, 76]


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (ramp(3, 2, 3), r"needs \(2, 2, 3\). Resize it"),
        (ramp(2, 2, 4), "Give red, green and blue for each pixel"),
        (ramp(2, 2), "Give red, green and blue for each pixel"),
        ("a.png", "cannot show a str"),
    ],
)
def test_a_wrong_image_is_refused(image, message):
    with pytest.raises(FrameError, match=message):
        sent(TWO, image, "show_image")
