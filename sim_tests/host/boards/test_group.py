"""Several boards as one: finding them, sharing frames out, and losing one."""

from contextlib import ExitStack

import numpy as np
import pytest

import icestrand
from icestrand import FrameError, LayoutError, LinkError
from icestrand.boards.opening import open_boards
from icestrand.link.port import Port
from icestrand_contract.chips.table import CHIPS
from icestrand_platforms import PreviewBoard
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import drain, flat, hosts, modelled
from sim_tests.support.usb_rigs import usb_ports

LEFT = layout(strip(length=2, count=2), name="left", matrix={"width": 2, "height": 2})
RIGHT = layout(
    strip("sk9822", 2, name="star"),
    name="right",
    matrix={"width": 1, "height": 2, "offset": [2, 0]},
)
NAMELESS = layout(strip(length=2, count=2))


@pytest.fixture(autouse=True)
def plug_in(monkeypatch):
    return usb_ports(monkeypatch)


@pytest.fixture
def start(plug_in):
    """Starts preview boards, and lists them as USB ports."""
    with ExitStack() as running:

        def start(*sources):
            boards = [running.enter_context(PreviewBoard(source)) for source in sources]
            for board in boards:
                plug_in(board.port)
            return boards

        yield start


def filled(leds, value):
    frame = leds.frame()
    frame.channels[:] = value
    return frame


def values(board):
    return set(np.concatenate(board.last_frame(), axis=None).tolist())


def test_boards_are_found_by_name_in_any_order(start):
    left, _, right = start(LEFT, NAMELESS, RIGHT)
    for layouts, boards in (([LEFT, RIGHT], [left, right]), ([RIGHT, LEFT], [right, left])):
        with icestrand.connect_all(layouts, timeout=30) as leds:
            frame = leds.frame()
            frame.channels[:] = np.arange(18)
            leds.show(frame)
        shown = [pixels for board in boards for pixels in board.last_frame()]
        assert np.concatenate(shown, axis=None).tolist() == list(range(18))


def test_a_named_layout_picks_its_board_and_lets_the_others_go(start):
    start(LEFT, RIGHT)
    with icestrand.connect(layout=LEFT, timeout=30) as left:
        with icestrand.connect(layout=RIGHT, timeout=30) as right:
            assert (len(left.strips), len(right.strips)) == (2, 1)


def test_a_missing_board_is_named_with_those_that_are_there(start):
    with pytest.raises(LinkError, match="no board named 'left' or 'right': no supported board"):
        icestrand.connect_all([LEFT, RIGHT])
    left, old = start(LEFT, NAMELESS)
    with pytest.raises(LinkError, match="no board named 'right', only") as error:
        icestrand.connect_all([LEFT, RIGHT], timeout=30)
    assert f"'left' on {left.port}" in str(error.value)
    assert f"one with no name on {old.port}" in str(error.value)
    icestrand.connect(left.port, timeout=30).close()  # it was let go


def test_two_boards_of_one_name_are_refused_unless_ports_tell_them_apart():
    rigs = [modelled(LEFT), modelled(LEFT)]
    with hosts(rigs, [LEFT, LEFT]) as (leds, cables), pytest.MonkeyPatch.context() as patch:
        assert len(leds.strips) == 4
        leds.close()
        ports = dict(zip("AB", cables))
        patch.setattr("icestrand.link.discovery.find_ports", lambda: ports)
        patch.setattr("icestrand.link.discovery.open_port", lambda n, _: Port(ports[n], n))
        with pytest.raises(LinkError, match="on A and B are each named 'left'"):
            open_boards([], [LEFT], baud=None, timeout=1, runtime=cables[0].clock)


def test_ports_go_with_layouts_in_order_and_a_board_with_no_name_passes_for_any(start):
    left, right, old = start(LEFT, RIGHT, NAMELESS)
    with pytest.raises(LayoutError, match=r"'left'.*'right'"):
        icestrand.connect_all([LEFT, RIGHT], ports=[right.port, left.port], timeout=30)
    with icestrand.connect_all([LEFT, RIGHT], ports=[old.port, right.port], timeout=30) as leds:
        leds.show(filled(leds, 7))
    assert (values(left), values(right), values(old)) == ({0}, {7}, {7})


