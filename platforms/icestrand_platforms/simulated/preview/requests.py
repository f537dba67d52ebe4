"""Works through the packets that arrive, in the order and at the pace of the gateware."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from icestrand_contract.protocol.decode_time import Times
from icestrand_contract.protocol.packets import (
    HEADER_BYTES,
    TABLE_BYTES,
    VERSION,
    Packet,
    Refusal,
    Request,
    decode,
)
from icestrand_contract.protocol.stored_show import SHOW_TAG
from icestrand_contract.protocol.video import KEY_FRAME
from icestrand_gateware.design import Design
from icestrand_gateware.link.backlog import BRIM
from icestrand_gateware.ports import BODY_SPACING

from .arrivals import HEAD_BYTES, Arrival, Arrivals
from .display import Display
from .replies import LiveStatus, Replier
from .unpacking import Unpacked, unpack_lz4, unpack_video

_FRAMES = (Request.FRAME, Request.FRAME_LZ4, Request.FRAME_VIDEO)


@dataclass
class _Job:
    """The packet that the board is working on."""

    kind: int | None  # None unless this board knows it
    began_at: float
    skipped: bool  # a coded frame with no room in the input queue, or a table that came too soon
    may_overflow: bool  # its bytes cannot wait, and may fill the input queue
    base: bytes | None = None  # what a video frame builds on
    wrong_base: bool = False
    unpacked: Unpacked | None = None  # once the last byte has come
    finish_times: Times | None = None  # of its pieces, once there is a buffer for them


class Dispatcher:
    """Takes each packet through four steps, and fills in its `_Job` on the way.

    1. `_begin`, when its header has come.
    2. `_unpack`, when its last byte has come.
    3. `_time_the_work`, when a buffer is free for it.
    4. `_finish`, when that work is done.

    After step 2, a coded frame is given up if the input queue fills. It then goes on at step 3.
    `hear_host` is told the time of each whole packet that is not from the flash.
    """

    def __init__(
        self,
        design: Design,
        arrivals: Arrivals,
        display: Display,
        replier: Replier,
        status: LiveStatus,
        hear_host: Callable[[float], None],
    ) -> None:
        self._design, self._arrivals, self._hear_host = design, arrivals, hear_host
        self._display, self._replier, self._status = display, replier, status
        self._job: _Job | None = None
        self._free_at = 0.0

    @property
    def next_at(self) -> float:
        if not self._arrivals.queue:
            return inf
        arrival = self._arrivals.queue[0]
        if not self._job:
            return max(min(arrival.head_at, arrival.end_at), self._free_at)
        if not self._job.unpacked:
            return arrival.end_at
        if self._job.finish_times is not None:
            return min(float(self._job.finish_times[-1]), self._overflow_at(self._job))
        if self._needs_a_buffer(self._job) and self._display.is_full:
            return self._overflow_at(self._job)
        return 0

    def step(self, now: float) -> None:
        arrival, job = self._arrivals.queue[0], self._job
        if not job:
            self._job = self._begin(arrival, now)
        elif not job.unpacked:
            job.unpacked = self._unpack(job, arrival)
        elif (overflow_at := self._overflow_at(job)) <= now:
            self._give_up(job, job.unpacked, overflow_at)
        elif job.finish_times is None:
            self._time_the_work(job, job.unpacked, arrival)
        else:
            self._finish(job, job.unpacked.frame, arrival, now)

    def _begin(self, arrival: Arrival, now: float) -> _Job:
        head = arrival.contents(HEAD_BYTES)
        kind, body = self._known_kind(head), head[HEADER_BYTES:]
        room = self._design.backlog_depth - self._design.worst_backlog
        is_block = kind == Request.FRAME_LZ4 and not arrival.is_stored
        skipped = is_block and self._arrivals.queued_at(now) >= room
        may_overflow = kind == Request.FRAME_VIDEO and not arrival.is_stored
        may_overflow |= is_block and self._design.layout.settings.spi is not None
        job = _Job(kind, began_at=now, skipped=skipped, may_overflow=may_overflow)
        if len(head) >= HEADER_BYTES and head[0] == VERSION and head[2] != SHOW_TAG:
            self._display.note_header_from_host()
        job.skipped |= kind == Request.TABLE and self._display.stored_frame_waits
        if not body or job.skipped:
            return job

        if kind in _FRAMES:
            self._display.postpone_repeat(arrival)
        has_literals = body[0] >> 4  # a block that starts without any writes nothing
        if kind == Request.FRAME or (kind == Request.FRAME_LZ4 and has_literals):
            self._display.begin_frame()
        elif kind == Request.TABLE:
            self._display.begin_table()
        elif kind == Request.FRAME_VIDEO and body[0] != KEY_FRAME:
            job.base = self._display.base_frame(body[0])
            job.wrong_base = job.base is None
        if job.wrong_base:  # the host hears of it at once
            self._status.refusal = Refusal.BASE
            self._replier.status_due = True
        return job

    def _known_kind(self, head: bytes) -> int | None:
        if len(head) < HEADER_BYTES:
            return None
        version, kind = head[:2]
        return kind if version == VERSION and kind in self._design.requests else None

    def _unpack(self, job: _Job, arrival: Arrival) -> Unpacked:
        size, body = self._design.frame_bytes, arrival.contents()[HEADER_BYTES:]
        if arrival.is_spoiled:  # most of it may never have come
            return Unpacked(None, 0)
        if job.kind == Request.FRAME_LZ4 and not job.skipped:
            return unpack_lz4(body, size)
        if job.kind == Request.FRAME_VIDEO and body and not job.wrong_base:
            return unpack_video(body, self._design, job.base, arrival.byte_cycles)
        frame = body if job.kind == Request.FRAME and len(body) == size else None
        return Unpacked(frame, len(body))

    def _give_up(self, job: _Job, unpacked: Unpacked, overflow_at: float) -> None:
        """Abandons a coded frame. The rest of its packet goes by unread."""
        pieces_done = 0
        if job.finish_times is not None:
            pieces_done = int(np.sum(job.finish_times[:-1] < overflow_at))
        unread = unpacked.size - unpacked.work.ends[:pieces_done].max(initial=0)
        job.unpacked = Unpacked(None, round(unread))
        job.finish_times = None
        job.skipped = True
        job.began_at = overflow_at

    def _time_the_work(self, job: _Job, unpacked: Unpacked, arrival: Arrival) -> None:
        if self._needs_a_buffer(job):
            job.began_at = max(job.began_at, self._display.freed_at)
        job.finish_times = unpacked.finish_times(job.began_at, arrival.last_at, arrival.byte_cycles)
        arrival.done_at = job.finish_times[-1]

    def _finish(self, job: _Job, frame: bytes | None, arrival: Arrival, now: float) -> None:
        if not arrival.is_spoiled and (packet := decode(bytes(arrival.encoded))):
            if not arrival.is_stored:
                self._hear_host(now)
            self._answer(job, packet, frame, now)
        else:
            self._status.link_errors += 1
        self._arrivals.queue.popleft()
        self._job = None
        # The next header, and its body's first byte, still have to leave the input queue.
        self._free_at = now + (HEADER_BYTES + 1) * BODY_SPACING

    def _needs_a_buffer(self, job: _Job) -> bool:
        """Whether it must wait for a free buffer. A video frame may build on the one that waits."""
        return job.kind == Request.FRAME_VIDEO and bool(
            job.unpacked and len(job.unpacked.work.ends)
        )

    def _overflow_at(self, job: _Job) -> float:
        """When the input queue fills up, so that the board gives the frame up."""
        if not (job.may_overflow and job.unpacked and len(job.unpacked.work.ends)):
            return inf
        room = self._design.backlog_depth - BRIM + HEAD_BYTES
        if job.finish_times is None:
            if not self._needs_a_buffer(job):
                return inf
            # It waits for a buffer, so nothing leaves the queue.
            (full_at,) = self._arrivals.times_of(np.array([room], float))
            has_room_at = inf if self._display.is_full else self._display.freed_at
            return float(full_at) if full_at < has_room_at else inf
        # Each piece must be done before the queue has filled up behind it.
        full_times = self._arrivals.times_of(room + job.unpacked.work.ends)
        return float(full_times.min(where=full_times < job.finish_times[:-1], initial=inf))

    def _answer(self, job: _Job, packet: Packet, frame: bytes | None, now: float) -> None:
        status = self._status
        status.tag = packet.tag
        self._replier.status_due = True
        self._display.hear(now)
        if packet.tag != SHOW_TAG:
            self._display.note_request_from_host()
        if refusal := self._refusal(job, packet, frame):
            status.refusal = refusal
            status.requests_refused += 1
        elif job.skipped:
            status.frames_dropped += job.kind in _FRAMES
        elif frame:
            self._display.commit_frame(packet.tag, frame, now)
        elif job.kind == Request.TABLE:
            self._display.commit_table(packet.tag, packet.body)
        elif job.kind == Request.DESCRIBE:
            self._replier.description_due = True

    def _refusal(self, job: _Job, packet: Packet, frame: bytes | None) -> Refusal:
        if packet.version != VERSION:
            return Refusal.VERSION
        if job.kind is None:
            return Refusal.UNKNOWN
        if job.kind in _FRAMES:
            if self._design.layout.settings.smoothing and not self._display.has_table:
                return Refusal.NO_TABLE
            if job.wrong_base:
                return Refusal.BASE
            if frame or job.skipped:
                return Refusal.NONE
            return Refusal.LENGTH if job.kind == Request.FRAME else Refusal.BLOCK
        length = TABLE_BYTES if job.kind == Request.TABLE else 0
        if job.kind != Request.PROBE and not job.skipped and len(packet.body) != length:
            return Refusal.LENGTH
        return Refusal.NONE
