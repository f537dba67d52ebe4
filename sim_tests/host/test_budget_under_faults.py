"""No refresh exceeds a budget, whatever programs and faults do in whichever order.

That is more than a budget promises with dither, where the mean over a cycle would do.
"""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim_tests.support.cable_faults import FAULTS, heal, stage
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import compiled, host, modelled, run

# From docs/chips.md: the mA of a channel at full, and of a black LED.
MILLIAMPS = {"ws2812b": (20, 1), "sk6812-rgbw": ([12, 12, 12, 18], 1), "ws2801": (20, 1.5)}
STRIPS = (
    strip("ws2812b", 6),
    strip("sk6812-rgbw", 4, latch_us=80),
    strip("ws2801", 5, clock="pmod_2:4"),
    strip("sk9826", 4, clock="pmod_2:10"),
)
POWER = {"max_amps": 0.25, "supplies": [{"strips": [1, 3], "max_amps": 0.12}]}
SMOOTHING = {
    "dither": {"dither": True},
    "interpolate": {"interpolate": True},
    "both": {"dither": True, "interpolate": True},
    "neither": {},
}


def strip_amps(chip, shown):
    share = shown.pixels / np.iinfo(shown.pixels.dtype).max
    if chip == "sk9826":  # the preview's model reads no gains, and then none is set
        full, idle = 1.68 + 0.56 * (31 if shown.gains is None else shown.gains), 3.6
    else:
        full, idle = MILLIAMPS[chip]
    return ((share * full).sum() + idle * len(share)) / 1000


def drawn(refresh, strips=STRIPS):
    return [strip_amps(each["chip"], shown) for each, shown in zip(strips, refresh)]


colors = st.fixed_dictionaries(
    {
        "brightness": st.sampled_from([0.02, 0.1, 0.5, 1]),
        "gamma": st.sampled_from([1, 1, 2.2, 3]),
        "white_balance": st.sampled_from([[1, 1, 1], [1, 0.1, 0.1], [0.1, 1, 0.5]]),
    }
)
# For each strip its level, or noise.
frames = st.lists(st.sampled_from([255, 255, 0, 0, 40, "noise"]), min_size=4, max_size=4)
pauses = st.sampled_from([0, 0, 0, 0.0004, 0.002, 0.006])
faults = st.none() | st.sampled_from([*FAULTS, "lose a table", "lose a request"])
gains = st.none() | st.integers(0, 31)
# What comes before each `show`, the frame, and what comes after.
steps = st.tuples(faults, st.none() | colors, gains, frames, pauses)
# Each has colour settings of its own, and all but the last are killed at their end.
programs = st.lists(
    st.tuples(colors, st.lists(steps, min_size=1, max_size=6)), min_size=1, max_size=2
)


def check(make, smoothing, programs, *, gains, latency):
    # The board knows nothing of the budget, like one that was flashed before boards could.
    rig, rng = make(layout(*STRIPS, color=smoothing), latency=latency), random.Random(0)
    for number, (color, steps) in enumerate(programs, 1):
        source = layout(*STRIPS, color=smoothing | color, power=POWER)
        with host(rig, source, timeout=5, nap=0.001, eager=True) as (leds, cable):
            for fault, new_color, gain, levels, pause in steps:
                if fault:
                    stage(fault, cable, 0.003, rng)
                leds.set_color(**new_color or {})
                if gains and gain is not None:
                    leds.set_gain(3, gain)
                leds.show([pixels(each, level, rng) for each, level in zip(leds.strips, levels)])
                run(rig, pause)
            heal(cable)
            if number == len(programs):
                leds.flush()
                # It is the frame itself that stays, and no dimmer stand-in.
                assert sum(drawn(rig.refreshes[-1])) == pytest.approx(leds.amps, abs=0.003)
    for amps in map(drawn, rig.refreshes):
        assert sum(amps) <= 0.25 + 1e-9 and amps[1] + amps[3] <= 0.12 + 1e-9


def pixels(strip, level, rng):
    size = strip.length * strip.channels
    values = rng.randbytes(size) if level == "noise" else bytes([level]) * size
    return np.frombuffer(values, np.uint8).reshape(strip.length, -1)


@pytest.mark.parametrize("name", SMOOTHING)
@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(programs, st.sampled_from([0, 0.004]))
def test_on_the_preview_boards_model(name, programs, latency):
    check(modelled, SMOOTHING[name], programs, gains=False, latency=latency)


@pytest.mark.slow
@pytest.mark.parametrize("name", SMOOTHING)
@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(programs)
def test_at_the_virtual_boards_pins(name, programs):
    check(compiled, SMOOTHING[name], programs, gains=True, latency=0)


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


@pytest.mark.parametrize("smoothing", ["dither", "interpolate"])
def test_rounding_breaks_no_budget(smoothing):
    rig = modelled(wall(smoothing))
    for max_amps in np.linspace(0.7, 3, 24):
        with host(rig, wall(smoothing, max_amps, gamma=2.2), nap=0.001) as (leds, _):
            leds.show(WHITE)
            leds.flush()
            run(rig, 0.05)
        assert peak_and_last(rig)[0] <= max_amps
