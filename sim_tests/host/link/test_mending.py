"""Whatever is lost, the strips come to show the newest frame, with no call from the program."""

import logging
import random
from dataclasses import replace

import numpy as np
import pytest

from icestrand import LinkError
from sim_tests.support import wire
from sim_tests.support.cable_faults import FAULTS, REPLY_SECONDS, heal, stage
from sim_tests.support.layouts import FULL, layout, strip
from sim_tests.support.lockstep import (
    flat,
    footage,
    host,
    is_black,
    modelled,
    noise,
    record_writes,
    requests_in,
    run,
)
from sim_tests.support.tools import slow_cases

MENDED_SECONDS = 0.3
PLAIN = layout(strip(length=100, count=8))
LAYOUTS = {
    "full": FULL,
    "slow": layout(strip(length=60, count=2), link={"baud": 115_200, "compression": False}),
    "blanking": PLAIN | {"link": {"blank_after": 0.25}},
    "dither": PLAIN | {"color": {"dither": True}, "link": {"blank_after": 0.25}},
    "interpolate": PLAIN | {"color": {"interpolate": True}},
}


def connected(source, **options):
    return host(modelled(source, latency=REPLY_SECONDS), source, nap=0.01, **options)


class Program:
    """Shows frames and changes the brightness at random, and knows what the strips should show."""

    def __init__(self, leds, rig, rng):
        self._leds, self._rig, self._rng = leds, rig, rng
        self._video = footage(leds.strips, rng.getrandbits(32))
        self._brightness = 1.0
        self.show()

    def show(self):
        if self._rng.random() < 0.3:
            self._brightness = self._rng.choice([0.25, 0.5, 1.0])
            self._leds.set_color(brightness=self._brightness)
        frame = np.array(next(self._video))
        if self._rng.random() < 0.3:
            frame[:] = self._rng.randrange(16, 256)
        self._leds.show(frame)
        self._wanted = frame * self._brightness

    def is_shown(self):
        shown = np.array([each.pixels for each in self._rig.refreshes[-1]])
        return abs(shown - self._wanted).max() < 1  # rounded, or dithered


def run_into_faults(program, cable, rng):
    for _ in range(rng.randint(1, 3)):
        fault = rng.choice([*FAULTS, "unplug"])
        seconds = rng.choice([0.003, 0.03, 0.3, 0.6, 3]) * rng.uniform(0.5, 1)
        shows = rng.choice([0, 0, 1, 3])
        stage(fault, cable, seconds, rng)
        for _ in range(shows):
            program.show()
        run(cable.rig, rng.choice([0, 0.01, seconds]))
    heal(cable)


@pytest.mark.parametrize("seed", [0, *slow_cases(1, 2, 3)])
@pytest.mark.parametrize("name", LAYOUTS)
def test_the_newest_frame_comes_by_itself_and_flush_returns_only_then(name, seed):
    rng = random.Random(seed)
    # A frame that comes after a pause fades in for as long, which is what `interpolate` is for.
    limit = MENDED_SECONDS + 1.4 * (name == "interpolate")
    with connected(LAYOUTS[name], timeout=2, reconnect=True) as (leds, cable):
        rig, program = cable.rig, Program(leds, cable.rig, rng)
        for number in range(25):
            program.show()
            run(rig, rng.choice([0, 0.02, 0.2]))
            run_into_faults(program, cable, rng)
            if rng.random() < 0.5:
                leds.flush()
            else:
                run(rig, limit)
            assert program.is_shown(), number
            del rig.refreshes[:-1]


@pytest.mark.parametrize("seed", [0, *slow_cases(1, 2, 3)])
def test_only_frames_that_were_sent_are_shown_in_order_and_counted(seed):
    rng, sent = random.Random(seed), []
    with connected(PLAIN, timeout=5) as (leds, cable):
        video = footage(leds.strips, seed)
        for _ in range(300):
            if rng.random() < 0.1:
                stage(rng.choice([f for f in FAULTS if f != "restart"]), cable, 0.05, rng)
            frame = next(video)
            sent.append(np.array(frame).tobytes())
            leds.show(frame)
        heal(cable)
        leds.flush()
        counted = leds._boards.frames_shown
    shown = [np.array(flat(each), np.uint8).tobytes() for each in cable.rig.refreshes[1:]]
    numbers = [sent.index(each) for each in shown]
    assert numbers == sorted(numbers) and numbers[-1] == 299
    assert 50 < counted == len(set(numbers)) < 300


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_healthy_link_loses_no_frame_and_sends_none_twice(name):
    rng = random.Random(1)
    with connected(LAYOUTS[name]) as (leds, cable):
        written = record_writes(cable)
        program = Program(leds, cable.rig, rng)
        for _ in range(39):
            program.show()
            run(cable.rig, rng.choice([0, 0, 0, 0.005, 0.05, 0.5]))
        leds.flush()
        assert leds.status().frames_shown == leds._boards.frames_shown == 40
    frame_kinds = wire.FRAME, wire.FRAME_LZ4, wire.FRAME_VIDEO
    assert sum(kind in frame_kinds for kind, _ in requests_in(written)) == 40


