"""Requests and their acknowledgements: keeps the wire full and the queue short."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from math import inf

from icestrand_contract.errors import LinkError
from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import DELIMITER, PREAMBLE, Packet, Request, encode
from icestrand_contract.protocol.usb_chips import REPLY_LATENCY

from .port import Port
from .replies import ReplyParser, Report

_MAX_IN_FLIGHT = 200  # fewer than there are tags
_FIRST_POLL_SECONDS = 0.05
_LAST_POLL_SECONDS = 1.0
_SHORTEST_NAP_SECONDS = 0.0005
_LONGEST_NAP_SECONDS = 0.002
# A bridge may run this much slower than its baud says, by the host's clock.
_SLOW_WIRE = 1.005


class Link:
    def __init__(self, port: Port, description: Description, timeout: float) -> None:
        self.port = port
        self.timeout = timeout
        self.lock = threading.RLock()  # held from `wrap` until those bytes are written
        self.free_at = 0.0  # when the wire will have carried all that was written, by perf_counter
        self.cutoff = inf  # no wait lasts beyond this, by the monotonic clock
        self.sent = 0  # requests so far
        self.refused_at = -1  # how many of them were acknowledged when a refusal was last reported
        self._byte_seconds = description.byte_seconds
        self._parser = ReplyParser()
        self._closed = threading.Event()
        self._tag = 0
        self._quiet_seconds = REPLY_LATENCY  # of the wire, after which `poll_if_quiet` polls
        self._report: Report | None = None
        # The tag and the time on the wire of each request not yet acknowledged.
        self._in_flight: deque[tuple[int, float]] = deque()
        port.set_write_timeout(timeout + 3 * description.frame_seconds)
        if blank_after := description.layout.settings.blank_after:
            threading.Thread(target=self._keep_alive, args=(blank_after / 4,), daemon=True).start()

    @property
    def report(self) -> Report:
        """The newest status reply."""
        assert self._report, "ask() comes first"
        return self._report

    @property
    def closed(self) -> bool:
        return self._closed.is_set()

    def send(self, kind: Request, body: bytes = b"") -> int:
        """Writes a request, and returns its tag."""
        with self.lock:
            tag, data = self.wrap(kind, body)
            self.write(data)
            return tag

    def wrap(
        self, kind: Request, body: bytes, *, ends_at: int = 0, pad: int = 0, slot: int = 0
    ) -> tuple[int, bytes]:
        """The tag and the bytes of a request, which counts as in flight from now on.

        Delimiters go in front until the packet ends at byte `ends_at`. Behind it go `pad` more,
        or as many as make the whole `slot` bytes long.
        """
        self.receive()
        self._tag = self._next_tag()
        packet = PREAMBLE + encode(Packet(kind, self._tag, body))
        data = (packet.rjust(ends_at, DELIMITER) + DELIMITER * pad).ljust(slot, DELIMITER)
        self.sent += 1
        self._quiet_seconds = REPLY_LATENCY
        self._in_flight.append((self._tag, len(data) * self._byte_seconds))
        return self._tag, data

    def write(self, data: bytes) -> None:
        start = max(time.perf_counter(), self.free_at)
        self.free_at = start + len(data) * self._byte_seconds * _SLOW_WIRE
        self.port.write(data)

    def receive(self) -> None:
        """Takes in the replies that have come. The caller holds the lock."""
        if self.closed:
            raise LinkError("the connection is closed. Connect again.")
        for reply in self._parser.feed(self.port.read()):
            if isinstance(reply, Report):
                self._report = reply
                if not self.acknowledged(reply.tag):
                    self._acknowledge(reply.tag)
                if reply.refusal:
                    self.refused_at = self.sent - len(self._in_flight)

    def ask(self) -> Report:
        """A status from after everything sent so far."""
        self.send(Request.STATUS)
        self.wait(self.idle)
        return self.report

    def idle(self) -> bool:
        return not self._in_flight

    def acknowledged(self, tag: int) -> bool:
        with self.lock:
            return all(tag != sent for sent, _ in self._in_flight)

    def has_room(self) -> bool:
        """True unless the wire stays busy through the latest possible next acknowledgement."""
        queued = sum(seconds for _, seconds in islice(self._in_flight, 1, None))
        return queued < REPLY_LATENCY and len(self._in_flight) < _MAX_IN_FLIGHT

    def wait(self, done: Callable[[], bool], busy_seconds: float = 0) -> None:
        """Waits for `done`: as long as the wire and the strips need, and then the timeout."""
        wire_seconds = self.wire_seconds()
        start = time.monotonic()
        deadline = min(start + wire_seconds + busy_seconds + self.timeout, self.cutoff)
        # Behind long frames, looking often would only cost processor time.
        nap = min(max(wire_seconds / 25, _SHORTEST_NAP_SECONDS), _LONGEST_NAP_SECONDS)
        interval = _FIRST_POLL_SECONDS
        poll_at = start + wire_seconds + interval
        while True:
            with self.lock:
                self.receive()
                if done():
                    return
            now = time.monotonic()
            if now > deadline:
                raise LinkError(
                    f"the board on {self.port.name} has not answered for {self.timeout:g} s. "
                    "Check its power and cable. A simulated board may need a longer timeout."
                )
            if now > poll_at:
                self._poll()
                interval = min(2 * interval, _LAST_POLL_SECONDS)
                poll_at = now + interval
            time.sleep(nap)

    def poll_if_quiet(self) -> None:
        """For a caller that misses a reply but cannot `wait`. It polls ever more seldom."""
        with self.lock:
            if time.perf_counter() > self.free_at + self._quiet_seconds:
                self._quiet_seconds = min(2 * self._quiet_seconds, _LAST_POLL_SECONDS)
                self._poll()

    def cut_off_after(self, seconds: float) -> None:
        """Ends every wait from now on, once the wire has had its time and `seconds` more."""
        self.cutoff = time.monotonic() + self.wire_seconds() + seconds

    def close(self) -> None:
        self._closed.set()
        with self.lock:
            self.port.close()

    def wire_seconds(self) -> float:
        """The time that the requests in flight take on the wire."""
        with self.lock:
            return sum(seconds for _, seconds in self._in_flight)

    def _acknowledge(self, tag: int) -> None:
        """A reply stands for the request with its tag, and for all before that."""
        padding_at_most = 0.0
        while not self.acknowledged(tag):
            _, padding_at_most = self._in_flight.popleft()
        # `free_at` errs on the late side. On a wire that never rests, that would add up for hours.
        seconds_left = (padding_at_most + self.wire_seconds()) * _SLOW_WIRE
        self.free_at = min(self.free_at, time.perf_counter() + seconds_left)

    def _next_tag(self) -> int:
        # Zero means none, and a tag that the board still holds would pass for the new request.
        held = (self._report.frame_tag, self._report.table_tag) if self._report else ()
        tag = self._tag % 255 + 1
        while tag in held:
            tag = tag % 255 + 1
        return tag

    def _poll(self) -> None:
        """Repeats the newest tag, so that the answer stands in for any that were lost."""
        with self.lock:
            self.write(PREAMBLE + encode(Packet(Request.STATUS, self._tag)))

    def _keep_alive(self, interval: float) -> None:
        while not self._closed.wait(interval):
            # The caller meets a lasting failure at its own next request.
            with suppress(LinkError), self.lock:
                self.receive()
                self._poll()
