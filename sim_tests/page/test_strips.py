"""The current and the word "dimmed", for frames that the real host has made."""

import numpy as np
import pytest

import icestrand
from icestrand_contract.layout.loading import load_spec
from icestrand_page.needs import Snapshot
from icestrand_page.strips import current, pin_words
from icestrand_platforms import PreviewBoard
from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.layouts import layout, strip


@pytest.mark.parametrize("smoothing", [{}, {"dither": True, "gamma": 2.2}], ids=["plain", "dither"])
@pytest.mark.parametrize("max_amps", [0.7, 2, 9])
def test_a_frame_counts_as_dimmed_only_if_the_budget_dimmed_it(max_amps, smoothing):
    source = layout(strip("ws2812b", 300), power={"max_amps": max_amps}, color=smoothing)
    spec = load_spec(source)
    noise = np.random.default_rng(1).integers(128, 256, (1, 300, 3), np.uint8)
    white, faint = np.full_like(noise, 255), np.full_like(noise, 1)
    with (
        PreviewBoard(source) as board,
        icestrand.connect(board.port, layout=source, timeout=PATIENCE) as leds,
    ):
        for frame, is_dimmed in (
            (white, True),
            (faint, False),
            (noise | 192, True),
            (0 * white, False),
        ):
            leds.show(frame)
            leds.flush()
            assert current(spec, Snapshot(spec.strips, board.last_frame()))[1].dimmed == is_dimmed


def test_a_frame_over_the_budget_was_not_dimmed():
    spec = load_spec(layout(strip("ws2812b", 100), power={"max_amps": 1}))
    amps, budget = current(spec, Snapshot(spec.strips, [np.full((100, 3), 255, np.uint8)]))
    assert amps > 3 and not budget.dimmed


def test_a_label_that_does_not_say_pin_gets_the_word():
    assert [pin_words("PMOD1A pin 3"), pin_words("marked 26")] == [
        "PMOD1A pin 3",
        "the pin marked 26",
    ]
