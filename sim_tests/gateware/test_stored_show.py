"""A show in the flash, at the pins. The preview's model must do all that the gateware does."""

import random
from bisect import bisect
from itertools import groupby

import lz4.block
import numpy as np
import pytest

from sim_tests.support import video_code, wire
from sim_tests.support.layouts import PAIR, SIGN, layout
from sim_tests.support.lockstep import (
    compiled,
    drain,
    each_board,
    each_board_slow_on_gateware,
    frames_of,
    host,
    interpreted,
    run,
)
from sim_tests.support.stored_shows import HEADER_BYTES, TAG, show_bytes, timed, untimed

RESUME_AFTER = SIGN["standalone"]["resume_after"]
SMOOTH_SIGN = SIGN | {"color": {"interpolate": True}}
BARE_SIGN = layout(PAIR, standalone={}, link={"compression": False})
SIZE = 48
BLACK = bytes(SIZE)


def picture(number):
    return random.Random(number).randbytes(6) * (SIZE // 6)


def plain(number, milliseconds):
    return timed(wire.FRAME, picture(number), milliseconds)


def coded_scene(first, *durations):
    """Its frames take turns at being an LZ4 block, a video frame and plain."""
    records = []
    for step, milliseconds in enumerate(durations):
        frame = picture(first + step)
        kind, body = [
            (wire.FRAME_LZ4, lz4.block.compress(frame, store_size=False)),
            (
                wire.FRAME_VIDEO,
                video_code.encode(frame, picture(first + step - 1), TAG, random.Random(step)),
            ),
            (wire.FRAME, frame),
        ][step % 3]
        records.append(timed(kind, body, milliseconds))
    return records


def table(scale):
    return np.tile(np.arange(256) * 256 * scale, 4).astype("<u2").tobytes()


@pytest.fixture
def start(tmp_path):
    def start(board, source, data):
        (tmp_path / "show.bin").write_bytes(data)
        return board(source, stored=tmp_path / "show.bin")

    return start


def numbers_of(rig):
    """Each refresh's picture, with 0 for black. A frame that is neither raises KeyError."""
    numbers = {picture(number): number for number in range(1, 40)} | {BLACK: 0}
    return [numbers[frame] for frame in frames_of(rig)]


def milliseconds_of(rig):
    return np.array([refresh[0].start_ns for refresh in rig.refreshes]) / 1e6


@each_board
def test_it_plays_from_power_up_keeps_each_frames_time_and_loops(start, board):
    rig = start(board, SIGN, show_bytes(coded_scene(1, 2, 5, 1), coded_scene(11, 3, 25)))
    run(rig, 0.08)
    assert numbers_of(rig) == [0, 1, 2, 3, 11, 12, 1, 2, 3, 11, 12, 1, 2, 3]
    times = milliseconds_of(rig)
    assert times[1] < 1
    # The first frame waited for the black one, and the others did not.
    assert times[3:] - times[2] == pytest.approx(
        [5, 6, 9, 34, 36, 41, 42, 45, 70, 72, 77], abs=0.01
    )
    assert not rig.replies


@each_board_slow_on_gateware
def test_late_frames_shorten_the_next_long_one(start, board):
    hasty = [plain(number, 0) for number in range(2, 12)]
    rig = start(board, BARE_SIGN, show_bytes([plain(1, 2), *hasty, plain(12, 8)]))
    run(rig, 0.014)
    assert numbers_of(rig)[:15] == [0, *range(1, 13), 1, 2]
    assert milliseconds_of(rig)[14] - milliseconds_of(rig)[2] == pytest.approx(10, abs=0.01)


@pytest.mark.slow
def test_amaranths_simulator_plays_it_too(start):
    rig = start(interpreted, BARE_SIGN, show_bytes([plain(1, 100)]))
    run(rig, 0.001)
    assert numbers_of(rig) == [0, 1]


@each_board_slow_on_gateware
def test_a_host_takes_over_keeps_the_board_and_hands_it_back(start, board):
    rig = start(board, SIGN, show_bytes([plain(1, 4), plain(2, 4), plain(3, 4)]))
    run(rig, 0.006)
    with host(rig) as (leds, _):
        leds.show(np.frombuffer(picture(20), np.uint8).reshape(2, 8, 3))
        leds.flush()
        assert rig.seconds < 0.03
        run(rig, 2 * RESUME_AFTER)
        assert numbers_of(rig) == [0, 1, 2, 20]
        assert leds.status().link_errors == 0
    left_at = rig.seconds
    run(rig, RESUME_AFTER + 0.006)
    assert numbers_of(rig)[4:7] == [0, 1, 2]  # blank_after comes first
    assert milliseconds_of(rig)[5] / 1000 - left_at == pytest.approx(RESUME_AFTER, abs=0.003)


@each_board_slow_on_gateware
def test_a_host_that_was_stalled_gets_its_frame_back(start, board):
    rig = start(board, SIGN, show_bytes([plain(1, 100)]))
    with host(rig) as (leds, cable):
        leds.show(np.frombuffer(picture(20), np.uint8).reshape(2, 8, 3))
        leds.flush()
        cable.clock.suspend(RESUME_AFTER + 0.005)
        assert numbers_of(rig)[-1] == 1
        run(rig, 0.03)
        assert numbers_of(rig)[-1] == 20
        assert leds._boards.frames_shown == 1


@each_board_slow_on_gateware
def test_stray_bytes_cost_one_frame_and_no_time(start, board):
    rig = start(board, SIGN, show_bytes([plain(number, 15) for number in range(1, 6)]))
    run(rig, 0.02)
    rig.to_board.write(b"AT\r\n\0\0")
    run(rig, 0.045)
    assert numbers_of(rig) == [0, 1, 2, 4, 5]
    assert milliseconds_of(rig)[4] - milliseconds_of(rig)[2] == pytest.approx(45, abs=0.01)


def restart(rig):
    rig.reset()
    rig.refreshes.clear()
    rig.replies.clear()


def test_a_stray_byte_at_a_packets_end_is_not_taken_for_a_host(start):
    rig = start(compiled, SIGN, show_bytes([plain(1, 60_000)]))

    def spares_the_packet(cycles):
        restart(rig)
        rig.advance(cycles)
        rig.to_board.write(b"A")
        rig.advance(1500)
        assert not rig.replies, cycles
        rig.to_board.write(wire.packet(wire.STATUS))
        rig.advance(2000)
        return wire.reports(rig.replies)[0].link_errors == 0

    end = bisect(range(8000), False, lo=5000, key=spares_the_packet)
    assert [spares_the_packet(end + late) for late in range(-4, 4)] == 4 * [False] + 4 * [True]


@each_board_slow_on_gateware
def test_each_press_steps_one_scene_on(start, board):
    # Behind a scene's last frame, the board is reading the next scene already.
    scenes = [plain(1, 65_535), plain(9, 1)], [plain(2, 65_535)], [plain(3, 65_535)]
    rig = start(board, SIGN, show_bytes(*scenes))
    run(rig, 0.002)
    for wanted in ([0, 1, 2], [0, 1, 2, 3], [0, 1, 2, 3, 1]):
        rig.press_button()
        run(rig, 0.001)
        assert numbers_of(rig) == wanted


@pytest.mark.slow
def test_a_glitch_or_a_stuck_button_is_no_press(start):
    rig = start(compiled, SIGN, show_bytes([plain(1, 60_000)], [plain(2, 60_000)]))
    for down, seconds in ((True, 0.015), (False, 0.015), (True, 0.005), (False, 0.015)):
        rig.button_down = down
        run(rig, seconds)
    assert numbers_of(rig) == [0, 1]


def damaged(data, rng):
    data, at = bytearray(data), rng.randrange(HEADER_BYTES, len(data))
    match rng.randrange(5):
        case 0:
            data[at] ^= 1 << rng.randrange(8)
        case 1:
            data[at] = 0
        case 2:
            del data[at:]
        case 3:
            data[at : at + 20] = rng.randbytes(20)
        case 4:
            data[HEADER_BYTES + 1 + rng.randrange(3)] = rng.randrange(256)  # the next address
    return bytes(data)


def check_bad_flash(start, board, data):
    rig = start(board, SIGN, data)
    run(rig, 0.008)
    shown = numbers_of(rig)
    assert set(shown) <= {0, 1, 2, 3, 11, 12, 13}
    rig.to_board.write(wire.packet(wire.FRAME, 7, picture(20)))
    drain(rig, 0.001)
    assert numbers_of(rig)[-1] == 20
    assert wire.reports(rig.replies)[0][:2] == (7, 0)  # with no refusal that the show left behind
    return shown


GOOD = show_bytes(coded_scene(1, 1, 1, 1), coded_scene(11, 1, 1, 1))


@each_board_slow_on_gateware
@pytest.mark.parametrize(
    "data", [b"", bytes(1000), b"\xa1" * 1000, random.Random(1).randbytes(999)], ids=len
)
def test_a_flash_with_no_show_stays_dark_and_lets_a_host_in(start, board, data):
    assert check_bad_flash(start, board, data) == [0]


@each_board_slow_on_gateware
@pytest.mark.parametrize(
    "seeds", [range(8), pytest.param(range(8, 80), marks=pytest.mark.slow)], ids=str
)
def test_a_damaged_show_has_no_wrong_frame_and_lets_a_host_in(start, board, seeds):
    shown = [check_bad_flash(start, board, damaged(GOOD, random.Random(seed))) for seed in seeds]
    assert max(map(len, shown)) > 4 and len({tuple(each) for each in shown}) > 3


def test_the_gateware_lets_a_host_in_after_a_cut_show_and_after_none(start):
    assert check_bad_flash(start, compiled, GOOD[: len(GOOD) // 3])[:2] == [0, 1]
    assert check_bad_flash(start, compiled, b"") == [0]


def distinct(frames):
    return [frame for frame, _ in groupby(frames)]


@each_board
def test_no_frame_meets_the_table_of_another_scene_or_of_a_host(start, board):
    grey = bytes([200]) * SIZE
    spoiled = bytearray(untimed(wire.TABLE, table(0.1)))
    spoiled[100] ^= 0x40
    scenes = [
        [record, timed(wire.FRAME, grey, 4)]
        for record in (untimed(wire.TABLE, table(0.5)), spoiled, untimed(wire.TABLE, table(1)))
    ]
    scenes[2][1] = timed(wire.FRAME, bytes([30]) * SIZE, 50)
    rig = start(board, SMOOTH_SIGN, show_bytes(*scenes))
    run(rig, 0.014)
    rig.to_board.write(wire.packet(wire.FRAME, 1, grey))
    drain(rig, 0.001)
    assert wire.reports(rig.replies)[0][:2] == (1, 5)
    rig.to_board.write(wire.packet(wire.TABLE, 2, table(0.25)) + wire.packet(wire.FRAME, 3, grey))
    drain(rig, 0.002)
    assert [frame[0] for frame in distinct(frames_of(rig))] == [0, 100, 30, 50]


def grey(value, milliseconds):
    return timed(wire.FRAME, bytes([value]) * SIZE, milliseconds)


def greys_of(rig):
    return [frame[0] for frame in distinct(frames_of(rig))]


def with_bad_check(record):
    return record[:-2] + bytes([record[-2] % 255 + 1, 0])


@each_board_slow_on_gateware
def test_damage_that_destroys_a_scenes_table_does_not_bring_back_the_one_before(start, board):
    dim = [untimed(wire.TABLE, table(0.25)), with_bad_check(untimed(wire.TABLE, b"a frame's body"))]
    scenes = [untimed(wire.TABLE, table(1)), grey(30, 2)], [*dim, grey(200, 50)]
    rig = start(board, SMOOTH_SIGN, show_bytes(*scenes))
    run(rig, 0.005)
    assert greys_of(rig) == [0, 30]


@each_board_slow_on_gateware
def test_damage_that_looks_like_a_host_does_not_give_a_host_the_shows_table(start, board):
    stranger = with_bad_check(b"\x54" + wire.packet(wire.PROBE, 7)[2:])
    scene = [stranger, untimed(wire.TABLE, table(1)), grey(30, 50), grey(30, 1)]
    rig = start(board, SMOOTH_SIGN, show_bytes(scene))
    run(rig, 0.002)
    rig.to_board.write(wire.packet(wire.FRAME, 1, bytes([200]) * SIZE))
    drain(rig, 0.001)
    assert greys_of(rig) == [0, 30]


@each_board_slow_on_gateware
def test_a_hosts_table_leaves_a_frame_that_waits_its_own(start, board):
    scenes = [
        [untimed(wire.TABLE, table(scale)), grey(value, milliseconds)]
        for scale, value, milliseconds in ((1, 30, 0), (0.25, 200, 50))
    ]
    rig = start(board, SMOOTH_SIGN, show_bytes(*scenes))
    table_tags = set()
    for microseconds in range(2000, 2500, 100):  # the second scene's frame comes meanwhile
        restart(rig)
        run(rig, microseconds / 1e6)
        rig.to_board.write(wire.packet(wire.TABLE, 1, table(0.5)))
        drain(rig, 0.0001)
        assert greys_of(rig) in ([0, 30], [0, 30, 50])
        table_tags.add(wire.reports(rig.replies)[-1].table_tag)
    assert table_tags == {0, 1}  # the host hears that its table is lost
