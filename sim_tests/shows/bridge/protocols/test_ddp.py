import json

import pytest

from sim_tests.support.bridge_rigs import Rig, grey, noise, rgb, rgbw
from sim_tests.support.network_packets import PUSH, QUERY, REPLY, STORAGE, TIMECODE, ddp, patched

WHOLE = grey(1, 2, 3)


def test_a_sender_that_never_pushes_is_shown():
    rig = Rig("ddp")
    assert rig.send(ddp(0, grey(1, 2))) == []
    assert rig.send(ddp(6, grey(3))) == [WHOLE]
    assert rig.send(ddp(0, grey(4)), ddp(0, grey(5))) == [grey(4, 2, 3)]
    assert rig.wait(0.2) == [grey(5, 2, 3)]


@pytest.mark.parametrize("target", [1, 255])
def test_once_a_push_has_come_frames_wait_for_one_which_may_be_empty(target):
    rig = Rig("ddp")
    assert rig.send(ddp(3, grey(9), PUSH)) == [grey(0, 9, 0)]
    assert rig.send(ddp(0, WHOLE)) + rig.wait(1) == []
    assert rig.send(ddp(0, b"", PUSH, target=target)) == [WHOLE]
    assert (rig.tally.ignored, rig.tally.errors) == (0, 0)


def test_a_sender_that_stops_pushing_does_not_freeze_the_strips():
    rig = Rig("ddp")
    rig.send(ddp(0, b"", PUSH), ddp(0, grey(9)))
    assert rig.wait(2.6) == [grey(9, 0, 0)]
    assert rig.send(ddp(0, WHOLE)) == [WHOLE]


def test_a_push_holds_back_no_other_sender():
    rig = Rig("ddp")
    rig.send(ddp(0, b"", PUSH))
    assert rig.send(ddp(0, WHOLE), host="127.0.0.2") == [WHOLE]


@pytest.mark.parametrize("kind", [0, 1, 0x1B, 0x8B])
def test_raw_data_has_the_strips_own_channels(kind):
    data = noise(16)
    packets = ddp(0, data[:6], kind=kind), ddp(6, data[6:], PUSH, kind=kind)
    assert Rig("ddp", [rgbw(4)]).send(*packets) == [data]


def test_a_timecode_is_not_pixels():
    assert Rig("ddp").send(ddp(0, WHOLE, PUSH | TIMECODE)) == [WHOLE]


def test_offsets_from_the_start_of_the_show_get_a_warning_that_names_the_setting():
    rig = Rig("ddp")
    assert rig.send(ddp(9000, WHOLE, PUSH)) + rig.wait(1) == []
    notice = rig.notices()
    assert "offsets 9000 to 9008" in notice
    assert "--ddp-offset (now 0)" in notice


def test_the_base_offset():
    rig = Rig("ddp", ddp_offset=9000)
    assert rig.send(ddp(9000, WHOLE, PUSH)) == [WHOLE]
    assert rig.notices() == ""
    assert rig.send(ddp(8997, grey(4, 5, 6, 7, 8), PUSH)) == [grey(5, 6, 7)]
    assert "which are at 9000 to 9008" in rig.notices()


def test_a_push_counts_even_if_its_data_is_past_the_strips():
    rig = Rig("ddp")
    assert rig.send(ddp(0, grey(1)), ddp(1440, grey(2), PUSH)) == [grey(1, 0, 0)]


@pytest.mark.parametrize(
    "packet",
    [
        *(ddp(0, b'{"a":1}', PUSH, target=target) for target in (2, 246, 250, 251, 254)),
        *(ddp(0, b"name", PUSH | flag) for flag in (REPLY, STORAGE)),
        ddp(0, WHOLE, QUERY)[:10],  # its length is how much to read
    ],
)
def test_other_ids_and_queries_are_neither_pixels_nor_a_push(packet):
    rig = Rig("ddp")
    assert rig.send(ddp(6, grey(3)), packet) == []
    assert rig.send(ddp(3, grey(2))) + rig.wait(0.2) == [grey(0, 2, 3)]
    assert (rig.tally.ignored, rig.tally.errors) == (1, 0)