def test_a_frame_that_is_sent_again_is_counted_once():
    with connected(LAYOUTS["blanking"], timeout=5) as (leds, cable):
        leds.show(noise(leds.strips, 1))
        for fault in ("stall", "restart", "cut"):
            run(cable.rig, 0.3)
            stage(fault, cable, 1, random.Random(1))
            run(cable.rig, 1)
        leds.flush()
        assert [is_black(each) for each in cable.rig.refreshes] == [True, False] * 4
        assert leds._boards.frames_shown == 1


def test_a_frame_that_is_sent_again_after_a_replug_is_counted_once():
    with connected(PLAIN, reconnect=True) as (leds, cable):
        leds.show(noise(leds.strips, 1))
        for seed in range(3):
            leds.flush()
            stage("unplug", cable, 0.3, random.Random(seed))
        leds.flush()
        assert sum(not is_black(each) for each in cable.rig.refreshes) == 4
        assert leds._boards.frames_shown == 1


@pytest.mark.parametrize("fault", ["cut", "lose the replies"])
def test_losing_the_first_reply_of_a_board_that_was_just_found_costs_no_more(fault):
    rng = random.Random(1)
    with connected(PLAIN, timeout=2, reconnect=True) as (leds, cable):
        leds.status()
        (board,) = leds._boards.members
        stage("unplug", cable, 0.1, rng)
        assert cable.clock.run_until(lambda: board.worker.holds_port, 1)
        stage(fault, cable, 0.05, rng)
        healed_at = cable.clock.now() + 0.05
        leds.show(noise(leds.strips, 1))
        leds.flush()
        assert cable.clock.now() < healed_at + MENDED_SECONDS


def test_a_frame_that_an_earlier_program_left_waiting_is_not_counted():
    rig = modelled(layout(strip(length=3000)))
    for tag in (7, 8):
        run(rig, 0.1)
        rig.to_board.write(wire.packet(wire.FRAME, tag, bytes([tag]) * 9000))
    run(rig, 0.02)
    with host(rig, nap=0.002) as (leds, _):
        leds.show(noise(leds.strips, 1))
        leds.flush()
        assert (leds.status().frames_shown, leds._boards.frames_shown) == (3, 1)


def test_a_frame_that_is_lost_during_a_long_fade_does_not_wait_for_its_end():
    with connected(LAYOUTS["interpolate"]) as (leds, cable):
        for seed in range(2):
            run(cable.rig, 1.2)
            leds.show(noise(leds.strips, seed))
        run(cable.rig, 0.01)
        stage("lose a byte", cable, 0, random.Random(1))
        leds.show(last := noise(leds.strips, 2))
        run(cable.rig, MENDED_SECONDS)
        assert flat(cable.rig.refreshes[-1]) == flat(last)


def flash(rig, source):
    """The same USB chip, with another FPGA design behind it."""
    rig.design = modelled(source).design
    rig.reset()


@pytest.mark.parametrize("reconnect", [False, True])
@pytest.mark.parametrize(
    "other",
    [layout(strip(length=101, count=8)), layout(strip(length=200, count=4))],
    ids=["another size", "the same size"],
)
def test_a_board_that_is_flashed_with_other_strips_is_an_error(other, reconnect):
    with connected(PLAIN, reconnect=reconnect) as (leds, cable):
        leds.show(noise(leds.strips, 0))
        leds.flush()
        flash(cable.rig, other)
        with pytest.raises(LinkError, match="now has other strips or settings"):
            for seed in range(50):
                leds.show(noise(leds.strips, seed))
        if reconnect:
            flash(cable.rig, PLAIN)
            run(cable.rig, MENDED_SECONDS)
            leds.show(last := noise(leds.strips, 99))
            leds.flush()
            assert flat(cable.rig.refreshes[-1]) == flat(last)


def test_a_board_that_is_flashed_before_its_first_frame_is_noticed_too():
    with connected(PLAIN, timeout=5) as (leds, cable):
        stage("cut", cable, 1, random.Random(1))  # an FPGA is deaf and mute while it is flashed
        flash(cable.rig, layout(strip(length=200, count=4)))
        run(cable.rig, 1 + MENDED_SECONDS)
        with pytest.raises(LinkError, match="now has other strips or settings"):
            leds.show(noise(leds.strips, 1))
    assert all(map(is_black, cable.rig.refreshes))


