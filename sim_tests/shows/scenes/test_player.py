from dataclasses import astuple
from functools import partial

import pytest

from icestrand_shows.scenes.scene import Cue, Scene
from sim_tests.support.player_rigs import Clock, Leds, Stop, play


class Counting(Scene):
    """Frames of 0.1 s that carry their number. `delays` is how long some take to come."""

    def __init__(self, count, *, live=False, delays=None):
        self.frames = None if live else count
        self._count, self._delays = count, delays or {}

    def describe(self, leds):
        return "counting"

    def cues(self, leds):
        for number in range(self._count):
            leds.clock.now += self._delays.get(number, 0)
            frame = leds.frame()
            frame.channels[0] = number
            yield Cue(partial(leds.show, frame), 0.1)


def numbers(leds):
    return [frame[0] for frame in leds.shown]


def test_delays_do_not_add_up():
    class Oversleeping(Clock):
        def sleep(self, seconds):
            super().sleep(seconds + 0.02)

    leds = play(Counting(200), Leds(show_seconds=0.03, clock=Oversleeping()))
    assert leds.times[1:] == pytest.approx([n / 10 + 0.02 for n in range(1, 200)])
    assert leds.clock.now == pytest.approx(20.02)
    assert leds.flushed == 200


@pytest.mark.parametrize("live", [False, True])
def test_a_slow_board_gets_the_frame_that_is_due(live):
    leds = play(Counting(12, live=live), Leds(show_seconds=0.28))
    assert numbers(leds) == [0, 2, 5, 8, 11]
    assert leds.times == pytest.approx([0, 0.28, 0.56, 0.84, 1.12])


def test_the_last_frame_is_shown_however_late():
    tallies = []
    leds = play(Counting(5), Leds(show_seconds=9), report=tallies.append)
    assert (numbers(leds), leds.flushed) == ([0, 4], 2)
    assert astuple(tallies[-1]) == (5, 2, 3)


def test_the_clock_starts_with_the_first_frame():
    assert play(Counting(3, delays={0: 7})).times == pytest.approx([7, 7.1, 7.2])


def test_a_file_catches_up_after_a_stall():
    leds = play(Counting(8, delays={2: 0.45}))
    assert numbers(leds) == [0, 1, 2, 5, 6, 7]
    assert leds.times[-1] == pytest.approx(0.7)


def test_a_live_source_goes_on_from_where_it_paused():
    leds = play(Counting(5, live=True, delays={2: 5}))
    assert leds.times == pytest.approx([0, 0.1, 5.1, 5.2, 5.3])


@pytest.mark.parametrize("live", [False, True])
def test_a_source_slower_than_its_rate_loses_nothing(live):
    leds = play(Counting(20, live=live, delays=dict.fromkeys(range(20), 0.15)))
    assert numbers(leds) == list(range(20))


def test_a_loop_keeps_the_beat_and_restarts_the_progress():
    leds, positions = Leds(show_seconds=0.03, clock=Clock(stop_at=0.65)), []
    with pytest.raises(Stop):
        play(Counting(3), leds, loop=True, report=lambda tally: positions.append(tally.position))
    assert numbers(leds) == [0, 1, 2, 0, 1, 2, 0]
    assert positions == [1, 2, 3, 1, 2, 3, 1]
    assert leds.times == pytest.approx([n / 10 for n in range(7)])


@pytest.mark.parametrize(("link", "loop"), [({"blank_after": 2}, False), ({}, True)])
def test_a_still_picture_is_held_while_the_board_is_watched(link, loop):
    leds = Leds(link=link, clock=Clock(stop_at=10))
    with pytest.raises(Stop):
        play(Counting(1), leds, loop=loop)
    assert (numbers(leds), leds.flushed, leds.polls) == ([0], 1, 9)


def test_an_animation_ends_even_with_blank_after():
    assert play(Counting(2), Leds(link={"blank_after": 2})).clock.now == pytest.approx(0.2)
