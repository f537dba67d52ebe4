"""`icestrand test`."""

import click

from icestrand.inspection.checkup import run_checkup

from ..options import Connect, board_options
from ..output import say

_SECONDS = click.FloatRange(0, 3600)


@click.command(context_settings={"show_default": True})
@click.option(
    "--hold", type=_SECONDS, default=2.0, metavar="SECONDS", help="How long each pattern stays."
)
@click.option(
    "--link-seconds",
    type=_SECONDS,
    default=1.0,
    metavar="SECONDS",
    help="How long to fill the link with noise; 0 skips that.",
)
@click.option("--strip", type=int, metavar="N", help="Light only this strip.")
@board_options
def command(connect: Connect, hold: float, link_seconds: float, strip: int | None) -> None:
    """Test the link, the wiring and the colour order.

    First the board checks noise that it does not show. Then each strip shows red, green, blue and
    white, dimly, between two showings of its number. The numbers stay lit.
    """
    run_checkup(connect(), say, hold=hold, link_seconds=link_seconds, only=strip)
