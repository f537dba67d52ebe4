import random

import pytest

from icestrand_gateware.link.packets import PacketReceiver
from sim_tests.support import wire
from sim_tests.support.benches import recorder, simulate, strobe
from sim_tests.support.tools import slow_cases

FRAMING_ERROR = None


def receive(data):
    """Each packet's bytes, or None for one that is rejected."""
    dut, items = PacketReceiver(), []

    async def bench(ctx):
        for byte in data:
            if byte is not FRAMING_ERROR:
                ctx.set(dut.i.bytes.payload, byte)
            await strobe(ctx, dut.i.error if byte is FRAMING_ERROR else dut.i.bytes.valid)
            await ctx.tick().repeat(15)

    simulate(dut, bench, recorder(items, dut.o.payload, dut.o.valid))
    packets, current = [], bytearray()
    for item in items:
        if item.end:
            packets.append(bytes(current) if item.data & 1 else None)
            current.clear()
        else:
            current.append(item.data)
    return packets


@pytest.mark.parametrize(
    "body",
    [
        b"",
        bytes(40),
        b"x" * 248,
        *slow_cases(random.Random(1).randbytes(600), *(b"x" * n for n in (246, 247, 251))),
    ],
    ids=len,
)
def test_passes_a_packet_without_its_crc(body):
    assert receive(wire.packet(3, 9, body) + bytes(5)) == [b"\x01\x03\x09" + body]


@pytest.mark.slow
def test_rejects_every_single_flipped_bit():
    good = wire.packet(3, 9, b"\0\x07")
    for bit in range(16, 8 * len(good) - 8):
        bad = bytearray(good)
        bad[bit // 8] ^= 1 << bit % 8
        *rejected, last = receive(bad + good)
        assert set(rejected) == {None} and last == b"\x01\x03\x09\0\x07"


def test_a_framing_error_spoils_only_its_own_packet():
    good = list(wire.packet(1))
    assert receive([*good[:4], FRAMING_ERROR, *good[4:], *good]) == [None, b"\x01\x01\x01"]


def test_rejects_a_cobs_code_that_points_past_the_end():
    good = bytearray(wire.packet(3, 9, b"abc"))
    assert good[2] == len(good) - 3
    good[2] += 1
    assert receive(good) == [None]
