"""One bridge for two preview boards, of which one fails."""

import time

import pytest

from icestrand_shows.bridge.bridge import Bridge
from icestrand_shows.bridge.settings import BridgeSettings
from sim_tests.support.bridge_rigs import PATIENCE, connect, grey, preview, rgb, send, shows, until
from sim_tests.support.network_packets import PUSH, ddp


@pytest.fixture
def left():
    with preview(rgb(1, 2), name="left") as board:
        yield board


@pytest.fixture
def right():
    with preview(rgb(1), name="right") as board:
        yield board


@pytest.fixture
def bridge(left, right):
    boards = connect(left, right, timeout=86_400)  # so that no test passes by waiting for it
    with Bridge(boards, BridgeSettings(ports={"ddp": 0})) as bridge:
        yield bridge
        assert bridge.running


def show(bridge, *levels):
    send(bridge.ports["ddp"], ddp(0, grey(*levels), PUSH))


def test_the_channels_run_through_the_boards_in_order(left, right, bridge):
    show(bridge, 1, 2, 3)
    shows(left, grey(1, 2))
    shows(right, grey(3))
    headings, rows = bridge.tables()[1]
    assert headings[:4] == ["Strip", "Board", "Pixels", "DDP offsets"]
    assert rows[2][:4] == ("2", "right", "1 RGB", "6-8")


def test_a_board_that_fails_is_named_and_taken_back_while_the_other_runs(left, right, bridge):
    left.close()
    show(bridge, 1, 2, 3)
    shows(right, grey(3))
    until(lambda: bridge.state.endswith("| no board: left"))
    assert "left" in until(bridge.tally.take_notices)[0]
    show(bridge, 4, 5, 6)
    shows(right, grey(6))
    with preview(rgb(1, 2), name="left", port=left.port) as again:
        shows(again, grey(4, 5))
        assert until(bridge.tally.take_notices) == ["The board 'left' is back."]
        show(bridge, 7, 8, 9)
        shows(again, grey(7, 8))
        shows(right, grey(9))


def test_a_board_that_falls_silent_does_not_hold_up_the_other(left, right, bridge):
    left.stall()
    deadline = time.monotonic() + PATIENCE
    for level in range(1, 61):
        show(bridge, level, level, level)
        shows(right, grey(level))
    assert time.monotonic() < deadline and "no board" not in bridge.state
    left.resume()
    shows(left, grey(60, 60))
