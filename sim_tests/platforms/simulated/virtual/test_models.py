"""The LED models, on waveforms drawn here from the datasheets' figures."""

import numpy as np
import pytest

from icestrand_contract.layout.loading import load_spec
from icestrand_platforms import WaveformError
from icestrand_platforms.simulated.virtual.clocked_model import FramedModel, LatchedModel
from icestrand_platforms.simulated.virtual.rz_model import RzModel
from icestrand_platforms.simulated.virtual.sampling import ClockEdges
from sim_tests.support.layouts import layout, strip

GRB = f"{0x12:08b}{0x34:08b}{0x56:08b}"


def lane(*strips):
    (one,) = load_spec(layout(*strips)).lanes
    return one


def rz_model(*args, **keys):
    return RzModel(lane(strip(*args, **keys)))


class ClockedStrip:
    def __init__(self, *args, **keys):
        own = lane(strip(*args, **keys))
        kind = LatchedModel if own.head.chip == "ws2801" else FramedModel
        self.clock = ClockEdges()
        self.model = kind(own, own.head.part.signal, self.clock)


def bits_of(*values):
    return "".join(f"{value:08b}" for value in values)


def rz_edges(bits=GRB, zero=(300, 900), one=(600, 600), start=300_000, stretch=0):
    times = np.array([one if bit == "1" else zero for bit in bits], float).ravel()
    times[9] += stretch
    return start + np.cumsum(times) - times


def test_rz_shows_a_frame_only_after_the_latch_time():
    leds, edges = rz_model("lc8812b", 1), rz_edges()
    assert leds.feed(edges[:7], edges[6] + 1) == leds.feed(edges[7:], edges[-1] + 299_000) == []
    ((shown,),) = leds.feed(edges[:0], edges[-1] + 300_000)
    assert shown.pixels.tolist() == [[0x34, 0x12, 0x56]]


BAD_RZ = {
    "T0H short": (rz_edges(zero=(149, 900)), "is high for 149"),
    "T1H long": (rz_edges(one=(751, 600)), "is high for 751"),
    "either value": (rz_edges(one=(450, 750)), "is high for 450"),
    "T0L short": (rz_edges(zero=(300, 749)), "is low for 749"),
    "T0L long": (rz_edges(zero=(300, 1051)), "is low for 1051"),
    "T1L short": (rz_edges(one=(600, 449)), "is low for 449"),
    "a bit short": (rz_edges(GRB[1:]), "23 bits"),
    "a bit long": (rz_edges(GRB + "0"), "25 bits"),
    "latch too short": (np.append(rz_edges(), rz_edges(start=600_000)), "is low for"),
    "not low at power-up": (rz_edges(start=290_000), "after power-up"),
    "stuck high": (np.array([300_000.0]), "is high for 1700000"),
}


@pytest.mark.parametrize(("edges", "message"), BAD_RZ.values(), ids=BAD_RZ)
def test_rz_rejects(edges, message):
    with pytest.raises(WaveformError, match=message):
        rz_model("lc8812b", 1).feed(edges, 2e6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"one": (600, 599)}, "lasts for 1199"), ({"stretch": 6000}, "may latch")],
)
def test_rz_rejects_what_the_sk6812s_loose_lows_would_allow(changes, message):
    with pytest.raises(WaveformError, match=message):
        rz_model("sk6812-rgbw", 1).feed(rz_edges(GRB + "0" * 8, **changes), 2e6)


def test_a_chain_shares_out_a_frame_among_its_real_leds():
    leds = RzModel(lane(strip(length=1, skip=1), strip("sk6812-rgbw", 1, group=2, after=0)))
    ((trunk, star),) = leds.feed(rz_edges(bits_of(*range(14))), 2e6)
    assert trunk.pixels.tolist() == [[1, 0, 2], [4, 3, 5]]
    assert star.pixels.tolist() == [[7, 6, 8, 9], [11, 10, 12, 13]]


def test_every_chip_of_a_chain_checks_the_pulses():
    leds = RzModel(lane(strip(length=1), strip("sk6812", 1, after=0)))
    with pytest.raises(WaveformError, match="is high for 500"):
        leds.feed(rz_edges(GRB * 2, one=(500, 700)), 2e6)


def test_a_ws2811_takes_a_short_1_only_if_it_is_a_current_part():
    own, edges = lane(strip("ws2811", 1)), rz_edges(GRB, (300, 950), (625, 625), start=400_000)
    assert RzModel(own, short_ones=True).feed(edges, 2e6)
    with pytest.raises(WaveformError, match="is high for 625"):
        RzModel(own).feed(edges, 2e6)


