"""A host that knows nothing of stored shows takes a board over from one, and keeps it.

The JSON file is a recording of such a host library on the gateware: each write with its cycle, and
the replies that followed. Never change it, since those hosts do not change.
"""

import json
import zlib
from pathlib import Path

from sim_tests.support import wire
from sim_tests.support.layouts import PAIR, layout
from sim_tests.support.lockstep import each_board_slow_on_gateware, frames_of, run, run_cycles
from sim_tests.support.stored_shows import show_bytes, timed

RECORDING = json.loads(Path(__file__).with_name("host_without_stored_shows.json").read_bytes())
RESUME_AFTER = 0.03
SIGN = layout(PAIR, standalone={"resume_after": RESUME_AFTER})
STORED = [bytes([level]) * 48 for level in (1, 2, 3)]


def described_layout(reply):
    """The part of a description that every host reads, and refuses if it has an unknown key."""
    packet = wire.unstuffed(bytes(reply).split(b"\0")[0])
    return json.loads(zlib.decompress(packet[3:-4]))["layout"]


@each_board_slow_on_gateware
def test_it_takes_over_keeps_the_board_while_it_idles_and_hands_it_back(board, tmp_path):
    records = [timed(wire.FRAME, frame, 4) for frame in STORED]
    (tmp_path / "show.bin").write_bytes(show_bytes(records))
    rig = board(SIGN, stored=tmp_path / "show.bin")
    steps, replies = RECORDING["exchange"], []
    for step in steps:
        run_cycles(rig, step["cycle"] - rig.cycle)
        replies.append(bytes(rig.replies))
        rig.replies.clear()
        rig.to_board.write(bytes.fromhex(step["host"]))
    run(rig, 0.001)
    unasked, description, *answers = [*replies, rig.replies]
    recorded_description, *recorded = (bytes.fromhex(step["board"]) for step in steps)

    assert not unasked
    assert described_layout(description) == described_layout(recorded_description)
    assert [wire.reports(each)[-1] for each in answers] == [
        wire.reports(each)[-1] for each in recorded
    ]
    sent = [bytes.fromhex(frame) for frame in RECORDING["frames"]]
    assert frames_of(rig) == [bytes(48), *STORED[:2], *sent]
    # Only its keep-alives held the show off, which it sends since it is told a `blank_after`.
    assert rig.seconds - rig.refreshes[-1][0].start_ns * 1e-9 > 1.4 * RESUME_AFTER

    rig.refreshes.clear()
    run(rig, RESUME_AFTER + 0.001)
    assert frames_of(rig) == STORED[:1]