@pytest.mark.parametrize(
    ("layouts", "ports", "message"),
    [
        ([], None, "layouts must be a list"),
        ("left.toml", None, "layouts must be a list"),
        (LEFT, None, "layouts must be a list"),
        ([LEFT, RIGHT], "COM4", "ports must be a list"),
        ([LEFT, RIGHT], ["COM4"], "number of ports is 1, but of layouts 2"),
        ([LEFT, RIGHT], ["COM4", 5], "port must be a name"),
        ([LEFT, RIGHT], ["COM4", "COM4"], "COM4 is given twice"),
        ([LEFT, NAMELESS], None, "found by their names"),
        ([LEFT, RIGHT | {"name": "Left"}], None, "'Left' is also the name in"),
    ],
)
def test_senseless_arguments(layouts, ports, message):
    with pytest.raises(LayoutError, match=message):
        icestrand.connect_all(layouts, ports=ports)


@pytest.fixture
def pair():
    rigs = [modelled(LEFT), modelled(RIGHT)]
    with hosts(rigs, [LEFT, RIGHT]) as (leds, cables):

        def shown():
            leds.flush()
            return [pixels for rig in rigs for pixels in flat(rig.refreshes[-1])]

        yield leds, shown, cables


def test_one_picture_and_one_list_of_points(pair):
    leds, shown, _ = pair
    assert leds.image_size == (3, 2)
    assert leds.points[:, :2].tolist() == [[0, 0], [1, 0], [0, 1], [1, 1], [2, 0], [2, 1]]
    leds.show_image(np.repeat(np.array([[1, 2, 3], [4, 5, 6]], np.uint8)[..., None], 3, axis=2))
    assert np.array(shown())[..., 0].tolist() == [[1, 2], [4, 5], [3, 6]]
    colors = np.arange(18, dtype=np.uint8).reshape(6, 3)
    leds.show_pixels(colors)
    assert shown() == colors.reshape(3, 2, 3).tolist()


def test_names_colour_gain_current_and_counters_cover_every_board(pair):
    leds, shown, _ = pair
    assert leds.amps is None
    leds.set_color(brightness=0.2)
    leds.set_gain(2, 5)
    frame = leds.frame(float)
    frame[0], frame["star"] = (1, 0, 0), (0, 1, 0)
    leds.show(frame)
    assert shown() == [[[51, 0, 0]] * 2, [[0, 0, 0]] * 2, [[0, 51, 0]] * 2]
    assert leds.strips[2].gain == (5, 5, 5)
    assert leds.status().frames_shown == 2
    idle = 4 * CHIPS["lc8812b"].idle_ma + 2 * CHIPS["sk9822"].idle_ma
    lit = 2 * 0.2 * (12 + CHIPS["sk9822"].color_ma * 5 / 31)
    assert leds.amps == pytest.approx((idle + lit) / 1000)


def test_a_frame_that_suits_only_one_board_goes_to_none(pair):
    leds, _, _ = pair
    with pytest.raises(FrameError):
        leds.show([np.ones((2, 3), np.uint8), np.ones((2, 3), np.uint8), np.ones((5, 3), np.uint8)])
    leds.flush()
    assert leds.status().frames_shown == 0


@pytest.mark.parametrize("failing", [0, 1])
@pytest.mark.parametrize("how", ["unplugged", "silent"])
def test_a_board_that_fails_is_named_and_the_other_still_gets_the_frame(pair, failing, how):
    def unplugged(_):
        raise OSError("gone")

    leds, _, cables = pair
    cables[failing].tamper = unplugged if how == "unplugged" else lambda _: b""
    with pytest.raises(LinkError, match=f"^board '{('left', 'right')[failing]}': "):
        leds.show(filled(leds, 9))
        leds.flush()
    other = cables[1 - failing].rig
    drain(other, 0.01)
    assert set(np.ravel(flat(other.refreshes[-1]))) == {9}
