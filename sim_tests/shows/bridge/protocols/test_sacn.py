import pytest
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket

from icestrand_shows.bridge.protocols import sacn as receiver
from sim_tests.support.bridge_rigs import Rig, grey, noise, rgb
from sim_tests.support.network_packets import (
    PREVIEW,
    TERMINATED,
    big,
    patched,
    sacn,
    sacn_discovery,
    sacn_sync,
)

GOOD = sacn(1, grey(1))


@pytest.fixture
def pixel():
    return Rig("sacn", [rgb(1)])


def frame(number, **fields):
    return [sacn(universe, grey(number), number, **fields) for universe in (1, 2, 3)]


def test_our_test_packets_are_those_of_the_sacn_package():
    cid = tuple(big(7, 16))
    theirs = DataPacket(cid, "desk", 300, tuple(noise(512)), 150, 9, False, True, False, 400, 0xDD)
    fields = {"name": b"desk", "priority": 150, "sync": 400, "options": PREVIEW, "code": 0xDD}
    assert sacn(300, noise(512), 9, source=7, **fields) == bytes(theirs.getBytes())
    assert sacn_sync(400, source=7) == bytes(SyncPacket(cid, 400).getBytes())


@pytest.mark.parametrize(
    "packet",
    [
        sacn(1, grey(200), code=0xDD, priority=200, source=2),  # per-channel priorities
        sacn(1, grey(200), options=PREVIEW, priority=200, source=2),
        sacn(1, grey(200), options=TERMINATED, priority=200, source=2),
        sacn_discovery(),
        sacn_sync(0),
    ],
    ids=["start code", "preview", "terminated", "discovery", "sync to nowhere"],
)
def test_other_packets_are_not_pixels_and_displace_nobody(pixel, packet):
    assert pixel.send(packet) + pixel.wait(1) == []
    assert (pixel.tally.ignored, pixel.tally.errors) == (1, 0)
    assert pixel.send(GOOD) == [grey(1)]


def test_a_duplicate_is_dropped(pixel):
    assert pixel.send(GOOD, GOOD) == [grey(1)]


@pytest.mark.parametrize("levels", [(1, 2, 3), (1, 1, 1)], ids=["moving", "still"])
def test_a_source_that_does_not_number_its_packets_is_shown_with_a_warning(pixel, levels):
    for level in levels:
        assert pixel.send(sacn(1, grey(level), 0, name=b"desk")) == [grey(level)]
        pixel.wait(0.025)
    (notice,) = pixel.tally.take_notices()
    assert "(desk) does not number its packets: its sequence stays at 0" in notice


def test_each_source_has_its_own_sequence(pixel):
    pixel.send(sacn(1, grey(1), 50))
    assert pixel.send(sacn(1, grey(2), 45, source=2, priority=101)) == [grey(2)]


def test_the_highest_priority_wins():
    rig = Rig("sacn")
    for number in (1, 2, 3):
        low, high = frame(number, source=2, priority=99), frame(100 + number)
        rig.send(*(packet for pair in zip(high, low) for packet in pair))
    assert rig.frames == [grey(number) * 3 for number in (101, 102, 103)]
    assert rig.notices() == ""


def test_each_universe_has_its_own_winner():
    rig = Rig("sacn")
    rig.send(sacn(2, grey(9), source=2, priority=200))
    assert rig.send(*frame(1)) + rig.wait(0.006) == [grey(1, 9, 1)]


def test_a_source_that_lowers_its_priority_gives_way(pixel):
    pixel.send(sacn(1, grey(9), 1, source=2, priority=150))
    pixel.send(sacn(1, grey(9), 2, source=2, priority=50))
    assert pixel.send(GOOD) == [grey(1)]


def test_a_silent_source_times_out(pixel):
    pixel.send(sacn(1, grey(9), source=2, priority=150))
    pixel.wait(2.4)
    assert pixel.send(sacn(1, grey(1), 1)) == []
    pixel.wait(0.2)
    assert pixel.send(sacn(1, grey(2), 2)) == [grey(2)]


def test_the_end_of_a_stream_hands_over_at_once(pixel):
    pixel.send(sacn(1, grey(9), 1, source=2, priority=150))
    assert pixel.send(sacn(1, grey(0), 2, source=2, priority=150, options=TERMINATED)) == []
    assert pixel.send(GOOD) == [grey(1)]


@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_a_tie_is_settled_for_good_and_warned_of(pixel, order):
    for sequence in range(4):
        pixel.send(*(sacn(1, grey(n), sequence, source=n, name=b"desk %d" % n) for n in order))
    assert set(pixel.frames[1:]) == {grey(2)}
    assert "(desk 2) and sACN 127.0.0.1 (desk 1) send universe 1 at the same" in pixel.notices()


def test_a_crowd_of_sources_does_not_displace_the_winner(pixel):
    pixel.send(sacn(1, grey(1), priority=101))
    assert pixel.send(*(sacn(1, grey(2), source=n) for n in range(2, 100))) == []


