"""Chains, colour, budgets and rewiring, on random layouts, against what the manual says."""

import random
from itertools import islice

import numpy as np
import pytest

from sim_tests.support import installations as manual
from sim_tests.support import wire
from sim_tests.support.installations import EVERYTHING
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import (
    compiled,
    flat,
    footage,
    host,
    is_black,
    modelled,
    requests_in,
    run,
)

SEEDS = range(12)


def draw(seed):
    """Every third layout has dither."""
    rng = random.Random(seed)
    return rng, manual.draw_layout(rng, dither=seed % 3 == 0)


def play(rig, source):
    """Shows a little video from a new host. Returns its last frame, and the LEDs' light."""
    with host(rig, source, nap=0.002) as (leds, _):
        frames = list(islice(footage(leds.strips, seed=1), 3))
        for frame in frames:
            leds.show(frame)
        leds.flush()
        assert leds.status().requests_refused == 0
        run(rig, (2**rig.design.dither_bits + 2) / rig.design.refresh_hz)
        return frames[-1], manual.light(rig)


def check_rewiring(rig, built, source, tolerance=0):
    frame, leds = play(rig, source)
    wanted = [*manual.on_the_wire(source, manual.expected(source, frame)), b""]
    for data, sent in zip(wanted, manual.on_the_wire(built, leds)):
        padded = data.ljust(len(sent), b"\0")
        np.testing.assert_allclose(list(sent), list(padded), atol=tolerance)


@pytest.mark.parametrize("seed", SEEDS)
def test_colour_settings_reach_every_real_led(seed):
    rng, built = draw(seed)
    source = manual.draw_colors(rng, built)
    frame, leds = play(modelled(built), source)
    # With dither, a strip's own settings are rounded to an entry of the board's gamma table.
    tolerance = 2.2 if built["color"]["dither"] else 0.51
    for shown, wanted in zip(leds, manual.expected(source, frame), strict=True):
        np.testing.assert_allclose(shown, wanted, atol=tolerance)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_budget_counts_every_real_led_with_or_without_the_layout(seed):
    rng, built = draw(seed)
    black = [np.zeros((manual.led_count(each), 3)) for each in built["strips"]]
    max_amps = 2 * manual.amps(built, black)
    built["power"] = {"max_amps": max_amps}
    # With dither, a step for each channel is kept free for the board's rounding.
    one_step = manual.amps(built, [values + 1 for values in black]) - manual.amps(built, black)
    usable = max_amps - one_step * built["color"]["dither"]
    rig = modelled(built)
    for source in (None, manual.draw_colors(rng, built)):
        _, leds = play(rig, source)
        assert 0.9 * usable < manual.amps(built, leds) <= max_amps


@pytest.mark.parametrize("seed", SEEDS)
def test_other_strips_play_video_on_a_flashed_board(seed):
    rng, built = draw(seed)
    check_rewiring(modelled(built), built, manual.draw_rewiring(rng, built))


def test_white_balance_on_a_dithered_pin_that_was_built_for_a_mixed_chain():
    color = {"dither": True, "white_balance": [1, 0.8, 0.5, 0.7]}
    built = layout(strip("ws2811", 3), strip("ws2814", 4, after=0), color=color)
    check_rewiring(modelled(built), built, layout(strip("ws2811", 8), color=color), tolerance=1)


@pytest.mark.slow
def test_the_gateware_plays_video_as_built_and_rewired_then_repeats_and_goes_dark():
    rig = compiled(EVERYTHING, latency=0.016)
    check_rewiring(rig, EVERYTHING, manual.draw_rewiring(random.Random(1), EVERYTHING))

    with host(rig, EVERYTHING, nap=0.001) as (leds, cable):
        written = bytearray()
        cable.tamper = lambda data: written.extend(data) or data
        for frame in islice(footage(leds.strips, seed=2), 3):
            leds.show(frame)
        leds.flush()
    assert wire.FRAME_VIDEO in dict(requests_in(written))

    rig.refreshes.clear()
    run(rig, 0.05)
    wanted = flat(map(np.round, manual.expected(EVERYTHING, frame)))
    assert len(rig.refreshes) >= 4 and all(flat(each) == wanted for each in rig.refreshes)
    run(rig, 0.07)
    assert is_black(rig.refreshes[-1])
