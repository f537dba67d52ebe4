"""The video decoder, in Amaranth's simulator, against the plain decoder of the tests."""

import random

import pytest
from amaranth import Cat, Const, Module, Signal
from amaranth.lib.wiring import connect
from hypothesis import given
from hypothesis import strategies as st

from icestrand_gateware.frames.arbiter import Arbiter
from icestrand_gateware.frames.ram import Ram
from icestrand_gateware.frames.video.decoder import VideoDecoder
from icestrand_gateware.frames.writer import Writer
from icestrand_gateware.idioms import delayed
from sim_tests.support import video_code
from sim_tests.support.benches import recorder, simulate, strobe
from sim_tests.support.random_examples import examples
from sim_tests.support.tools import slow_cases

SIZE, TAG = 70, 9
BASE = random.Random(1).randbytes(SIZE)
WRONG_BASE = "wrong base"


def decode(*bodies, held=True, interference=0.0):
    """For each body in turn: the frame, None or WRONG_BASE; and the most cycles that one took."""
    m, writes, results, cycles = Module(), [], [], []
    m.submodules.dut = dut = VideoDecoder(SIZE)
    m.submodules.writer = writer = Writer(SIZE)
    m.submodules.back = back = Ram(SIZE)
    m.submodules.arbiter = arbiter = Arbiter(SIZE, 2)
    connect(m, dut.o, writer.i)
    connect(m, writer.ram, back)
    connect(m, dut.read, arbiter.readers[1])
    m.d.comb += arbiter.data.eq(
        delayed(
            m,
            Const(int.from_bytes(BASE, "little")).word_select(arbiter.addr, 8),
            Arbiter.latency - 1,
        )
    )
    clock = Signal(32)
    m.d.sync += clock.eq(clock + 1)

    async def scan_out(ctx):
        rng = random.Random(2)
        while True:
            ctx.set(arbiter.readers[0].request, rng.random() < interference)
            for _ in range(rng.randint(1, 20)):
                await ctx.tick()

    async def bench(ctx):
        ctx.set(dut.is_video, 1)
        ctx.set(dut.base.held, held)
        ctx.set(dut.base.tag, TAG)
        for body in bodies:
            ctx.set(dut.i.clear, 1)
            await ctx.tick().repeat(24)
            ctx.set(dut.i.clear, 0)
            writes.clear()
            start = ctx.get(clock)
            for byte in body:
                ctx.set(dut.i.data, byte)
                await ctx.tick()
                await strobe(ctx, dut.i.valid)
                await ctx.tick().repeat(5)
                await ctx.tick().until(~dut.hold)
            await ctx.tick().until(~dut.busy)
            await ctx.tick()
            cycles.append(ctx.get(clock) - start)
            assert [word >> 8 for word in writes] == list(range(len(writes)))
            frame = bytes(word & 255 for word in writes) if ctx.get(dut.i.complete) else None
            results.append(WRONG_BASE if ctx.get(dut.wrong_base) else frame)

    written = recorder(writes, Cat(back.w_data, back.addr), back.w_en)
    simulate(m, bench, written, scan_out)
    return results, max(cycles)


def expected(body):
    if body[:1] not in (b"", b"\0", bytes([TAG])):
        return WRONG_BASE
    return video_code.decode(body, SIZE, BASE)


@st.composite
def frames(draw):
    """Near the base frame, near one colour, or anything."""
    steps = draw(st.sampled_from([[0], [0, 0, 0, 1], [-3, 0, 2, 9], range(256)]))
    start = draw(st.sampled_from([BASE, bytes([200]) * SIZE]))
    rng = random.Random(draw(st.integers(0, 1 << 32)))
    return bytes((byte + rng.choice(steps)) % 256 for byte in start)


@st.composite
def good_bodies(draw):
    frame, base = draw(frames()), draw(st.sampled_from([BASE, BASE, None]))
    return frame, video_code.encode(frame, base, TAG, random.Random(draw(st.integers(0, 1 << 32))))


@st.composite
def spoiled_bodies(draw):
    body = bytearray(draw(good_bodies())[1])
    at = draw(st.integers(0, len(body) - 1))
    body[at : at + draw(st.sampled_from([0, 1, 1, 200]))] = draw(st.binary(max_size=2))
    return bytes(body)


def agree_on_good_bodies(cases, interference):
    wanted, bodies = zip(*cases)
    assert list(map(expected, bodies)) == list(wanted)
    assert decode(*bodies, interference=interference)[0] == list(wanted)


@pytest.mark.parametrize("count", [2, *slow_cases(5)])
def test_any_good_body(count):
    cases = st.lists(good_bodies(), min_size=3, max_size=3)
    examples(count)(given(cases, st.sampled_from([0.6, 0]))(agree_on_good_bodies))()


def agree_on_bad_bodies(bad, good):
    frame, body = good
    assert decode(*bad, body)[0] == [*map(expected, bad), frame]


BAD = st.lists(spoiled_bodies() | st.binary(max_size=40).map(b"\0".__add__), min_size=3, max_size=3)


@pytest.mark.parametrize("count", [2, *slow_cases(120)])
def test_any_bad_body_and_then_a_good_one(count):
    examples(count)(given(BAD, good_bodies())(agree_on_bad_bodies))()


def test_a_frame_is_refused_unless_its_base_is_held():
    rng = random.Random(3)
    predicted, other = (video_code.encode(BASE, BASE, tag, rng) for tag in (TAG, TAG + 1))
    key = video_code.encode(BASE, None, 0, rng)
    assert decode(predicted, other, key)[0] == [BASE, WRONG_BASE, BASE]
    assert decode(predicted, key, held=False)[0] == [WRONG_BASE, BASE]


def test_another_frame_under_the_same_tag_fails_the_check():
    other = bytes(byte ^ 1 for byte in BASE)
    assert decode(video_code.encode(other, other, TAG, random.Random(4)))[0] == [None]


def test_a_body_that_expands_without_end_is_given_up_at_the_frames_end():
    eight_byte_pixels, no_bits = "1001110000", "0000111111"
    body = b"\0" + int(eight_byte_pixels + 99 * no_bits, 2).to_bytes(125, "big")
    results, cycles = decode(body)
    assert results == [None]
    assert cycles < 9 * (SIZE + len(body))
