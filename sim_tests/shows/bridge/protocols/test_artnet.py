import pytest

from sim_tests.support.bridge_rigs import Rig, grey, rgb
from sim_tests.support.network_packets import art_dmx, art_poll, art_sync, artnet, big, patched

GOOD = art_dmx(0, grey(1, 0))


def frame(level):
    return [art_dmx(universe, grey(level)) for universe in range(3)]


@pytest.mark.parametrize("sequences", [(0, 0), (5, 0), (0, 250), (7, 7)])
def test_a_sender_need_not_number_its_packets(sequences):
    rig = Rig("artnet", [rgb(1)])
    packets = (art_dmx(0, grey(level), sequence) for level, sequence in enumerate(sequences))
    assert rig.send(*packets) == [grey(0), grey(1)]


def test_another_sender_has_its_own_sequence():
    rig = Rig("artnet", [rgb(1)])
    rig.send(art_dmx(0, grey(1), 50))
    assert rig.send(art_dmx(0, grey(2), 45), host="127.0.0.2") == [grey(2)]


def test_after_an_artsync_frames_wait_for_the_next_for_four_seconds():
    rig = Rig("artnet")
    assert rig.send(*frame(1), art_sync()) == [grey(1) * 3]
    assert rig.send(*frame(2)) + rig.wait(1) == []
    assert rig.send(art_sync()) == [grey(2) * 3]
    assert rig.send(*frame(3)) + rig.wait(3.9) == []
    assert rig.wait(0.2) == [grey(3) * 3]
    assert rig.send(*frame(4)) == [grey(4) * 3]


def test_an_artsync_counts_only_from_the_sender_of_the_levels():
    rig = Rig("artnet")
    rig.send(art_sync(), *frame(1))
    assert rig.send(art_sync(), host="127.0.0.2") == []
    assert rig.send(*frame(2), host="127.0.0.2") == [grey(2) * 3]


@pytest.mark.parametrize(
    ("poll", "answered"),
    [
        (art_poll(), True),
        (art_poll(0, 10), True),
        (art_poll(12, 500), True),
        (art_poll(0, 9), False),
        (art_poll(13, 500), False),
    ],
)
def test_a_poll_is_answered_unless_it_asks_for_other_universes(poll, answered):
    rig = Rig("artnet", artnet_universe=10)
    rig.send(poll)
    assert [asker for _, asker in rig.replies] == [("127.0.0.1", 5000)] * 3 * answered


def test_a_flood_of_polls_gets_ten_answers_a_second():
    rig = Rig("artnet")
    for _ in range(2):
        rig.send(*[art_poll()] * 100)
        rig.wait(1.1)
    assert len(rig.replies) == 20 * 3


def universes_that_xlights_finds(replies):
    """It reads a reply's first port, and takes only the universe after its last."""
    found = []
    for reply in replies:
        universe = reply[18] * 256 + reply[19] * 16 + reply[190]
        if not found or (reply[174] & 0x80 and universe == found[-1] + 1):
            found.append(universe)
    return found


@pytest.mark.parametrize(("first", "count"), [(0, 1), (0, 37), (254, 21), (32765, 3), (1, 509)])
def test_xlights_finds_every_universe(first, count):
    rig = Rig("artnet", [rgb(count)], artnet_universe=first, universe_sizes=(3,))
    rig.send(artnet(0x2000, b"\x10\0"))
    for _ in range(20):
        rig.wait(0.05)
    replies = [reply for reply, _ in rig.replies]
    assert universes_that_xlights_finds(replies) == list(range(first, first + count))
    assert [reply[211] for reply in replies[:255]] == list(range(1, min(count, 255) + 1))
    for reply in replies:
        assert len(reply) == 239
        assert reply[:16] == b"Art-Net\0\x00\x21\x7f\0\0\x09\x36\x19"
        assert reply[26:36] == b"icestrand\0"
        assert reply[172:178] == b"\0\1\x80\0\0\0"  # one port, an output
        assert reply[182:186] == b"\x80\0\0\0"  # GoodOutput
        assert any(reply[201:207])  # MAC
        assert reply[207:211] == bytes([127, 0, 0, 9])


def test_polls_never_get_more_than_a_thousand_replies_a_second():
    rig = Rig("artnet", [rgb(900)], universe_sizes=(3,))
    for _ in range(999):
        rig.send(art_poll())
        rig.wait(0.001)
    assert 900 <= len(rig.replies) <= 1000


@pytest.mark.parametrize(
    "packet",
    [
        patched(art_dmx(0, b"\xff\0\0"), 16, big(4, 2)),
        patched(art_dmx(0, b"\xff\0\0"), 16, big(512, 2)),
        art_dmx(0, b"\xff\0\0") + b"more",
        art_dmx(0, b"\xff".ljust(600, b"\0")),
        art_dmx(0x8000, b"\xff\0\0"),
        patched(art_dmx(0, b"\xff\0\0"), 10, big(0, 2)),
    ],
    ids=["rounded up", "always 512", "trailing bytes", "too long", "top bit", "no version"],
)
def test_a_packet_whose_meaning_is_clear_is_shown(packet):
    rig = Rig("artnet", [rgb(1)])
    assert rig.send(packet) == [b"\xff\0\0"]
    assert (rig.tally.errors, rig.notices()) == (0, "")


@pytest.mark.parametrize("opcode", [0x2100, 0x5100, 0x9700], ids=["reply", "nzs", "timecode"])
def test_other_packets_are_not_pixels(opcode):
    rig = Rig("artnet")
    assert rig.send(artnet(opcode, GOOD[12:])) + rig.wait(1) == []
    assert (rig.tally.ignored, rig.tally.errors) == (1, 0)


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (art_poll()[:11], "too short"),
        (patched(GOOD, 7, b"!"), "not Art-Net"),
        (GOOD[:15], "no levels"),
        (GOOD[:18], "no levels"),
        (art_dmx(0, b""), "no levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_packet_is_counted_and_dropped(packet, cause):
    rig = Rig("artnet")
    assert rig.send(packet) + rig.wait(1) == []
    assert rig.tally.errors == 1
    assert cause in rig.notices()
