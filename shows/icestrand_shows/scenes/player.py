"""Shows each frame at its time, and skips those whose time has passed."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

from icestrand.connection import Connection
from icestrand_contract.errors import BoardMissing
from icestrand_contract.layout.loading import load_spec

from .scene import Cue, MediaError, Scene

_HOLD_POLL_SECONDS = 1.0


class PlayerClock(Protocol):
    """Not `monotonic`, which on Windows ticks only every 16 ms."""

    def perf_counter(self) -> float: ...
    def sleep(self, seconds: float, /) -> None: ...


@dataclass
class PlayerTally:
    position: int = 0  # frames into the present pass
    sent: int = 0
    skipped: int = 0


class Player:
    def __init__(self, scene: Scene, leds: Connection, *, loop: bool, clock: PlayerClock = time):
        self._scene, self._leds, self._clock = scene, leds, clock
        still = scene.frames == 1
        self._repeats = loop and not still
        # A board with blank_after goes dark once the connection is closed.
        blanks = any(load_spec(layout).settings.blank_after for layout in leds.layouts)
        self.holds = still and (loop or blanks)
        self.tally = PlayerTally()
        self._missed: Cue | None = None  # the newest frame, if it was skipped

    def play(self, report: Callable[[PlayerTally], None]) -> None:
        """Calls `report` for each frame, and returns once the strips have the last."""
        try:
            self._keep_time(report)
        except MediaError:
            self._finish()
            raise
        finally:
            self._scene.close()
        self._finish()
        while self.holds:
            self._clock.sleep(_HOLD_POLL_SECONDS)
            _patiently(self._leds.status)  # fails if the board has gone for good

    def _keep_time(self, report: Callable[[PlayerTally], None]) -> None:
        # Each time follows from the one before, not from the present, so delays do not add up.
        due = asked = self._clock.perf_counter()
        for number, cue in enumerate(self._cues()):
            now = self._clock.perf_counter()
            # Skipping gains nothing on frames that take longer to come than they last.
            slow = now - asked > cue.seconds
            # A live scene that has paused never makes the time up.
            if number == 0 or (slow and self._scene.frames is None):
                due = max(due, now)
            if now > due + cue.seconds and not slow:
                self._missed = cue
                self.tally.skipped += 1
            else:
                self._sleep_until(due)
                self._show(cue)
            due += cue.seconds
            report(self.tally)
            asked = self._clock.perf_counter()
        self._sleep_until(due)

    def _cues(self) -> Iterator[Cue]:
        while True:
            for position, cue in enumerate(self._scene.cues(self._leds), 1):
                self.tally.position = position
                yield cue
            if not self._repeats:
                return

    def _show(self, cue: Cue) -> None:
        cue.show()
        self._missed = None
        self.tally.sent += 1

    def _finish(self) -> None:
        """The last frame stays on the strips, so it is shown however late."""
        if self._missed:
            self.tally.skipped -= 1
            self._show(self._missed)
        _patiently(self._leds.flush)

    def _sleep_until(self, when: float) -> None:
        if (seconds := when - self._clock.perf_counter()) > 0:
            self._clock.sleep(seconds)


def _patiently(call: Callable[[], object]) -> None:
    """Waits for a board that the connection is looking for, however long it stays away."""
    while True:
        with suppress(BoardMissing):
            call()
            return
