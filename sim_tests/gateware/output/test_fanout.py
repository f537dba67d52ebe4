# amaranth: UnusedElaboratable=no
import random
from itertools import pairwise

import pytest
from amaranth import Cat

from icestrand_gateware import FanOutTransmitter
from sim_tests.support.benches import put, recorder, simulate, strobe
from sim_tests.support.transmitters import high_times, periods, row_feeder, run_lengths

TIMES = {"period": 58, "t0h": 16, "t1h": 32, "latch": 100}
pytestmark = pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")


def through_registers(wires, count):
    """All registers' outputs as one number, in each cycle from the first latch on.

    A wire's bit 0 is the shift clock, bit 1 the latch clock, and the rest are the data lines.
    """
    stages, outputs, latched = [0xA5] * count, [], None
    for before, now in pairwise(wires):
        rose = now & ~before
        if rose & 2:
            assert not now & 1, "the latch clock rises with the shift clock"
            latched = int.from_bytes(bytes(stages), "little")
        if rose & 1:
            assert now >> 2 == before >> 2, "the data changes as the shift clock rises"
            stages = [(held << 1 | now >> 2 + n & 1) & 0xFF for n, held in enumerate(stages)]
        if latched is not None:
            outputs.append(latched)
    return outputs


def transmit(lanes, *, late_row=None, **options):
    dut = FanOutTransmitter(lengths=[len(lane) for lane in lanes], **TIMES | options)
    wires = []
    bench = row_feeder(dut, lanes, late_row=late_row, lateness=700)
    simulate(dut, bench, recorder(wires, Cat(dut.shift_clock, dut.latch_clock, dut.o)))
    return through_registers(wires, len(dut.o))


@pytest.mark.parametrize(
    ("lengths", "times"),
    [
        ([1], {}),
        ([2, 1, 3] * 4, {"period": 48}),
        ([1] * 40, {"period": 58, "t0h": 19, "t1h": 42}),
        ([1] * 41, {}),
    ],
    ids=["one lane", "no time to spare", "a full gather", "two lanes a word"],
)
def test_each_output_gets_its_own_bits_and_spare_ones_stay_low(lengths, times):
    rng, times = random.Random(len(lengths)), TIMES | times
    lanes = [rng.randbytes(length) for length in lengths]
    outputs = transmit(lanes, **times)
    assert outputs[0] == 0 and max(outputs) < 1 << len(lanes)
    for number, lane in enumerate(lanes):
        runs = run_lengths(outputs, number)
        assert runs[1::2] == high_times(lane, times["t0h"], times["t1h"])
        assert periods(runs) == {times["period"]}
        assert runs[0] >= 100 and runs[-1] >= 100


def test_an_inverted_lane_is_cleared_to_high():
    outputs = transmit([b"\x5a"] * 3, invert=[False, True, False])
    assert outputs[0] == outputs[-1] == 0b010
    assert run_lengths(outputs, 1) == run_lengths(outputs, 0)


def test_a_late_row_spoils_no_pulse():
    runs = run_lengths(transmit([b"\x0f\xf0"], late_row=1), 0)
    assert runs[1::2] == high_times(b"\x0f\xf0", 16, 32) and len(periods(runs)) == 2


def test_the_clocks_stop_between_frames():
    dut, clocks = FanOutTransmitter(lengths=[1], **TIMES), []

    async def bench(ctx):
        await row_feeder(dut, [b"\xff"])(ctx)
        await ctx.tick().repeat(200)

    simulate(dut, bench, recorder(clocks, Cat(dut.shift_clock, dut.latch_clock)))
    assert any(clocks) and not any(clocks[-170:])


@pytest.mark.slow
def test_latency_is_the_longest_wait_for_the_first_pulse():
    dut, waits = FanOutTransmitter(lengths=[1], **TIMES | {"period": 48, "latch": 1}), []

    async def bench(ctx):
        for phase in range(48):
            await ctx.tick().until(~dut.busy)
            await strobe(ctx, dut.start)
            await ctx.tick().repeat(1 + phase)
            await put(ctx, dut.i, 0)
            waits.append(1)
            for wanted in (dut.o, dut.latch_clock):
                while not ctx.get(wanted):
                    await ctx.tick()
                    waits[-1] += 1

    simulate(dut, bench)
    assert max(waits) == dut.latency


@pytest.mark.parametrize("bad", [{"t0h": 15}, {"t1h": 31}, {"t1h": 43}])
def test_edges_closer_than_a_fill_are_refused(bad):
    with pytest.raises(ValueError, match="16 cycles to fill"):
        FanOutTransmitter(lengths=[1], **TIMES | bad)
