"""The flash is faster than the decoders, so a stored show waits while the backlog is busy."""

import random

import lz4.block

from sim_tests.support import video_code, wire
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import each_board, frames_of, run
from sim_tests.support.stored_shows import TAG, show_bytes, timed

# The backlog is sized for the UART, so a low baud makes it as small as it can be.
SIGN = layout(
    strip(length=60, count=24, order="rgb", latch_us=80), standalone={}, link={"baud": 1_000_000}
)
SIZE, BUSY_END = 4320, 1000


@each_board
def test_frames_that_would_overflow_the_backlog_are_shown_whole(board, tmp_path):
    rng = random.Random(1)
    # Each starts with few bytes that make many. The flash could bring all the rest meanwhile.
    first, second = (bytes(SIZE - BUSY_END) + rng.randbytes(BUSY_END) for _ in range(2))
    records = [
        timed(wire.FRAME_LZ4, lz4.block.compress(first, store_size=False), 0),
        timed(wire.FRAME_VIDEO, video_code.encode(second, first, TAG, rng), 60_000),
    ]
    (tmp_path / "show.bin").write_bytes(show_bytes(records))
    rig = board(SIGN, stored=tmp_path / "show.bin")
    assert rig.design.backlog_depth < BUSY_END / 3
    run(rig, 0.008)
    assert frames_of(rig) == [bytes(SIZE), first, second]