def test_a_board_that_is_flashed_without_the_video_decoder_gets_no_more_video():
    with connected(PLAIN) as (leds, cable):
        video = footage(leds.strips, 1)
        for number in range(60):
            if number == 10:
                built = cable.rig.design
                cable.rig.design = replace(built, video=False)
                cable.rig.reset()
            leds.show(last := next(video))
        leds.flush()
    assert flat(cable.rig.refreshes[-1]) == flat(last)


@pytest.mark.parametrize("fault", ["restart", "cut"])
def test_a_slow_link_is_asked_for_its_long_description_only_once(fault):
    with connected(layout(strip(), link={"baud": 9600}), timeout=5) as (leds, cable):
        if fault == "restart":
            leds.show(leds.frame())
            leds.flush()
        stage(fault, cable, 2, random.Random(1))
        run(cable.rig, 2 * (fault == "cut"))
        written = record_writes(cable)
        run(cable.rig, 3)
    assert [kind for kind, _ in requests_in(written)].count(wire.DESCRIBE) == 1


def with_a_longer_body(data):
    version, kind, tag, *body = wire.unstuffed(data.strip(b"\0"))[:-4]
    return wire.packet(kind, tag, bytes(body) + b"x" * bool(body), version)


@pytest.mark.parametrize("reconnect", [False, True])
def test_a_board_that_refuses_every_frame_is_an_error_with_its_cause(reconnect):
    with connected(PLAIN, reconnect=reconnect) as (leds, cable):
        cable.tamper = with_a_longer_body
        with pytest.raises(LinkError, match="refuses every frame: they have the wrong length"):
            for seed in range(1000):
                leds.show(noise(leds.strips, seed))
        assert leds._boards.frames_shown == 0


def test_a_cable_that_damages_every_frame_is_an_error_until_it_works_again():
    with connected(PLAIN) as (leds, cable):
        cable.tamper = lambda data: data if len(data) < 20 else data[:9] + data[10:]
        leds.show(frame := noise(leds.strips, 1))
        with pytest.raises(LinkError, match="answers, but no frame reaches it whole"):
            leds.flush()
        heal(cable)
        run(cable.rig, MENDED_SECONDS)
        leds.flush()
    assert flat(cable.rig.refreshes[-1]) == flat(frame)


def test_a_board_that_restarts_whenever_it_lights_up_is_an_error_until_that_stops():
    def brown_out(replies):
        assert rig.seconds < 3, "flush waits for ever"
        if not is_black(rig.refreshes[-1]):
            rig.refreshes.pop()
            rig.reset()
            return b""
        return replies

    with connected(LAYOUTS["full"]) as (leds, cable):
        rig = cable.rig
        leds.show(leds.frame())
        leds.flush()
        cable.tamper_replies = brown_out
        leds.show(frame := noise(leds.strips, 1))
        with pytest.raises(LinkError, match=r"keeps restarting.*power"):
            leds.flush()
        heal(cable)
        run(rig, MENDED_SECONDS)
        leds.flush()
    assert flat(rig.refreshes[-1]) == flat(frame)


@pytest.mark.parametrize("moment", [0, 0.015, *slow_cases(0.005, 0.01, 0.02, 0.025, 0.03)])
def test_a_host_that_was_suspended_blames_no_board(moment):
    with connected(LAYOUTS["full"]) as (leds, cable):
        leds.show(noise(leds.strips, 1))
        run(cable.rig, moment)
        cable.clock.suspend(60)
        leds.show(frame := noise(leds.strips, 2))
        leds.flush()
    assert flat(cable.rig.refreshes[-1]) == flat(frame)


def test_the_log_explains_each_fault(caplog):
    caplog.set_level(logging.INFO, "icestrand")
    with connected(LAYOUTS["dither"], reconnect=True) as (leds, cable):
        for fault, words in [
            ("lose a table", "lacks the gamma table"),
            ("lose a byte", "damaged packets: 1 more"),
            ("lose a request", "the strips lack the frame with tag"),
            ("stall", "it answers again"),
            ("restart", "the board has restarted"),
            ("unplug", "Waiting for the board: lost the board on the port (device disconnected)"),
        ]:
            caplog.clear()
            stage(fault, cable, 0.2, random.Random(1))
            leds.show(noise(leds.strips, 1))
            leds.flush()
            assert words in caplog.text
        caplog.clear()
        leds.show(noise(leds.strips, 2))
        leds.flush()
        assert caplog.text == ""
