import random

import pytest

from icestrand_gateware import Framebuffer
from sim_tests.support.benches import recorder, simulate, strobe
from sim_tests.support.tools import slow_cases

PLACES = (0, 511, 512, 1029)  # in three block RAMs


async def write(ctx, dut, frame):
    for address, value in zip(PLACES, frame):
        ctx.set(dut.back.addr, address)
        ctx.set(dut.back.w_data, value)
        await strobe(ctx, dut.back.w_en)


async def read(ctx, dut, previous=0):
    frame = []
    for address in PLACES:
        ctx.set(dut.front_addr, address)
        ctx.set(dut.previous, previous)
        await ctx.tick()
        ctx.set(dut.front_addr, 77)
        ctx.set(dut.previous, 0)
        await ctx.tick().repeat(2)
        frame.append(ctx.get(dut.front_data))
    return bytes(frame)


@pytest.mark.parametrize("buffers", [2, *slow_cases(3), 4])
def test_only_committed_frames_are_shown_and_the_newest_wins(buffers):
    dut, rng, drops = Framebuffer(size=1030, buffers=buffers), random.Random(buffers), []
    lost = 0

    async def bench(ctx):
        nonlocal lost
        shown, waiting = [bytes(4)] * 2, None
        for _ in range(120):
            if rng.random() < 0.6:
                frame, good = rng.randbytes(4), rng.random() < 0.7
                await write(ctx, dut, frame)
                if waiting and (good or buffers == 2):
                    waiting, lost = None, lost + 1
                if good:
                    await strobe(ctx, dut.commit)
                    waiting = frame
            else:
                await strobe(ctx, dut.take)
                assert ctx.get(dut.taken) == bool(waiting)
                shown, waiting = [*shown, waiting] if waiting else shown, None
            assert ctx.get(dut.pending) == bool(waiting)
            assert await read(ctx, dut) == shown[-1]
            if buffers == 4:
                assert await read(ctx, dut, previous=1) == shown[-2]

    simulate(dut, bench, recorder(drops, 1, dut.dropped))
    assert len(drops) == lost > 0
