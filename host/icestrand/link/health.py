"""Judges from a board's replies whether it is late, has restarted, or has failed."""

import logging
from dataclasses import astuple
from math import inf
from typing import NamedTuple

from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import MAX_FADE_CYCLES, TABLE_BYTES, Refusal
from icestrand_contract.protocol.status import Report, counter_rise
from icestrand_contract.protocol.usb_chips import REPLY_LATENCY

from .discovery import LONGEST_REPLY_BYTES

_log = logging.getLogger(__name__)

_LATE_SECONDS = 0.08  # enough to poll for a reply that was lost, and to get the answer
_LONGEST_TICK_SECONDS = 0.1
_FADE_SECONDS = MAX_FADE_CYCLES / 40e6  # no board's clock is as slow as that
_SHORTEST_DARK_SECONDS = 0.06  # a shorter silence is usual between two polls
_CAUSES: dict[int, str] = {
    Refusal.VERSION: "it speaks another version of the protocol",
    Refusal.UNKNOWN: "it was built without the code that they are sent in",
    Refusal.LENGTH: "they have the wrong length for its strips",
    Refusal.BLOCK: "they do not decode to the length of its strips",
}
# These follow from an earlier loss, and so only show that the cable is bad.
_AFTER_A_LOSS = (Refusal.NO_TABLE, Refusal.BASE)


class Trouble(NamedTuple):
    """Why a board does not show the frames, with the cure."""

    text: str
    lasting: bool = False  # waiting for the board cannot help


