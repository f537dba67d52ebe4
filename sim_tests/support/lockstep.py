"""The real host library on a rig, with the host's clock replaced by simulated time.

Nothing then depends on the computer's speed, so every run is the same and every wait is bounded.
"""

from contextlib import ExitStack, contextmanager
from unittest import mock

import numpy as np

from icestrand.connection import boards_of, open_connection
from icestrand_contract.chips.table import CHIPS
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.simulated.preview.model import BoardModel
from icestrand_platforms.simulated.virtual.compiled import CompiledEngine, find_compiler
from icestrand_platforms.simulated.virtual.interpreted import InterpretedEngine
from icestrand_platforms.simulated.virtual.rig import Rig
from icestrand_platforms.simulated.virtual.usb import BUFFER_BYTES

from . import wire
from .tools import require


def interpreted(layout, **options):
    design = make_plan(layout).design
    return Rig(design, InterpretedEngine(design), **options)


def compiled(layout, **options):
    require(find_compiler(), "a C++ compiler")
    design = make_plan(layout).design
    return Rig(design, CompiledEngine(design, find_compiler()), **options)


def modelled(layout, **options):
    """The preview board's model in a rig's place: no gateware, and so fast at any size."""
    return BoardModel(make_plan(layout).design, **options)


class Clock:
    """Stands in for the `time` module. It passes by running all its rigs, a little at a time."""

    def __init__(self, rigs, nap):
        self._rigs = rigs
        self._nap = nap

    def monotonic(self):
        return self._rigs[0].seconds

    perf_counter = monotonic

    def sleep(self, seconds):
        self.run(min(seconds, self._nap))

    def run(self, seconds):
        first = self._rigs[0]
        run_cycles(first, max(1, round(seconds * first.design.clock_hz)))
        for rig in self._rigs[1:]:
            run(rig, first.seconds - rig.seconds)


class Cable:
    """A port for the host, which blocks when its buffer is full. `tamper` may change writes."""

    def __init__(self, rig, clock):
        self.rig = rig
        self.clock = clock
        self.tamper = None
        self.written = 0
        self.buffer_bytes = BUFFER_BYTES

    def write(self, data):
        self.written += len(data)
        line = self.rig.to_board
        line.write(self.tamper(data) if self.tamper else data)
        if (excess := line.waiting_bytes - self.buffer_bytes) > 0:
            self.clock.run(excess * 10 * line.bit_cycles / self.rig.design.clock_hz)

    def read(self, size):
        data = bytes(self.rig.replies[:size])
        del self.rig.replies[:size]
        return data

    def close(self):
        pass


def run(rig, seconds):
    run_cycles(rig, round(seconds * rig.design.clock_hz))


def run_cycles(rig, cycles, step=48_000):
    for done in range(0, cycles, step):
        rig.advance(min(step, cycles - done))


def drain(rig, seconds=0):
    """Runs until all that was written has been sent, and `seconds` more."""
    line = rig.to_board
    run_cycles(
        rig, round((10 * line.waiting_bytes + 40) * line.bit_cycles + seconds * rig.design.clock_hz)
    )


@contextmanager
def simulated_time(clock):
    with ExitStack() as stack:
        for module in ("discovery", "pacing", "sender", "in_step"):
            stack.enter_context(mock.patch(f"icestrand.link.{module}.time", clock))
        # These run in threads of their own, in real time.
        stack.enter_context(mock.patch("icestrand.link.sender.Sender._watch"))
        stack.enter_context(mock.patch("icestrand.link.pacing.Link._keep_alive"))
        yield


@contextmanager
def hosts(rigs, layouts=None, timeout=0.5, nap=0.0001):
    """Gives one connection to all the rigs, and their cables. It does not flush at the end."""
    clock = Clock(rigs, nap)
    cables = [Cable(rig, clock) for rig in rigs]
    with simulated_time(clock):
        leds = open_connection(*cables, layouts=layouts, timeout=timeout)
        try:
            yield leds, cables
        finally:
            boards_of(leds).close()


@contextmanager
def host(rig, layout=None, timeout=0.5, nap=0.0001):
    """The same for one rig."""
    with hosts([rig], [layout], timeout, nap) as (leds, (cable,)):
        yield leds, cable


def requests_in(data):
    """The kind and the body of each request in what a host wrote."""
    packets = map(wire.unstuffed, filter(None, bytes(data).split(b"\0")))
    return [(packet[1], packet[3:-4]) for packet in packets]


def sender_of(leds):
    (session,) = boards_of(leds).sessions
    return session.sender


def stay_idle(leds, rig, seconds, look_every=0.005):
    """The program shows nothing. Meanwhile this does the job of the sender's thread."""
    end = rig.seconds + seconds
    while rig.seconds < end:
        run(rig, look_every)
        sender_of(leds).mend()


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


def flat(frame):
    """A frame or a decoded refresh as something to compare."""
    return [getattr(strip, "pixels", strip).tolist() for strip in frame]


def is_black(refresh):
    return not any(shown.pixels.any() for shown in refresh)
