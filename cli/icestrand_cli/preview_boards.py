"""Starts preview boards for a command, and brings their page before the user."""

import os
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

import click

from icestrand_contract.layout.loading import LayoutLike
from icestrand_page.server import USUAL_PORT, Page
from icestrand_platforms import PreviewBoard
from icestrand_platforms.planning.plan import BUILT_IN, BUILT_IN_NOTICE
from icestrand_platforms.simulated.preview.installation import Installation
from icestrand_platforms.simulated.served import ServedBoard

from .output import say
from .show_page import page_port_option, say_where
from .stopping import until_stopped

_RETURN_SECONDS = 1.0  # for a page that is still open from the last run to come back
_BROWSER_SECONDS = 10.0
_NAP_SECONDS = 0.05

tcp_port_option = click.option(
    "--tcp-port",
    type=int,
    default=0,
    metavar="N",
    help="The TCP port of the board's socket:// address, on this computer only.  "
    "[default: any free one]",
)
web_port_option = page_port_option(
    f"The TCP port of the web page.  [default: {USUAL_PORT}, or else any free one]"
)


@contextmanager
def preview_ports(
    layouts: Sequence[LayoutLike], page: Page | None, *, linger: bool = False
) -> Iterator[list[tuple[str, str | None]]]:
    """Starts the boards of `--preview`, and a page unless the command has one.

    It gives each board's port and SPI port. With `linger`, a user at a terminal keeps the page
    after the show ends.
    """
    layouts = or_built_in(layouts)
    with ExitStack() as cleanup:
        if page:
            boards = [cleanup.enter_context(PreviewBoard(layout, keep=1)) for layout in layouts]
        else:
            installation = cleanup.enter_context(Installation(layouts))
            boards, page = installation.boards, installation.page
            say_where(page)
        bring_viewer(page)
        yield [_ports(board) for board in boards]
        if linger and sys.stdout.isatty():
            with until_stopped() as running:
                say("The last frame stays on the page (Ctrl-C stops it).")
                wait_while(running)


def say_ports(board: ServedBoard, remark: str) -> None:
    port, spi_port = _ports(board)
    say(f"Listening on {port}{remark}")
    if spi_port:
        say(f"  To send by SPI, add --spi {spi_port}")


def _ports(board: ServedBoard) -> tuple[str, str | None]:
    return board.port, board.spi_port if board.monitor.plan.layout.settings.spi else None


def or_built_in(layouts: Sequence[LayoutLike]) -> Sequence[LayoutLike]:
    if not layouts:
        say(BUILT_IN_NOTICE)
    return layouts or [BUILT_IN]


def bring_viewer(page: Page) -> None:
    if open_in_browser(page):
        page.wait_for_viewer(_BROWSER_SECONDS)  # or a short clip would be missed


def open_in_browser(page: Page, view: str = "") -> bool:
    """Opens the page for a user at a terminal with a screen, unless it is open already.

    Returns whether a viewer is to be expected.
    """
    # With no screen, a text browser would take over the terminal.
    has_screen = sys.platform in ("win32", "darwin") or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    )
    if not (has_screen and sys.stdout.isatty()) or os.environ.get("BROWSER") == "none":
        return False
    if not page.wait_for_viewer(_RETURN_SECONDS):
        # Some browsers' commands return only when they are closed.
        threading.Thread(target=webbrowser.open, args=(page.url + view,), daemon=True).start()
    return True


def wait_while(running: Callable[[], bool]) -> None:
    while running():
        time.sleep(_NAP_SECONDS)
