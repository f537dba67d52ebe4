"""`icestrand serve`."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import click
from rich.live import Live
from rich.text import Text

from icestrand_shows.bridge.bridge import Bridge
from icestrand_shows.bridge.frames.assembler import SOURCE_SECONDS
from icestrand_shows.bridge.settings import (
    EVERY_INTERFACE,
    PORTS,
    BridgeSettings,
    read_ports,
    read_sizes,
)
from icestrand_shows.bridge.tally import Tally
from icestrand_shows.control.desk import Desk
from icestrand_shows.control.director import Director
from icestrand_shows.control.repertoire import Repertoire
from icestrand_shows.scenes.scene import Entry
from icestrand_shows.scenes.sources import open_entries

from ..options import Connect, show_options
from ..output import console, print_table, say, warn
from ..scene_options import refuse_idle_start_channel, start_channel_option
from ..show_page import page_port_option

_LOG_SECONDS = 10


@click.command()
@click.option(
    "--listen",
    default=BridgeSettings.listen,
    show_default=True,
    metavar="ADDRESS",
    help="The IPv4 address of this computer on which senders and the page reach it. The default "
    f"lets in no other computer. {EVERY_INTERFACE} is every network, with multicast and broadcast.",
)
@click.option(
    "--protocol",
    "protocols",
    multiple=True,
    metavar="NAME[:PORT]",
    help="Take only this protocol, at its usual port or another. Repeat it for more.  "
    f"[default: {', '.join(f'{name}:{port}' for name, port in PORTS.items())}]",
)
@click.option(
    "--sacn-universe",
    default=BridgeSettings.sacn_universe,
    show_default=True,
    metavar="N",
    help="The sACN universe that starts at the layout's channel 1.",
)
@click.option(
    "--artnet-universe",
    default=BridgeSettings.artnet_universe,
    show_default=True,
    metavar="N",
    help="The Art-Net universe that starts at the layout's channel 1.",
)
@click.option(
    "--universe-size",
    metavar="N[,N...]",
    help="Channels in a universe, or in each one in turn; the last size repeats.  "
    "[default: 510, or 512 if every strip is RGBW]",
)
@click.option(
    "--universe-per-strip",
    is_flag=True,
    help="Start a new universe for each strip, instead of packing them together.",
)
@click.option(
    "--ddp-offset",
    default=BridgeSettings.ddp_offset,
    show_default=True,
    metavar="N",
    help="The DDP offset of the layout's channel 1, in bytes.",
)
@click.option(
    "--blank-after",
    type=float,
    metavar="SECONDS",
    help="When no frame has come for this long, turn the strips black, or play the scenes.  "
    f"[default: never black; the scenes play after {SOURCE_SECONDS:g}]",
)
@click.option(
    "--scenes",
    type=click.Path(path_type=Path),
    metavar="LIST.toml",
    help="A playlist to play in a loop while no sender is sending.  [default: none]",
)
@start_channel_option
@page_port_option(
    "Serve a web page with controls at this TCP port, and WLED's JSON API, for which Home "
    "Assistant needs 80. 0 is any free port.  [default: no page]"
)
@show_options
def command(
    connect: Connect,
    protocols: tuple[str, ...],
    universe_size: str | None,
    scenes: Path | None,
    start_channel: int | None,
    web_port: int | None,
    **choices: Any,
) -> None:
    """Feed the boards from lighting software, or from scenes.

    Takes DDP, sACN (E1.31), Art-Net and Open Pixel Control from senders such as xLights, FPP,
    LedFx and QLC+, and prints what to enter in them. With --scenes and --web-port it runs an
    installation by itself, under the control of a phone or of Home Assistant. It waits for a board
    that is lost later, also without --reconnect. Ctrl-C stops it.
    """
    ports, sizes = read_ports(protocols), read_sizes(universe_size)
    settings = BridgeSettings(ports=ports, universe_sizes=sizes, **choices)
    bridge = None
    with suppress(KeyboardInterrupt), ExitStack() as running:
        entries = _open_scenes(scenes, start_channel)
        if scenes is None and web_port is None:
            bridge = running.enter_context(Bridge(connect(always_reconnect=True), settings))
            director = None
        else:
            director = running.enter_context(_directed(connect, settings, entries, web_port))
            bridge = director.bridge
        for table in bridge.tables():
            print_table(table.headings, table.rows)
        for note in bridge.notes(has_scenes=scenes is not None):
            say(note)
        report = _show_live if console().is_terminal else _print_changes
        report(director or bridge, bridge.tally)
    if bridge:
        for notice in bridge.tally.take_notices():
            say(notice)
    say(f"Stopped. {bridge.tally.counts}" if bridge else "Stopped.")


def _open_scenes(path: Path | None, start_channel: int | None) -> list[Entry]:
    entries = []
    if path:
        entries = open_entries(path, loop=True, start_channel=start_channel or 1, warn=warn)
    refuse_idle_start_channel(start_channel, entries)
    return entries


@contextmanager
def _directed(
    connect: Connect, settings: BridgeSettings, entries: list[Entry], web_port: int | None
) -> Iterator[Director]:
    """Runs the bridge with scenes or controls. The page is up before the boards are looked for."""
    repertoire = Repertoire(entries)
    desk = Desk(repertoire.menu)
    if web_port is None:
        with Director(connect(always_reconnect=True), settings, desk, repertoire) as director:
            yield director
        return

    from icestrand_shows.control.remote import Remote  # here, since aiohttp is slow to load

    with closing(Remote(desk, settings.listen, web_port)) as remote:
        for note in remote.notes():
            say(note)
        boards = connect(always_reconnect=True, page=remote.page)
        with Director(boards, settings, desk, repertoire) as director:
            remote.attach(boards, director.bridge.rgb_pixels)
            yield director


def _show_live(service: Bridge | Director, tally: Tally) -> None:
    with Live(console=console(), auto_refresh=False, transient=True) as live:
        for notices in service.watch():
            for notice in notices:
                live.console.print(notice)
            live.update(Text(f"{service.state} | {tally.counts}"), refresh=True)


def _print_changes(service: Bridge | Director, tally: Tally) -> None:
    """For a file or a journal: a line for each change of state, and the counts now and then."""
    is_directed = not isinstance(service, Bridge)
    last_state, due = "", 0.0
    last_counted: object = None
    for notices in service.watch():
        for notice in notices:
            say(notice)
        state, counts = service.state, tally.counts
        # Scenes alone would fill the journal with their frames.
        counted = (tally.frames_in, tally.ignored, tally.errors) if is_directed else counts
        if state != last_state or (counted != last_counted and time.monotonic() > due):
            say(f"{state} | {counts}")
            last_state, last_counted, due = state, counted, time.monotonic() + _LOG_SECONDS
