"""Tests an animation with no hardware, on a preview board.

A `VirtualBoard` in its place runs the gateware itself, and is much slower.
"""

from chase import chase

import icestrand
from icestrand_platforms import PreviewBoard

LAYOUT = {"board": "icebreaker", "strips": [{"chip": "ws2812b", "length": 3, "count": 2}]}


def test_the_dot_visits_each_led_in_turn():
    with PreviewBoard(LAYOUT) as board, icestrand.connect(board.port, timeout=120) as leds:
        chase(leds)
    reds = [frame[0][:, 0].tolist() for frame in board.frames()]
    assert reds == [[0, 0, 0], [255, 0, 0], [0, 255, 0], [0, 0, 255]]
