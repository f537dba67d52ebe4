"""Gamma, dithering and interpolation on the FPGA, as seen on the pins."""

import numpy as np
import pytest

from sim_tests.support.layouts import SMOOTH, layout, strip
from sim_tests.support.lockstep import (
    compiled,
    drain,
    each_board_slow_on_gateware,
    host,
    is_black,
    modelled,
    run,
)
from sim_tests.support.tools import slow_cases

DITHER = layout(strip(length=64, count=4), color={"gamma": 2.2, "dither": True})


def next_refreshes(rig, count):
    rig.refreshes.clear()
    run(rig, (count + 1) * rig.design.refresh_cycles / 48e6)
    return rig.refreshes[:count]


@pytest.fixture(scope="module", params=[*slow_cases(compiled), modelled])
def ramp(request):
    """Two dither cycles of each input, as (refresh, input, channel)."""
    rig = request.param(DITHER)
    with host(rig, DITHER) as (leds, _):
        leds.show(np.arange(256, dtype=np.uint8).repeat(3).reshape(4, 64, 3))
        leds.flush()
        refreshes = next_refreshes(rig, 32)
    assert rig.design.dither_bits == 4
    assert 1e9 * 31 / (refreshes[-1][0].start_ns - refreshes[0][0].start_ns) > 450
    return np.array([np.concatenate([s.pixels for s in refresh]) for refresh in refreshes])


def test_the_mean_over_a_dither_cycle_is_the_exact_gamma_curve(ramp):
    exact = 255 * (np.arange(256)[:, None] / 255) ** 2.2
    mean = ramp[:16].mean(axis=0)
    assert abs(mean - exact).max() <= 1 / 16
    assert (np.diff(mean, axis=0) >= 0).all()
    assert (ramp[:16] == ramp[16:]).all() and np.ptp(ramp, axis=0).max() == 1


def test_black_and_full_do_not_flicker(ramp):
    assert (ramp[:, 0] == 0).all() and (ramp[:, 255] == 255).all()


@each_board_slow_on_gateware
def test_neighbours_flicker_out_of_step(board):
    rig = board(DITHER)
    with host(rig) as (leds, _):
        leds.set_color(brightness=0.5)
        leds.show(np.full((4, 64, 3), 1, np.uint8))
        leds.flush()
        for refresh in next_refreshes(rig, 3):
            red = np.array([s.pixels[:, 0] for s in refresh])
            assert (red[:, 1:] != red[:, :-1]).all() and (red[1:] != red[:-1]).all()


@each_board_slow_on_gateware
def test_each_colour_has_its_own_table_and_clocked_strips_get_gamma_once(board):
    rig = board(SMOOTH)
    with host(rig, SMOOTH) as (leds, _):
        frame = leds.frame()
        frame.channels[:] = 128
        for balance in ([1, 0.5, 0.25, 0.75], [0.1, 1, 0.6, 0.3]):
            leds.set_color(white_balance=balance)
            leds.show(frame)
            leds.flush()
            refreshes = next_refreshes(rig, 2**rig.design.dither_bits)
            light = (128 / 255) ** 2.2 * np.array(balance)
            for number, full in enumerate([255] * 4 + [65535]):
                mean = np.mean([refresh[number].pixels for refresh in refreshes], axis=0)
                slack = 1 / 16 if full == 255 else 0.5
                assert abs(mean - full * light[: mean.shape[1]]).max() <= slack


@pytest.mark.slow
@pytest.mark.parametrize("dither", [True, False])
@pytest.mark.parametrize(("old", "new"), [(10, 250), (255, 0)])
def test_a_fade_follows_the_clock_ends_exactly_and_holds(old, new, dither):
    source = SMOOTH | {"color": SMOOTH["color"] | {"dither": dither}}
    rig = compiled(source)
    with host(rig) as (leds, cable):
        cable.tamper = lambda data: data.rstrip(b"\0") + b"\0"  # so that it ends as it arrives
        frame, arrivals = leds.frame(), []
        for value in (old, old, new):
            frame.channels[:] = value
            leds.show(frame)
            drain(rig)
            arrivals.append(rig.seconds)
            rig.refreshes.clear()
            run(rig, 0.02)
        run(rig, 0.01)
    interval = arrivals[2] - arrivals[1]
    for refresh in rig.refreshes:
        progress = (refresh[0].start_ns * 1e-9 - arrivals[2]) / interval
        values = np.concatenate([shown.pixels for shown in refresh[:4]], axis=None).astype(int)
        assert abs(values - np.interp(progress, [0, 1], [old, new])).max() <= 4
        assert np.ptp(values) <= dither
        if progress > 1.02:
            assert (values == new).all()
    assert progress > 1.3 and len(rig.refreshes) > 40


@each_board_slow_on_gateware
def test_flush_waits_for_the_end_of_the_fade(board):
    rig = board(SMOOTH)
    with host(rig) as (leds, _):
        frame = leds.frame()
        for value in (0, 255):
            run(rig, 0.01)
            frame.channels[:] = value
            leds.show(frame)
        leds.flush()
    assert (rig.refreshes[-1][0].pixels == 255).all()


def test_the_table_is_sent_again_after_damage_or_a_reset():
    rig = compiled(SMOOTH)
    with host(rig, SMOOTH) as (leds, cable):
        frame = leds.frame()
        frame.channels[:] = 255
        for brightness, fault in ((0.2, "damage"), (0.4, "damage"), (0.4, "reset")):
            if fault == "reset":
                rig.reset()
            else:
                cable.tamper = lambda data: setattr(cable, "tamper", None) or data[:900]
                leds.set_color(brightness=brightness)
            leds.show(frame)
            leds.flush()
            assert (rig.refreshes[-1][0].pixels == round(255 * brightness)).all()


@pytest.mark.slow
def test_after_blanking_a_frame_does_not_fade_in_from_the_old_one():
    rig = compiled(SMOOTH | {"link": {"blank_after": 0.004}})
    with host(rig) as (leds, cable):
        frame = leds.frame()
        for value in (200, 50):
            rig.refreshes.clear()
            frame.channels[:] = value
            leds.show(frame)
            drain(rig)
            cable.clock.suspend(0.012)
            assert {int(r[0].pixels[0, 0]) for r in rig.refreshes} == {value, 0}
            assert is_black(rig.refreshes[-1])
