"""The one owner of a board's port, and of its SPI device."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf

from icestrand_contract.errors import LayoutError, LinkError

from .discovery import Answer
from .health import Health, Trouble
from .in_step import JointStart
from .runtime import Runtime
from .sender import Offer, Sender
from .spi.devices import SpiChoice
from .spi.link import SpiLink

_log = logging.getLogger(__name__)

# Between looks for a reply: while the program waits for it, while only the worker does, and else.
_URGENT_NAP_SECONDS = 0.001
_NAP_SECONDS = 0.01
_IDLE_NAP_SECONDS = 0.05
_SEARCH_NAP_SECONDS = 0.05


@dataclass
class Crew:
    """What the workers of one connection share with each other, and with the program."""

    runtime: Runtime
    timeout: float
    # Wakes the program. Its lock guards all of their state, and is not held to read or write.
    news: threading.Condition = field(default_factory=threading.Condition)
    program_waits: bool = False  # for a reply


class Worker:
    """Does every read and write on one port, and finds its board again if that is lost.

    `find` looks once for the board; without it, a port that fails is the end. `tell` is given each
    change of `trouble`. All but `step` and `join` must be called with the crew's lock held.
    """

    def __init__(
        self,
        crew: Crew,
        answer: Answer,
        find: Callable[[], Answer | None] | None,
        tell: Callable[[Trouble | None], None],
        spi: SpiChoice = False,
    ) -> None:
        self.has_stopped = False
        self.spi = SpiLink(spi, crew.timeout)
        self._crew, self._find, self._tell = crew, find, tell
        self._layout = answer.description.layout
        self._woken = threading.Event()
        self._thread: threading.Thread | None = None
        self._stop_at: float | None = None
        self._loss: Trouble | None = None  # why the port is closed
        self._told: Trouble | None = None
        self.found, self.port, self.sender = answer, answer.port, self._sender_for(answer)
        self.spi.start(answer)

    @property
    def trouble(self) -> Trouble | None:
        if self.is_in_another_process:
            return Trouble("this connection belongs to another process. Connect again.", True)
        return self._loss or self.spi.trouble or self.sender.health.trouble

    @property
    def is_in_another_process(self) -> bool:
        """Whether this is the child of a fork, which has no copy of the thread."""
        return bool(self._thread and not self._thread.is_alive() and not self.has_stopped)

    @property
    def is_the_caller(self) -> bool:
        return self._thread is threading.current_thread()

    @property
    def holds_port(self) -> bool:
        return not self._loss

    @property
    def has_taken_offer(self) -> bool:
        return not self.sender.offer or self.sender.offer.taken

    def start(self) -> None:
        name = f"icestrand {self.port.name}"
        self._thread = self._crew.runtime.start(self.step, self._woken, name)

    def wake(self) -> None:
        self._woken.set()

    def offer(self, offer: Offer) -> None:
        """Makes this the frame that the strips should show."""
        self.sender.offer = offer
        self.wake()

    def is_answering(self, now: float) -> bool:
        return not self.trouble and self.sender.is_ready and not self.sender.is_late(now)

    def is_sending(self, now: float) -> bool:
        """Whether an earlier frame still keeps the wire busy."""
        return self.is_answering(now) and now < self.sender.frame_sent_at

    def is_getting_ready(self, start: JointStart, now: float) -> bool:
        return self.sender.has_yet_to_join(start) and self.is_answering(now)

    def stop(self, patience: float) -> None:
        """Has it close the port once the strips have the newest frame, or `patience` is up."""
        now = self._crew.runtime.now()
        if patience and self.sender.offer:
            now += self.sender.seconds_to_deliver(now) + patience
        self._stop_at = min(now, inf if self._stop_at is None else self._stop_at)
        self.wake()

    def is_past_stopping(self, now: float) -> bool:
        """Whether it should have stopped by now. One that is stuck in a write cannot."""
        if self._stop_at is None:
            return self.has_stopped
        return self.has_stopped or now >= self._stop_at or self.sender.health.is_silent

    def join(self, seconds: float) -> None:
        """Waits for the thread's end, and breaks off a write that the thread may be stuck in."""
        if self._thread:
            if not self.has_stopped:
                self.port.interrupt()
            self._thread.join(seconds)

    def step(self) -> float | None:
        """Does what is due. Returns the seconds until there is more, or None at its end."""
        try:
            nap = self._search() if self._loss else self._exchange()
        except LinkError as error:
            cure = "" if self._find else " Then connect again."
            self._lose(Trouble(f"{error}{cure}"))
            nap = 0
        except Exception as error:  # the program must hear of it, and not wait for ever
            _log.info("%s: the worker failed", self.port.name, exc_info=True)
            self._find = None
            self._lose(Trouble(f"icestrand failed ({error!r}). Please report it.", lasting=True))
            nap = 0

        with self._crew.news:
            self._tell_changes()
            if not self._should_stop():
                return nap
        self._finish()
        return None

    def _exchange(self) -> float:
        crew, sender = self._crew, self.sender
        received = self.port.read()
        with crew.news:
            now = crew.runtime.now()
            sender.receive(received, now)
            sender.tick(now)
            self.spi.steer(sender, now)
            was_waiting = not self.has_taken_offer or sender.probe
            outgoing = sender.outgoing(now)
            nap = min(self._nap_seconds(), sender.due_at - now)
            if (was_waiting and outgoing) or (received and crew.program_waits):
                crew.news.notify_all()

        if description := sender.other_description:
            self._resume(Answer(self.port, description, probed=False))
            return 0
        if self._find and (trouble := sender.health.trouble) and sender.health.is_silent:
            self._lose(trouble)  # opening the port anew may revive it
            return 0
        if self.spi.open_or_close():
            nap = 0
        return self._write(outgoing) if outgoing else nap

    def _write(self, data: memoryview) -> float:
        crew, spi_port = self._crew, self.spi.port
        try:
            count = (spi_port or self.port).write(data)
        except LinkError as error:
            if not spi_port:
                raise
            with crew.news:
                self.spi.note_failed_write(error, self.sender, crew.runtime.now())
            return 0
        written_at = crew.runtime.now()  # waiting for the lock must not pass for a slow wire
        with crew.news:
            self.sender.note_written(count, written_at)
        return 0 if count else _URGENT_NAP_SECONDS

    def _nap_seconds(self) -> float:
        if self._crew.program_waits or not self.has_taken_offer:
            return _URGENT_NAP_SECONDS
        return _NAP_SECONDS if self.sender.awaits_reply else _IDLE_NAP_SECONDS

    def _search(self) -> float:
        assert self._find, "without it, the worker has stopped"
        try:
            answer = self._find()
        except LayoutError as error:
            self._loss = Trouble(str(error), lasting=True)
            return _SEARCH_NAP_SECONDS
        if answer:
            self._resume(answer)
        elif self._loss and self._loss.lasting:
            self._loss = self._loss._replace(lasting=False)  # the wrong board has been taken away
        return _SEARCH_NAP_SECONDS if self._loss else 0

    def _resume(self, answer: Answer) -> None:
        """Goes on with a board that has described itself anew."""
        self.spi.close()
        # The frames are made for the board as it was built.
        if answer.description.layout != self._layout:
            answer.port.close()
            self._loss = Trouble(
                f"the board on {answer.port.name} now has other strips or settings, since it was "
                "flashed from another layout. Start again to use it.",
                lasting=True,
            )
            return
        self.port = answer.port  # so that it is closed, should it fail at once
        sender = self._sender_for(answer)
        with self._crew.news:
            sender.take_over(self.sender)
            self.spi.start(answer)
            self.found, self.sender, self._loss = answer, sender, None

    def _sender_for(self, answer: Answer) -> Sender:
        """Sets the port up and makes its sender. Raises LinkError if the port has gone again."""
        port, description, timeout = answer.port, answer.description, self._crew.timeout
        port.set_write_timeout(timeout + 3 * description.frame_seconds)
        health = Health(description, port.name, timeout, simulated=port.simulated)
        return Sender(description, port.name, health, probed=answer.probed)

    def _lose(self, trouble: Trouble) -> None:
        self._loss = trouble
        self.spi.close()
        self.port.close()

    def _tell_changes(self) -> None:
        trouble = self.trouble
        if (trouble and trouble.text) != (self._told and self._told.text):
            self._told = trouble
            self._tell(trouble)
            self._crew.news.notify_all()

    def _should_stop(self) -> bool:
        if self._loss and not self._find:
            return True
        if self._stop_at is None:
            return False
        is_hopeless = self.trouble is not None
        return self.sender.is_up_to_date or is_hopeless or self._crew.runtime.now() >= self._stop_at

    def _finish(self) -> None:
        self.spi.close()
        self.port.close()
        _log.info("%s: closed, with %d frames shown", self.port.name, self.sender.frames_shown)
        with self._crew.news:
            self.has_stopped = True
            self._crew.news.notify_all()
