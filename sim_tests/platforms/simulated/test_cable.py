"""The simulated boards' cable, with the real library and its threads at the other end."""

import time
from contextlib import closing

import pytest

import icestrand
from icestrand import LayoutError, LinkError
from icestrand.link.port import open_port
from icestrand.link.runtime import Runtime
from icestrand_platforms import PreviewBoard, VirtualBoard
from sim_tests.support.bridge_rigs import until
from sim_tests.support.layouts import MIXED, layout, strip
from sim_tests.support.lockstep import flat, is_black, noise, sender_of


@pytest.fixture(params=[PreviewBoard, pytest.param(VirtualBoard, marks=pytest.mark.slow)])
def board(request):
    with request.param(MIXED) as board:
        yield board


def shows(board, frame):
    until(lambda: flat(board.last_frame()) == flat(frame))


@pytest.mark.parametrize(("name", "chip_bytes"), [("icebreaker", 4096), ("upduino-v3", 1024)])
def test_a_write_gets_no_further_ahead_of_the_line_than_the_buffers_hold(name, chip_bytes):
    source = layout(strip(), board=name, link={"baud": 115_200})
    with PreviewBoard(source) as board, closing(open_port(board.port, 30)) as port:
        start, written = time.monotonic(), 0
        while written < chip_bytes + 8000:
            written += port.write(bytes(1000))
            ahead = written - 11_520 * (time.monotonic() - start)
            assert ahead < chip_bytes + 7000 and time.monotonic() < start + 30


def test_a_stall_holds_frames_and_replies_back_and_loses_none(board):
    with icestrand.connect(board.port, timeout=60) as leds:
        board.stall()
        leds.show(frame := noise(leds.strips, 1))
        until(lambda: sender_of(leds).is_late(Runtime().now()))
        assert is_black(board.monitor.newest(wait=True))
        board.resume()
        shows(board, frame)
        start = time.monotonic()
        board.pause(0.2)
        assert leds.status().link_errors == 0
        assert time.monotonic() > start + 0.2
    with pytest.raises(LayoutError, match="pause: seconds"):
        board.pause(-1)


def test_a_still_scene_comes_back_after_a_restart(board):
    with icestrand.connect(board.port, timeout=60) as leds:
        leds.show(frame := noise(leds.strips, 1))
        leds.flush()
        board.restart()
        until(lambda: len(board.frames()) == 4)
        assert is_black(board.monitor.refreshes()[2])
        shows(board, frame)


def test_unplugging_ends_a_connection_unless_it_reconnects(board):
    with pytest.raises(LinkError, match=r"lost the board.*connect again"):
        with icestrand.connect(board.port, timeout=60) as leds:
            board.unplug()
            leds.show(leds.frame())
    with pytest.raises(LinkError, match="nothing listens there"):
        icestrand.connect(board.port)
    board.plug_in()
    with icestrand.connect(board.port, timeout=60, reconnect=True) as leds:
        board.unplug()
        leds.show(frame := noise(leds.strips, 1))
        board.plug_in()
        shows(board, frame)
