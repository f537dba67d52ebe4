"""Preview boards in processes of their own."""

import multiprocessing
import time
from contextlib import contextmanager, nullcontext
from typing import NamedTuple
from unittest import mock
from zlib import crc32

import numpy as np

from icestrand_contract.protocol.decode_time import Work
from icestrand_platforms import PreviewBoard
from icestrand_platforms.simulated.preview.unpacking import Unpacked, unpack_video

_DECODER = "icestrand_platforms.simulated.preview.requests.unpack_video"


class Seen(NamedTuple):
    """One refresh that was not black."""

    checksum: int  # of its frame
    start: float  # in seconds of the board's own time
    noted_at: float  # by `time.monotonic`, at its end


class PutOff:
    """Stands in for the preview's video decoder. It takes the gateware's time, and no effort."""

    def __init__(self):
        self._jobs = {}  # by the name that stands for the frame meanwhile

    def unpack(self, body, design, base, byte_cycles):
        name = b"frame %d" % len(self._jobs)
        self._jobs[name] = body, design, base
        ends = np.linspace(0, len(body), 101)[1:]
        cycles = np.full(len(ends), design.frame_bytes * design.video_cycles / len(ends))
        return Unpacked(name, len(body), Work(ends, cycles, np.zeros_like(cycles)))

    def checksums(self):
        frames = {}
        for name, (body, design, base) in self._jobs.items():
            frames[name] = unpack_video(body, design, frames.get(base, base), 0).frame
        return {crc32(name): crc32(frame or b"") for name, frame in frames.items()}


class RemoteBoard:
    def __init__(self, pipe):
        self._pipe = pipe
        self.port = self._answer()

    def call(self, method, *arguments):
        self._pipe.send((method, *arguments))
        return self._answer()

    def take_seen(self):
        """The refreshes since the last call."""
        return self.call("take_seen")

    def _answer(self):
        assert self._pipe.poll(600), "the board's process does not answer"
        return self._pipe.recv()


def _run_board(pipe, layout, latency, decode_later):
    seen, put_off = [], PutOff()

    def note(refresh):
        if refresh.frame.strip(b"\0"):
            seen.append(Seen(crc32(refresh.frame), refresh.start_ns * 1e-9, time.monotonic()))

    def take_seen():
        taken, real = [seen.pop(0) for _ in range(len(seen))], put_off.checksums()
        return [each._replace(checksum=real.get(each.checksum, each.checksum)) for each in taken]

    with (
        mock.patch(_DECODER, put_off.unpack) if decode_later else nullcontext(),
        PreviewBoard(layout, latency=latency, keep=1) as board,
    ):
        board.monitor.listeners.append(note)
        board.take_seen = take_seen
        pipe.send(board.port)
        while True:
            method, *arguments = pipe.recv()
            pipe.send(getattr(board, method)(*arguments))


@contextmanager
def board_process(layout, *, latency=0.016, decode_later=False):
    """With `decode_later`, video is decoded only at `take_seen`, which spares 40% of a core."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_run_board, args=(theirs, layout, latency, decode_later))
    process.start()
    theirs.close()
    try:
        yield RemoteBoard(ours)
    finally:
        process.kill()
        process.join(30)
