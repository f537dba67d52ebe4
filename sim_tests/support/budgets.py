"""What strips draw, and random programs and faults under which no budget may be exceeded."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from .cable_faults import FAULTS, heal, stage
from .layouts import layout, strip
from .lockstep import host, run
from .random_examples import examples

# From docs/3-reference/chips.md: the mA of a channel at full, and of a black LED.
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


def check_budgets(make, smoothing, programs, *, gains, latency):
    # The board is built with no budget, so the host has only its layout to go by.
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


def check_random_programs(make, source, count):
    """Checks that many drawn programs on a modelled board, with prompt and with late replies."""

    @examples(count)
    @given(programs, st.sampled_from([0, 0.004]))
    def check(programs, latency):
        check_budgets(make, source, programs, gains=False, latency=latency)

    check()
