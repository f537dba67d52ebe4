"""`icestrand test`."""

import click

from icestrand.inspection.checkup import run_checkup

from ..options import Connect, board_options
from ..output import say
from ..seconds import Seconds

_MOST_SECONDS = 3600


@click.command()
@click.option(
    "--hold",
    type=Seconds(_MOST_SECONDS),
    default=2,
    show_default=True,
    help="How long each pattern stays lit.",
)
@click.option(
    "--link-seconds",
    type=Seconds(_MOST_SECONDS),
    default=1,
    show_default=True,
    help="How long to test the link with noise. 0 skips that.",
)
@click.option(
    "--strip", type=int, metavar="N", help="Light only this strip, counted from 0.  [default: all]"
)
@board_options
def command(connect: Connect, hold: float, link_seconds: float, strip: int | None) -> None:
    """Test the link, the wiring and the colour order.

    First the board checks noise that it does not show. Then each strip shows red, green, blue and
    white, dimly, between two showings of its number. The numbers stay lit.
    """
    run_checkup(connect(), say, hold=hold, link_seconds=link_seconds, only=strip)
