"""One or more boards, driven as one. A board that fails does not keep a frame from the rest."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

from icestrand_contract.errors import BoardMissing, LinkError
from icestrand_contract.layout.model import StripSpec
from icestrand_contract.protocol.status import Status

from ..link.discovery import Answer
from ..link.health import Stopwatch, Trouble
from ..link.in_step import JointStart
from ..link.runtime import Runtime
from ..link.worker import Crew, Worker
from ..pixels.frame import channel_starts
from ..pixels.values import Values
from .board import OpenBoard
from .finding import Wanted, find_again, with_name

_log = logging.getLogger(__name__)

_LOOK_SECONDS = 0.02  # between looks at whether a board has become late
_THREAD_END_SECONDS = 1.0


class Vitals(NamedTuple):
    """How one board is doing, by the replies that have come so far."""

    trouble: Trouble | None
    is_late: bool  # with a reply, which is not yet trouble
    frames_shown: int
    frames_dropped: int
    link_errors: int


class Boards:
    """Each call serves every board that it can, and then raises for those that failed.

    With `reconnect`, a board that is lost is looked for, and one that is late misses frames rather
    than hold up the rest. `tell` is then told when a board goes and when it is back.

    It takes over the answers' ports, and closes them if it fails to start.
    """

    def __init__(
        self,
        wanted: Sequence[Wanted],
        answers: Sequence[Answer],
        runtime: Runtime,
        *,
        reconnect: bool = False,
    ) -> None:
        self.closed = False
        self.tell: Callable[[str], None] | None = None  # by default it is logged as a warning
        self._reconnect = reconnect
        self._crew = Crew(runtime, wanted[0].timeout)
        self._searching = threading.Lock()
        self._is_ahead = False  # the last `show` returned before its frame began to go out
        self._returned_at = inf
        # A program is busy if it takes more than half a refresh from one frame to the next.
        self._busy_seconds = max(each.description.refresh_ns for each in answers) * 1e-9 / 2
        with ExitStack() as cleanup:
            for answer in answers:
                cleanup.callback(answer.port.close)
            self.members = tuple(map(self._open, range(len(wanted)), wanted, answers))
            self._workers = [board.worker for board in self.members]
            cleanup.callback(self.close)
            for worker in self._workers:
                worker.start()
            self._wait_for_replies(lambda worker: worker.sender.is_ready)
            cleanup.pop_all()
        sizes = (channel_starts(board.layout.strips)[-1] for board in self.members)
        self._spans = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]

    @property
    def timeout(self) -> float:
        return self._crew.timeout

    @property
    def strips(self) -> list[StripSpec]:
        """Those of every board, in the order of a frame."""
        return [strip for board in self.members for strip in board.layout.strips]

    @property
    def amps(self) -> float | None:
        known = [amps for board in self.members if (amps := board.amps) is not None]
        return sum(known) if known else None

    @property
    def failing(self) -> list[OpenBoard]:
        return [board for board in self.members if board.worker.trouble]

    @property
    def frames_shown(self) -> int:
        """How many of the frames have reached the strips, on the board that showed the most."""
        with self._crew.news:
            return max(worker.sender.frames_shown for worker in self._workers)

    def vitals(self, board: OpenBoard) -> Vitals:
        """How a board is doing. It sends nothing and does not wait. Any thread may call it."""
        with self._crew.news:
            worker = board.worker
            status = worker.sender.status if worker.sender.is_ready else None
            return Vitals(
                worker.trouble,
                worker.sender.is_late(self._crew.runtime.now()),
                worker.sender.frames_shown,
                status.frames_dropped if status else 0,
                status.link_errors if status else 0,
            )

    def show(self, channels: Values) -> None:
        """Takes the channels of all the boards. It returns when they begin to go out.

        A program that needs most of a frame's time may get one frame further ahead. It would
        otherwise pass on each of its own delays to the wire, and never make them up.
        """
        self._check_open()
        in_step = len(self.members) > 1
        offers = [
            board.prepare(channels[span], in_step=in_step)
            for board, span in zip(self.members, self._spans)
        ]
        start = JointStart(self._workers) if in_step else None
        runtime = self._crew.runtime
        is_busy = runtime.now() - self._returned_at > self._busy_seconds
        with self._crew.news:
            if self._is_ahead:
                self._is_ahead = False
                self._wait(self._has_taken_frame)
            for worker, offer in zip(self._workers, offers):
                offer.start = start
                worker.offer(offer)
            if is_busy and any(worker.is_sending(runtime.now()) for worker in self._workers):
                self._is_ahead = True
            else:
                self._wait(self._has_taken_frame)
        if len(self.failing) == len(self.members):
            # With no board to pace it, a plain loop would spin.
            runtime.sleep(min(self.members[0].description.frame_seconds, self.timeout))
        self._returned_at = runtime.now()
        self._raise_troubles()

    def flush(self) -> None:
        senders = [worker.sender for worker in self._workers]
        is_over = self.closed and all(sender.is_up_to_date for sender in senders)
        if any(sender.offer for sender in senders) and not is_over:
            self._wait_for_replies(lambda worker: worker.sender.is_up_to_date)

    def statuses(self) -> list[Status]:
        """Each board's counters, from after all that has been sent."""
        with self._crew.news:
            self._wait_for_replies(lambda worker: worker.sender.is_ready)
            return [worker.sender.status for worker in self._workers]

    def probe(self, board: OpenBoard, body: bytes) -> None:
        """Sends bytes that the board checks and throws away."""
        self._check_open()
        with self._crew.news:
            board.worker.sender.probe = body
            board.worker.wake()
            self._wait_for_news(lambda worker: not worker.sender.probe or bool(worker.trouble))
        self._raise_troubles()

    def close(self, patience: float = 0) -> None:
        """Gives the last frame that many seconds to reach the strips.

        It raises no LinkError, which would hide the error that is ending the program.
        """
        self.closed = True
        if any(worker.is_in_another_process for worker in self._workers):
            return  # the ports are still the parent's
        with self._crew.news:
            for worker in self._workers:
                worker.stop(patience)
        if any(worker.is_the_caller for worker in self._workers):
            return  # the garbage collector has run in a worker, which cannot wait for itself
        now = self._crew.runtime.now
        try:
            with self._crew.news:
                self._wait_for_news(lambda worker: worker.is_past_stopping(now()))
        finally:
            with self._crew.news:
                for worker in self._workers:
                    worker.stop(0)
            for worker in self._workers:
                worker.join(_THREAD_END_SECONDS)

    def _open(self, number: int, wanted: Wanted, answer: Answer) -> OpenBoard:
        find = partial(self._find_again, number) if self._reconnect else None
        try:
            tell = partial(self._note_trouble, number)
            worker = Worker(self._crew, answer, find, tell, wanted.spi)
        except LinkError as error:
            raise LinkError(with_name(str(error), wanted.name or answer.name)) from None
        return OpenBoard(wanted, worker)

    def _find_again(self, number: int) -> Answer | None:
        """Looks once for a lost board, in its worker's thread.

        It gives up if another worker is searching, since the two would hold each other's ports.
        """
        board = self.members[number]
        if not self._searching.acquire(blocking=False):
            return None
        try:
            in_use = [worker.port.name for worker in self._workers if worker.holds_port]
            return find_again(board.wanted, board.worker.found, in_use, self._crew.runtime)
        finally:
            self._searching.release()

    def _note_trouble(self, number: int, trouble: Trouble | None) -> None:
        board = self.members[number]
        if not trouble:
            title = f" {board.name or board.port_name!r}" if len(self.members) > 1 else ""
            text = f"The board{title} is back."
        else:
            opening = "Error" if trouble.lasting else "Waiting for the board"
            text = f"{opening}: {with_name(trouble.text, board.name)}"
        # What is raised at the program's next call needs no warning besides.
        is_raised = not self._reconnect or (trouble and trouble.lasting)
        _log.log(logging.INFO if self.tell or is_raised else logging.WARNING, "%s", text)
        if self.tell:
            self.tell(text)

    def _has_taken_frame(self, worker: Worker) -> bool:
        if worker.has_taken_offer or worker.trouble:
            return True
        now = self._crew.runtime.now()
        may_be_left_behind = self._reconnect and not worker.is_answering(now)
        return may_be_left_behind and any(each.is_answering(now) for each in self._workers)

    def _wait_for_replies(self, done: Callable[[Worker], bool]) -> None:
        """Waits until `done` holds for each board, by the reply to a new request."""
        self._check_open()
        # It runs on when a board is back, since that may only be to fail again.
        since_trouble, had_trouble = Stopwatch(), False

        def is_settled(worker: Worker) -> bool:
            nonlocal had_trouble
            trouble = worker.trouble
            had_trouble |= trouble is not None
            since_trouble.tick(self._crew.runtime.now(), running=had_trouble)
            if not trouble:
                return worker.sender.has_answered and done(worker)
            return not self._reconnect or trouble.lasting or since_trouble.seconds > self.timeout

        with self._crew.news:
            for worker in self._workers:
                worker.sender.ask()
                worker.wake()
            self._wait_for_news(is_settled)
            self._check_open()  # another thread may have closed it
            self._raise_troubles()
            if failing := self.failing:
                raise BoardMissing(_explain(failing))

    def _wait_for_news(self, done: Callable[[Worker], bool]) -> None:
        """`_wait`, with the workers passing on each reply at once."""
        self._crew.program_waits = True
        try:
            self._wait(done)
        finally:
            self._crew.program_waits = False

    def _wait(self, done: Callable[[Worker], bool]) -> None:
        """Waits until `done` holds for every worker, as it must for one that is in trouble.

        The caller holds the lock.
        """
        while not all(done(worker) or worker.has_stopped for worker in self._workers):
            self._crew.runtime.wait(self._crew.news, _LOOK_SECONDS)
            for worker in self._workers:  # one that is stuck in a write cannot do this itself
                worker.sender.tick(self._crew.runtime.now())

    def _raise_troubles(self) -> None:
        with self._crew.news:
            failed = [
                board
                for board in self.members
                if (trouble := board.worker.trouble) and (trouble.lasting or not self._reconnect)
            ]
            if failed:
                raise LinkError(_explain(failed))

    def _check_open(self) -> None:
        if self.closed:
            raise LinkError("the connection is closed. Connect again.")


def _explain(boards: Sequence[OpenBoard]) -> str:
    troubles = ((board.worker.trouble, board.name) for board in boards)
    return " Also, ".join(with_name(trouble.text, name) for trouble, name in troubles if trouble)
