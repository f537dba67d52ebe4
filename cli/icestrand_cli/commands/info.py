"""`icestrand info`."""

import click

from icestrand.inspection import facts

from ..options import Connect, board_options
from ..output import print_table, say


@click.command()
@board_options
def command(connect: Connect) -> None:
    """Show a board's name, options, current budget, strips and counters."""
    boards = connect()
    first_strip = 0
    for board, status in zip(boards.members, boards.statuses()):
        if first_strip:
            say()
        say("\n".join(facts.summary(board)) + "\n")
        print_table(facts.STRIP_HEADINGS, facts.strip_rows(board, first_strip))
        say("\n".join(facts.counters(board, status)))
        first_strip += len(board.layout.strips)
