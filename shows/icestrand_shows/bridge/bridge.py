"""Joins the network to the boards."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from math import inf
from typing import Self

from icestrand.connection import Connection, boards_of, sessions_of
from icestrand_contract.errors import IcestrandError

from . import guide
from .feeder import Feeder
from .frames.assembler import SOURCE_SECONDS
from .frames.channel_map import ChannelMap
from .network.listener import Listener
from .settings import BridgeSettings
from .tally import Tally, printable

_STOP_SECONDS = 3.0
_FLICKER_SECONDS = 1.0
_WATCH_SECONDS = 0.25


class Bridge:
    """Opens the boards and the ports at once, and serves inside a `with` block."""

    def __init__(self, connect: Callable[[], Connection], settings: BridgeSettings) -> None:
        self.tally = Tally()
        leds = connect()
        try:
            self._sessions = sessions_of(leds)
            self._map = ChannelMap(boards_of(leds).strips, settings)
            self._feeder = Feeder(leds, self.tally)
            self._listener = Listener(self._map, self.tally, self._show)
        except BaseException:
            leds.close()
            raise
        self.ports = self._listener.ports
        self._stopping = threading.Event()
        self._former_source = ""
        self._switch_time = self._frame_time = -inf
        self._blank_after = settings.blank_after or inf
        self._blank_time = inf
        # Daemons, since a board that is silent may hold its thread for the whole timeout.
        self._threads = [
            threading.Thread(target=job, daemon=True)
            for job in (self._serve, self._feeder.feed, self._feeder.search)
        ]

    @property
    def running(self) -> bool:
        return all(thread.is_alive() for thread in self._threads)

    @property
    def state(self) -> str:
        """Who is sending, and which boards are lost."""
        parts = self.tally.source or "no sender", printable(self._feeder.trouble)
        return " | ".join(filter(None, parts))

    def tables(self) -> list[guide.GuideTable]:
        """What to enter in a sender."""
        names = self._feeder.names
        boards = [names[session] for session in self._sessions for _ in session.layout.strips]
        return [
            guide.protocol_table(self._map, self.ports),
            guide.strip_table(self._map, self.ports, boards),
        ]

    def notes(self) -> list[str]:
        return guide.notes(self._map)

    def watch(self) -> Iterator[list[str]]:
        """Gives the new notices a few times a second, for as long as it runs."""
        while self.running:
            yield self.tally.take_notices()
            time.sleep(_WATCH_SECONDS)
        raise IcestrandError(
            "the bridge met the fault above. Start it again, and please report it."
        )

    def __enter__(self) -> Self:
        # Counted from the start too: the strips may still be lit by a sender that crashed earlier.
        self._blank_time = time.perf_counter() + self._blank_after
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        network, boards, _search = self._threads
        self._stopping.set()
        network.join(_STOP_SECONDS)
        self._feeder.stop()
        boards.join(_STOP_SECONDS)

    def _serve(self) -> None:
        with closing(self._listener):
            while not self._stopping.is_set():
                heard_until = self._listener.poll()
                if heard_until - self._frame_time > SOURCE_SECONDS:
                    self.tally.source = ""
                if heard_until > self._blank_time:
                    self._blank()

    def _blank(self) -> None:
        self._blank_time = inf
        self._listener.clear()
        self._feeder.offer(bytes(self._map.frame_size))
        if self.tally.frames_in > 1:
            self.tally.tell(f"No frame has come for {self._blank_after:g} s: the strips are black.")

    def _show(self, channels: bytes, source: str, now: float) -> None:
        if source != self.tally.source:
            # A source that comes back much later is a backup that takes over again.
            if source == self._former_source and now - self._switch_time < _FLICKER_SECONDS:
                self.tally.warn(
                    "two senders",
                    f"{source} and {self.tally.source} are both sending, so the strips may "
                    "flicker between them. Stop one.",
                )
            self._former_source, self.tally.source = self.tally.source, source
            self._switch_time = now
        self._frame_time = now
        self._blank_time = now + self._blank_after
        self._feeder.offer(channels)
