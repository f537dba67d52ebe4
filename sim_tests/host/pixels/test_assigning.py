"""Frames that forgive."""

import copy
import pickle
import warnings

import numpy as np
import pytest

from icestrand import Frame, FrameError, load_layout
from icestrand.pixels.values import as_values
from sim_tests.support.layouts import layout, strip

WHITE = {"name": "white", "order": "w", "t0h": [200, 400], "t1h": [600, 900]}
STRIPS = load_layout(
    layout(
        strip(length=2, count=2, name="Wall"),
        strip("sk6812-rgbw", 2, name="star"),
        strip("ws2805", 1, name="odd"),
        strip("white", 2, name="odd"),
        chips=[WHITE],
    )
).strips

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def frame():
    return Frame(STRIPS)


@pytest.mark.parametrize("key", [slice(None), ..., [0, 1], np.array([True, True])])
def test_rgb_suits_an_rgbw_strip_and_darkens_its_white(frame, key):
    frame[2] = 9
    frame[2][key] = (255, 0, 0)
    assert frame[2].tolist() == [[255, 0, 0, 0]] * 2


def test_rgb_suits_every_strip_and_every_part_of_one(frame):
    for number in range(len(frame)):
        frame[number] = (255, 0, 0)
    assert [pixels[0].tolist() for pixels in frame][2:] == [[255, 0, 0, 0], [255, 0, 0, 0, 0], [76]]
    frame[2][1:][0] = [1, 2, 3]
    frame[2][0, 3] = 4
    assert frame[2].tolist() == [[255, 0, 0, 4], [1, 2, 3, 0]]
    frame[2] = np.array([[1, 2, 3], [4, 5, 6]])
    assert frame[2].tolist() == [[1, 2, 3, 0], [4, 5, 6, 0]]


@pytest.mark.parametrize(
    "color",
    [np.array([300, 256, -1]), (300, 256, -1), [np.inf, 255.9, np.nan], np.uint16([300, 256, 0])],
)
def test_values_out_of_range_are_clipped_and_never_wrap(frame, color):
    frame[0] = color
    frame[1][1] = color
    assert frame[0][0].tolist() == frame[1][1].tolist() == [255, 255, 0]
    frame.channels = np.full(frame.channels.shape, 256)
    assert frame.channels.min() == 255


def test_sixteen_bits_are_clipped_to_their_own_range():
    frame = Frame(STRIPS, np.uint16)
    frame[0] = (300, 70_000, -1)
    frame[1] = np.int8([-1, 2, 3])
    assert frame["wall"][:, 0].tolist() == [[300, 65535, 0], [0, 2, 3]]


def test_fractions_in_a_frame_of_bytes_warn_once(frame):
    frame[0] = (200.5, 0.5, 0.0)
    frame[0] = (0.0, 0.0, 0.0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        frame[0] = (1.0, 0.5, 0.2)
        frame[1][0] = (1.0, 0.5, 0.2)
    assert frame[0].tolist() == [[1, 0, 0]] * 2
    (warning,) = caught
    assert "frame(float)" in str(warning.message)
    assert warning.filename == __file__


def test_a_frame_of_floats_keeps_what_it_is_given():
    frame = Frame(STRIPS, float)
    frame["star"] = (1, 0.5, 0)
    frame["star"] += 0.75
    assert frame["star"].tolist() == [[1.75, 1.25, 0.75, 0.75]] * 2


def test_a_name_ignores_case_and_stands_for_all_its_strips(frame):
    frame["wall"] = (1, 2, 3)
    frame["WALL"][1, 0] = (4, 5, 6)
    frame["odd"] = 7
    assert frame.channels.tolist() == [1, 2, 3] * 2 + [4, 5, 6, 1, 2, 3] + [0] * 8 + [7] * 7
    with pytest.raises(FrameError, match=r"strips \[3, 4\] are all named 'odd'"):
        frame["odd"]
    with pytest.raises(FrameError, match=r"no strip is named 'stars'\. Did you mean 'star'"):
        frame["stars"] = 0


def test_fill_gives_each_strip_the_values_that_it_has(frame):
    frame.fill((10, 10, 10, 4))
    first_pixels = [pixels[0].tolist() for pixels in frame]
    assert first_pixels[1:] == [[10, 10, 10], [10, 10, 10, 4], [10, 10, 10, 4, 0], [10]]
    frame.fill((0, 0, 0))
    assert not frame.channels.any()
    frame.fill(300)
    assert frame.channels.min() == 255


@pytest.mark.parametrize(
    "duplicate", [Frame.copy, copy.copy, copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))]
)
def test_a_copy_has_memory_of_its_own(frame, duplicate):
    frame.fill(1)
    twin = duplicate(frame)
    twin["star"] = (2, 2, 2)
    assert (frame.channels.sum(), twin.channels.sum()) == (27, 31)


def test_a_strip_is_a_numpy_view_and_what_is_made_of_it_is_a_plain_array(frame):
    pixels = frame[0]
    assert isinstance(pixels, np.ndarray) and np.shares_memory(pixels, frame.channels)
    pixels += 2
    pixels[:] = np.roll(pixels, 1, axis=0) * 3
    assert frame.channels[:7].tolist() == [6] * 6 + [0]
    assert type(pixels // 2) is np.ndarray and type(pixels.max()) is np.uint8
    signed = pixels.astype(np.int16)
    signed[0] = -5
    assert signed.min() == -5


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda frame: frame.__setitem__(0, (1, 2, 3, 4)), r"shape \(4,\) do not fit .* \(2, 3\)"),
        (lambda frame: frame.__setitem__(2, (1, 2)), r"shape \(2,\) do not fit"),
        (lambda frame: frame.__setitem__(0, "red"), "must be numbers"),
        (lambda frame: frame.fill((1, 2)), "fill takes one colour"),
        (lambda frame: frame.fill(np.ones((2, 3), int)), "fill takes one colour"),
        (lambda _: Frame(STRIPS, int), r"or float \(0 to 1\)"),
        (lambda _: Frame(STRIPS, "colour"), "a frame must be uint8"),
    ],
)
def test_what_has_no_meaning_is_refused_and_changes_nothing(frame, action, message):
    with pytest.raises(FrameError, match=message):
        action(frame)
    assert not frame.channels.any()


def test_a_packed_colour_warns_with_its_three_values(frame):
    frame[0][0] = 300
    with pytest.warns(UserWarning, match=r"0xff8000 .* give \(255, 128, 0\)") as caught:
        frame[0][0] = 0xFF8000
    assert caught[0].filename == __file__


def test_floats_on_the_scale_of_bytes_warn_when_they_are_shown():
    assert as_values([3.0, 0.5], "the colours").tolist() == [65535, 32768]
    with pytest.warns(UserWarning, match="Divide them by 255"):
        as_values([255.0, 128.0, 10.0], "the colours")
