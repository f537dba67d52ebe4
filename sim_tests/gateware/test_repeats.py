"""`repeat_hz`: the last frame goes out again, at no cost to the host."""

import numpy as np
import pytest

from sim_tests.support import wire
from sim_tests.support.layouts import REPEATING
from sim_tests.support.lockstep import compiled, flat, host, is_black, noise, run

pytestmark = pytest.mark.slow


def test_a_frame_is_repeated_uncounted_and_then_black_is():
    rig = compiled(REPEATING)
    with host(rig) as (leds, cable):
        leds.show(frame := noise(leds.strips, 1))
        leds.flush()
        rig.refreshes.clear()
        cable.clock.suspend(0.16)  # or the host would keep the strips lit
        refreshes = list(rig.refreshes)
        assert wire.reports(rig.replies)[-1].shown == 1  # it replies when it has gone dark
    lit = [each for each in refreshes if not is_black(each)]
    # blank_after counts from flush's request, which came after the frame had begun.
    assert [flat(each) for each in lit] == 4 * [flat(frame)]
    assert np.diff([each[0].start_ns for each in lit]) == pytest.approx(25e6, rel=0.01)
    assert len(refreshes) - len(lit) >= 2


def test_a_frame_that_meets_a_repeat_is_not_lost():
    """Two frames in a row, ever closer to the moment of a repeat, and then ever later."""
    rig = compiled(REPEATING)
    with host(rig) as (leds, _):
        for number, pause in enumerate(np.linspace(0.0247, 0.0251, 9)):
            leds.flush()
            run(rig, pause)
            for seed in (2 * number, 2 * number + 1):
                leds.show(noise(leds.strips, seed))
        leds.flush()
        status = leds.status()
    assert (status.frames_shown, status.frames_dropped) == (18, 0)
