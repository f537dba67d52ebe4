"""The board's side of the protocol, driven with packets that the contract did not make."""

import random

import lz4.block
import pytest

from sim_tests.support import wire
from sim_tests.support.layouts import MIXED, SMOOTH, WIDE, layout, strip
from sim_tests.support.lockstep import compiled, drain, run

FRAME_BYTES = 2 * 36 + 20 + (2 + 36) + (2 + 12)


def ask(rig, data, seconds=0.002):
    rig.replies.clear()
    rig.to_board.write(data)
    drain(rig, seconds)
    return wire.reports(rig.replies)


def started(source):
    rig = compiled(source)
    run(rig, rig.design.refresh_cycles / 48e6 + 0.001)
    return rig


def test_a_frame_is_acknowledged_and_then_reported_as_shown():
    rig = started(MIXED)
    body = bytes(range(92)) + b"\x88\x23" + bytes(range(36)) + b"\xff\xff" + bytes(12)
    taken = wire.Report._make([0] * 9)._replace(tag=7, frame_tag=7)
    replies = ask(rig, wire.packet(wire.FRAME, 7, body))
    assert replies == [taken._replace(busy=1), taken._replace(shown=1)]
    first, second, rgbw, clocked, _ = rig.refreshes[-1]
    assert first.pixels[0].tolist() == [1, 0, 2] and second.pixels[1].tolist() == [40, 39, 41]
    assert rgbw.pixels[0].tolist() == [73, 72, 74, 75]
    assert clocked.pixels[0].tolist() == [0x0203, 0x0001, 0x0405]
    assert clocked.gains[5].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("request_", "refusal"),
    [
        (wire.packet(wire.STATUS, 5), 0),
        (wire.packet(wire.PROBE, 5, bytes(range(256)) * 9), 0),
        (wire.packet(wire.STATUS, 5, version=2), 1),
        (wire.packet(0x42, 5), 2),
        (wire.packet(wire.TABLE, 5, bytes(2048)), 2),
        (wire.packet(wire.STATUS, 5, b"x"), 3),
        *((wire.packet(wire.FRAME, 5, bytes(n)), 3) for n in (0, FRAME_BYTES - 1, FRAME_BYTES + 1)),
        (wire.packet(wire.FRAME, 5, bytes(FRAME_BYTES + 256)), 3),
        (wire.packet(wire.FRAME_LZ4, 5, b"\x10a"), 4),
    ],
    ids=lambda value: f"{len(value)} bytes" if isinstance(value, bytes) else value,
)
def test_requests_that_show_nothing(request_, refusal):
    rig = started(MIXED)
    assert ask(rig, request_) == [wire.Report(5, refusal, 0, 0, 0, 0, 0, 0, int(refusal > 0))]
    assert len(rig.refreshes) == 1


def test_a_damaged_or_runt_packet_is_counted_and_not_answered():
    rig = started(MIXED)
    crc_of_nothing = b"\x01\x01\x01\x01\x01\0"
    assert ask(rig, wire.packet(wire.STATUS)[:-2] + b"\0" + crc_of_nothing + bytes(50)) == []
    assert ask(rig, wire.packet(wire.STATUS))[0].link_errors == 2


@pytest.mark.slow
def test_a_board_without_compression_refuses_blocks_and_wrong_lengths():
    rig = started(layout(strip(length=1), link={"compression": False}))
    assert ask(rig, wire.packet(wire.FRAME_LZ4, 1, b"\x30abc"))[0].refusal == 2
    refusals = [ask(rig, wire.packet(wire.FRAME, 1, bytes(n)))[0].refusal for n in range(2, 8)]
    assert refusals == [3, 0, 3, 3, 3, 3]


def test_a_smoothing_board_wants_a_whole_table_first():
    rig = started(SMOOTH)
    frame = wire.packet(wire.FRAME, 9, bytes(rig.design.frame_bytes))
    assert ask(rig, frame)[0].refusal == 5
    assert ask(rig, wire.packet(wire.TABLE, 3, bytes(2047)))[0].refusal == 3
    assert ask(rig, frame)[0].refusal == 5
    assert ask(rig, wire.packet(wire.TABLE, 4, bytes(2048)))[0].table_tag == 4
    assert ask(rig, frame)[-1].frame_tag == 9


def test_a_table_above_full_saturates():
    rig = started(SMOOTH)
    frame = wire.packet(wire.FRAME, 2, bytes(rig.design.frame_bytes))
    ask(rig, wire.packet(wire.TABLE, 1, b"\xff" * 2048) + frame)
    assert (rig.refreshes[-1][0].pixels == 255).all()


def solid(value):
    """The block that takes longest to unpack for its size."""
    return lz4.block.compress(bytes([value]) * 24 * 192, store_size=False)


@pytest.mark.slow
def test_no_byte_is_lost_behind_the_worst_block():
    rig, noise = started(WIDE), random.Random(1).randbytes(24 * 192)
    rig.to_board.bit_cycles /= 1.02
    data = wire.packet(wire.FRAME_LZ4, 1, solid(9)) + wire.packet(wire.FRAME, 2, noise)
    last = ask(rig, data, 0.006)[-1]
    assert (last.frame_tag, last.shown, last.link_errors, last.refused) == (2, 2, 0, 0)
    assert b"".join(s.pixels[:, [1, 0, 2]].tobytes() for s in rig.refreshes[-1]) == noise


@pytest.mark.slow
def test_a_flood_of_worst_blocks_is_counted_and_the_last_one_shown():
    rig = started(WIDE)
    flood = b"".join(wire.packet(wire.FRAME_LZ4, n, solid(n)) for n in range(1, 201))
    last = ask(rig, flood, 0.03)[-1]
    assert (last.frame_tag, last.shown + last.dropped, last.link_errors) == (200, 200, 0)
    values = [{int(v) for s in refresh for v in s.pixels.flat} for refresh in rig.refreshes]
    assert all(len(each) == 1 for each in values) and values[-1] == {200}
