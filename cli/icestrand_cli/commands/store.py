"""`icestrand store`."""

import shlex
from contextlib import closing
from pathlib import Path

import click

from icestrand_contract.errors import counted
from icestrand_shows.recording.recording import Recording
from icestrand_shows.recording.scenes import record_entries
from icestrand_shows.scenes.stage import Stage

from ..output import say, warn
from ..scene_options import SceneChoice, scene_options
from ..stopping import termination_as_ctrl_c


@click.command()
@scene_options
@click.option(
    "--layout",
    "layouts",
    multiple=True,  # or click would silently take the last of several
    type=click.Path(path_type=Path),
    required=True,
    metavar="FILE",
    help="The board's layout, which must have a [standalone] table.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="build",
    show_default=True,
    metavar="FOLDER",
    help="Where show.bin goes: the folder of the layout's build.",
)
def command(scenes: SceneChoice, layouts: tuple[Path, ...], out: Path) -> None:
    """Record a show that a board plays with no computer.

    It takes the same files, playlists, effects and texts as `icestrand play`. An effect lasts 30 s
    unless you give --seconds. `icestrand flash` then writes the show with the build, and the board
    plays it in a loop from power-up.
    """
    if len(layouts) > 1:
        raise click.UsageError(
            "A stored show is for one board. Run `store` once for each --layout, each time with "
            "its own --out."
        )
    entries, stage = scenes.open(), Stage(layouts, scenes.rate)
    for scene in dict.fromkeys(entry.scene for entry in entries):
        say(scene.describe(stage))
    (loaded,) = stage.layouts
    with termination_as_ctrl_c(), closing(Recording(loaded, out, stage.fps)) as recording:
        record_entries(recording, entries, stage, loop=True, seconds=scenes.limit, warn=warn)
        recording.save()
    _say_what_is_stored(recording)
    flash = f"icestrand flash {shlex.quote(str(out))}"
    say(f"Build the layout into the same folder, and then run `{flash}`.")


def _say_what_is_stored(recording: Recording) -> None:
    file, schedule = recording.file, recording.schedule
    contents = f"{counted(file.scenes, 'scene')}, {counted(file.frames, 'frame')}"
    say(f"Wrote {file.path}: {contents}, {schedule.loop_seconds:.2f} s.")
    share = file.size / file.room
    say(f"It uses {file.size:,} of the {file.room:,} bytes that the flash has free ({share:.1%}).")
    if schedule.skipped:
        say(f"Skipped {counted(schedule.skipped, 'frame')} that the board would be too slow for.")
