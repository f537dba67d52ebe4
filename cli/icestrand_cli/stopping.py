"""Ends a command that runs until it is told to stop."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from math import inf

import click

from .seconds import Seconds

_HANG_UP = getattr(signal, "SIGHUP", None)  # the terminal has closed. Windows has no such signal

seconds_option = click.option(
    "--seconds",
    type=Seconds(),
    default=inf,
    help="Stop after this long.  [default: at Ctrl-C]",
)


class Running:
    """A function that returns True until the command is interrupted or its time is up."""

    def __init__(self, seconds: float) -> None:
        self.interrupted = False
        self._end = time.monotonic() + seconds

    def __call__(self) -> bool:
        return not self.interrupted and time.monotonic() < self._end


@contextmanager
def until_stopped(seconds: float = inf) -> Iterator[Running]:
    """Makes Ctrl-C, SIGTERM and a hang-up an ordinary end, which `Running` reports."""
    running = Running(seconds)

    def interrupt() -> None:
        running.interrupted = True

    with _handling(interrupt, signal.SIGINT, signal.SIGTERM):
        yield running


def termination_as_ctrl_c() -> AbstractContextManager[None]:
    """Makes SIGTERM and a hang-up raise KeyboardInterrupt."""

    def interrupt() -> None:
        raise KeyboardInterrupt

    return _handling(interrupt, signal.SIGTERM)


@contextmanager
def _handling(interrupt: Callable[[], None], *numbers: signal.Signals) -> Iterator[None]:
    """Calls `interrupt` at those signals, and at a hang-up unless `nohup` has that ignored."""

    def handle(number: int, _: object) -> None:
        if number == _HANG_UP:
            # Both the shell and the system send it, and the second must not cut the ending short.
            signal.signal(number, signal.SIG_IGN)
            _discard_output_to_closed_terminal()
        interrupt()

    if _HANG_UP and signal.getsignal(_HANG_UP) != signal.SIG_IGN:
        numbers += (_HANG_UP,)
    if threading.current_thread() is not threading.main_thread():
        numbers = ()  # only that thread gets signals
    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, former in before.items():
            if signal.getsignal(number) != signal.SIG_IGN:  # as a hang-up stays, once it has come
                signal.signal(number, former)


def _discard_output_to_closed_terminal() -> None:
    """Otherwise the first line printed would fail, and what is left to do would not be done."""
    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        try:
            os.write(stream.fileno(), b"")
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
