"""`icestrand init`."""

import shlex
from pathlib import Path

import click
from click.core import ParameterSource

from icestrand_contract.errors import LayoutError
from icestrand_platforms.planning.starter import starter_text
from icestrand_shows.xlights.importing import import_show

from ..output import say
from ..show_import import print_controllers, print_import


@click.command()
@click.argument("file", type=click.Path(path_type=Path), default="layout.toml")
@click.option(
    "--board",
    default="icebreaker",
    show_default=True,
    metavar="NAME",
    help="The FPGA board. `icestrand boards` lists them.",
)
@click.option(
    "--chip",
    default="lc8812b",
    show_default=True,
    metavar="NAME",
    help="The strips' LED chip. `icestrand chips` lists them.",
)
@click.option(
    "--count", default=8, show_default=True, metavar="N", help="How many strips there are."
)
@click.option(
    "--length", default=60, show_default=True, metavar="N", help="How many LEDs each strip has."
)
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@click.option(
    "--xlights",
    "show",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="Import the xLights show in this folder.  [default: write a layout to start from]",
)
@click.option(
    "--controller",
    "controllers",
    multiple=True,
    metavar="NAME",
    help="Import this controller of the xLights show. Repeat it for more.  "
    "[default: list them, and write nothing]",
)
@click.option(
    "--all",
    "whole_show",
    is_flag=True,
    help="Import every controller, and the models of pixels that have none.",
)
def command(
    file: Path,
    board: str,
    chip: str,
    count: int,
    length: int,
    force: bool,
    show: Path | None,
    controllers: tuple[str, ...],
    whole_show: bool,
) -> None:
    """Write a commented layout to start from, or import one from xLights.

    FILE is layout.toml unless you name another. With --xlights, --chip names the part where the
    show says only ws2811, and has no default. A show that needs more boards also gets
    layout-2.toml and so on.
    """
    if show is None:
        if controllers or whole_show:
            flag = "--all" if whole_show else "--controller"
            raise click.UsageError(f"{flag} needs --xlights FOLDER.")
        _check_free(file, force)
        text = starter_text(str(file), board=board, chip=chip, count=count, length=length)
        file.write_text(text, encoding="utf-8")
        say(f"Wrote {file}. Edit it, and check it with `icestrand plan {shlex.quote(str(file))}`.")
        return

    for option in ("count", "length"):
        if _was_given(option):
            raise click.UsageError(f"--{option} does not apply to --xlights. The show has its own.")
    if controllers and whole_show:
        raise click.UsageError("--all takes every controller. Give it or --controller, not both.")
    if not controllers and not whole_show:
        print_controllers(show)
        return
    _check_free(file, force)
    named_chip = chip if _was_given("chip") else None
    imported = import_show(show, controllers or None, file=file, board=board, chip=named_chip)
    for each in imported.boards:
        _check_free(each.file, force)
    for each in imported.boards:
        each.file.write_text(each.text, encoding="utf-8")
    print_import(imported)


def _check_free(file: Path, force: bool) -> None:
    if file.exists() and not force:
        raise LayoutError(f"{file} exists. Name another file, or replace it with --force.")


def _was_given(option: str) -> bool:
    return click.get_current_context().get_parameter_source(option) != ParameterSource.DEFAULT
