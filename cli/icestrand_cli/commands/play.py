"""`icestrand play`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial

import click
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from icestrand import Connection, LinkError
from icestrand_shows.scenes.player import Player, PlayerTally
from icestrand_shows.scenes.scene import Entry
from icestrand_shows.scenes.stage import Stage

from ..options import Connect, show_options
from ..output import console, say, warn
from ..scene_options import SceneChoice, scene_options
from ..show_page import connect_and_watch, page_port_option
from ..stopping import until_stopped


@click.command()
@scene_options
@click.option("--loop", is_flag=True, help="Play it all again and again, until Ctrl-C.")
@click.option(
    "--off",
    is_flag=True,
    help="Turn the strips off at the end, also after Ctrl-C, SIGTERM or closing the terminal.",
)
@page_port_option(
    "Draw what the boards are sent on a web page at this TCP port, for this computer only. 0 is "
    "any free port.  [default: no page]"
)
@partial(show_options, linger=True)
def command(
    connect: Connect, scenes: SceneChoice, loop: bool, off: bool, web_port: int | None
) -> None:
    """Play files, a playlist, an effect or a text.

    Each FILE is a picture, an animated GIF, PNG or WebP, an .fseq sequence from xLights or FPP, a
    video, which needs ffmpeg, or a .toml playlist. They play one after another. An effect or a
    text plays until Ctrl-C. Frames are skipped if the board cannot keep up, and the last one stays
    on the strips.

    With - as FILE it reads raw RGB frames from standard input. They have rows from the top, three
    bytes a pixel, and the size of the layout's picture, which the command prints. For 256 x 24:

    \b
      ffmpeg -v error -i video.mp4 -r 30 -s 256x24 -pix_fmt rgb24 \\
        -f rawvideo - | icestrand play -
    """
    entries = scenes.open(loop=loop)
    boards = connect_and_watch(connect, web_port)
    leds = Connection(boards)
    stage = Stage(leds.layouts, scenes.rate)
    lines = [scene.describe(stage) for scene in dict.fromkeys(entry.scene for entry in entries)]
    # A picture with no length is held if it would go when the command ends.
    would_go = off or any(layout.settings.longest_silence for layout in stage.layouts)
    holds = not scenes.file or (entries[0].is_untimed_still and (loop or would_go))
    if holds and scenes.seconds is None:
        lines.append("Keeping it lit until Ctrl-C.")
    player = Player(entries, stage, leds, loop=loop or holds, seconds=scenes.limit, warn=warn)
    try:
        with _dark_afterwards(leds, player.tally) if off else nullcontext():
            say("\n".join(lines))
            _play_with_progress(player, entries)
    finally:
        leds.close()
        say(_summary(player.tally, boards.frames_shown))


@contextmanager
def _dark_afterwards(leds: Connection, tally: PlayerTally) -> Iterator[None]:
    def go_dark() -> None:
        with until_stopped():  # a signal may come twice, as it does from `timeout`
            leds.show(leds.frame())
            tally.sent += 1
        leds.flush()

    try:
        yield
    except BaseException:
        try:
            go_dark()
        except LinkError:  # only a warning, since the error is what ended the show
            warn("the strips may still be lit: the board does not answer. Run `icestrand off`.")
        raise
    go_dark()


def _summary(tally: PlayerTally, shown: int) -> str:
    lost = f", {tally.sent - shown} lost on the way" if tally.sent > shown else ""
    return f"Frames: {shown} shown, {tally.skipped} skipped{lost}."


def _play_with_progress(player: Player, entries: Sequence[Entry]) -> None:
    terminal = console(stderr=True)
    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("frames, {task.fields[skipped]} skipped"),
        console=terminal,
        refresh_per_second=4,
        transient=True,
        disable=not terminal.is_terminal or (len(entries) == 1 and entries[0].scene.is_still),
    ) as progress:
        progress.add_task("", total=None, skipped=0)
        task = progress.tasks[0]

        def report(tally: PlayerTally) -> None:
            entry = entries[tally.entry]
            task.total = entry.scene.frames if entry.seconds is None else None
            progress.update(
                task.id, description=entry.name, completed=tally.position, skipped=tally.skipped
            )

        player.play(report)