class Stopwatch:
    """Counts only time in which it is looked at, so that a suspended host blames no board."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._looked_at = inf

    def tick(self, now: float, running: bool) -> None:
        if running:
            self.seconds += min(max(0, now - self._looked_at), _LONGEST_TICK_SECONDS)
        self._looked_at = now


class Health:
    """One board's health. `simulated` says that it may run far slower than real time."""

    def __init__(
        self, description: Description, name: str, timeout: float, *, simulated: bool
    ) -> None:
        self.restarted = False  # by the newest reply
        self.simulated = simulated
        self._name, self._timeout = name, timeout
        self._longest_silence = description.layout.settings.longest_silence or inf
        wires = [
            description,
            *([description.over_spi()] if description.layout.settings.spi else []),
        ]
        slowest = max(wires, key=lambda wire: wire.byte_seconds)
        self._longest_delivery = 3 * slowest.frame_seconds
        if description.layout.settings.smoothing:
            self._longest_delivery += TABLE_BYTES * slowest.byte_seconds
        if description.layout.settings.interpolate:
            self._longest_delivery += _FADE_SECONDS
        self._longest_reply = LONGEST_REPLY_BYTES * description.byte_seconds
        self._previous: Report | None = None
        self._answered_at = -inf
        self._refusal = 0  # the latest since a frame was shown, apart from those after a loss
        self._restarts = 0  # since a frame was last shown in full
        self._silence = Stopwatch()
        self._no_progress = Stopwatch()

    @property
    def silent_seconds(self) -> float:
        return self._silence.seconds

    @property
    def is_silent(self) -> bool:
        return self.silent_seconds > self._timeout

    @property
    def trouble(self) -> Trouble | None:
        board = f"the board on {self._name}"
        if self.is_silent:
            return Trouble(
                f"{board} has not answered for {self._timeout:g} s. "
                "Check its power and cable. A simulated board may need a longer timeout."
            )
        if self._no_progress.seconds <= self._timeout + self._longest_delivery:
            return None
        if self._restarts > 1:
            return Trouble(
                f"{board} keeps restarting before it has shown a frame. Check its power: the "
                "strips may draw too much from its supply. A [power] budget limits that."
            )
        if self._refusal:
            return Trouble(
                f"{board} refuses every frame: {_cause(self._refusal)}. "
                "Build and flash it again from this layout.",
                lasting=True,
            )
        return Trouble(
            f"{board} answers, but no frame reaches it whole. "
            "Run `icestrand test`, and try another cable or a lower [link] baud."
        )

    def is_late(self, due_at: float, now: float) -> bool:
        """Whether a reply is overdue. The oldest request should have been done at `due_at`."""
        return now > max(due_at, self._answered_at) + _LATE_SECONDS

    def tick(self, now: float, due_at: float, up_to_date: bool) -> None:
        """Advances the timeouts. Call it often, from any thread."""
        self._silence.tick(now, now > max(due_at, self._answered_at) + REPLY_LATENCY)
        self._no_progress.tick(now, not self.is_late(due_at, now))
        if up_to_date:
            self._no_progress.seconds = self._restarts = 0

    def note_slow_write(self) -> None:
        """The port is working through a long request, as a simulated board does for seconds."""
        self._silence.seconds = 0

    def may_be_dark(self, report: Report, answered: int, frame_at: float, now: float) -> bool:
        """Whether `blank_after` may have run out before this reply. Ask before noting it.

        The reply stands for `answered` requests, and the newest frame was due at `frame_at`.
        """
        silence = now - max(self._answered_at, frame_at)
        if silence < max(0.75 * self._longest_silence, _SHORTEST_DARK_SECONDS):
            return False
        # A slow simulator is silent for long too, but it loses no request and no reply. And the
        # only reply that it sends unasked ends a busy time, whereas going dark causes one more.
        ends_busy_time = bool(self._previous and self._previous.busy)
        in_good_order = answered == 1 or (answered == 0 and ends_busy_time)
        return not (self.simulated and in_good_order)

    def may_have_restarted_unseen(
        self, report: Report, answered: int, due_at: float, now: float
    ) -> bool:
        """Whether it was deaf for a while, with no frame to lose. Ask before noting the reply."""
        # Replies also merge and come late behind a description, or from a slow simulator.
        is_late = self.is_late(due_at, now - self._longest_reply) and not self.simulated
        return report.frame_tag == 0 and answered > 1 and is_late

    def note_answer(self, due_at: float, now: float) -> None:
        """A reply has acknowledged a request."""
        if self.is_late(due_at, now):
            delay = now - max(due_at, self._answered_at)
            _log.info("%s: it answers again, %.3f s late", self._name, delay)
        self._answered_at = now
        self._silence.seconds = 0

    def note_report(self, report: Report) -> None:
        previous, self._previous = self._previous or report, report
        self.restarted = _has_restarted(previous, report)
        if self.restarted:
            _log.info("%s: the board has restarted", self._name)
            self._restarts += 1
            return
        # A board that restarts as the strips light up begins its first frame again and again.
        may_restart_again = self._restarts and previous.frame_tag == 0
        if _progress(report) != _progress(previous) and not may_restart_again:
            self._no_progress.seconds = self._refusal = self._restarts = 0
        if report.refusal:
            _log.info("%s: a request was refused: %s", self._name, _name_of(report.refusal))
            if report.refusal not in _AFTER_A_LOSS:
                self._refusal = report.refusal
        if damaged := counter_rise("link_errors", previous.status, report.status):
            _log.info("%s: damaged packets: %d more", self._name, damaged)
        if dropped := counter_rise("frames_dropped", previous.status, report.status):
            _log.info("%s: frames that came too fast: %d more", self._name, dropped)


def _progress(report: Report) -> tuple[int, int]:
    return report.frame_tag, report.status.frames_shown


def _has_restarted(previous: Report, report: Report) -> bool:
    counts_backwards = counter_rise("frames_shown", previous.status, report.status) >= 2**31
    lost_its_frame = previous.frame_tag != 0 and report.frame_tag == 0
    as_new = previous.tag != 0 and report.tag == 0 and not any(astuple(report.status))
    return counts_backwards or lost_its_frame or as_new


def _cause(refusal: int) -> str:
    return _CAUSES.get(refusal, f"it gives the reason {refusal}")


def _name_of(refusal: int) -> str:
    return next((each.name for each in Refusal if each == refusal), str(refusal))