def test_a_source_name_cannot_steer_the_terminal(pixel):
    pixel.send(sacn(1, grey(1), name="é\x1b[2J\n".encode() + b"\xff\0rest"))
    assert pixel.sources == ["sACN 127.0.0.1 (é?[2J?\ufffd)"]


def test_a_sync_that_is_named_but_never_comes_is_not_waited_for():
    rig = Rig("sacn")
    for number in (1, 2):
        assert rig.send(*frame(number, sync=999)) == [grey(number) * 3]
    assert rig.joined == [1, 2, 3, 999]


@pytest.fixture
def synced():
    rig = Rig("sacn")
    rig.send(*frame(1, sync=999), sacn_sync(999))
    return rig


def test_once_a_sync_has_come_frames_wait_for_it(synced):
    assert synced.send(*frame(2, sync=999), *frame(3, sync=999)) + synced.wait(1) == []
    assert synced.send(sacn_sync(998), sacn_sync(999, source=2)) == []
    assert synced.send(sacn_sync(999), sacn_sync(999)) == [grey(3) * 3]


def test_a_sync_shows_an_incomplete_frame(synced):
    assert synced.send(sacn(2, grey(7), 2, sync=999), sacn_sync(999)) == [grey(1, 7, 1)]


def test_when_the_syncs_stop_the_strips_go_on(synced):
    synced.send(*frame(2, sync=999))
    assert synced.wait(2.6) == [grey(2) * 3]
    assert synced.send(*frame(3, sync=999)) == [grey(3) * 3]


def test_a_sender_that_stops_naming_a_sync_is_not_held(synced):
    assert synced.send(*frame(2, sync=999), *frame(3)) == [grey(3) * 3]


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (b"", "too short"),
        (GOOD[:125], "too short"),
        (GOOD[:126], "ends before its levels"),
        (patched(GOOD, 4, b"X"), "not E1.31"),
        (patched(GOOD, 21, b"\3"), "not E1.31"),
        (patched(GOOD, 43, b"\1"), "not E1.31"),
        (patched(GOOD, 117, b"\7"), "out of range"),
        (patched(GOOD, 123, big(0, 2)), "out of range"),
        (sacn(0, grey(1)), "out of range"),
        (sacn(64000, grey(1)), "out of range"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_packet_is_counted_and_dropped(pixel, packet, cause):
    assert pixel.send(packet) + pixel.wait(1) == []
    assert pixel.tally.errors == 1
    assert cause in pixel.notices()


@pytest.mark.parametrize(
    "packet",
    [
        GOOD + b"more",
        sacn(1, grey(1).ljust(513, b"\0")),
        patched(GOOD, 123, big(513, 2)),  # the count of a whole universe
        *(patched(GOOD, at, b"\x72\x6e") for at in (16, 38, 115)),  # and its layers' lengths
        patched(GOOD, 118, bytes(5)),
        sacn(1, grey(1), priority=255),
    ],
    ids=lambda _: "",
)
def test_a_packet_whose_meaning_is_clear_is_shown(pixel, packet):
    assert pixel.send(packet) == [grey(1)]
    assert pixel.notices() == ""


def test_a_header_that_changes_only_in_its_sequence_is_parsed_once(monkeypatch):
    rig, parse, parsed = Rig("sacn"), receiver._parse, []
    monkeypatch.setattr(receiver, "_parse", lambda packet: parsed.append(packet) or parse(packet))
    for number in range(1, 9):
        assert rig.send(*frame(number)) == [grey(number) * 3]
    assert parsed == frame(1)


def test_a_remembered_header_hides_no_change_and_no_cut():
    def outcome(packet, remembering):
        rig = Rig("sacn", [rgb(1)])
        rig.send(sacn(1, grey(9), 0, source=2, priority=99), sacn(1, grey(1), 0))
        if not remembering:
            rig._receiver._known_headers.clear()
        shown = rig.send(packet, sacn(1, grey(8), 1, source=2, priority=99)) + rig.wait(1)
        return shown, rig.tally.counts, rig.notices(), rig.joined

    following = sacn(1, grey(2), 1)
    changed = [patched(following, at, bytes([to])) for at in range(126) for to in (0, 2, 0xC0)]
    for packet in changed + [following[:size] for size in range(len(following))]:
        assert outcome(packet, remembering=True) == outcome(packet, remembering=False)


def test_a_sync_may_be_padded(synced):
    assert synced.send(*frame(2, sync=999), sacn_sync(999) + bytes(3)) == [grey(2) * 3]


def test_universes_between_the_strips_are_neither_joined_nor_warned_of():
    rig = Rig("sacn", [rgb(1, channel=511), rgb(1, channel=2041)])
    assert rig.joined == [2, 5]
    assert rig.send(*(sacn(n, grey(n) * 170) for n in range(1, 6))) == [grey(2, 5)]
    assert rig.notices() == ""
