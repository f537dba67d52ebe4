"""The current budget that is built into a board holds on every path, with no layout given."""

import numpy as np
import pytest
from PIL import Image

from icestrand import LayoutError, load_layout
from icestrand_contract.chips.table import CHIPS
from icestrand_platforms import PreviewBoard
from sim_tests.support.command import invoke
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import host, hosts, is_black, modelled, run

STRIPS = strip("ws2812b", 20, count=2)
HELD = layout(STRIPS, power={"max_amps": 0.5, "supplies": [{"strips": [1], "max_amps": 0.1}]})
WHITE = np.full((2, 20, 3), 255, np.uint8)


def amps(pixels):
    chip = CHIPS["ws2812b"]
    return (len(pixels) * chip.idle_ma + pixels.sum() / 255 * chip.color_ma) / 1000


def drawn(rig):
    return [amps(shown.pixels) for shown in rig.refreshes[-1]]


def assert_held(each_strip):
    assert each_strip[1] <= 0.1
    assert 0.45 < sum(each_strip) <= 0.5


@pytest.mark.parametrize(
    "show",
    [
        lambda leds: leds.show(WHITE),
        lambda leds: leds.show(WHITE.astype(np.uint16) * 257),
        lambda leds: leds.show(WHITE / 255),
        lambda leds: leds.show_image(Image.new("RGB", (5, 5), "white")),
        lambda leds: leds.show_pixels(WHITE.reshape(-1, 3)),
    ],
    ids=["8 bits", "16 bits", "floats", "show_image", "show_pixels"],
)
def test_from_the_library(show):
    rig = modelled(HELD)
    with host(rig) as (leds, _):
        leds.set_color(gamma=2)
        show(leds)
        leds.flush()
        assert leds.amps == pytest.approx(sum(drawn(rig)))
    assert_held(drawn(rig))


@pytest.mark.parametrize("name", ["white.png", "white.fseq"])
def test_from_the_player(name, tmp_path):
    Image.fromarray(WHITE).save(tmp_path / "white.png")
    write_fseq(tmp_path / "white.fseq", [WHITE.tobytes()])
    with PreviewBoard(HELD) as board:
        invoke("play", tmp_path / name, "--port", board.port, "--timeout", 60)
        assert_held([amps(pixels) for pixels in board.last_frame()])


FADING = layout(
    strip("ws2812b", 300, count=12),
    color={"interpolate": True, "brightness": 0.5, "gamma": 3},
    power={"max_amps": 12},
)
BRIGHT = np.full((12, 300, 3), 255, np.uint8)
# It takes so long on the wire that the new table can come while it still waits in the board.
DARK_NOISE = np.random.default_rng(1).integers(0, 16, BRIGHT.shape, np.uint8)


@pytest.mark.parametrize(
    ("last", "brighter"),
    [(BRIGHT, {"brightness": 1}), (BRIGHT, {"gamma": 1}), (DARK_NOISE, {"brightness": 1})],
    ids=["brightness", "gamma", "the frame before the last"],
)
def test_through_a_fade_into_a_brighter_colour_setting(last, brighter):
    rig = modelled(FADING)
    with host(rig, FADING, nap=0.001) as (leds, _):
        for pause in (0.02, 0.023, 0.026):  # the change comes at different points of a refresh
            leds.set_color(brightness=0.5, gamma=3)
            for frame in (BRIGHT, BRIGHT, last):
                run(rig, pause)
                leds.show(frame)
            leds.set_color(**brighter)
            leds.show(BRIGHT)
            leds.flush()
    totals = [sum(amps(shown.pixels) for shown in refresh) for refresh in rig.refreshes]
    assert 11 < totals[-1] <= max(totals) <= 12


def test_a_layout_that_is_given_decides_for_its_own_board(caplog):
    rigs = [modelled(HELD) for _ in range(3)]
    given = [None, layout(STRIPS, power={"max_amps": 1}), layout(STRIPS)]
    with hosts(rigs, given) as (leds, _):
        leds.show(np.concatenate([WHITE] * 3))
        leds.flush()
    assert_held(drawn(rigs[0]))
    assert 0.95 < sum(drawn(rigs[1])) <= 1
    assert drawn(rigs[2]) == [amps(pixels) for pixels in WHITE]
    (warning,) = caplog.messages
    assert "built with a current budget, but layout has no [power], so none applies" in warning


@pytest.mark.parametrize(
    ("chip", "idle_ma"), [("ws2815", 2.1), ("ws2816", 6), ("ws2801", 1.5), ("gs8208", 2.5)]
)
def test_the_higher_idle_current_counts_but_refuses_no_budget(chip, idle_ma, caplog):
    source = layout(strip(chip, 100), power={"max_amps": 0.12})
    rig = modelled(source)
    with host(rig) as (leds, _):
        leds.show(np.full((1, 100, 3), 255, np.uint8))
        leds.flush()
        assert leds.amps == pytest.approx(idle_ma / 10)
    assert is_black(rig.refreshes[-1])
    assert "over their budget of 0.12 A, so they stay black" in caplog.text
    with pytest.raises(LayoutError, match="when black"):
        load_layout(source | {"power": {"max_amps": 0.09}})
