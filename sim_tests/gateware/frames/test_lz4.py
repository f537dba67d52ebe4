import random

import lz4.block
import pytest
from amaranth import Cat, Module
from amaranth.lib.wiring import connect

from icestrand_gateware.frames.lz4 import Lz4Writer
from icestrand_gateware.frames.ram import Ram
from sim_tests.support.benches import recorder, simulate, strobe
from sim_tests.support.tools import slow_cases

SIZE = 600


def unpack(*blocks):
    """For each block in turn, the frame, or None if it is rejected."""
    m, writes, frames = Module(), [], []
    m.submodules.dut = dut = Lz4Writer(SIZE)
    m.submodules.ram = ram = Ram(SIZE)
    connect(m, dut.ram, ram)

    async def bench(ctx):
        ctx.set(dut.compressed, 1)
        for block in blocks:
            await strobe(ctx, dut.i.clear)
            writes.clear()
            for byte in block:
                ctx.set(dut.i.data, byte)
                await ctx.tick()
                await strobe(ctx, dut.i.valid)
                await ctx.tick().repeat(5)
                await ctx.tick().until(~dut.copying)
            await ctx.tick().repeat(2)
            assert [word >> 8 for word in writes] == list(range(len(writes)))
            assert len(writes) <= SIZE
            frames.append(bytes(word & 255 for word in writes) if ctx.get(dut.i.complete) else None)

    written = recorder(writes, Cat(ram.w_data, ram.addr), ram.w_en)
    simulate(m, bench, written, cycles=2_000_000)
    return frames


def phrases(rng):
    data = bytearray(rng.randbytes(rng.choice([1, 3, 14, 15, 16, 270])))
    while len(data) < SIZE:
        back = rng.randint(1, len(data))
        for _ in range(rng.choice([4, 18, 19, 20, 274])):
            data.append(data[-back])
        data += rng.randbytes(rng.choice([0, 1, 15]))
    return bytes(data[:SIZE])


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ({}, 1),
        *slow_cases(({}, 5), ({"mode": "fast", "acceleration": 9}, 5)),
        *slow_cases(*(({"mode": "high_compression", "compression": n}, 5) for n in (3, 12))),
    ],
    ids=str,
)
def test_blocks_from_the_library(options, count):
    rng = random.Random(str(options))
    frames = [bytes(SIZE), rng.randbytes(SIZE), *(phrases(rng) for _ in range(count))]
    assert unpack(*(lz4.block.compress(f, store_size=False, **options) for f in frames)) == frames


def run_of(offset, match, tail=b"\x50vwxyz"):
    """One literal, a match and five literals."""
    more, last = divmod(match - 19, 255)
    return b"\x1fa" + offset.to_bytes(2, "little") + b"\xff" * more + bytes([last]) + tail


MALFORMED = {
    "empty": b"",
    "offset zero": run_of(0, SIZE - 6),
    "offset before the start": run_of(2, SIZE - 6),
    "offset far before the start": run_of(0xFFFF, SIZE - 6),
    "offset that wraps to a good one": run_of(1024 + 1, SIZE - 6),
    "a byte short": run_of(1, SIZE - 7),
    "a byte long": run_of(1, SIZE - 5),
    "a match past the end": run_of(1, SIZE + 50),
    "a length that wraps to a good one": run_of(1, SIZE - 6 + 4096),
    "ends in a match": run_of(1, SIZE - 1, b""),
    "ends before its literals": run_of(1, SIZE - 6, b"\x60vwxyz"),
    "ends in an offset": run_of(1, SIZE - 6) + b"\x01",
    "goes on after the end": run_of(1, SIZE - 6) + b"\x01\x00\x00",
}


def test_malformed_blocks_in_a_row_are_rejected_and_the_next_is_not():
    *rejected, last = unpack(*MALFORMED.values(), run_of(1, SIZE - 6))
    assert dict(zip(MALFORMED, rejected)) == dict.fromkeys(MALFORMED)
    assert last == b"a" * (SIZE - 5) + b"vwxyz"


@pytest.mark.slow
@pytest.mark.parametrize("block", MALFORMED.values(), ids=MALFORMED)
def test_a_malformed_block_is_rejected_and_the_next_is_not(block):
    assert unpack(block, run_of(1, SIZE - 6)) == [None, b"a" * (SIZE - 5) + b"vwxyz"]


@pytest.mark.slow
def test_damaged_blocks_agree_with_the_library():
    rng, blocks, expected = random.Random(5), [], []
    for _ in range(30):
        block = bytearray(lz4.block.compress(phrases(rng), store_size=False))
        block[rng.randrange(len(block))] ^= 1 << rng.randrange(8)
        try:
            frame = lz4.block.decompress(block, uncompressed_size=SIZE)
        except lz4.block.LZ4BlockError:
            frame = b""
        blocks.append(block)
        expected.append(frame if len(frame) == SIZE else None)
    assert unpack(*blocks) == expected
    assert 3 < expected.count(None) < 27
