"""The model and the gateware get the same bytes at the same times, and must do the same."""

import random
from collections import Counter

import lz4.block
import numpy as np
import pytest

from icestrand_platforms.simulated.preview.model import BoardModel
from sim_tests.support import video_code, wire
from sim_tests.support.layouts import MIXED, REPEATING, SMOOTH, TINY, strip
from sim_tests.support.lockstep import compiled, flat, is_black, run_cycles
from sim_tests.support.tools import slow_cases

# The two differ by microseconds. A burst whose outcome turns on less than this is not sent.
CLOSE_CALL_CYCLES = 300
# Of the refresh, the replies and the queue: each pair meets in all four ways.
ERRORS = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]


class Traffic:
    """Seeded requests, good and bad, written from docs/4-internals/protocol.md."""

    def __init__(self, design, seed):
        self.random = random.Random(seed)
        self.size = design.frame_bytes
        self.slot = design.description.slot_bytes
        self.last = 1, bytes(self.size)  # the tag and the bytes of the last frame
        self.kinds = [getattr(self, name) for name in dir(self) if name.startswith("send_")]

    def burst(self):
        """A few requests back to back, or with padding, so that they overtake the strips."""
        data, good = b"", [self.send_frame, self.send_block, self.send_video]
        for _ in range(self.random.randint(1, 5)):
            kind = self.random.choice([*self.kinds, *good * 3])
            data += kind() + bytes(self.random.choice([0, 0, self.random.randrange(self.slot)]))
        return data

    def packet(self, kind, body=b"", version=1):
        return wire.packet(kind, self.random.randrange(256), body, version)

    def pixels(self, size):
        """Noise, with runs that compress."""
        data = b""
        while len(data) < size:
            data += self.random.randbytes(self.random.randint(1, 20)) * self.random.randint(1, 9)
        return data[:size]

    def frame_packet(self, kind, frame, body):
        self.last = self.random.randrange(256), frame
        return wire.packet(kind, self.last[0], body)

    def send_frame(self):
        frame = self.pixels(self.size)
        return self.frame_packet(wire.FRAME, frame, frame)

    def send_block(self):
        frame = self.pixels(self.size)
        return self.frame_packet(wire.FRAME_LZ4, frame, lz4.block.compress(frame, store_size=False))

    def video(self, size):
        """It builds on the last frame, whether the board got that or not, or on none."""
        tag, base = self.last
        frame = bytes((byte + self.random.choice([0, 0, 1])) % 256 for byte in (2 * base)[:size])
        base = self.random.choice([2 * base, 2 * base, None]) if tag else None
        return frame, video_code.encode(frame, base, tag, self.random)

    def send_video(self):
        return self.frame_packet(wire.FRAME_VIDEO, *self.video(self.size))

    def send_spoiled_video(self):
        body = bytearray(self.video(self.size + self.random.choice([-1, 0, 0, 1]))[1])
        body[self.random.randrange(len(body))] ^= 1 << self.random.randrange(8)
        return self.packet(wire.FRAME_VIDEO, bytes(body[: self.random.choice([None, None, -2, 0])]))

    def send_block_that_only_the_board_takes(self):
        """It ends with a match, and then no literals."""
        length = self.size - 1 - 4
        more = (
            b"" if length < 15 else b"\xff" * ((length - 15) // 255) + bytes([(length - 15) % 255])
        )
        block = bytes([0x10 | min(length, 15), self.random.randrange(256), 1, 0]) + more + b"\0"
        return self.packet(wire.FRAME_LZ4, block)

    def send_spoiled_block(self):
        size = self.size + self.random.choice([-1, 0, 0, 1, 300])
        block = bytearray(lz4.block.compress(self.pixels(size), store_size=False))
        block[self.random.randrange(len(block))] = self.random.choice([0, 1, 15, 255])
        return self.packet(wire.FRAME_LZ4, bytes(block[: self.random.choice([None, None, -1, 3])]))

    def table(self, length=None):
        entries = sorted(self.random.randrange(0xFF01) for _ in range(1024))
        table = np.array(entries, "<u2").reshape(256, 4).T.tobytes()
        return self.packet(wire.TABLE, table[:length])

    def send_table(self):
        return self.table(self.random.choice([None, 100]))

    def send_question(self):
        kind = self.random.choice([wire.STATUS, wire.STATUS, wire.DESCRIBE, wire.PROBE])
        return self.packet(kind, self.random.choice([b"", b"", b"\0more"]))

    def send_wrong_length(self):
        return self.packet(wire.FRAME, self.pixels(self.random.choice([0, self.size + 1, 5])))

    def send_unknown(self):
        kind, version = self.random.choice([(0, 1), (99, 1), (wire.FRAME, 2)])
        return self.packet(kind, self.pixels(self.size), version)

    def send_garbage(self):
        return self.random.randbytes(self.random.randint(1, 400)) + b"\0"

    def send_damaged(self):
        data = bytearray(self.random.choice([self.send_frame, self.send_block, self.send_video])())
        at = self.random.randrange(2, len(data) - 1)
        data[at : at + self.random.randint(0, 3)] = self.random.randbytes(self.random.randint(0, 2))
        return bytes(data)

    def send_cut_short(self):
        data = self.send_frame()
        return data[: self.random.randrange(len(data))] + b"\0"


def play(board, data, cycles):
    """The replies and the refreshes that `data` brings about within `cycles`."""
    board.to_board.write(data)
    run_cycles(board, cycles)
    replies, refreshes = bytes(board.replies), list(board.refreshes)
    board.replies.clear()
    board.refreshes.clear()
    return replies, refreshes


class Retimed:
    """A design whose refresh takes `cycles`, and whose input queue is `deeper`."""

    def __init__(self, design, cycles, deeper=0):
        self.refresh_cycles = cycles
        self.backlog_depth = design.backlog_depth + deeper
        self._design = design

    def __getattr__(self, name):
        return getattr(self._design, name)


def is_close_call(design, data, cycles):
    """Whether strips or replies that were a hair faster or slower would change the outcome.

    This only picks the bursts. It cannot make the two agree on those that are sent.
    """
    outcomes = set()
    for refresh_error, byte_error, queue_error in ERRORS:
        refresh_cycles = design.refresh_cycles + refresh_error * CLOSE_CALL_CYCLES
        model = BoardModel(Retimed(design, refresh_cycles, deeper=12 * queue_error))
        model._replier._byte_cycles += 2 * byte_error
        play(model, b"", cycles)
        outcomes.add(play(model, data, cycles)[0])
    return len(outcomes) > 1


def assert_same_replies(ours, theirs):
    """Byte for byte, but for one thing that turns on the very cycle in which a frame ends.

    The reply to a frame that idle strips take at once may or may not have its tag in `frame_tag`.
    """
    assert len(wire.reports(ours)) == len(wire.reports(theirs))
    for our, their in zip(ours.split(b"\0"), theirs.split(b"\0"), strict=True):
        if our != their:
            (our,), (their,) = wire.reports(our), wire.reports(their)
            assert our._replace(frame_tag=their.frame_tag) == their
            assert their.busy and their.tag in (our.frame_tag, their.frame_tag)


def compare(layout, seed, bursts):
    """Returns how often each thing happened."""
    rig = compiled(layout)
    design, model, traffic = rig.design, BoardModel(rig.design), Traffic(rig.design, seed)
    byte_cycles = 10 * design.uart_divisor
    rest = 3 * design.refresh_cycles + 2 * len(design.description_packet) * byte_cycles
    seen, data = Counter(), b""
    while seen["bursts"] < bursts:
        cycles = len(data) * byte_cycles + rest
        if not is_close_call(design, data, cycles):
            replies, refreshes = play(rig, data, cycles)
            our_replies, our_refreshes = play(model, data, cycles)
            assert_same_replies(our_replies, replies)
            assert list(map(flat, our_refreshes)) == list(map(flat, refreshes))
            seen["bursts"] += 1
            for report in wire.reports(replies):
                seen[f"refusal {report.refusal}"] += 1
                seen |= {key: getattr(report, key) for key in ("shown", "dropped", "link_errors")}
        data = traffic.burst()
    return seen


@pytest.mark.parametrize(
    ("layout", "bursts"),
    [(MIXED, 25), *slow_cases((MIXED, 60), (TINY, 60))],
    ids=["briefly", "mixed", "tiny"],
)
def test_same_frames_and_replies_faults_included(layout, bursts):
    seen = compare(layout, seed=1, bursts=bursts)
    happened = {"shown", "dropped", "link_errors", *(f"refusal {n}" for n in (1, 2, 3, 4, 6))}
    assert happened <= set(+seen), seen


@pytest.mark.slow
@pytest.mark.parametrize("link", [{}, {"compression": False}, {"baud": 3_000_000}], ids=str)
def test_same_frames_and_replies_at_length(link):
    assert compare(MIXED | {"link": link}, seed=2, bursts=500)["shown"] > 250


# The board takes a whole lane for its first strip's pixels, or for white if those are too wide.
SMOOTH_CHAINS = SMOOTH | {
    "strips": [
        strip("ws2811", 3),
        strip("ws2814", 4, after=0),
        strip("ws2811", 5, order="bgr", after=1),
        strip("ws2805", 6),
    ]
}


@pytest.mark.parametrize(
    "layout", [SMOOTH, pytest.param(SMOOTH_CHAINS, marks=pytest.mark.slow)], ids=["plain", "chains"]
)
def test_same_gamma_dither_and_fades(layout):
    rig = compiled(layout)
    design, traffic = rig.design, Traffic(rig.design, seed=3)
    refusal = play(rig, traffic.send_frame(), 3 * design.refresh_cycles)[0]
    assert wire.reports(refusal)[0].refusal == 5

    # Strips that never rest would drift apart by that microsecond, so take the gateware's pace.
    script = [traffic.table(), *(traffic.send_frame() for _ in range(3)), traffic.table()]
    script += [traffic.send_block(), traffic.send_damaged(), traffic.send_block()]
    script += [traffic.send_video(), traffic.send_video()]
    steps = [(data, round(7.45 * design.refresh_cycles) + 40 * len(data)) for data in script]
    theirs = [play(rig, *step) for step in steps]
    starts = [refresh[0].start_ns for refresh in theirs[-1][1]]
    pace = round(np.diff(starts).mean() * design.clock_hz / 1e9)
    assert 0 <= design.refresh_cycles - pace < 150

    model = BoardModel(Retimed(design, pace))
    assert (
        play(model, Traffic(design, seed=3).send_frame(), 3 * design.refresh_cycles)[0] == refusal
    )
    exact = 0
    for step, (replies, refreshes) in zip(steps, theirs):
        our_replies, our_refreshes = play(model, *step)
        assert_same_replies(our_replies, replies)
        for ours, their in zip(our_refreshes, refreshes, strict=True):
            # In a fade, the weights may be a 256th apart.
            errors = [abs(a.pixels.astype(int) - b.pixels).max() for a, b in zip(ours, their)]
            assert max(errors) <= 1
            exact += not any(errors)
    assert exact > 35


@pytest.mark.slow
def test_both_repeat_and_go_dark_at_the_same_times():
    rig = compiled(REPEATING)
    model, traffic = BoardModel(rig.design), Traffic(rig.design, seed=4)
    # The damaged frame puts a repeat off, and does not keep the strips lit.
    data = bytes(500) + traffic.send_frame() + bytes(10_000) + traffic.send_frame()[:-2] + b"\0"
    cycles = round(0.13 * rig.design.clock_hz)
    (replies, refreshes), (our_replies, ours) = play(rig, data, cycles), play(model, data, cycles)
    assert_same_replies(our_replies, replies)
    assert list(map(flat, ours)) == list(map(flat, refreshes))
    assert [is_black(refresh) for refresh in ours] == [True, *[False] * 4, True, True]
    starts = [refresh[0].start_ns for refresh in refreshes]
    assert [refresh[0].start_ns for refresh in ours] == pytest.approx(starts, abs=200_000)
