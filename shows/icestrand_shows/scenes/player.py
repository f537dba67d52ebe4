"""Shows each frame at its time, and skips those whose time has passed."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Protocol

from icestrand.pixels.frame import Frame
from icestrand_contract.errors import BoardMissing

from .reader import Stopped
from .scene import Entry, MediaError, Warn, log_warning
from .stage import Stage
from .timeline import Step, Timeline

_HOLD_POLL_SECONDS = 1.0
_NAP_SECONDS = 0.025  # between looks at whether the show was stopped


class Output(Protocol):
    """What the player uses of a `Connection`."""

    def show(self, frame: Frame, /) -> None: ...
    def flush(self) -> None: ...
    def status(self) -> object: ...


class PlayerClock(Protocol):
    """What the player uses of `time`. Not `monotonic`, which on Windows ticks only every 16 ms."""

    def perf_counter(self) -> float: ...
    def sleep(self, seconds: float, /) -> None: ...


@dataclass
class PlayerTally:
    """How far a show has come, and how many of its frames were sent or skipped."""

    entry: int = 0  # the number of the one that plays
    position: int = 0  # frames into it
    sent: int = 0
    skipped: int = 0


class Player:
    """Plays a show once. `loop`, `seconds` and `warn` are the `Timeline`'s."""

    def __init__(
        self,
        entries: Sequence[Entry],
        stage: Stage,
        leds: Output,
        *,
        loop: bool = False,
        seconds: float = inf,
        warn: Warn = log_warning,
        clock: PlayerClock = time,
    ) -> None:
        self._leds, self._clock, self._seconds = leds, clock, seconds
        self._timeline = Timeline(
            entries, stage, loop=loop, seconds=seconds, warn=warn, is_stopped=self._is_over
        )
        self.tally = PlayerTally()
        self._is_stopped = False
        self._due = -inf  # when the next frame is
        self._deadline = inf
        self._missed: Step | None = None  # the newest frame, if it was skipped

    def play(self, report: Callable[[PlayerTally], None] = lambda tally: None) -> None:
        """Calls `report` for each frame, and returns once the strips have the last."""
        with suppress(Stopped):
            try:
                with self._timeline:
                    self._keep_time(report)
            except MediaError:
                self._finish()
                raise
            self._finish()

    def stop(self) -> None:
        """Makes `play` return at once, with no flush. Any thread may call it, also beforehand."""
        self._is_stopped = True

    def _keep_time(self, report: Callable[[PlayerTally], None]) -> None:
        asked = self._clock.perf_counter()
        for number, step in enumerate(self._timeline):
            now = self._clock.perf_counter()
            if number == 0:
                self._deadline = now + self._seconds
            # Skipping gains nothing on frames that take longer to come than they last.
            slow = now - asked > step.seconds
            # A live scene that has paused never makes the time up.
            if number == 0 or (slow and step.is_live):
                self._due = max(self._due, now)
            if now > self._due + step.seconds and not slow:
                self._missed = step
                self.tally.skipped += 1
            else:
                self._show(step, self._due)
            # Each time follows from the one before, not from the present, so delays do not add up.
            self._due += step.seconds
            self.tally.entry, self.tally.position = step.entry, step.position + 1
            report(self.tally)
            asked = self._clock.perf_counter()

    def _show(self, step: Step, when: float) -> None:
        frame = step.draw()
        self._sleep_until(when)
        self._leds.show(frame)
        self._missed = None
        self.tally.sent += 1

    def _finish(self) -> None:
        """The last frame stays on the strips, so it is shown however late. It gets its time."""
        if self._missed:
            self.tally.skipped -= 1
            self._show(self._missed, -inf)
        if self._due < inf:
            self._sleep_until(self._due)
        self._patiently(self._leds.flush)
        while self._due == inf:
            self._sleep_until(self._clock.perf_counter() + _HOLD_POLL_SECONDS)
            self._patiently(self._leds.status)  # fails if the board has gone for good

    def _sleep_until(self, when: float) -> None:
        while not self._is_stopped and when - self._clock.perf_counter() > 2 * _NAP_SECONDS:
            self._clock.sleep(_NAP_SECONDS)
        if self._is_stopped:
            raise Stopped
        if (seconds := when - self._clock.perf_counter()) > 0:
            self._clock.sleep(seconds)

    def _patiently(self, call: Callable[[], object]) -> None:
        """Waits for a board that the connection is looking for, however long it stays away."""
        while not self._is_stopped:
            with suppress(BoardMissing):
                call()
                return

    def _is_over(self) -> bool:
        """Whether to give up waiting for a scene, such as a live one that has stalled."""
        return self._is_stopped or self._clock.perf_counter() > self._deadline
