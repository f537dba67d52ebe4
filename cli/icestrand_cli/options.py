"""The options of every command that talks to boards."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from functools import wraps
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import click

import icestrand
from icestrand.boards.group import Boards
from icestrand.boards.opening import open_boards
from icestrand.connection import CLOSE_SECONDS, DEFAULT_TIMEOUT
from icestrand.inspection.facts import unapplied_settings
from icestrand.link.spi.devices import SpiChoice

from .output import say
from .stopping import termination_as_ctrl_c

if TYPE_CHECKING:
    from icestrand_page.server import Page

Command = Callable[..., None]

_SPI_WORDS: dict[str, SpiChoice] = {"auto": None, "off": False}


class Connect(Protocol):
    """Opens the boards that the options name. They are closed when the command ends.

    `page` is the command's own, if it has one. It says why the boards are not there yet.
    """

    def __call__(self, *, always_reconnect: bool = False, page: "Page | None" = None) -> Boards: ...


_preview_option = click.option(
    "--preview", is_flag=True, help="Show it on a page in the browser, instead of on a board."
)
_reconnect_option = click.option(
    "--reconnect",
    is_flag=True,
    help="Wait for boards that are missing, at the start too, instead of failing. Nothing is shown "
    "until all have been found once.",
)


def board_options(function: Command, *, linger: bool = False) -> Command:
    """Adds --port, --baud, --spi, --timeout and --layout, and passes them on as `connect`.

    With `linger`, the page of --preview stays when the command has done its work.
    """

    @click.option(
        "--port",
        "ports",
        multiple=True,
        metavar="PORT",
        help="The board's serial port, such as /dev/ttyUSB1 or COM4, or the socket:// address that "
        "`preview` or `sim` prints. Repeat it for several boards, in the order of their layouts.  "
        "[default: search the USB ports]",
    )
    @click.option(
        "--baud",
        type=int,
        metavar="N",
        help="The serial port's rate, in bits a second.  [default: the layout's, or else search]",
    )
    @click.option(
        "--spi",
        "spi_names",
        multiple=True,
        metavar="DEVICE",
        help="How frames reach a board that was built with [spi]: by a device such as "
        "/dev/spidev0.0, `auto` for the board's own USB chip, or `off` for the serial port. Repeat "
        "it for several boards.  [default: auto]",
    )
    @click.option(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="How long to wait for a board to answer. A board of `sim` needs more.  "
        f"[default: {DEFAULT_TIMEOUT:g}]",
    )
    @click.option(
        "--layout",
        "paths",
        multiple=True,
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="The board's layout, for its colour settings and its matrix or map. Repeat it for "
        "several boards, which are found by their names.  [default: the strips and the current "
        "budget that are built into the board]",
    )
    @wraps(function)
    def with_connect(
        ports: Sequence[str],
        baud: int | None,
        spi_names: Sequence[str],
        timeout: float,
        paths: Sequence[Path],
        preview: bool = False,
        reconnect: bool = False,
        **rest: Any,
    ) -> None:
        layouts = [icestrand.load_layout(path) for path in paths]
        if preview and ports:
            raise click.UsageError("--preview stands in for the boards, so it takes no --port.")
        spi = [_SPI_WORDS.get(name.lower(), name) for name in spi_names or ["auto"]]
        if preview and any(spi):
            raise click.UsageError("--preview stands in for the boards, so it takes no SPI device.")

        def connect(*, always_reconnect: bool = False, page: "Page | None" = None) -> Boards:
            nonlocal ports, spi
            # Not sooner, so that a command can refuse its other arguments first.
            if preview:
                previews = cleanup.enter_context(_preview_ports(layouts, page, linger))
                ports, spi_ports = zip(*previews)
                if len(spi) in (1, len(ports)):
                    spi = [
                        port if choice is None else choice
                        for port, choice in zip(spi_ports, cycle(spi))
                    ]
            boards = open_boards(
                ports,
                layouts,
                tell_wait=page.explain_absence if page else None,
                baud=baud,
                timeout=timeout,
                reconnect=reconnect or always_reconnect,
                wait=reconnect,
                spi=spi,
            )
            cleanup.callback(boards.close, CLOSE_SECONDS)
            for notice in filter(None, map(unapplied_settings, boards.members)):
                say(notice)
            return boards

        with termination_as_ctrl_c(), ExitStack() as cleanup:
            function(connect=connect, **rest)

    return with_connect


def show_options(function: Command, *, linger: bool = False) -> Command:
    """Adds --preview and --reconnect to `board_options`."""
    return _preview_option(_reconnect_option(board_options(function, linger=linger)))


def _preview_ports(
    layouts: Sequence[icestrand.Layout], page: "Page | None", linger: bool
) -> AbstractContextManager[list[tuple[str, str | None]]]:
    from .preview_boards import preview_ports  # here, since the other commands need none of it

    return preview_ports(layouts, page, linger=linger)
