"""Times one frame on several boards, so that their strips start together.

A board shows a frame as soon as it has decoded the last byte. So every wire starts at the same
moment, and the shorter packets get delimiters in front:

    board A   |packet.....................|            a frame that does not compress
    board B   |0000000000000|packet|000000|            one that does, and takes time to unpack
              ^ all wires are free        ^ all strips start

The host's clock sets each start, and waits until every wire has run dry. Wires that ran on without
a break would keep any offset between them, and their crystals would add to it.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from icestrand_contract.protocol.description import Description

# A wire may fall this far behind the plan before the others wait for it. Without that allowance,
# each late wake-up of each thread would slow the whole show.
SLACK_SECONDS = 0.001
_REPEAT_MARGIN_SECONDS = 0.001  # how far off the host's idea of a repeat's time may be
_REMEMBERED_WRITES = 16


class Member(Protocol):
    """The worker of one of the boards."""

    def is_getting_ready(self, start: "JointStart", now: float) -> bool:
        """Whether the others should wait for it to say that it is ready."""

    def wake(self) -> None: ...


@dataclass(frozen=True)
class Readiness:
    """How soon one board could start the frame."""

    description: Description
    wire_free_at: float
    latency: float  # from the packet's first byte until the board has decoded it
    last_start: float  # when its strips began the frame before


class Timing(NamedTuple):
    wires_at: float
    strips_at: float


class JointStart:
    """Each board says when it is ready. Once all have, or the rest are late, the time is set."""

    def __init__(self, members: Sequence[Member]) -> None:
        self._members = members
        self._ready: list[Readiness] = []
        self._timing: Timing | None = None

    def join(self, readiness: Readiness) -> None:
        self._ready.append(readiness)

    def timing(self, now: float) -> Timing | None:
        """None while a board is still getting ready."""
        if self._timing or any(each.is_getting_ready(self, now) for each in self._members):
            return self._timing
        self._timing = _earliest_timing(self._ready, now)
        for each in self._members:
            each.wake()
        return self._timing


class HoldUps:
    """Notices from a write's end that USB has held a wire up, which leaves it behind the others.

    A write ends when the rest fits in the buffers, whose size the host is not told. So it learns
    by how much a write usually ends before its wire does.
    """

    def __init__(self) -> None:
        self._leads: deque[float] = deque(maxlen=_REMEMBERED_WRITES)

    def delay(self, lead: float) -> float:
        """How far the wire is behind the plan, if a write ended `lead` seconds before it."""
        usual = self._leads or [0.0]
        delay = max(usual) - lead if lead < min(usual) - SLACK_SECONDS else 0.0
        self._leads.append(max(0, lead + delay))
        return delay


def _earliest_timing(boards: Sequence[Readiness], now: float) -> Timing:
    latency = max(each.latency for each in boards)
    wires_free_at = max(now, *(each.wire_free_at for each in boards))
    # A board that was still busy with the last frame would start later than the others.
    strips_free_at = max(each.last_start + each.description.refresh_ns * 1e-9 for each in boards)
    start = max(strips_free_at, wires_free_at + latency)
    for _ in boards:  # waiting for one board's repeat gives the others time to begin theirs
        for each in boards:
            start = max(start, _repeat_ends_at(each, start - each.latency))
    return Timing(wires_at=start - latency, strips_at=start)


def _repeat_ends_at(board: Readiness, packet_at: float) -> float:
    """When a board ends the last repeat that it begins before a packet; 0 if there is none.

    With `repeat_hz`, a board repeats a frame at that rate, until the next begins to arrive.
    """
    rate = board.description.layout.repeat_hz
    busy = board.description.refresh_ns * 1e-9 + _REPEAT_MARGIN_SECONDS
    has_gaps = (busy + 2 * _REPEAT_MARGIN_SECONDS) * rate < 1  # or waiting would gain nothing
    if board.last_start < 0 or not has_gaps:
        return 0.0
    repeats = int((packet_at + _REPEAT_MARGIN_SECONDS - board.last_start) * rate)
    return board.last_start + repeats / rate + busy if repeats > 0 else 0.0
