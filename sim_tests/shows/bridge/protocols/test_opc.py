import pytest

from sim_tests.support.bridge_rigs import Rig, grey, noise, rgb, rgbw
from sim_tests.support.network_packets import opc


def test_channel_0_runs_through_all_strips_and_is_shown_at_once():
    packets = opc(0, grey(1, 2, 3, 4)), opc(0, grey(5))
    assert Rig("opc").send(*packets) == [grey(1, 2, 3), grey(5, 2, 3)]


def test_any_other_channel_is_one_strip():
    rig = Rig("opc")
    assert rig.send(opc(3, grey(3)), opc(2, grey(2, 9))) == []
    assert rig.send(opc(1, grey(1))) + rig.wait(0.006) == [grey(1, 2, 3)]


def test_data_runs_on_into_the_next_strips():
    rig = Rig("opc")
    assert rig.send(opc(1, grey(1, 2, 3))) == [grey(1, 2, 3)]
    assert rig.send(opc(2, grey(5, 6))) + rig.wait(0.2) == [grey(1, 5, 6)]


def test_padding_does_not_run_on_into_a_strip_with_messages_of_its_own():
    rig = Rig("opc")
    for level in (10, 20, 30):
        rig.send(*(opc(channel, grey(level + channel, 0, 0)) for channel in (1, 2, 3)))
        rig.wait(0.025)
    assert rig.frames[-2:] == [grey(21, 22, 23), grey(31, 32, 33)]


def test_each_message_is_rgb_or_raw_by_its_own_size():
    rig = Rig("opc", [rgbw(1), rgbw(1), rgb(1)])
    rig.send(opc(1, [1, 2, 3]), opc(2, [4, 5, 6, 7]), opc(3, [8, 9, 10]))
    assert rig.frames == [bytes([1, 2, 3, 0, 4, 5, 6, 7, 8, 9, 10])]
    assert rig.notices() == ""


def test_a_size_that_is_neither_is_raw_with_a_warning():
    rig = Rig("opc", [rgbw(4)])
    assert rig.send(opc(0, noise(9))) == [noise(9) + bytes(7)]
    assert "9 bytes on channel 0 does not end with a strip" in rig.notices()


def test_bytes_after_the_stated_length_of_a_datagram_are_left_out():
    rig = Rig("opc")
    assert rig.send(opc(0, grey(1)) + grey(2)) == [grey(1, 0, 0)]
    assert "longer than it states" in rig.notices()


def test_a_datagram_shorter_than_it_states_shows_what_came_with_a_warning():
    rig = Rig("opc")
    assert rig.send(opc(0, grey(1, 2, 3))[:-3]) == [grey(1, 2, 0)]
    assert "states 9 bytes of data and has 6" in rig.notices()


def test_16_bit_pixels_are_warned_of():
    rig = Rig("opc")
    rig.send(opc(0, grey(1, 2), 2))
    assert "Set the sender to 8 bits" in rig.notices()


def test_a_channel_without_a_strip_is_warned_of():
    rig = Rig("opc")
    assert rig.send(opc(4, grey(1))) + rig.wait(1) == []
    assert "ignoring OPC channel 4" in rig.notices()


@pytest.mark.parametrize("command", [1, 2, 255])
def test_other_commands_are_not_pixels(command):
    rig = Rig("opc")
    assert rig.send(opc(0, grey(1, 2), command)) + rig.wait(1) == []
    assert (rig.tally.ignored, rig.tally.errors) == (1, 0)


@pytest.mark.parametrize("packet", [b"\0\0\0", opc(0, grey(1))[:4]])
def test_a_malformed_datagram_is_counted_and_dropped(packet):
    rig = Rig("opc")
    assert rig.send(packet) + rig.wait(1) == []
    assert rig.tally.errors == 1
