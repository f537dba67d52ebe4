"""Times one frame on several boards, so that their strips start together.

A board shows a frame as soon as it has decoded the last byte. So the boards agree on a moment, and
each packet gets as many delimiters in front as make it end in time for that:

    board A   |packet.....................|            a frame that does not compress
    board B   |0000000000000|packet|000000|            one that does, and takes time to unpack
              ^ the wires are free        ^ all strips start

The host knows only by its own clock where each wire has got to. Wires that run on without a break
drift apart, by their crystals. So several times a second they are left to run dry, and start anew.
"""

import logging
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, inf
from typing import NamedTuple, Protocol

from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import longest_request

from .coding import Coded
from .pacing import SLOW_WIRE_FACTOR, Pacer, Sent

_log = logging.getLogger(__name__)

_LONGEST_RUN_SECONDS = 0.15  # of a wire, without a break
# Those breaks make up for the crystals, so the padding needs next to no margin for them.
_SLOT_MARGIN = 1.001
_REPEAT_MARGIN_SECONDS = 0.001  # how far off the host's idea of a repeat's time may be
_HOLD_UP_SECONDS = 0.001  # a write that ends less late than this is not taken for held up
_REMEMBERED_WRITES = 16


class Participant(Protocol):
    """The worker of one of the boards."""

    def is_getting_ready(self, start: "JointStart", now: float) -> bool:
        """Whether the others should wait for it to say that it is ready."""

    def wake(self) -> None: ...


@dataclass(frozen=True)
class Readiness:
    """How soon one board could start the frame."""

    description: Description
    wire_free_at: float
    wire_busy_since: float
    latency: float  # from the packet's first byte until the board has decoded it
    last_start: float  # when its strips began the frame before


class Timing(NamedTuple):
    strips_at: float
    run_dry: bool  # each wire is to end its last frame before this one is written


class JointStart:
    """Each board says when it is ready. Once all have, or the rest are late, the time is set."""

    def __init__(self, participants: Sequence[Participant]) -> None:
        self._participants = participants
        self._ready: list[Readiness] = []
        self._timing: Timing | None = None

    def join(self, readiness: Readiness) -> None:
        self._ready.append(readiness)

    def timing(self, now: float) -> Timing | None:
        """None while a board is still getting ready."""
        if self._timing or any(each.is_getting_ready(self, now) for each in self._participants):
            return self._timing
        longest_run = max(each.wire_free_at - each.wire_busy_since for each in self._ready)
        self._timing = Timing(_earliest_start(self._ready, now), longest_run > _LONGEST_RUN_SECONDS)
        for each in self._participants:
            each.wake()
        return self._timing


class StartTimer:
    """One board's part in a `JointStart`. It tracks when that board's strips start each frame."""

    def __init__(self, description: Description, name: str, pacer: Pacer) -> None:
        self.last_start = -inf  # when the strips should have begun the newest frame
        self.joined: JointStart | None = None  # the newest that it has said it is ready for
        self._description, self._name, self._pacer = description, name, pacer
        self._hold_ups = HoldUps()
        self._writing_since: float | None = None  # while a frame is written in step

    def change_wire(self, description: Description) -> None:
        self._description, self._hold_ups, self._writing_since = description, HoldUps(), None

    def packet_end(self, start: JointStart, coded: Coded, now: float) -> int | None:
        """At which byte the packet must end, to start with the other boards. None to wait."""
        description, pacer = self._description, self._pacer
        if self.joined is not start:
            self.joined = start
            on_the_wire = longest_request(len(coded.body)) * description.byte_seconds
            latency = on_the_wire + coded.decode_seconds
            start.join(
                Readiness(description, pacer.free_at, pacer.busy_since, latency, self.last_start)
            )
        timing = start.timing(now)
        if not timing or (timing.run_dry and now < pacer.free_at):
            return None
        seconds = timing.strips_at - coded.decode_seconds - max(now, pacer.free_at)
        return round(seconds / description.byte_seconds)

    def note_frame(self, request: Sent, coded: Coded, *, in_step: bool) -> None:
        """The request is about to be written."""
        self.last_start = request.done_at
        self._writing_since = request.sent_at if in_step else None
        if in_step:  # the padding is only a bound on the time to decode
            self.last_start -= coded.pad * self._description.byte_seconds - coded.decode_seconds

    def note_write_end(self, now: float) -> None:
        """The port has taken the last byte of a request."""
        if self._writing_since is None:
            return
        seconds, self._writing_since = now - self._writing_since, None
        if delay := self._hold_ups.delay(seconds, lead=self._pacer.free_at - now):
            _log.info("%s: the wire was held up for %.1f ms", self._name, delay * 1000)
            self._pacer.note_hold_up(delay)
            self.last_start += delay


class HoldUps:
    """Notices from the ends of writes that a wire was held up, which leaves it behind the others.

    A write ends when the rest fits in the buffers, whose size the host is not told. So it learns
    the lead: by how much a write usually ends before its wire does.

    A write also ends late if the worker woke late, which costs nothing while the buffers last. A
    wire that is behind stays so. Such a write therefore counts only if the next one is late too.
    """

    def __init__(self) -> None:
        self._leads: deque[float] = deque(maxlen=_REMEMBERED_WRITES)
        self._unconfirmed = 0.0  # the delay that the last write suggested

    def delay(self, seconds: float, lead: float) -> float:
        """How far the wire is behind, if a write took `seconds` and ended `lead` before it."""
        usual = self._leads or [0.0]
        earlier, self._unconfirmed = self._unconfirmed, 0.0
        if min(min(usual) - lead, seconds) < _HOLD_UP_SECONDS:
            self._leads.append(max(0, lead))
            return 0.0
        delay = min(max(usual) - lead, seconds)
        if lead > 0 and not earlier:
            self._unconfirmed = delay
            return 0.0
        return delay


def slot_in_step(description: Description) -> int:
    """The fewest bytes from one frame's start to the next."""
    return ceil(description.refresh_ns * 1e-9 * _SLOT_MARGIN / description.byte_seconds)


def _earliest_start(boards: Sequence[Readiness], now: float) -> float:
    start = -inf
    for each in boards:
        slot = slot_in_step(each.description) * each.description.byte_seconds * SLOW_WIRE_FACTOR
        # A board that was still busy with the last frame would start later than the others.
        start = max(start, each.last_start + slot, max(now, each.wire_free_at) + each.latency)
    for _ in boards:  # waiting for one board's repeat gives the others time to begin theirs
        for each in boards:
            start = max(start, _repeat_ends_at(each, start - each.latency))
    return start


def _repeat_ends_at(board: Readiness, packet_at: float) -> float:
    """When a board ends the last repeat that it begins before a packet, if there is one.

    With `repeat_hz`, a board repeats a frame at that rate, until the next begins to arrive.
    """
    rate = board.description.layout.repeat_hz
    busy = board.description.refresh_ns * 1e-9 + _REPEAT_MARGIN_SECONDS
    has_gaps = (busy + 2 * _REPEAT_MARGIN_SECONDS) * rate < 1  # or waiting would gain nothing
    if board.last_start == -inf or not has_gaps:
        return -inf
    repeats = int((packet_at + _REPEAT_MARGIN_SECONDS - board.last_start) * rate)
    return board.last_start + repeats / rate + busy if repeats > 0 else -inf
