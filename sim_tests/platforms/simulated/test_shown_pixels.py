"""`pixels()` gives back the frame that was shown, however the strips are wired."""

import numpy as np
import pytest

import icestrand
from icestrand_platforms import PreviewBoard, VirtualBoard
from sim_tests.support.layouts import TINY, layout, strip

WIRED = layout(
    strip(length=3, name="trunk", skip=2, group=2, reverse=True),
    strip("sk6812-rgbw", 2, name="star", after="trunk", skip=1),
    strip(length=2, name="rows", count=2),
)


def test_the_pixels_are_indexed_like_the_frame():
    with (
        PreviewBoard(WIRED) as board,
        icestrand.connect(board.port, layout=WIRED, timeout=60) as leds,
    ):
        frame = leds.frame()
        frame.channels = np.arange(1, 30)
        leds.show(frame)
        leds.flush()
        pixels = board.pixels()
        assert len(board.last_frame()[0]) == 8, "that still has every LED"
    assert pixels["Trunk"].tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    for index in (0, 1, -1, "star", "rows"):
        assert pixels[index].tolist() == frame[index].tolist()
    assert [each.shape for each in pixels] == [(3, 3), (2, 4), (2, 3), (2, 3)]
    with pytest.raises(icestrand.FrameError, match="Did you mean 'star'"):
        pixels["stars"]
    with pytest.raises(ValueError, match="read-only"):
        pixels[0][0] = 1


@pytest.mark.slow
def test_the_virtual_board_has_them_too():
    with VirtualBoard(TINY) as board:
        with icestrand.connect(board.port, timeout=60) as leds:
            leds.show([[(1, 2, 3), (4, 5, 6)], [(7, 8, 9, 10)]])
        assert board.pixels()[1].tolist() == [[7, 8, 9, 10]]
