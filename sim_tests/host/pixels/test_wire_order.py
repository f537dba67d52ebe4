"""The bytes of a frame, each written out by hand."""

import numpy as np
import pytest

from icestrand_contract.layout.loading import load_spec
from sim_tests.support.encoding import encode
from sim_tests.support.layouts import layout, strip

A, B, BLACK = [1, 2, 3], [4, 5, 6], [0, 0, 0]
WIDE = np.array([[0x0102, 0x0304, 0x0506, 0x0708]], np.uint16)
TIMES = {"name": "mine", "t0h": [200, 400], "t1h": [600, 900]}


def packed(strips, frame, **tables):
    loaded = load_spec(layout(*strips, **tables))
    return list(encode(loaded, frame).data)


def test_null_pixels_stay_nearest_the_board_and_a_group_repeats_its_pixel():
    tree = strip("ws2811", 2, skip=1, group=2)
    assert packed([tree], [[A, B]]) == BLACK + A + A + B + B
    assert packed([tree | {"reverse": True}], [[A, B]]) == BLACK + B + B + A + A


def test_a_chained_strip_follows_its_own_pins_bytes_and_not_the_strip_written_before_it():
    strips = [strip("ws2811", 1), strip("ws2811", 1), strip("sk6812-rgbw", 1, after=0, skip=1)]
    frame = [[A], [B], [[7, 8, 9, 10]]]
    assert packed(strips, frame) == [*A, 0, 0, 0, 0, 8, 7, 9, 10, *B]


@pytest.mark.parametrize(
    ("chip", "pixels", "expected"),
    [
        ("ws2814", [[1, 2, 3, 4]], [4, 1, 2, 3]),
        ("ws2805", [[1, 2, 3, 4, 5]], [1, 2, 3, 4, 5]),
        ("ws2816", WIDE[:, :3], [3, 4, 1, 2, 5, 6]),
        ("ws2816", [A], [2, 2, 1, 1, 3, 3]),
        ("ucs8903", WIDE[:, :3], [1, 2, 3, 4, 5, 6]),
        ("ucs8904", WIDE, [1, 2, 3, 4, 5, 6, 7, 8]),
        ("gs8208", [A], A),
        ("ws2801", [A], A),
    ],
)
def test_each_chips_order_and_width(chip, pixels, expected):
    assert packed([strip(chip, 1)], [pixels]) == expected


def test_a_chain_of_tm1814_has_one_header_of_currents_and_their_complements():
    data = packed([strip("tm1814", 1), strip("tm1814", 1, after=0)], [[A], [[4, 5, 6, 7]]])
    assert [current + complement for current, complement in zip(data[:4], data[4:8])] == [255] * 4
    assert data[8:] == [0, 1, 2, 3, 7, 4, 5, 6]


def test_an_own_chip_with_a_header_and_two_whites():
    chip = TIMES | {"order": "wgrbw", "header": [9, 8]}
    data = packed([strip("mine", 1, skip=1)], [[[1, 2, 3, 4, 5]]], chips=[chip])
    assert data == [9, 8, 0, 0, 0, 0, 0, 4, 2, 1, 3, 5]


def test_a_clocked_chain_has_one_header():
    strips = [strip("apa102", 1, gain=3, skip=1), strip("sk9822", 1, after=0)]
    assert packed(strips, [[A], [B]]) == [0b111_00011, *BLACK, 3, 2, 1, 6, 5, 4]


def test_an_hd108_never_gets_the_word_that_it_ignores():
    header = 0b1_00001_00001_00001
    assert packed([strip("hd108", 1, gain=0)], [[BLACK]]) == [*header.to_bytes(2), *bytes(6)]
    assert packed([strip("hd108", 1, gain=[0, 0, 2])], [[BLACK]])[:2] == [0x80, 2]
    assert packed([strip("sk9826", 1, gain=0)], [[BLACK]])[:2] == [0x80, 0]
