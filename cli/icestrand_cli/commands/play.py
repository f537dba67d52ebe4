"""`icestrand play`."""

import click
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from icestrand import Connection
from icestrand_shows.scenes.files.opening import DEFAULT_FPS, open_scene
from icestrand_shows.scenes.player import Player, PlayerTally

from ..options import Connect, play_options
from ..output import console, say


@click.command()
@click.argument("file")
@click.option("--loop", is_flag=True, help="Play the file again and again, until Ctrl-C.")
@click.option(
    "--start-channel",
    type=click.IntRange(1),
    metavar="N",
    help="Where in a sequence the layout's channel 1 lies.  [default: 1]",
)
@click.option(
    "--fps",
    type=float,
    metavar="RATE",
    help=f"The frame rate of standard input.  [default: {DEFAULT_FPS:g}]",
)
@play_options
def command(
    connect: Connect, file: str, loop: bool, start_channel: int | None, fps: float | None
) -> None:
    """Play a picture, an animation, a sequence or video.

    FILE is a picture, an animated GIF, PNG or WebP, an .fseq sequence from xLights or FPP, or a
    video, which needs ffmpeg. Frames are skipped if the board cannot keep up, and the last one
    stays on the strips.

    With - as FILE it reads raw RGB frames from standard input. They have the size of the layout's
    picture, which the command prints. For 256 x 24:

    \b
      ffmpeg -v error -i video.mp4 -r 30 -s 256x24 -pix_fmt rgb24 \\
        -f rawvideo - | icestrand play -
    """
    scene = open_scene(file, loop=loop, start_channel=start_channel, fps=fps, warn=_warn)
    boards = connect()
    leds = Connection(boards)
    say(scene.describe(leds))
    player = Player(scene, leds, loop=loop)
    if player.holds:
        say("Keeping it lit until Ctrl-C.")
    try:
        _play_with_progress(player, scene.frames)
    finally:
        leds.close()
        say(_summary(player.tally, boards.frames_shown))


def _summary(tally: PlayerTally, shown: int) -> str:
    lost = f", {tally.sent - shown} lost on the way" if tally.sent > shown else ""
    return f"Frames: {shown} shown, {tally.skipped} skipped{lost}."


def _warn(text: str) -> None:
    console(stderr=True).print(f"Warning: {text}", soft_wrap=True)


def _play_with_progress(player: Player, frames: int | None) -> None:
    terminal = console(stderr=True)
    with Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("frames, {task.fields[skipped]} skipped"),
        console=terminal,
        refresh_per_second=4,
        transient=True,
        disable=not terminal.is_terminal or frames == 1,
    ) as progress:
        task = progress.add_task("", total=frames, skipped=0)

        def report(tally: PlayerTally) -> None:
            progress.update(task, completed=tally.position, skipped=tally.skipped)

        player.play(report)
