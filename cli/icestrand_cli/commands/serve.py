"""`icestrand serve`."""

import time
from contextlib import suppress
from typing import Any

import click
from rich.live import Live
from rich.text import Text

from icestrand_shows.bridge.bridge import Bridge
from icestrand_shows.bridge.settings import (
    EVERY_INTERFACE,
    PORTS,
    BridgeSettings,
    read_ports,
    read_sizes,
)

from ..options import Connect, show_options
from ..output import console, print_table, say

_LOG_SECONDS = 10


@click.command()
@click.option(
    "--listen",
    default=BridgeSettings.listen,
    show_default=True,
    metavar="ADDRESS",
    help=f"The IPv4 address to listen on; {EVERY_INTERFACE} for all, with multicast and broadcast.",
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
    help="The first sACN universe.",
)
@click.option(
    "--artnet-universe",
    default=BridgeSettings.artnet_universe,
    show_default=True,
    metavar="N",
    help="The first Art-Net universe.",
)
@click.option(
    "--universe-size",
    metavar="N[,N...]",
    help="Channels in a universe, or in each one in turn; the last size repeats.  "
    "[default: 510, or 512 if every strip is RGBW]",
)
@click.option("--universe-per-strip", is_flag=True, help="Start a new universe for each strip.")
@click.option(
    "--ddp-offset",
    default=BridgeSettings.ddp_offset,
    show_default=True,
    metavar="N",
    help="The DDP offset of channel 1.",
)
@click.option(
    "--blank-after",
    type=float,
    metavar="SECONDS",
    help="Turn the strips black when no frame has come for this long.  [default: never]",
)
@show_options
def command(
    connect: Connect, protocols: tuple[str, ...], universe_size: str | None, **choices: Any
) -> None:
    """Feed the boards from lighting software on the network.

    Takes DDP, sACN (E1.31), Art-Net and Open Pixel Control from senders such as xLights, FPP,
    LedFx and QLC+, and prints what to enter in them. Ctrl-C stops it.
    """
    ports, sizes = read_ports(protocols), read_sizes(universe_size)
    settings = BridgeSettings(ports=ports, universe_sizes=sizes, **choices)
    bridge = Bridge(connect(always_reconnect=True), settings)
    with suppress(KeyboardInterrupt), bridge:
        for table in bridge.tables():
            print_table(table.headings, table.rows)
        for note in bridge.notes():
            say(note)
        if console().is_terminal:
            _show_live(bridge)
        else:
            _log(bridge)
    for notice in bridge.tally.take_notices():
        say(notice)
    say(f"Stopped. {bridge.tally.counts}")


def _show_live(bridge: Bridge) -> None:
    with Live(console=console(), auto_refresh=False, transient=True) as live:
        for notices in bridge.watch():
            for notice in notices:
                live.console.print(notice)
            live.update(Text(f"{bridge.state} | {bridge.tally.counts}"), refresh=True)


def _log(bridge: Bridge) -> None:
    """A file or a journal gets a line for each change of state, and the counts now and then."""
    last_state, last_counts, due = "", "", 0.0
    for notices in bridge.watch():
        for notice in notices:
            say(notice)
        state, counts = bridge.state, bridge.tally.counts
        if state != last_state or (counts != last_counts and time.monotonic() > due):
            say(f"{state} | {counts}")
            last_state, last_counts, due = state, counts, time.monotonic() + _LOG_SECONDS
