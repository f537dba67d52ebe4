"""Hosts take a board over from its stored show, run into faults, and leave it again."""

import random

import numpy as np
import pytest

from icestrand_shows import record
from sim_tests.support import installations as manual
from sim_tests.support.cable_faults import FAULTS, heal, stage
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import compiled, host, modelled, run

RED, GREEN, BLUE = range(3)


def show_color(leds, color, rng):
    """At full level, on strips and with settings that are drawn at random."""
    leds.set_color(brightness=rng.choice([0.05, 0.3, 1]), gamma=rng.choice([1, 2.2]))
    frame = leds.frame()
    for number in rng.sample(range(len(frame)), rng.randint(1, len(frame))):
        frame[number][:, color] = 255
    leds.show(frame)


def store_red(source, folder, rng):
    with record(source, folder, fps=100) as leds:
        for _ in range(3):
            leds.new_scene()
            for _ in range(2):
                show_color(leds, RED, rng)
    return folder / "show.bin"


def lit_colors(rig):
    return {color for values in manual.light(rig) for color in np.nonzero(values)[1]}


def visit(rig, source, rng, *, spi, faults, mended_seconds):
    """A host shows green while the faults come, and blue at last. Then it leaves."""
    resume_after = source["standalone"]["resume_after"]
    with host(rig, source, spi=spi, reconnect=True, timeout=2, nap=0.001) as (leds, cable):
        for fault in faults:
            show_color(leds, GREEN, rng)
            seconds = resume_after * rng.choice([0.1, 1.02, 1.5])
            stage(fault, cable, seconds, rng)
            run(rig, rng.choice([0, seconds]))
        show_color(leds, BLUE, rng)
        heal(cable)
        run(rig, mended_seconds)
        assert lit_colors(rig) == {BLUE}
        assert manual.amps(source, manual.light(rig)) == pytest.approx(leds.amps, rel=0.15)
    run(rig, resume_after + 0.08)
    assert lit_colors(rig) == {RED}


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("smoothing", manual.SMOOTHING)
def test_the_newest_frame_wins_the_show_returns_and_the_budget_holds(smoothing, seed, tmp_path):
    rng = random.Random(seed)
    source = manual.with_budget(manual.draw_smoothed(rng, smoothing), 3)
    source |= {"spi": manual.SPI_PINS, "standalone": {"resume_after": 0.1, "button": "10"}}
    source["link"] |= rng.choice([{}, {"blank_after": 0.09}, {"blank_after": 0.2}])
    rig = modelled(source, store_red(source, tmp_path, rng), latency=rng.choice([0, 0.016]))
    for spi in (False, True):
        run(rig, rng.uniform(0, 0.05))
        rig.press_button()
        faults = rng.sample([*FAULTS, "unplug"], 3)
        visit(rig, source, rng, spi=spi, faults=faults, mended_seconds=0.6)
    assert manual.peak_amps(source, rig.refreshes) <= source["power"]["max_amps"]


FADING_SIGN = layout(
    strip("ws2812b", 100),
    color={"interpolate": True},
    power={"max_amps": 0.5},
    standalone={"resume_after": 0.05},
)


def test_a_board_that_fades_within_a_budget_is_taken_over_with_no_dip(tmp_path):
    rig = modelled(FADING_SIGN, store_red(FADING_SIGN, tmp_path, random.Random(1)))
    run(rig, 0.02)
    with host(rig, FADING_SIGN, nap=0.001) as (leds, _):
        leds.show(np.full((1, 100, 3), (0, 0, 255), np.uint8))
        leds.flush()
        assert leds.status().requests_refused == 0
    assert lit_colors(rig) == {BLUE}
    assert all(shown.pixels.any() for (shown,) in rig.refreshes[2:])


@pytest.mark.parametrize("late", np.arange(-3, 3, 0.5) / 1000)
def test_a_host_comes_back_with_a_brighter_table_just_as_the_show_starts(late, tmp_path):
    rig = modelled(FADING_SIGN, store_red(FADING_SIGN, tmp_path, random.Random(1)))
    blue = np.full((1, 100, 3), (0, 0, 255), np.uint8)
    with host(rig, FADING_SIGN, nap=0.001) as (leds, cable):
        leds.set_color(brightness=0.1)
        leds.show(blue)
        leds.flush()
        leds.status()
        cable.clock.suspend(FADING_SIGN["standalone"]["resume_after"] + late)
        leds.set_color(brightness=1)
        leds.show(blue)
        leds.flush()
    assert lit_colors(rig) == {BLUE}
    assert manual.amps(FADING_SIGN, manual.light(rig)) > 0.45
    assert manual.peak_amps(FADING_SIGN, rig.refreshes) <= 0.5


@pytest.mark.parametrize("smoothing", ["dither", "interpolate"])
def test_stray_bytes_that_cost_a_stored_table_break_no_budget(smoothing, tmp_path):
    source = FADING_SIGN | {"color": manual.SMOOTHING[smoothing]}
    with record(source, tmp_path, fps=20) as leds:
        for brightness in (1, 0.05, 0.05):
            leds.set_color(brightness=brightness)
            leds.show(np.full((1, 100, 3), 255, np.uint8))
    for milliseconds in range(8):  # in which the board reads both tables
        rig = modelled(source, tmp_path / "show.bin")
        run(rig, milliseconds / 1000)
        rig.to_board.write(b"AT\r\n")
        run(rig, 0.3)
        assert 0.3 < manual.peak_amps(source, rig.refreshes) <= 0.5


@pytest.mark.slow
def test_the_same_at_the_gatewares_pins(tmp_path):
    rng = random.Random(1)
    source = layout(
        strip("ws2811", 9, skip=1, group=2, reverse=True),
        strip("ws2814", 6, after=0),
        strip("ws2812b", 20, fanout=True),
        strip("ws2801", 8),
        color=manual.SMOOTHING["both"],
        link={"blank_after": 0.1},
        spi=manual.SPI_PINS,
        standalone={"resume_after": 0.03, "button": "10"},
    )
    source = manual.with_budget(source, 3)
    rig = compiled(source, store_red(source, tmp_path, rng))
    for spi, faults in ((False, ["lose a table", "suspend"]), (True, ["suspend", "flip a bit"])):
        rig.press_button()
        visit(rig, source, rng, spi=spi, faults=faults, mended_seconds=0.2)
    assert manual.peak_amps(source, rig.refreshes) <= source["power"]["max_amps"]
