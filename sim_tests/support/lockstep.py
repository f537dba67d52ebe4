"""The real host library on a rig, in simulated time and with no threads.

Nothing then depends on the computer's speed, so every run is the same and every wait is bounded.
"""

from contextlib import contextmanager

import numpy as np
import pytest

from icestrand import Connection
from icestrand.boards.opening import open_boards
from icestrand_contract.chips.table import CHIPS
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.simulated.flash_image import flash_image
from icestrand_platforms.simulated.preview.model import BoardModel
from icestrand_platforms.simulated.virtual.compiled import CompiledEngine, find_compiler
from icestrand_platforms.simulated.virtual.interpreted import InterpretedEngine
from icestrand_platforms.simulated.virtual.rig import Rig

from . import wire
from .simulated_time import Cable, Clock, SpiCable, run_cycles
from .tools import require

_cables = {}  # by rig, while a host is connected to it


def interpreted(layout, stored=None, **options):
    plan = make_plan(layout)
    engine = InterpretedEngine(plan.design, flash=flash_image(plan, stored))
    return Rig(plan.design, engine, **options)


def compiled(layout, stored=None, **options):
    require(find_compiler(), "a C++ compiler")
    plan = make_plan(layout)
    engine = CompiledEngine(plan.design, find_compiler(), flash=flash_image(plan, stored))
    return Rig(plan.design, engine, **options)


def modelled(layout, stored=None, **options):
    """The preview board's model in a rig's place: no gateware, and so fast at any size."""
    plan = make_plan(layout)
    return BoardModel(plan.design, flash=flash_image(plan, stored), **options)


each_board = pytest.mark.parametrize("board", [compiled, modelled])
each_board_slow_on_gateware = pytest.mark.parametrize(
    "board", [pytest.param(compiled, marks=pytest.mark.slow), modelled]
)


def run(rig, seconds):
    """Lets time pass. If a host is connected, its worker goes on meanwhile."""
    if cable := _cables.get(rig):
        cable.clock.run(seconds)
    else:
        run_cycles(rig, round(seconds * rig.design.clock_hz))


def drain(rig, seconds=0):
    """Runs until all that was written has been sent, and `seconds` more."""
    if cable := _cables.get(rig):
        cables = list(filter(None, (cable, cable.spi)))
        assert cable.clock.run_until(lambda: not any(each.is_writing for each in cables), 60)
    cycles = max((line.waiting_bytes + 4) * line.byte_cycles for line in rig.wires)
    run(rig, cycles / rig.design.clock_hz + seconds)


@contextmanager
def boards_on(
    rigs, layouts=(), timeout=0.5, nap=0.0001, eager=False, baud=None, reconnect=False, spi=False
):
    """Gives the open boards for all the rigs, and their cables. It does not flush at the end.

    With `spi=True`, each board that has SPI gets a cable for it. None is as for `connect`.
    """
    clock = Clock(rigs, nap, eager)
    cables = [Cable(rig, clock) for rig in rigs]
    for cable in cables:
        if spi and cable.rig.design.layout.settings.spi:
            cable.spi = SpiCable(cable)
    choices = [cable.spi for cable in cables] if spi else [spi]
    boards = open_boards(
        cables, layouts, baud=baud, timeout=timeout, reconnect=reconnect, spi=choices, runtime=clock
    )
    _cables.update(zip(rigs, cables))
    try:
        yield boards, cables
    finally:
        for rig in rigs:
            del _cables[rig]
        boards.close()
        assert clock.run_until(lambda: not clock.workers, 1)


@contextmanager
def hosts(rigs, layouts=(), **options):
    """The same, with a connection to all of them."""
    with boards_on(rigs, layouts, **options) as (boards, cables):
        leds = Connection(boards)
        yield leds, cables


@contextmanager
def host(rig, layout=None, **options):
    """The same for one rig."""
    with hosts([rig], [layout], **options) as (leds, (cable,)):
        yield leds, cable


def record_writes(cable):
    """Gives a bytearray that grows by all that the host writes from here on."""
    written = bytearray()
    cable.tamper = lambda data: written.extend(data) or data
    return written


def requests_in(data):
    """The kind and the body of each request in what a host wrote."""
    packets = map(wire.unstuffed, filter(None, bytes(data).split(b"\0")))
    return [(packet[1], packet[3:-4]) for packet in packets]


def sender_of(leds):
    (board,) = leds._boards.members
    return board.worker.sender


def footage(strips, seed):
    """Endless frames that only the video code shrinks: a picture of grain that slowly changes."""
    rng = np.random.default_rng(seed)
    frame = noise(strips, seed)
    while True:
        yield frame
        # A step of 257 moves both bytes of a 16-bit value.
        steps = [np.iinfo(pixels.dtype).max // 255 for pixels in frame]
        frame = [
            pixels + (step * rng.integers(-1, 2, pixels.shape)).astype(pixels.dtype)
            for pixels, step in zip(frame, steps)
        ]


def noise(strips, seed):
    """A frame with all the bits that each chip has."""
    rng = np.random.default_rng(seed)
    wide = [name for name, chip in CHIPS.items() if chip.value_bytes == 2]
    types = [np.uint16 if strip.chip in wide else np.uint8 for strip in strips]
    return [
        rng.integers(0, np.iinfo(dtype).max, (strip.length, strip.channels), dtype, endpoint=True)
        for strip, dtype in zip(strips, types)
    ]


def solid(strips, seed):
    """A frame of one level, which is never black."""
    return [np.full((each.length, each.channels), seed % 250 + 1, np.uint8) for each in strips]


def frames_of(rig):
    """Each refresh as the bytes of all its strips."""
    return [b"".join(shown.pixels.tobytes() for shown in each) for each in rig.refreshes]


def flat(frame):
    """A frame or a decoded refresh as something to compare."""
    return [getattr(strip, "pixels", strip).tolist() for strip in frame]


def is_black(refresh):
    return not any(shown.pixels.any() for shown in refresh)
