"""Each chip, as a user meets it: a picture is played to a preview board, within a budget."""

import numpy as np
import pytest
from PIL import Image

from icestrand_contract.chips.table import CHIPS
from icestrand_platforms import PreviewBoard
from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.command import invoke
from sim_tests.support.layouts import layout, strip

COLOURED = [name for name, chip in CHIPS.items() if "r" in chip.order]
BUDGET_CHIPS = ("ws2814", "ws2805", "ws2816", "ucs8903", "ucs8904", "gs8208", "tm1814", "ws2801")
IDLE_MA = {"ws2816": 6, "gs8208": 2.5, "ws2801": 1.5}


def played(folder, source, color):
    """Each strip's levels, from 0 to 1, when the host is given no layout."""
    Image.new("RGB", (1, 1), color).save(folder / "a.png")
    with PreviewBoard(source) as board:
        invoke("play", "a.png", "--port", board.port, "--timeout", PATIENCE)
        return [leds / np.iinfo(leds.dtype).max for leds in board.last_frame()]


def test_a_picture_has_the_same_colour_on_every_chip(folder):
    source = layout(*(strip(chip, 2) for chip in COLOURED), board="upduino-v3")
    for chip, leds in zip(COLOURED, played(folder, source, (255, 102, 51))):
        assert leds[:, :3] == pytest.approx(np.array([[1, 0.4, 0.2]] * 2)), chip
        assert not leds[:, 3:].any(), chip


@pytest.mark.parametrize("chip", BUDGET_CHIPS)
def test_white_is_dimmed_to_the_budget(folder, chip):
    (leds,) = played(folder, layout(strip(chip, 10), power={"max_amps": 0.25}), "white")
    amps = 0.020 * leds.sum() + IDLE_MA.get(chip, 1) / 1000 * len(leds)
    assert 0.24 < amps <= 0.25


def test_a_picture_reaches_every_strip_behind_shift_registers(folder):
    strips = played(folder, layout(strip(count=176, fanout=True)), "red")
    assert np.array(strips).tolist() == [[[1, 0, 0]] * 4] * 176
