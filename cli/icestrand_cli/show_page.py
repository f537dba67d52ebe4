"""The option `--web-port`, and the page on which `play` draws what it sends to the boards."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from icestrand.boards.group import Boards

from .options import Command, Connect
from .output import say

if TYPE_CHECKING:
    from icestrand_page.server import Page


def page_port_option(help_text: str) -> Callable[[Command], Command]:
    return click.option("--web-port", type=click.IntRange(0, 65535), metavar="N", help=help_text)


def say_where(page: "Page", view: str = "") -> None:
    say(f"Watch it at {page.url}{view}")


def connect_and_watch(connect: Connect, web_port: int | None) -> Boards:
    """Opens the boards, and with a port a page that only watches them until the command ends."""
    if web_port is None:
        return connect()
    # Here, since the server is slow to load.
    from icestrand_page.server import Page
    from icestrand_shows.control.on_page import board_views

    page = Page([], web_port)
    click.get_current_context().call_on_close(page.close)
    say_where(page)
    boards = connect(page=page)
    page.show(board_views(boards))
    return boards
