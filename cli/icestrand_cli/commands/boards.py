"""`icestrand boards`."""

import click

from icestrand_contract.protocol.usb_chips import USB_CHIPS
from icestrand_platforms.boards.declarations import BOARDS
from icestrand_platforms.boards.devices import DEVICES
from icestrand_platforms.boards.pinout import Pinout
from icestrand_platforms.planning.capacity import frame_capacity

from ..output import print_table, say


@click.command()
@click.argument(
    "name", type=click.Choice(list(BOARDS), case_sensitive=False), required=False, metavar="[NAME]"
)
def command(name: str | None) -> None:
    """List the supported boards, or one board's pins."""
    rows = [
        (
            board.name,
            board.platform.device,
            len(Pinout(board).free),
            f"{frame_capacity(DEVICES[board.platform.device]) // 3:,}",
            f"{USB_CHIPS[board.bridge].baud:,}",
        )
        for board in BOARDS.values()
        if name in (None, board.name)
    ]
    print_table(("board", "FPGA", "strip pins", "RGB pixels", "baud"), rows)
    if not name:
        say("`icestrand boards NAME` lists a board's pins.")
        return
    pinout = Pinout(BOARDS[name])
    print_table(
        ("pin", "package pin", "on the board", "not for strips"),
        [(p.name, p.package, p.label, pinout.taken.get(p.package, "")) for p in pinout.pins],
    )
    say(BOARDS[name].note)
