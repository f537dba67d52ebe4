"""Video from the real host library to the gateware's pins, on a clean link and on a bad one."""

from itertools import islice

import pytest

from sim_tests.support import wire
from sim_tests.support.layouts import FULL, MIXED, REPEATING, SMOOTH, layout, strip
from sim_tests.support.lockstep import (
    compiled,
    drain,
    each_board,
    each_board_slow_on_gateware,
    flat,
    footage,
    host,
    is_black,
    modelled,
    record_writes,
    requests_in,
    run,
)
from sim_tests.support.tools import slow_cases


def predicted(written):
    return sum(kind == wire.FRAME_VIDEO and body[0] != 0 for kind, body in requests_in(written))


def stream(rig, count, source=None):
    with host(rig, source) as (leds, cable):
        frames = list(islice(footage(leds.strips, seed=1), count))
        rig.refreshes.clear()
        written = record_writes(cable)
        for frame in frames:
            leds.show(frame)
        leds.flush()
        status = leds.status()
    assert predicted(written) == count - 1
    assert (status.frames_dropped, status.requests_refused) == (0, 0)
    return frames


@pytest.mark.slow
def test_a_mixed_board_shows_every_frame_while_the_tags_wrap():
    rig = compiled(MIXED, latency=0.016)
    frames = stream(rig, 270)
    assert list(map(flat, rig.refreshes)) == list(map(flat, frames))


@pytest.mark.slow
def test_white_only_five_channel_and_16_bit_strips():
    strips = strip("lc8812b-3535", 60), strip("ws2805", 20), strip("ws2816", 17)
    rig = compiled(layout(*strips, strip("apa102", 19, count=2)))
    frames = stream(rig, 10)
    assert list(map(flat, rig.refreshes)) == list(map(flat, frames))


@pytest.mark.slow
def test_with_dither_and_interpolation():
    """With no gamma, the last frame comes out as it is. It builds on all those before."""
    rig = compiled(SMOOTH)
    frames = stream(rig, 30, SMOOTH | {"color": SMOOTH["color"] | {"gamma": 1}})
    assert flat(rig.refreshes[-1]) == flat(frames[-1])


def test_strips_that_never_rest_miss_no_frame_of_any_size():
    rig = modelled(layout(strip(length=64, count=12), color={"dither": True}), latency=0.016)
    with host(rig) as (leds, _):
        video = footage(leds.strips, seed=5)
        for number in range(100):
            leds.show(next(video) if number % 5 else leds.frame())
        leds.flush()
        assert leds.status().frames_shown == 100


def test_a_frame_that_comes_early_waits_for_the_one_that_it_builds_on():
    rig = compiled(MIXED)
    with host(rig) as (leds, cable):
        frames = list(islice(footage(leds.strips, seed=2), 4))
        rig.refreshes.clear()
        cable.tamper = lambda data: b"\0" + data.strip(b"\0") + b"\0"
        for frame in frames:
            leds.show(frame)
        drain(rig, 0.003)
    assert list(map(flat, rig.refreshes)) == list(map(flat, frames))


@each_board
def test_a_flood_is_given_up_and_counted_rather_than_lose_bytes(board):
    rig = board(MIXED)
    with host(rig) as (leds, cable):
        frames = list(islice(footage(leds.strips, seed=2), 40))
        rig.refreshes.clear()
        cable.tamper = lambda data: b"\0" + data.strip(b"\0") + b"\0"
        for frame in frames:
            leds.show(frame)
        leds.flush()
        status = leds.status()
    assert status.frames_dropped and not status.link_errors
    assert all(flat(refresh) in map(flat, frames) for refresh in rig.refreshes)
    assert flat(rig.refreshes[-1]) == flat(frames[-1])


@pytest.mark.parametrize(
    "spoil",
    [
        *slow_cases(lambda data: b"", lambda data: bytes(len(data))),
        lambda data: data[:500] + data[501:],
    ],
    ids=["lost", "silenced", "damaged"],
)
@each_board_slow_on_gateware
def test_a_full_board_is_right_again_within_100_ms(board, spoil):
    rig = board(FULL, latency=0.016)
    with host(rig, nap=0.001) as (leds, cable):
        frames = list(islice(footage(leds.strips, seed=3), 7))
        for number, frame in enumerate(frames):
            cable.tamper = spoil if number == 2 else None
            leds.show(frame)
        drain(rig, 0.06)
    wanted = list(map(flat, frames))
    shown = [each for each in rig.refreshes if not is_black(each)]
    assert [wanted.index(flat(each)) for each in shown] in ([0, 1, 4, 5, 6], [0, 1, 5, 6])
    # Frame 2 was due one refresh after frame 1. The frame that stands alone is noise, and slow.
    late = (shown[2][0].start_ns - shown[1][0].start_ns) * 1e-9 - 1 / rig.design.refresh_hz
    assert late < 0.1


@each_board_slow_on_gateware
def test_the_last_frame_after_a_reset_is_sent_again_with_no_flush(board):
    rig = board(MIXED, latency=0.016)
    with host(rig) as (leds, cable):
        first, second = islice(footage(leds.strips, seed=4), 2)
        leds.show(first)
        leds.flush()
        rig.reset()
        written = record_writes(cable)
        leds.show(second)
        run(rig, 0.06)
    assert predicted(written) == 1
    assert flat(rig.refreshes[-1]) == flat(second)


@each_board_slow_on_gateware
def test_a_board_that_has_gone_dark_holds_no_base(board):
    rig = board(REPEATING)
    rig.to_board.write(wire.packet(wire.FRAME, 5, bytes(range(rig.design.frame_bytes))))
    refusals = []
    for seconds in (0.06, 0.12):
        run(rig, seconds)
        rig.to_board.write(wire.packet(wire.FRAME_VIDEO, 6, b"\5"))
        run(rig, 0.001)
        refusals.append(wire.reports(rig.replies)[-1].refusal)
    assert refusals == [4, 6]
