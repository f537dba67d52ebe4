"""The board's replies: when each is sent, which ones merge, and when the host gets them."""

from collections import deque
from math import ceil, inf

from icestrand_contract.protocol.packets import Refusal, encode
from icestrand_contract.protocol.status import Report, Status, pack_report

_COMPOSE_CYCLES = 230  # from reading the status to its first byte


class LiveStatus:
    """The values that the next status reply will report. The model's parts change them."""

    def __init__(self) -> None:
        self.tag = 0
        self.refusal = Refusal.NONE
        self.busy = True
        self.frame_tag = 0
        self.table_tag = 0
        self.frames_shown = 0
        self.frames_dropped = 0
        self.link_errors = 0
        self.requests_refused = 0

    def report(self) -> Report:
        return Report(
            tag=self.tag,
            refusal=self.refusal,
            busy=self.busy,
            frame_tag=self.frame_tag,
            table_tag=self.table_tag,
            status=Status(
                frames_shown=self.frames_shown,
                frames_dropped=self.frames_dropped,
                link_errors=self.link_errors,
                requests_refused=self.requests_refused,
            ),
        )


class Replier:
    """Sends a reply once `status_due` or `description_due` is set.

    Replies that fall due while one is being sent merge into one of each kind.
    """

    def __init__(
        self, status: LiveStatus, description: bytes, *, byte_cycles: float, latency_cycles: float
    ) -> None:
        self.status_due = False
        self.description_due = False
        self._status = status
        self._description = description
        self._byte_cycles = byte_cycles
        self._latency_cycles = latency_cycles
        self._free_at = 0.0
        self._on_their_way: deque[tuple[float, bytes]] = deque()

    @property
    def next_at(self) -> float:
        return self._free_at if self.status_due or self.description_due else inf

    @property
    def next_delivery_at(self) -> float:
        return self._on_their_way[0][0] if self._on_their_way else inf

    def step(self, now: float) -> None:
        if self.description_due:
            self.description_due = False
            data = self._description
        else:
            self.status_due = False
            data = encode(pack_report(self._status.report()))
            # A refusal stands until it has been sent, though later requests are granted.
            self._status.refusal = Refusal.NONE
            now += _COMPOSE_CYCLES
        # The next reply is begun while the last byte of this one is still leaving.
        self._free_at = now + (len(data) - 1) * self._byte_cycles
        arrives_at = self._free_at + self._byte_cycles
        if self._latency_cycles:  # an FTDI chip passes on what it holds each time its timer ends
            arrives_at = ceil(arrives_at / self._latency_cycles) * self._latency_cycles
        self._on_their_way.append((arrives_at, data))

    def delivered(self, now: float) -> bytes:
        """What has reached the host since the last call."""
        data = b""
        while self.next_delivery_at <= now:
            data += self._on_their_way.popleft()[1]
        return data
