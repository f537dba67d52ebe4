# amaranth: UnusedElaboratable=no
import random
from itertools import pairwise

import pytest

from icestrand_gateware import ClockedShifter
from sim_tests.support.benches import put, recorder, simulate, strobe
from sim_tests.support.tools import slow_cases


def shift(chip, header, lanes, led_bytes, divisor, pause=0, latch=0):
    """Each lane's bits at the rising clock edges, and the cycles of those edges."""
    lengths = [len(lane) // led_bytes for lane in lanes]
    dut = ClockedShifter(chip=chip, lengths=lengths, divisor=divisor, latch=latch)
    data, clock, starts = [], [], []

    async def bench(ctx):
        await ctx.tick().until(~dut.busy)
        await strobe(ctx, dut.start)
        for row in range(len(header) + max(map(len, lanes))):
            for lane in lanes:
                await put(ctx, dut.i, (header + lane).ljust(row + 1, b"\xaa")[row])
            if pause:
                await ctx.tick().repeat(pause)
        await ctx.tick().until(~dut.busy)
        await ctx.tick().repeat(3)

    probes = recorder(data, dut.o), recorder(clock, dut.clock), recorder(starts, dut.start)
    simulate(dut, bench, *probes)
    rises = [n for n in range(1, len(clock)) if clock[n] > clock[n - 1]]
    assert all(data[n] == data[n - 1] for n in range(1, len(clock)) if clock[n])
    assert not any(clock[-1 - latch :] + clock[: latch + 1]) and data[-1] == 0
    assert rises[0] - starts.index(1) == dut.latency
    return ["".join(str(data[n] >> lane & 1) for n in rises) for lane in range(len(lanes))], rises


def leds(header, lane, size):
    words = (header + lane[at : at + size] for at in range(0, len(lane), size))
    return "".join(f"{byte:08b}" for word in words for byte in word)


@pytest.mark.parametrize("divisor", [2, 3, 4, *slow_cases(48)])
def test_sk9826_frames_of_different_lengths_on_one_clock(divisor):
    lanes = [random.Random(n).randbytes(6 * n) for n in (3, 1)]
    (long, short), rises = shift("sk9826", b"\x8c\x41", lanes, 6, divisor)
    assert long == "0" * 128 + leds(b"\x8c\x41", lanes[0], 6) + "111"
    assert short == ("0" * 128 + leds(b"\x8c\x41", lanes[1], 6) + "1").ljust(len(long), "0")
    assert {b - a for a, b in pairwise(rises)} == {divisor}


def test_apa102_ends_in_zeros():
    lane = b"\xff" * 15
    (bits,), _ = shift("apa102", b"\xe5", [lane], 3, 2)
    assert bits == "0" * 32 + leds(b"\xe5", lane, 3) + "0" * (32 + 3)


@pytest.mark.parametrize("divisor", [2, 3, *slow_cases(48)])
def test_ws2801_gets_bare_values_and_then_the_clock_rests(divisor):
    lanes = [random.Random(n).randbytes(3 * n) for n in (3, 1)]
    (long, short), rises = shift("ws2801", b"", lanes, 3, divisor, latch=100)
    assert long == leds(b"", lanes[0], 3)
    assert short == leds(b"", lanes[1], 3).ljust(len(long), "0")
    assert {b - a for a, b in pairwise(rises)} == {divisor}


def test_a_late_row_only_delays_the_clock_and_start_bits_are_forced():
    lane = random.Random(1).randbytes(12)
    (bits,), rises = shift("sk9826", b"\0\0", [lane], 6, 2, pause=37)
    assert bits == "0" * 128 + leds(b"\x80\0", lane, 6) + "11"
    assert max(b - a for a, b in pairwise(rises)) > 2


@pytest.mark.parametrize(
    "bad", [{"chip": "ws2811"}, {"lengths": [1025]}, {"divisor": 1}, {"chip": "ws2801"}]
)
def test_impossible_options_are_refused(bad):
    with pytest.raises(ValueError):
        ClockedShifter(**{"chip": "sk9826", "lengths": [1], "divisor": 2} | bad)
