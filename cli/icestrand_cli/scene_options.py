"""The arguments that name scenes: files, playlists, an effect or a text."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import wraps
from math import inf
from pathlib import Path
from typing import Any

import click

from icestrand_shows.scenes.effects.patterns import PATTERNS
from icestrand_shows.scenes.files.fitting import DEFAULT_FIT, FITS
from icestrand_shows.scenes.files.fseq.sequence import FseqSequence
from icestrand_shows.scenes.files.picture import Picture
from icestrand_shows.scenes.files.video import Video
from icestrand_shows.scenes.playlist import MAX_SPEED, MIN_SPEED
from icestrand_shows.scenes.scene import Entry, MediaError
from icestrand_shows.scenes.sources import Source, open_entries
from icestrand_shows.scenes.stage import DEFAULT_FPS, check_fps

from .options import Command
from .output import warn
from .seconds import Seconds


@dataclass(frozen=True)
class SceneChoice:
    """What the command line asks to be shown. None stands for an option that is not given."""

    file: Sequence[str]
    effect: str | None
    text: str | None
    color: str | None
    speed: float | None
    fit: str | None
    start_channel: int | None
    fps: float | None
    seconds: float | None

    @property
    def rate(self) -> float:
        return DEFAULT_FPS if self.fps is None else self.fps

    @property
    def limit(self) -> float:
        """The seconds after which the whole show ends."""
        return inf if self.seconds is None else self.seconds

    def open(self, *, loop: bool = False) -> list[Entry]:
        """Checks every scene, with no board.

        An effect, a text or a still picture that is the whole show lasts --seconds, if given.
        """
        check_fps(self.rate)
        entries = open_entries(
            self._sources(),
            loop=loop,
            fit=self.fit or DEFAULT_FIT,
            start_channel=self.start_channel or 1,
            fps=self.rate,
            warn=warn,
            where="the options",
        )
        self._refuse_idle_options(entries)
        first = entries[0]
        if self.seconds and (first.is_untimed_still or not self.file):
            return [replace(first, seconds=self.seconds)]
        return entries

    def _sources(self) -> Sequence[Source]:
        keys = {"effect": self.effect, "text": self.text, "color": self.color, "speed": self.speed}
        given = {key: value for key, value in keys.items() if value is not None}
        if bool(self.file) + ("effect" in given) + ("text" in given) > 1:
            raise click.UsageError("Give FILE, --effect or --text. To mix them, write a playlist.")
        if self.file and given:
            raise MediaError(f"--{next(iter(given))} is for --effect and --text. Leave it out.")
        for name in self.file:
            if name.lower() in PATTERNS and not Path(name).exists():
                raise MediaError(f"there is no file {name}. For the effect, give --effect {name}.")
        return self.file or [given]

    def _refuse_idle_options(self, entries: Sequence[Entry]) -> None:
        """An option that would have no effect is refused, since its user expects one."""
        scenes = [entry.scene for entry in entries]
        refuse_idle_start_channel(self.start_channel, entries)
        if self.fit and not any(isinstance(each, Picture | Video) for each in scenes):
            raise MediaError("--fit is for picture and video files only. Leave it out.")
        only_files = all(isinstance(each, Picture | Video | FseqSequence) for each in scenes)
        if self.fps and only_files and not any(entry.fade for entry in entries):
            raise MediaError(
                "--fps is for standard input, effects, text and fades: a file has its own times. "
                "Leave it out."
            )


class _Files(click.Argument):
    """FILE..., which is required unless click has read --effect or --text before it."""

    def process_value(self, ctx: click.Context, value: Any) -> Any:
        if not any(isinstance(ctx.params.get(name), str) for name in ("effect", "text")):
            try:
                return super().process_value(ctx, value)
            except click.MissingParameter:
                raise click.UsageError("Give FILE, --effect or --text.", ctx) from None
        return value if isinstance(value, tuple) else ()


start_channel_option = click.option(
    "--start-channel",
    type=click.IntRange(1),
    metavar="N",
    help="The channel of an .fseq sequence that is the layout's channel 1.  [default: 1]",
)


def refuse_idle_start_channel(start_channel: int | None, entries: Sequence[Entry]) -> None:
    if start_channel and not any(isinstance(entry.scene, FseqSequence) for entry in entries):
        raise MediaError("--start-channel is for FSEQ sequences only. Leave it out.")


def scene_options(function: Command) -> Command:
    """Adds FILE... and the options for scenes, and passes them on as `scenes`, a SceneChoice."""

    @click.argument("file", nargs=-1, required=True, cls=_Files, metavar="[FILE]...")
    @click.option(
        "--effect",
        metavar="NAME",
        help="Show this effect instead of files. `icestrand effects` lists them.  [default: none]",
    )
    @click.option(
        "--text",
        metavar="TEXT",
        help="Scroll this text instead. It needs 8 rows of LEDs.  [default: none]",
    )
    @click.option(
        "--color",
        metavar="COLOR",
        help="The colour of the effect or the text, such as orange, ff8000 or 255,128,0.  "
        "[default: the effect's own; white for a text]",
    )
    @click.option(
        "--speed",
        type=float,
        metavar="FACTOR",
        help=f"How fast the effect or the text moves, from {MIN_SPEED:g} to {MAX_SPEED:g} times "
        "its usual speed.  [default: 1]",
    )
    @click.option(
        "--fit",
        type=click.Choice(FITS, case_sensitive=False),
        help="How a picture or a video fills the LEDs: stretch distorts it, cover crops it, and "
        f"contain adds black bars.  [default: {DEFAULT_FIT}]",
    )
    @start_channel_option
    @click.option(
        "--fps",
        type=float,
        metavar="RATE",
        help="Frames a second of standard input, effects, text and fades. Files have their own.  "
        f"[default: {DEFAULT_FPS:g}]",
    )
    @click.option(
        "--seconds",
        type=Seconds(),
        help="End the show after this long.  [default: when its scenes end]",
    )
    @wraps(function)
    def with_scenes(**arguments: Any) -> None:
        chosen = {field.name: arguments.pop(field.name) for field in fields(SceneChoice)}
        function(scenes=SceneChoice(**chosen), **arguments)

    return with_scenes
