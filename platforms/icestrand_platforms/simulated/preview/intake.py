"""The USB chip's buffer in real time: it takes bytes from the cable as fast as the line sends."""

import threading
import time
from collections import deque
from math import inf
from typing import NamedTuple

from icestrand_contract.protocol.packets import DELIMITER

from ..cable import Cable

_LONGEST_NAP = 0.02  # between looks at whether the board has been closed or unplugged
_REFILL_SECONDS = 0.001  # for a host that was blocked to write again
_MOST_PIECES = 512  # that wait for a model which has fallen behind


class Piece(NamedTuple):
    at: float  # by `time.perf_counter`
    data: bytes


class Intake:
    """Takes a host's bytes from the cable, and notes when each piece went onto the line.

    `step` needs a thread of its own, since the model takes milliseconds over a video frame.

    A real chip is never late, but this thread can be. If the line ran dry while the host had more
    for it, this goes on as if it had woken in time.
    """

    def __init__(self, cable: Cable, byte_seconds: float, news: threading.Event) -> None:
        self.pieces: deque[Piece] = deque()
        self._news = news  # set when a packet has begun or ended
        self._cable = cable
        self._byte_seconds = byte_seconds
        self._line_free_at = -inf
        self._host_is_ahead = False  # it has had to wait for room, and has not run out since
        self._last_byte = DELIMITER

    @property
    def complete_until(self) -> float:
        """No piece that is yet to come would have gone onto the line before this time."""
        return self._line_free_at if self._host_is_ahead else inf

    def step(self) -> None:
        size, now = self._cable.buffer_bytes, time.perf_counter()
        held = max(0, self._line_free_at - now) / self._byte_seconds
        if held > size / 2:
            self._host_is_ahead = True
            time.sleep(min((held - size / 2) * self._byte_seconds, _LONGEST_NAP))
        elif len(self.pieces) >= _MOST_PIECES:
            self._news.set()
            time.sleep(_REFILL_SECONDS)
        elif self._host_is_ahead:
            data = self._cable.receive(size - int(held), 0 if held else _REFILL_SECONDS)
            self._take(data, min(now, self._line_free_at))
            self._host_is_ahead = bool(data)
        else:
            data = self._cable.receive(size - int(held), _LONGEST_NAP)
            self._take(data, time.perf_counter())

    def _take(self, data: bytes, at: float) -> None:
        if not data:
            return
        self.pieces.append(Piece(at, data))
        self._line_free_at = max(self._line_free_at, at) + len(data) * self._byte_seconds
        if 0 < (self._last_byte + data).count(DELIMITER) <= len(data):
            self._news.set()
        self._last_byte = data[-1:]
