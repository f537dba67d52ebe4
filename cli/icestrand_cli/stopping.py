"""Ends a command that runs until it is told to stop."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from math import inf

import click

seconds_option = click.option(
    "--seconds",
    type=click.FloatRange(0),
    default=inf,
    metavar="SECONDS",
    help="Stop by itself.  [default: at Ctrl-C]",
)


class Running:
    """Called, it is true until the command is interrupted or its time is up."""

    def __init__(self, seconds: float) -> None:
        self.interrupted = False
        self._end = time.monotonic() + seconds

    def __call__(self) -> bool:
        return not self.interrupted and time.monotonic() < self._end


@contextmanager
def until_stopped(seconds: float = inf) -> Iterator[Running]:
    """Within it, Ctrl-C and a termination signal are an ordinary end."""
    running = Running(seconds)

    def interrupt(*_: object) -> None:
        running.interrupted = True

    with _handling(interrupt, signal.SIGINT, signal.SIGTERM):
        yield running


def termination_as_ctrl_c() -> AbstractContextManager[None]:
    """Within it, a termination signal raises KeyboardInterrupt."""
    return _handling(signal.default_int_handler, signal.SIGTERM)


@contextmanager
def _handling(handler: Callable[..., object], *numbers: signal.Signals) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        numbers = ()  # only that thread gets signals
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, former in before.items():
            signal.signal(number, former)
