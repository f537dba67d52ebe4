"""`icestrand sim`."""

import time
from contextlib import closing
from pathlib import Path

import click
from rich.live import Live

from icestrand_contract.layout.loading import load_spec
from icestrand_platforms import VirtualBoard
from icestrand_platforms.planning.plan import BUILT_IN, BUILT_IN_NOTICE
from icestrand_platforms.simulated.on_page import open_page
from icestrand_platforms.simulated.picture import MAX_GIF_FRAMES, Recording, watch

from ..output import console, say, steps
from ..preview_boards import say_ports, tcp_port_option, web_port_option
from ..show_page import say_where
from ..stopping import Running, seconds_option, until_stopped
from ..strip_view import strip_view


@click.command()
@click.argument("layout", type=click.Path(path_type=Path), required=False)
@click.option(
    "--stored",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Put this show.bin from `icestrand store` in the board's flash.  [default: none]",
)
@tcp_port_option
@web_port_option
@click.option(
    "--record",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="At the end, save the frames as a .gif, or the last one as a .png.  [default: not saved]",
)
@click.option(
    "--vcd",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Save the pins' waveforms, for a viewer such as GTKWave.  [default: not saved]",
)
@click.option(
    "--latency",
    type=float,
    default=0.0,
    metavar="SECONDS",
    help="Delay each reply this long, as a board's USB chip does. An FTDI chip takes 0.016.  "
    "[default: 0]",
)
@seconds_option
def command(
    layout: Path | None,
    stored: Path | None,
    tcp_port: int,
    web_port: int | None,
    record: Path | None,
    vcd: Path | None,
    latency: float,
    seconds: float,
) -> None:
    """Simulate the FPGA's logic, and show its strips.

    This virtual board is exact, but far slower than a real one or than `icestrand preview`. It
    prints a port for --port or icestrand.connect(), and the address of a page that draws what its
    pins send.
    Without LAYOUT it is an iCEBreaker with 24 strips of 256 LC8812B.
    """
    if stored and not layout:
        raise click.UsageError("--stored needs the LAYOUT that the show was recorded for.")
    if not layout:
        say(BUILT_IN_NOTICE)
    loaded = load_spec(layout or BUILT_IN)
    recording = Recording(record) if record else None
    with steps() as progress:
        board = VirtualBoard(
            loaded,
            tcp_port=tcp_port,
            latency=latency,
            vcd=vcd,
            keep=1,
            progress=progress,
            stored=stored,
        )
    with board, closing(open_page([board], web_port)) as page, until_stopped(seconds) as running:
        say_ports(board, " (Ctrl-C stops it).")
        say_where(page)
        _draw(board, recording, running)
    if recording and not recording.empty:
        recording.save(time.monotonic())
        cut = f", with the first {MAX_GIF_FRAMES} frames" if recording.full else ""
        say(f"Wrote {record}{cut}.")


def _draw(board: VirtualBoard, recording: Recording | None, running: Running) -> None:
    def wanted() -> bool:
        """However short --seconds is, it waits for the first frame."""
        return running() or not (running.interrupted or board.monitor.newest())

    terminal = console()
    with Live(console=terminal, auto_refresh=False) as live:
        for picture in watch(board, wanted):
            if recording:
                recording.add(time.monotonic(), picture)
            if terminal.is_terminal:
                live.update(strip_view(picture, terminal.width, terminal.height - 4), refresh=True)
