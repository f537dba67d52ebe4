"""No refresh exceeds a budget, whatever programs and faults do in whichever order.

That is more than a budget promises with dither, where the mean over a cycle would do.
"""

import random

import numpy as np
import pytest
from hypothesis import given

from sim_tests.support.budgets import (
    SMOOTHING,
    check_budgets,
    check_random_programs,
    drawn,
    programs,
)
from sim_tests.support.cable_faults import stage
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import compiled, host, modelled, run
from sim_tests.support.random_examples import examples
from sim_tests.support.tools import slow_cases


@pytest.mark.parametrize("name", SMOOTHING)
@pytest.mark.parametrize("count", [12, *slow_cases(100)])
def test_on_the_preview_boards_model(name, count):
    check_random_programs(modelled, SMOOTHING[name], count)


@pytest.mark.slow
@pytest.mark.parametrize("name", SMOOTHING)
@examples(12)
@given(programs)
def test_at_the_virtual_boards_pins(name, programs):
    check_budgets(compiled, SMOOTHING[name], programs, gains=True, latency=0)


WALL = [strip("ws2812b", 150)] * 4
WHITE = np.full((4, 150, 3), 255, np.uint8)


def peak_and_last(rig, strips=WALL):
    totals = [sum(drawn(refresh, strips)) for refresh in rig.refreshes]
    return max(totals), totals[-1]


def wall(smoothing, max_amps=5, strips=WALL, **color):
    return layout(*strips, color={smoothing: True, **color}, power={"max_amps": max_amps})


@pytest.mark.parametrize("smoothing", ["dither", "interpolate"])
@pytest.mark.parametrize("levels", [np.linspace(0.1, 1, 40), [0.1, 1] * 20], ids=["ramp", "steps"])
def test_a_new_brightness_for_each_frame_of_a_loop_with_no_sleep(smoothing, levels):
    rig = modelled(wall(smoothing), latency=0.016)
    with host(rig, wall(smoothing), nap=0.001) as (leds, _):
        for brightness in levels:
            leds.set_color(brightness=brightness)
            leds.show(WHITE)
        leds.flush()
    peak, last = peak_and_last(rig)
    assert 4.6 < last <= peak <= 5
    assert rig.seconds < 40 * 0.06  # each change waits for two replies at the most


@pytest.mark.parametrize("smoothing", ["dither", "interpolate"])
def test_a_dimmer_table_that_loses_a_byte(smoothing):
    rig = modelled(wall(smoothing), latency=0.016)
    with host(rig, wall(smoothing), nap=0.001) as (leds, cable):
        leds.show(WHITE)
        leds.set_color(brightness=0.1)
        stage("lose a table", cable, 0, random.Random(1))
        leds.show(WHITE)
        run(rig, 0.3)
        peak, last = peak_and_last(rig)
        assert peak <= 5 and last == pytest.approx(leds.amps, abs=0.1)


def test_a_strip_that_jumps_while_another_fades():
    strips = strip("ws2812b", 300), strip("ws2801", 300)
    source = wall("interpolate", strips=strips)
    rig, lit, dark = modelled(source), WHITE[:2].reshape(-1, 3), np.zeros((300, 3), np.uint8)
    with host(rig, source, nap=0.001) as (leds, _):
        for frame in ([dark, dark], [lit, dark], [dark, lit]):
            leds.show(frame)
            run(rig, 0.9)
    peak, last = peak_and_last(rig, strips)
    assert 4.6 < last <= peak <= 5


def test_a_new_program_with_brighter_settings():
    rig = modelled(wall("interpolate"))
    for brightness in (0.1, 1):
        with host(rig, wall("interpolate", brightness=brightness), nap=0.001) as (leds, _):
            leds.show(WHITE)
            leds.flush()
            run(rig, 0.5)
    peak, last = peak_and_last(rig)
    assert 4.6 < last <= peak <= 5


@pytest.mark.parametrize("smoothing", ["dither", *slow_cases("interpolate")])
def test_rounding_breaks_no_budget(smoothing):
    rig = modelled(wall(smoothing))
    for max_amps in np.linspace(0.7, 3, 24):
        with host(rig, wall(smoothing, max_amps, gamma=2.2), nap=0.001) as (leds, _):
            leds.show(WHITE)
            leds.flush()
            run(rig, 0.05)
        assert peak_and_last(rig)[0] <= max_amps
