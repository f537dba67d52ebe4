"""`icestrand init`."""

import shlex
from pathlib import Path

import click
from click.core import ParameterSource

from icestrand_contract.errors import LayoutError
from icestrand_platforms.planning.starter import starter_text
from icestrand_shows.xlights.importing import import_controller

from ..output import say
from ..show_import import print_controllers, print_import


@click.command(context_settings={"show_default": True})
@click.argument("file", type=click.Path(path_type=Path), default="layout.toml")
@click.option("--board", default="icebreaker", help="See `icestrand boards`.")
@click.option("--chip", default="lc8812b", help="See `icestrand chips`.")
@click.option("--count", default=8, help="How many strips.")
@click.option("--length", default=60, help="LEDs on each strip.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@click.option(
    "--xlights",
    "show",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="Import a controller of the xLights show in this folder.",
)
@click.option("--controller", metavar="NAME", help="Which one. Without it, they are listed.")
def command(
    file: Path,
    board: str,
    chip: str,
    count: int,
    length: int,
    force: bool,
    show: Path | None,
    controller: str | None,
) -> None:
    """Write a commented layout to start from, or import one from xLights.

    FILE is layout.toml unless you name another. With --xlights, --chip names the part where the
    show says only ws2811, and has no default.
    """
    if show is None:
        if controller is not None:
            raise click.UsageError("--controller needs --xlights FOLDER.")
        _check_free(file, force)
        text = starter_text(str(file), board=board, chip=chip, count=count, length=length)
        file.write_text(text, encoding="utf-8")
        say(f"Wrote {file}. Edit it, and check it with `icestrand plan {shlex.quote(str(file))}`.")
        return

    for option in ("count", "length"):
        if _was_given(option):
            raise click.UsageError(f"--{option} does not apply to --xlights. The show has its own.")
    if controller is None:
        print_controllers(show)
        return
    _check_free(file, force)
    named_chip = chip if _was_given("chip") else None
    imported = import_controller(show, controller, file=file, board=board, chip=named_chip)
    file.write_text(imported.text, encoding="utf-8")
    print_import(imported, file)


def _check_free(file: Path, force: bool) -> None:
    if file.exists() and not force:
        raise LayoutError(f"{file} exists. Name another file, or replace it with --force.")


def _was_given(option: str) -> bool:
    return click.get_current_context().get_parameter_source(option) != ParameterSource.DEFAULT
