"""Keeps the boards supplied with the newest frame, and finds one again when it is lost."""

import threading

import numpy as np

from icestrand.boards.session import Session
from icestrand.connection import Connection, boards_of
from icestrand_contract.errors import LayoutError, LinkError

from .tally import Tally

_IDLE_SECONDS = 0.5
_RETRY_SECONDS = 0.5


class Feeder:
    """`feed` and `search` each have a thread, so that neither holds up the sockets or the other."""

    def __init__(self, leds: Connection, tally: Tally) -> None:
        self._leds = leds
        self._boards = boards_of(leds)
        self._boards.on_loss = self._report_loss
        self._tally = tally
        self._changed = threading.Condition()
        self._waiting: bytes | None = None
        self._stopping = threading.Event()
        sessions = self._boards.sessions
        # A board that has no name is known by its port.
        self.names = {session: session.name or session.link.port.name for session in sessions}

    @property
    def trouble(self) -> str:
        """Which boards are lost; empty if none is."""
        lost = self._boards.lost
        if lost and len(self.names) > 1:
            return f"no board: {', '.join(self.names[session] for session in lost)}"
        return "no board" if lost else ""

    def offer(self, channels: bytes) -> None:
        with self._changed:
            self._tally.dropped += self._waiting is not None
            self._tally.frames_in += 1
            self._waiting = channels
            self._changed.notify()

    def stop(self) -> None:
        """Makes `feed` return once the strips have the last frame, and `search` too."""
        with self._changed:
            self._stopping.set()
            self._changed.notify()

    def feed(self) -> None:
        with self._leds as leds:
            frame = leds.frame()
            while True:
                with self._changed:
                    self._changed.wait_for(self._has_work, _IDLE_SECONDS)
                    channels, self._waiting = self._waiting, None
                    stopping = self._stopping.is_set()
                if channels:
                    frame.channels[:] = np.frombuffer(channels, np.uint8)
                    self._tally.frames_out += len(self._boards.lost) < len(self.names)
                    leds.show(frame)
                elif stopping:
                    return
                else:
                    # The sender of a still scene may send no more. So this mends a last frame
                    # that was damaged, and gives it to a board that has come back dark.
                    leds.flush()
                    leds.status()  # notices a board that has gone

    def search(self) -> None:
        while not self._stopping.wait(_RETRY_SECONDS):
            for session in self._boards.lost:
                try:
                    self._boards.take_back(session)
                except LinkError:
                    continue
                except LayoutError as error:
                    self._tally.warn(f"other board for {self.names[session]}", str(error))
                    continue
                self._tally.tell(f"The {self._title(session)} is back.")

    def _has_work(self) -> bool:
        return self._waiting is not None or self._stopping.is_set()

    def _report_loss(self, _: Session, error: LinkError) -> None:
        self._tally.tell(f"Waiting for the board: {error}")

    def _title(self, session: Session) -> str:
        return f"board {self.names[session]!r}" if len(self.names) > 1 else "board"
