"""Hands the newest frame from the network to the boards."""

import threading
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from icestrand.pixels.values import Values
from icestrand_contract.errors import LinkError

from .tally import Tally

Show = Callable[[Values], None]  # takes the channels of all the boards


class Feeder:
    """Holds the newest frame until the boards take it.

    `feed` has a thread of its own, since the sockets must be read while `show` blocks.
    """

    def __init__(self, show: Show, tally: Tally) -> None:
        self._show = show
        self._tally = tally
        self._changed = threading.Condition()
        self._waiting: bytes | None = None
        self._stopping = False

    def offer(self, channels: bytes) -> None:
        with self._changed:
            self._tally.dropped += self._waiting is not None
            self._tally.frames_in += 1
            self._waiting = channels
            self._changed.notify()

    def stop(self) -> None:
        """Makes `feed` return once it has handed over the last frame."""
        with self._changed:
            self._stopping = True
            self._changed.notify()

    def feed(self) -> None:
        while channels := self._next_frame():
            # The boards tell of a failure themselves, and those that work go on.
            with suppress(LinkError):
                self._show(np.frombuffer(channels, np.uint8))

    def _next_frame(self) -> bytes | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._stopping)
            channels, self._waiting = self._waiting, None
            return channels
