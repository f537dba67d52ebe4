"""`icestrand preview`."""

from pathlib import Path

import click

import icestrand
from icestrand_contract.layout.loading import LayoutLike
from icestrand_page.server import SPINNING
from icestrand_platforms.simulated.preview.installation import Installation
from icestrand_shows.scenes.demos.tree import FRAMES_PER_SECOND, tree_layout, tree_show
from icestrand_shows.scenes.player import Player
from icestrand_shows.scenes.scene import Entry
from icestrand_shows.scenes.stage import Stage

from ..output import say
from ..preview_boards import (
    open_in_browser,
    or_built_in,
    say_ports,
    tcp_port_option,
    wait_while,
    web_port_option,
)
from ..show_page import say_where
from ..stopping import Running, seconds_option, until_stopped


@click.command()
@click.argument("layout", type=click.Path(path_type=Path), nargs=-1)
@click.option("--demo", is_flag=True, help="Play a built-in show on a tree of 3,900 pixels.")
@click.option(
    "--stored",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Put this show.bin from `icestrand store` in the board's flash. Repeat it for each "
    "layout.  [default: none]",
)
@tcp_port_option
@web_port_option
@seconds_option
def command(
    layout: tuple[Path, ...],
    demo: bool,
    stored: tuple[Path, ...],
    tcp_port: int,
    web_port: int | None,
    seconds: float,
) -> None:
    """Show an installation live in a browser, with no board.

    It runs a model of the board, which is as fast as a real one. It prints a port for --port or
    icestrand.connect(), and the address of a page that draws the LEDs. Several layouts get a port
    each, and one page.
    Without LAYOUT it is an iCEBreaker with 24 strips of 256 LC8812B.
    """
    if demo and layout:
        raise click.UsageError("--demo has a layout of its own. Give LAYOUT or --demo, not both.")
    if stored and len(stored) != len(layout):
        raise click.UsageError("Give one --stored for each LAYOUT, in the same order.")
    layouts = [tree_layout()] if demo else or_built_in(layout)
    with (
        Installation(layouts, tcp_port=tcp_port, web_port=web_port, stored=stored) as installation,
        until_stopped(seconds) as running,
    ):
        if not demo:
            for number, board in enumerate(installation.boards):
                say_ports(board, f" for {layout[number]}" if layout[1:] else "")
        view = SPINNING if demo else ""
        say_where(installation.page, view)
        say("Ctrl-C stops it.")
        open_in_browser(installation.page, view)
        if demo:
            _play_demo(layouts[0], installation.ports[0], running)
        wait_while(running)


def _play_demo(layout: LayoutLike, port: str, running: Running) -> None:
    with icestrand.connect(port, layout=layout) as leds:
        player = Player([Entry("tree", tree_show())], Stage([layout], FRAMES_PER_SECOND), leds)
        player.play(lambda _: None if running() else player.stop())
