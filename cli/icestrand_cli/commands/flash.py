"""`icestrand flash`."""

import shlex
from pathlib import Path

import click

from icestrand_platforms.boards.declarations import PROGRAMMERS
from icestrand_platforms.toolchain import flash, programmers
from icestrand_platforms.toolchain.image import make_image

from ..output import say, steps
from ..seconds import Seconds


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default="build")
@click.option(
    "--board",
    metavar="NAME",
    help="Refuse a build for any other kind of board.  [default: go by the board's USB chip]",
)
@click.option(
    "--layout",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Refuse a build of any other layout.  [default: not checked]",
)
@click.option(
    "--programmer",
    type=click.Choice(PROGRAMMERS, case_sensitive=False),
    help="The program that writes the flash.  [default: the first that is installed and starts]",
)
@click.option(
    "--timeout",
    type=Seconds(86_400, min_open=True),
    help=f"How long the programmer may take.  [default: {programmers.FLASH_SECONDS:g}, and "
    f"{programmers.SECONDS_A_MEGABYTE:g} more for each MB of a show]",
)
@click.option("--dry-run", is_flag=True, help="Print the programmer's command, and write nothing.")
def command(
    folder: Path,
    board: str | None,
    layout: Path | None,
    programmer: str | None,
    timeout: float | None,
    dry_run: bool,
) -> None:
    """Write a build to the board's flash memory.

    FOLDER is what `icestrand build` wrote: build, unless you name another. With [standalone], the
    show that `icestrand store` put there is written too.
    """
    build = flash.read_build(folder)
    flash.check_target(build, board=board, layout=layout)
    if build.lacks_its_budget:
        say(
            "Warning: an older icestrand made this build, so the current budget applies only to "
            "a host that is given the layout. Build again, and it always applies."
        )
    image = make_image(build)
    if dry_run:
        say(shlex.join(programmers.commands(build, image, programmer)[0]))
        return
    if image.show_bytes:
        say(f"Writing a show of {image.show_bytes:,} bytes too. Allow a minute for each MB.")
    with steps() as progress:
        programmers.program(build, image, programmer, timeout, progress)
    say(f"Programmed the {build.board}.")
    if build.report.get("standalone") and not image.show_bytes:
        say(f"It has no stored show, since {build.folder} has none. `icestrand store` makes one.")
    if build.loses_its_port:
        say("Unplug it and plug it in again, to get its serial port back.")
    say("Check the link and the wiring with `icestrand test`.")
