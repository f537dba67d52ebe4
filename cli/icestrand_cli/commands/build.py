"""`icestrand build`."""

import shlex
from pathlib import Path

import click

import icestrand_platforms
from icestrand_platforms.generator import MAX_SEED
from icestrand_platforms.planning.plan import BUILT_IN, BUILT_IN_NOTICE
from icestrand_platforms.toolchain.build import BITSTREAM

from .. import plan_tables
from ..output import say, steps

_USUAL_FOLDER = Path("build")  # where `flash` looks


@click.command()
@click.argument("layout", type=click.Path(path_type=Path), required=False)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default=_USUAL_FOLDER,
    show_default=True,
    metavar="FOLDER",
    help="Where the bitstream and the reports go.",
)
@click.option(
    "--seed",
    type=click.IntRange(1, MAX_SEED),
    default=1,
    show_default=True,
    metavar="N",
    help="Another number arranges the logic differently, which may cure a missed timing.",
)
def command(layout: Path | None, out: Path, seed: int) -> None:
    """Build the bitstream that sets up the FPGA for a layout.

    Without LAYOUT it builds the built-in one: an iCEBreaker with 24 strips of 256 LC8812B.
    A build that fails or misses timing leaves the one before it in place.
    """
    with steps() as progress:
        report = icestrand_platforms.build(layout or BUILT_IN, out, seed, progress=progress)
    plan_tables.print_wiring(report)
    plan_tables.print_results(report)
    plan_tables.print_rate(report)
    plan_tables.print_warnings(report)
    if not layout:
        say(BUILT_IN_NOTICE)
    folder = "" if out == _USUAL_FOLDER else f" {shlex.quote(str(out))}"
    say(f"Wrote {out / BITSTREAM}. Program the board with `icestrand flash{folder}`.")
