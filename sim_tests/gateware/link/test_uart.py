# amaranth: UnusedElaboratable=no
import random
from itertools import product

import pytest

from icestrand_gateware import UartReceiver, UartTransmitter
from sim_tests.support.benches import CLOCK_HZ, put, recorder, simulate
from sim_tests.support.tools import slow_cases

DATA = [0x00, 0xFF, 0x55, 0xAA, 0x80, 0x7F, 0x01, *random.Random(1).randbytes(150)]


def bits_of(data):
    return [bit for byte in data for bit in (0, *(byte >> n & 1 for n in range(8)), 1)]


def receive(bits, divisor=4, rate=1.0, duty=0.5):
    dut, got, errors = UartReceiver(divisor=divisor), [], []
    seconds = divisor / CLOCK_HZ / rate

    async def bench(ctx):
        await ctx.delay(3.3 * seconds)
        for bit in [*bits, 1, 1]:
            late = (0.5 + bit * (1 - 2 * duty)) * seconds
            await ctx.delay(late)
            ctx.set(dut.rx, bit)
            await ctx.delay(seconds - late)

    simulate(dut, bench, recorder(got, dut.o.payload, dut.o.valid), recorder(errors, 1, dut.error))
    return got, len(errors)


# The divisor, the duty and the rate. The quick ones are the corners of the fastest baud.
LINES = list(product([4, 5, 16], [0.4, 0.43, 0.5, 0.6], [0.98, 1.001, 1.02]))
QUICK = [*product([4], [0.4, 0.6], [0.98, 1.02]), (16, 0.4, 1.02)]


@pytest.mark.parametrize(
    ("divisor", "duty", "rate"),
    [*QUICK, *slow_cases(*(each for each in LINES if each not in QUICK))],
)
def test_receives_back_to_back_bytes_with_distorted_edges(divisor, duty, rate):
    data = DATA if divisor < 16 else DATA[:20]
    # Like the protocol's preamble, the first bytes show the receiver which way edges lean.
    got, errors = receive(bits_of([0, 0, *data]), divisor, rate, duty)
    assert (got[-len(data) :], errors) == (data, 0)


def test_a_line_held_low_is_one_error_and_no_bytes():
    assert receive([0] * 95 + [1] + bits_of([0x42])) == ([0x42], 1)


def test_a_glitch_is_not_a_byte():
    assert receive([0] + [1] * 90, divisor=16, rate=8) == ([], 0)


@pytest.mark.parametrize("divisor", [4, 7])
def test_transmits_8n1(divisor):
    dut, line = UartTransmitter(divisor=divisor), []

    async def bench(ctx):
        for byte in DATA[:10]:
            await put(ctx, dut.i, byte)
        await ctx.tick().repeat(12 * divisor)

    simulate(dut, bench, recorder(line, dut.tx))
    for byte in DATA[:10]:
        line = line[line.index(0) :]
        assert line[: 10 * divisor] == [bit for bit in bits_of([byte]) for _ in range(divisor)]
        line = line[10 * divisor :]
    assert all(line)


@pytest.mark.parametrize("part", [UartReceiver, UartTransmitter])
def test_too_few_cycles_a_bit_are_refused(part):
    with pytest.raises(ValueError, match="4 cycles"):
        part(divisor=3)
