"""Numbers the requests, and tracks which are in flight and when the wire will be free."""

from collections import deque
from dataclasses import dataclass
from itertools import islice
from math import inf

from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import DELIMITER, PREAMBLE, Packet, Request, encode
from icestrand_contract.protocol.status import Report
from icestrand_contract.protocol.stored_show import SHOW_TAG
from icestrand_contract.protocol.usb_chips import REPLY_LATENCY

_MAX_IN_FLIGHT = 200  # fewer than there are tags
# A USB chip may run this much slower than its baud says, by the host's clock.
SLOW_WIRE_FACTOR = 1.005


@dataclass(frozen=True)
class Sent:
    """A request that has been handed to the port."""

    number: int  # from 1 on; unlike the tag, it never comes round
    tag: int
    sent_at: float
    done_at: float  # when the board should have worked through it
    wire_seconds: float  # with its padding


class Pacer:
    """Makes each request's bytes. A request is in flight from then until it is acknowledged."""

    def __init__(self, description: Description) -> None:
        self.sent = 0  # the number of the newest request
        self.acknowledged = 0  # the number of the newest one that the board has answered
        self.free_at = -inf  # when the wire will have carried all that was sent
        self.busy_since = 0.0  # when the wire last began after a rest
        self.round_trip = inf  # the shortest time so far from a request to its reply
        self._byte_seconds = description.byte_seconds
        self._in_flight: deque[Sent] = deque()
        self._tag = 0
        self._held_tags = (0, 0)
        self._show_tag = SHOW_TAG if description.layout.settings.standalone else 0

    @property
    def oldest(self) -> Sent | None:
        """The request that has been in flight for the longest."""
        return self._in_flight[0] if self._in_flight else None

    @property
    def has_free_tag(self) -> bool:
        return len(self._in_flight) < _MAX_IN_FLIGHT

    @property
    def seconds_in_flight(self) -> float:
        """The time on the wire of all the requests in flight."""
        return sum(each.wire_seconds for each in self._in_flight)

    @property
    def has_room(self) -> bool:
        """Whether another frame may be sent without adding lag.

        The oldest request may be done already, with its reply held back by the USB chip. The
        others need only keep the wire busy for as long as that can take.
        """
        queued = sum(each.wire_seconds for each in islice(self._in_flight, 1, None))
        return queued < REPLY_LATENCY and self.has_free_tag

    def wrap(
        self,
        kind: Request,
        body: bytes,
        now: float,
        *,
        ends_at: int = 0,
        pad: int = 0,
        slot: int = 0,
    ) -> tuple[Sent, bytes]:
        """A new request, and its bytes.

        Delimiters go in front until the packet ends at byte `ends_at`. Behind it go `pad` more,
        or as many as make the whole `slot` bytes long.
        """
        self._tag = self._next_tag()
        packet = (PREAMBLE + encode(Packet(kind, self._tag, body))).rjust(ends_at, DELIMITER)
        data = packet.ljust(max(len(packet) + pad, slot), DELIMITER)
        start = self._occupy_wire(len(data), now)
        done_at = start + (len(packet) + pad) * self._byte_seconds
        self.sent += 1
        sent = Sent(self.sent, self._tag, now, done_at, len(data) * self._byte_seconds)
        self._in_flight.append(sent)
        return sent, data

    def wrap_poll(self, kind: Request, now: float) -> bytes:
        """A request with no body. With no tag left it repeats the newest, and stands for that."""
        if self.has_free_tag:
            return self.wrap(kind, b"", now)[1]
        data = PREAMBLE + encode(Packet(kind, self._tag))
        self._occupy_wire(len(data), now)
        return data

    def acknowledge(self, report: Report, now: float) -> int:
        """Returns how many requests the reply stands for: that with its tag, and all before."""
        self._held_tags = report.frame_tag, report.table_tag
        answered = next((each for each in self._in_flight if each.tag == report.tag), None)
        if not answered:
            return 0
        count = answered.number - self.acknowledged
        for _ in range(count):
            self._in_flight.popleft()
        self.acknowledged = answered.number
        self.round_trip = min(self.round_trip, now - answered.sent_at)
        # `free_at` errs on the late side. On a wire that never rests, that would add up for hours.
        seconds_left = answered.wire_seconds + self.seconds_in_flight
        self.free_at = min(self.free_at, now + seconds_left * SLOW_WIRE_FACTOR)
        return count

    def change_wire(self, description: Description, now: float) -> None:
        """The next request takes another wire, which is free."""
        self._byte_seconds = description.byte_seconds
        self.free_at = min(self.free_at, now)

    def note_hold_up(self, seconds: float) -> None:
        """The wire is up to that much behind. Its exact place is unknown until it has run dry."""
        self.free_at += seconds
        self.busy_since = -inf

    def _occupy_wire(self, count: int, now: float) -> float:
        """Returns when the first of these bytes will go."""
        if now >= self.free_at:
            self.busy_since = now
        start = max(now, self.free_at)
        self.free_at = start + count * self._byte_seconds * SLOW_WIRE_FACTOR
        return start

    def _next_tag(self) -> int:
        # Zero means none, and a tag that the board still holds would pass for the new request.
        tag = self._tag % 255 + 1
        while tag in (*self._held_tags, self._show_tag):
            tag = tag % 255 + 1
        return tag
