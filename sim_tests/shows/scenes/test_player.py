import threading
from dataclasses import astuple

import pytest

from icestrand_shows.scenes.player import Player
from icestrand_shows.scenes.scene import Entry, MediaError
from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.player_rigs import Clock, Counting, Leds, Stop, play, play_entries


def play_delayed(count, delays, *, live=False):
    """`delays` is how long some frames take to come."""
    leds = Leds()

    def delay(place):
        leds.clock.now += delays.get(place, 0)

    return play(Counting(count, live=live, before=delay), leds)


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
    assert astuple(tallies[-1]) == (0, 5, 2, 3)


def test_the_clock_starts_with_the_first_frame():
    assert play_delayed(3, {0: 7}).times == pytest.approx([7, 7.1, 7.2])


def test_a_file_catches_up_after_a_stall():
    leds = play_delayed(8, {2: 0.45})
    assert numbers(leds) == [0, 1, 2, 5, 6, 7]
    assert leds.times[-1] == pytest.approx(0.7)


def test_a_live_source_goes_on_from_where_it_paused():
    leds = play_delayed(5, {2: 5}, live=True)
    assert leds.times == pytest.approx([0, 0.1, 5.1, 5.2, 5.3])


@pytest.mark.parametrize("live", [False, True])
def test_a_source_slower_than_its_rate_loses_nothing(live):
    leds = play_delayed(20, dict.fromkeys(range(20), 0.15), live=live)
    assert numbers(leds) == list(range(20))


def test_a_loop_keeps_the_beat_and_restarts_the_progress():
    leds, positions = Leds(show_seconds=0.03, clock=Clock(stop_at=0.65)), []
    with pytest.raises(Stop):
        play(Counting(3), leds, loop=True, report=lambda tally: positions.append(tally.position))
    assert numbers(leds) == [0, 1, 2, 0, 1, 2, 0]
    assert positions == [1, 2, 3, 1, 2, 3, 1]
    assert leds.times == pytest.approx([n / 10 for n in range(7)])


def test_a_still_picture_in_a_loop_is_held_while_the_board_is_watched():
    leds = Leds(clock=Clock(stop_at=9.5))
    with pytest.raises(Stop):
        play(Counting(1), leds, loop=True)
    assert (numbers(leds), leds.flushed, leds.polls) == ([0], 1, 9)


def test_seconds_end_a_loop_within_a_frame():
    leds = play(Counting(2), loop=True, seconds=0.45)
    assert (numbers(leds), leds.clock.now) == ([0, 1, 0, 1, 0], pytest.approx(0.45))


def test_a_scene_gets_its_time_though_the_next_one_fails():
    def fail(place):
        raise FileNotFoundError(2, "No such file", "gone.gif")

    leds = Leds()
    with pytest.raises(MediaError, match=r"gone\.gif cannot be read: No such file"):
        play_entries([Entry("a", Counting(1), 20), Entry("b", Counting(3, before=fail))], leds)
    assert (leds.clock.now, leds.flushed) == (pytest.approx(20), 1)


@pytest.fixture
def stuck_scene():
    """Its second frame never comes."""
    release = threading.Event()
    yield Counting(5, live=True, before=lambda place: place and release.wait(2 * PATIENCE))
    release.set()


@pytest.mark.timeout(PATIENCE)
@pytest.mark.parametrize("is_stuck", [False, True], ids=["a long still", "a stuck scene"])
def test_another_thread_stops_it(stuck_scene, is_stuck):
    leds = Leds()
    entry = Entry("a", stuck_scene) if is_stuck else Entry("a", Counting(1), 3600)
    player = Player([entry], leds.stage, leds)
    player.play(lambda tally: threading.Timer(0.05, player.stop).start())
    assert (numbers(leds), leds.flushed) == ([0], 0)


def test_it_notices_a_stop_within_50_ms():
    class Stopping(Clock):
        def sleep(self, seconds):
            if self.now + seconds > 7:
                player.stop()
            super().sleep(seconds)

    leds = Leds(clock=Stopping())
    player = Player([Entry("a", Counting(1), 30)], leds.stage, leds, clock=leds.clock)
    player.play()
    assert 7 < leds.clock.now <= 7.05


@pytest.mark.timeout(PATIENCE)
def test_seconds_end_a_live_scene_that_has_stalled(stuck_scene):
    leds = Leds()
    Player([Entry("a", stuck_scene)], leds.stage, leds, seconds=0.15).play()
    assert numbers(leds) == [0]