@pytest.mark.parametrize(
    ("chip", "wire", "pixel"),
    [
        ("ws2816", (1, 2, 3, 4, 5, 6), [0x0304, 0x0102, 0x0506]),
        ("ws2805", (1, 2, 3, 4, 5), [1, 2, 3, 4, 5]),
        ("ws2814", (1, 2, 3, 4), [2, 3, 4, 1]),
        ("tm1814", (27, 27, 27, 27, 228, 228, 228, 228, 1, 2, 3, 4), [2, 3, 4, 1]),
    ],
)
def test_rz_chips_that_are_more_than_three_bytes(chip, wire, pixel):
    edges = rz_edges(bits_of(*wire), (315, 935), (660, 590), start=400_000)
    ((shown,),) = rz_model(chip, 1).feed(edges, 2e6)
    assert shown.pixels.tolist() == [pixel]


def test_a_tm1814_rejects_a_header_of_zeros():
    with pytest.raises(WaveformError, match="the header is 0000"):
        rz_model("tm1814", 1).feed(rz_edges("0" * 96, (360, 890)), 2e6)


LED = "1" + "00010" + "00001" + "00011" + f"{0x0304:016b}{0x0102:016b}{0x0506:016b}"


def clock_in(leds, bits, period=50, setup=25, start=0, rest=0):
    rises = start + period * np.arange(1, len(bits) + 1, dtype=float)
    falls = rises + period / 2
    levels = np.array([leds.model.data.level, *map(int, bits)])
    leds.clock.feed(np.column_stack([rises, falls]).ravel())
    return leds.model.feed((rises - setup)[np.diff(levels) != 0], falls[-1] + rest)


def test_sk9826_shows_nothing_until_the_trailing_clocks():
    leds = ClockedStrip("sk9826", 2, clock_hz=30e6)
    assert clock_in(leds, "0" * 128 + LED * 2 + "1") == []
    ((shown,),) = clock_in(leds, "1", start=1e6)
    assert shown.pixels.tolist() == [[0x0102, 0x0304, 0x0506]] * 2
    assert shown.gains.tolist() == [[1, 2, 3]] * 2


BAD_CLOCKED = {
    "short start frame": ("0" * 127 + LED * 2 + "11", {}, "only 127 zeros"),
    "no start bit": ("0" * 128 + LED + "0" + LED[1:] + "11", {}, "LED 1 has no start bit"),
    "a trailing clock missing": ("0" * 128 + LED * 2 + "1" + "0" * 128, {}, "trailing"),
    "a trailing clock too many": ("0" * 128 + LED * 2 + "111", {}, "only 0 zeros"),
    "too fast": ("0" * 128, {"period": 33}, "30.3 MHz"),
    "short setup": ("0" * 128 + LED, {"setup": 5}, "5 ns from"),
    "short hold": ("0" * 128 + LED, {"setup": 45}, "5 ns from"),
}


@pytest.mark.parametrize(("bits", "timing", "message"), BAD_CLOCKED.values(), ids=BAD_CLOCKED)
def test_sk9826_rejects(bits, timing, message):
    with pytest.raises(WaveformError, match=message):
        clock_in(ClockedStrip("sk9826", 2, clock_hz=30e6), bits, **timing)


def test_a_clock_above_the_layouts_is_rejected():
    with pytest.raises(WaveformError, match="too fast"):
        clock_in(ClockedStrip("sk9826", 2, clock_hz=19e6), "00")


def test_apa102():
    frame = "0" * 32 + ("11100101" + GRB) * 3 + "0" * 34
    ((shown,),) = clock_in(ClockedStrip("apa102", 3, clock_hz=20e6), frame)
    assert shown.pixels.tolist() == [[0x56, 0x34, 0x12]] * 3 and (shown.gains == 5).all()
    assert clock_in(ClockedStrip("apa102", 3, clock_hz=20e6), frame[:-1]) == []


def test_an_hd108_rejects_black_with_no_gain():
    frame = "0" * 128 + "1" + "0" * 63 + "1"
    assert clock_in(ClockedStrip("sk9826", 1, clock_hz=20e6), frame)
    with pytest.raises(WaveformError, match="nothing but its start bit"):
        clock_in(ClockedStrip("hd108", 1, clock_hz=20e6), frame)


def test_a_ws2801_shows_its_bits_once_the_clock_has_rested():
    leds = ClockedStrip("ws2801", 1)
    assert clock_in(leds, GRB[:9], period=1000, start=500_000, rest=499_000) == []
    ((shown,),) = clock_in(leds, GRB[9:], period=1000, start=1_000_000, rest=500_000)
    assert shown.pixels.tolist() == [[0x12, 0x34, 0x56]] and shown.start_ns == 501_000


@pytest.mark.parametrize(
    ("bits", "start", "message"),
    [(GRB, 400_000, "after power-up"), (GRB[1:], 1e6, "23 bits"), (GRB + "01", 1e6, "26 bits")],
)
def test_a_ws2801_rejects(bits, start, message):
    with pytest.raises(WaveformError, match=message):
        clock_in(ClockedStrip("ws2801", 1), bits, period=1000, start=start, rest=1e6)
