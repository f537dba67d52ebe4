"""Which of a sender's bytes reach which strip: channels, and pixels of another kind."""

import random

import pytest

from icestrand import IcestrandError
from sim_tests.support import network_packets as p
from sim_tests.support.bridge_rigs import PROTOCOLS, Rig, grey, noise, rgb, rgbw

DDP_RGB, DDP_RGBW, DDP_GREY = 0x0B, 0x1B, 0x23
RGBWW = {"chip": "ws2805", "length": 1}
WWW = {"chip": "lc8812b-3535", "length": 1}
ONE_WHITE = {"name": "white", "order": "w", "t0h": [200, 400], "t1h": [600, 900]}


def raw_packets(protocol, data):
    parts = list(enumerate(p.pieces(data, 510)))
    return {
        "ddp": [p.ddp(510 * n, part, kind=0) for n, part in parts],
        "sacn": [p.sacn(n + 1, part) for n, part in parts],
        "artnet": [p.art_dmx(n, part) for n, part in parts],
        "opc": [p.opc(0, data)],
    }[protocol]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_strips_take_their_channels_across_gaps_and_as_mirrors(protocol):
    strips = [rgb(10, channel=1492), rgbw(5), rgb(200, channel=4), rgb(7, channel=1495)]
    rig, show = Rig(protocol, strips), noise(1541)
    expected = show[1491:1541] + show[3:603] + show[1494:1515]
    assert rig.send(*raw_packets(protocol, show)) == [expected]
    assert rig.notices() == ""


def test_the_flags_say_where_channel_1_is():
    strips = [rgb(1, channel=514)]
    assert Rig("ddp", strips, ddp_offset=9000).send(p.ddp(9513, grey(1))) == [grey(1)]
    assert Rig("sacn", strips, sacn_universe=7).send(p.sacn(8, grey(1, 2))) == [grey(2)]
    assert Rig("opc", strips).send(p.opc(1, grey(3))) == [grey(3)]


def test_channels_past_every_universe_need_ddp():
    strips = [rgb(1, channel=16_777_000)]
    with pytest.raises(IcestrandError, match=r"past Art-Net's last universe.*--protocol ddp"):
        Rig("artnet", strips)
    assert Rig("ddp", strips, ports={"ddp": 0}).send(p.ddp(16_776_999, grey(1))) == [grey(1)]


@pytest.mark.parametrize(
    ("protocol", "packet"),
    [
        ("ddp", p.ddp(0, b"\xff\0\0" * 4, kind=DDP_RGB)),
        ("ddp", p.ddp(0, b"\xff\0\0" * 4, kind=0x0D)),  # with the size of a pixel, not a value
        ("opc", p.opc(0, b"\xff\0\0" * 4)),
        ("opc", p.opc(1, b"\xff\0\0" * 4)),
    ],
)
def test_four_red_pixels_are_four_red_pixels_on_an_rgbw_strip(protocol, packet):
    rig = Rig(protocol, [rgbw(4)])
    assert rig.send(*raw_packets(protocol, b"\7" * 16)) == [b"\7" * 16]
    assert rig.send(packet) == [b"\xff\0\0\0" * 4]
    assert rig.notices() == ""


@pytest.mark.parametrize(
    ("strip", "kind", "sent", "shown"),
    [
        (rgb(1), DDP_RGBW, [1, 2, 3, 4], [1, 2, 3]),
        (rgb(1), DDP_GREY, [5], [5, 5, 5]),
        (RGBWW, DDP_RGB, [1, 2, 3], [1, 2, 3, 0, 0]),
        (RGBWW, DDP_RGBW, [1, 2, 3, 4], [1, 2, 3, 4, 4]),
        (RGBWW, 0, [1, 2, 3, 4, 5], [1, 2, 3, 4, 5]),
        (WWW, DDP_RGB, [1, 2, 3], [1, 2, 3]),
        (WWW, DDP_RGBW, [9, 0, 0, 4], [9, 4, 4]),
        (WWW, DDP_GREY, [5], [5, 5, 5]),
        ({"chip": "white", "length": 2}, DDP_RGB, [1, 7, 3, 0, 0, 9], [7, 9]),
        ({"chip": "white", "length": 2}, 0, [1, 7], [1, 7]),
    ],
)
def test_any_kind_of_pixel_suits_any_strip(strip, kind, sent, shown):
    rig = Rig("ddp", [strip], chips=[ONE_WHITE])
    rig.send(p.ddp(0, b"\xff" * len(shown), kind=0))
    assert rig.send(p.ddp(0, sent, kind=kind)) == [bytes(shown)]


def test_white_that_a_strip_cannot_show_is_warned_of():
    rig = Rig("ddp", [rgb(2)])
    assert rig.send(p.ddp(0, b"\xff\0\0\0" * 2, kind=DDP_RGBW)) == [b"\xff\0\0" * 2]
    assert rig.notices() == ""
    rig.send(p.ddp(2, b"\0\x80", kind=DDP_RGBW))
    assert "do not show their white" in rig.notices()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("kind", "width"), [(DDP_RGB, 3), (DDP_RGBW, 4)])
def test_pixels_fill_a_mix_of_strips_in_order_however_the_packets_cut_them(seed, kind, width):
    generator = random.Random(seed)
    strips = [(generator.choice([3, 4]), generator.randint(1, 9)) for _ in range(4)]
    rig = Rig("ddp", [(rgb if size == 3 else rgbw)(length) for size, length in strips])
    sizes = [size for size, length in strips for _ in range(length)]
    data, cut = noise(width * len(sizes), seed), generator.randint(1, 20)
    packets = (p.ddp(cut * n, part, kind=kind) for n, part in enumerate(p.pieces(data, cut)))
    pixels = ((pixel + b"\0")[:size] for pixel, size in zip(p.pieces(data, width), sizes))
    assert rig.send(*packets) == [b"".join(pixels)]


def test_rgb_pixels_keep_gaps_and_mirrors():
    strips = [rgbw(2, channel=4), rgbw(1, channel=8), rgb(1, channel=15)]
    (frame,) = Rig("ddp", strips).send(p.ddp(0, grey(9, 1, 2, 9, 3)))
    assert list(frame) == [1, 1, 1, 0, 2, 2, 2, 0, 2, 2, 2, 0, 3, 3, 3]


@pytest.mark.parametrize("protocol", ["ddp", "sacn", "artnet"])
@pytest.mark.parametrize("pixels", [4, 300])
def test_raw_data_of_the_size_of_rgb_is_warned_of(protocol, pixels):
    rig, data = Rig(protocol, [rgbw(pixels)]), noise(3 * pixels)
    rig.send(
        *[p.ddp(0, data, p.PUSH, kind=0)] if protocol == "ddp" else raw_packets(protocol, data)
    )
    assert f"ends after {3 * pixels} channels, as RGB pixels would" in rig.notices()