def test_packets_that_are_sent_twice_tear_nothing():
    first, second = ddp(0, grey(1, 2), sequence=1), ddp(6, grey(3), sequence=2)
    rig = Rig("ddp")
    assert rig.send(first, first, second, second) + rig.wait(1) == [WHOLE]


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (ddp(0, b"")[:9], "too short"),
        (patched(ddp(0, WHOLE), 0, b"\x81") + b"?", "not DDP version 1"),
        (ddp(0, WHOLE)[:10], "ends before its data"),
        (ddp(0, b"", TIMECODE)[:12], "ends before its data"),
    ],
)
def test_a_malformed_packet_is_counted_and_dropped(packet, cause):
    rig = Rig("ddp")
    assert rig.send(packet) + rig.wait(1) == []
    assert rig.tally.errors == 1
    assert cause in rig.notices()


@pytest.mark.parametrize(
    "packet", [ddp(0, WHOLE) + b"more", patched(ddp(0, WHOLE), 0, b"\1")], ids=["long", "version"]
)
def test_a_packet_whose_meaning_is_clear_is_shown(packet):
    rig = Rig("ddp")
    assert rig.send(packet) == [WHOLE]
    assert rig.notices() == ""


def test_a_packet_shorter_than_it_states_shows_what_came_with_a_warning():
    rig = Rig("ddp")
    assert rig.send(ddp(0, WHOLE, PUSH)[:-3]) == [grey(1, 2, 0)]
    assert "states 9 bytes of data and has 6" in rig.notices()


@pytest.mark.parametrize("kind", [0x0C, 0x13], ids=["16 bits", "HSL"])
def test_a_type_that_is_not_understood_is_warned_of(kind):
    rig = Rig("ddp")
    assert rig.send(ddp(0, WHOLE, kind=kind)) == [WHOLE]
    assert f"type 0x{kind:02X} is taken as 8-bit" in rig.notices()


def test_a_type_is_checked_also_after_another():
    rig = Rig("ddp")
    rig.send(ddp(0, WHOLE))
    assert rig.notices() == ""
    rig.send(ddp(0, WHOLE, kind=0x13))
    assert "type 0x13 is taken as 8-bit" in rig.notices()


def ask(rig, target):
    """As xLights does, which has 1,024 bytes for the reply and a closing zero."""
    rig.send(bytes([0x42, 0, 0, target]) + bytes(6), host="127.0.0.7")
    ((reply, asker),) = rig.replies
    assert asker == ("127.0.0.7", 5000)
    assert reply[:10] == bytes([0x45, 0, 0, target, 0, 0, 0, 0]) + (len(reply) - 10).to_bytes(2)
    assert len(reply) < 1024
    return json.loads(reply[10:])


def test_a_status_query_learns_the_maker_the_model_and_the_version():
    status = ask(Rig("ddp"), 251)["status"]
    assert (status["man"], status["mod"]) == ("icestrand", "bridge")
    assert status["ver"][0].isdigit()


@pytest.mark.parametrize(
    ("strips", "lights"),
    [
        ([rgb(50), rgb(7)], ["50", "7"]),
        ([rgb(900, 24)], ["900"] * 24),
        ([rgb(24, 96)], ["2304"]),
        ([rgbw(30), rgb(1)], ["41"]),
        ([rgbw(1)], ["2"]),
        ([rgb(10, channel=301), rgb(10, channel=301)], ["110"]),
    ],
)
def test_the_ports_of_a_config_reply_add_up_to_all_the_channels(strips, lights):
    rig = Rig("ddp", strips)
    ports = ask(rig, 250)["config"]["ports"]
    assert [(port["ts"], port["l"]) for port in ports] == [("0", count) for count in lights]
    assert rig.send(ddp(0, bytes(3 * sum(map(int, lights))), PUSH, kind=0))
    assert rig.notices() == ""


def test_a_flood_of_queries_gets_ten_answers_a_second_and_a_reply_gets_none():
    rig = Rig("ddp")
    rig.send(ddp(0, b"", QUERY | REPLY, target=251))
    assert rig.replies == []
    for _ in range(2):
        rig.send(*[ddp(0, b"", QUERY, target=251)] * 100)
        rig.wait(1.1)
    assert len(rig.replies) == 20
