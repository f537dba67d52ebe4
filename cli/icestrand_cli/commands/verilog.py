"""`icestrand verilog`."""

from pathlib import Path

import click

import icestrand_platforms

from ..output import say, steps


@click.command()
@click.argument("layout", type=click.Path(path_type=Path))
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="icestrand.v",
    show_default=True,
    metavar="FILE",
    help="Where the Verilog goes.",
)
def command(layout: Path, out: Path) -> None:
    """Write a layout's controller as plain Verilog.

    It is one module, icestrand, with no vendor primitive: for another FPGA, or a design of your
    own. The comment at its top describes the ports.
    """
    if out.exists() and out.samefile(layout):
        raise click.BadParameter("that is the layout. Name another file.", param_hint="--out")
    with steps() as progress:
        text = icestrand_platforms.verilog(layout, progress=progress)
    out.write_text(text, encoding="utf-8")
    say(f"Wrote {out}. The comment at its top describes the clock and the pins.")
