"""What sACN and Art-Net share: universes onto channels, and when a frame is whole."""

from functools import partial
from itertools import permutations

import pytest

from sim_tests.support.bridge_rigs import Rig, grey, noise, rgb, rgbw
from sim_tests.support.network_packets import art_dmx, pieces, sacn

pytestmark = pytest.mark.parametrize("protocol", ["sacn", "artnet"])


def dmx(protocol, index, levels, sequence=1):
    """`index` counts from the protocol's usual first universe: 1 for sACN, 0 for Art-Net."""
    if protocol == "sacn":
        return sacn(index + 1, levels, sequence)
    return art_dmx(index, levels, sequence)


def frame(protocol, channels, size, sequence=1):
    return [dmx(protocol, n, part, sequence) for n, part in enumerate(pieces(channels, size))]


@pytest.mark.parametrize(
    ("strips", "channels", "choices", "size"),
    [
        ([rgb(200, 2)], 1200, {}, 510),
        ([rgbw(300)], 1200, {}, 512),
        ([rgb(100), rgbw(200)], 1100, {}, 510),
        ([rgb(400)], 1200, {"universe_sizes": (512,)}, 512),  # pixel 170 straddles two universes
        ([rgb(400)], 1200, {"universe_sizes": (100,)}, 100),
    ],
)
def test_channels_fill_the_strips_in_order(protocol, strips, channels, choices, size):
    rig = Rig(protocol, strips, **choices)
    assert rig.send(*frame(protocol, noise(channels), size)) == [noise(channels)]
    assert rig.notices() == ""


def test_padding_with_zeros_is_no_mismatch(protocol):
    rig = Rig(protocol, [rgb(200)])
    padded = [part.ljust(512, b"\0") for part in pieces(noise(600), 510)]
    assert rig.send(*(dmx(protocol, n, part) for n, part in enumerate(padded))) == [noise(600)]
    assert rig.notices() == ""


@pytest.mark.parametrize(
    ("strips", "ours", "theirs"), [(rgb(400), 510, 512), (rgbw(300), 512, 510)]
)
def test_another_universe_size_is_warned_of_once(protocol, strips, ours, theirs):
    rig = Rig(protocol, [strips])
    for sequence in (1, 2):
        rig.send(*frame(protocol, b"\1" * 1200, theirs, sequence))
    (notice,) = rig.tally.take_notices()
    assert f"carries {theirs} channels, not {ours}" in notice
    assert f"--universe-size {theirs}" in notice


def test_universes_may_have_unequal_sizes(protocol):
    rig, channels = Rig(protocol, [rgb(400)], universe_sizes=(510, 90, 300)), noise(1200)
    parts = channels[:510], channels[510:600], channels[600:900], channels[900:]
    assert rig.send(*(dmx(protocol, n, part) for n, part in enumerate(parts))) == [channels]
    assert rig.notices() == ""


def per_strip(protocol, strips, padding, sequence=1):
    parts = [part.ljust(padding, b"\0") for strip in strips for part in pieces(strip, 510)]
    return [dmx(protocol, n, part, sequence) for n, part in enumerate(parts)]


@pytest.mark.parametrize("padding", [0, 510, 512])
@pytest.mark.parametrize(("length", "count"), [(256, 2), (100, 4), (50, 2)])
def test_a_universe_for_each_strip_works_with_the_flag_that_the_warnings_name(
    protocol, padding, length, count
):
    strips = [noise(3 * length, seed) for seed in range(count)]
    rig = Rig(protocol, [rgb(length, count)], universe_per_strip=True)
    assert rig.send(*per_strip(protocol, strips, padding)) == [b"".join(strips)]
    assert rig.notices() == ""

    rig = Rig(protocol, [rgb(length, count)])
    for sequence in (1, 2):
        rig.send(*per_strip(protocol, strips, padding, sequence))
    notices = rig.notices()
    assert "give --universe-per-strip" in notices
    assert "--universe-size" not in notices


def test_a_sender_that_packs_its_strips_is_told_to_leave_the_flag_out(protocol):
    rig = Rig(protocol, [rgb(256, 2)], universe_per_strip=True)
    rig.send(*frame(protocol, noise(1536), 510))
    assert "leave out --universe-per-strip" in rig.notices()


def test_with_a_universe_for_each_strip_gaps_take_none_and_mirrors_share(protocol):
    strips = [rgb(1, channel=5000), rgb(2, channel=700), rgb(1, channel=700), rgb(1, channel=706)]
    rig = Rig(protocol, strips, universe_per_strip=True)
    assert rig.send(*per_strip(protocol, [grey(1, 2), grey(3), grey(4)], 0)) == [
        grey(4, 1, 2, 1, 3)
    ]
    assert rig.notices() == ""


def send_padded(rig, protocol, channels, size, sequence):
    for index, part in enumerate(pieces(channels, size)):
        rig.send(dmx(protocol, index, part.ljust(512, b"\0"), sequence))
    rig.wait(0.025)


@pytest.mark.parametrize("size", [510, 512])
@pytest.mark.parametrize("pixels", [4, 171, 300])
def test_rgb_pixels_in_padded_universes_are_warned_of_on_rgbw_strips(protocol, pixels, size):
    rig = Rig(protocol, [rgbw(pixels)])
    for sequence in range(1, 100):
        send_padded(rig, protocol, b"\0\0\xff" * pixels, size, sequence)
    assert f"lights nothing after {3 * pixels} channels, as RGB pixels would" in rig.notices()


