"""Text and tables for the terminal."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.status import Status
from rich.table import Table


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup, since names and paths are users' own text."""
    width = None if Console(stderr=stderr).is_terminal else 200
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str = "") -> None:
    console().print(text, soft_wrap=True)


def warn(text: str) -> None:
    console(stderr=True).print(f"Warning: {text}", soft_wrap=True)


@contextmanager
def steps() -> Iterator[Callable[[str], None]]:
    """Gives a function that announces a step on standard error, above a spinner."""
    terminal, start = console(stderr=True), time.monotonic()
    with Status("", console=terminal):
        yield lambda step: terminal.print(
            f"[{time.monotonic() - start:3.0f} s] {step}", soft_wrap=True
        )


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    console().print(table)
    say()