def test_a_wipe_along_rgbw_strips_is_not_taken_for_rgb_pixels(protocol):
    rig = Rig(protocol, [rgbw(200)])
    for step, lit in enumerate([*range(1, 201), *[150] * 100]):
        send_padded(rig, protocol, (b"\1" * 4 * lit).ljust(800, b"\0"), 512, step % 255 + 1)
    assert rig.notices() == ""


def test_other_fixtures_may_share_the_last_universe(protocol):
    rig = Rig(protocol, [rgb(2)])
    assert rig.send(dmx(protocol, 0, noise(510))) == [noise(510)[:6]]
    assert rig.notices() == ""


def test_packets_that_keep_coming_late_are_warned_of(protocol):
    rig = Rig(protocol, [rgb(1)])
    for sequence in range(50, 35, -1):
        rig.send(dmx(protocol, 0, grey(1), sequence))
    assert "keep coming with earlier sequence numbers" in rig.notices()


def test_the_first_universe_is_a_setting(protocol):
    rig = Rig(protocol, **{f"{protocol}_universe": 300})
    packet = sacn if protocol == "sacn" else art_dmx
    assert rig.send(*(packet(n, grey(n - 298)) for n in range(299, 304))) == [grey(2, 3, 4)]
    assert rig.tally.ignored == 2
    assert "universe 299: the strips are on 300 to 302" in rig.notices()


def test_only_a_complete_set_is_shown_in_whatever_order_it_comes(protocol):
    rig = Rig(protocol)
    for number, order in enumerate(permutations(range(3)), 1):
        *early, last = (dmx(protocol, n, grey(10 * number + n), number) for n in order)
        assert rig.send(*early) == []
        assert rig.send(last) + rig.wait(0.006) == [grey(*range(10 * number, 10 * number + 3))]
        assert rig.wait(0.02) == []


def test_a_repeated_universe_shows_the_frame_before_it(protocol):
    rig = Rig(protocol)
    assert rig.send(*frame(protocol, grey(1, 2), 3)) == []
    assert rig.send(dmx(protocol, 0, grey(5), 2)) == [grey(1, 2, 0)]


def test_an_incomplete_frame_is_shown_after_a_time_out_and_the_rest_is_kept(protocol):
    rig = Rig(protocol)
    rig.send(*frame(protocol, grey(1, 2, 3), 3), dmx(protocol, 1, grey(9), 2))
    assert rig.wait(0.09) == []
    assert rig.wait(0.02) == [grey(1, 9, 3)]
    assert rig.wait(10) == []


@pytest.mark.parametrize("lost", range(3))
def test_a_lost_packet_tears_no_later_frame(protocol, lost):
    rig = Rig(protocol)
    for number in range(1, 6):
        packets = frame(protocol, grey(number) * 3, 3, number)
        if number == 2:
            del packets[lost]
        rig.send(*packets)
        rig.wait(0.02)
    assert rig.frames[2:] == [grey(number) * 3 for number in (3, 4, 5)]


def test_a_sender_that_never_pauses_is_not_torn_for_good_when_met_in_mid_frame(protocol):
    rig = Rig(protocol)
    packets = [each for n in range(1, 101) for each in frame(protocol, grey(n) * 3, 3, n)]
    for packet in packets[1:]:
        rig.send(packet)
        rig.wait(0.001)
    assert rig.frames[-60:] == [grey(number) * 3 for number in range(41, 101)]


def test_each_universe_has_its_own_sequence(protocol):
    rig = Rig(protocol)
    for number in range(1, 4):
        rig.send(*(dmx(protocol, n, grey(number), 50 - 10 * n + number) for n in range(3)))
    assert rig.frames == [grey(number) * 3 for number in range(1, 4)]


@pytest.mark.parametrize(
    ("first", "second", "taken"),
    [(50, 51, True), (255, 1, True), (50, 30, True), (50, 31, False), (2, 255, False)],
)
def test_a_late_packet_is_dropped_but_a_restart_is_not(protocol, first, second, taken):
    rig = Rig(protocol, [rgb(1)])
    rig.send(dmx(protocol, 0, grey(1), first))
    assert rig.send(dmx(protocol, 0, grey(2), second)) == [grey(2)] * taken


def test_any_sequence_is_taken_after_a_silence(protocol):
    rig = Rig(protocol, [rgb(1)])
    rig.send(dmx(protocol, 0, grey(1), 50))
    rig.wait(2.6)
    assert rig.send(dmx(protocol, 0, grey(2), 45)) == [grey(2)]


def test_a_universe_may_change_its_length(protocol):
    rig = Rig(protocol, [rgb(2)])
    packet = partial(sacn, 1) if protocol == "sacn" else partial(art_dmx, 0)
    for number, levels in enumerate([grey(1), grey(2, 3), grey(4), grey(5, 6)], 1):
        rig.send(packet(levels, number))
        rig.wait(1)
    assert rig.frames == [grey(1, 0), grey(2, 3), grey(4, 3), grey(5, 6)]
