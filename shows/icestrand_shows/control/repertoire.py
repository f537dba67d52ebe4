"""The scenes and effects that can be chosen, and the entries that play each choice."""

import time
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from icestrand.pixels.frame import Frame

from ..scenes.effects.effect import Effect
from ..scenes.effects.palettes import Rgb
from ..scenes.effects.patterns import PATTERNS, Pattern
from ..scenes.effects.pixels import Pixels
from ..scenes.scene import Cues, Ended, Entry, MediaError, Scene
from ..scenes.stage import Stage
from .choices import Choices, Menu


class Repertoire:
    """All that can be played: the effects, and the `entries` of `--scenes`, if there are any."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        names = _distinct([_not_a_number(entry.name) for entry in entries])
        self._scenes = {name: _Watched(entry.scene) for name, entry in zip(names, entries)}
        self._entries = {
            name: replace(entry, name=name, scene=self._scenes[name])
            for name, entry in zip(names, entries)
        }
        self._effect: _ContinuedEffect | None = None
        self.menu = Menu(tuple(names), tuple(PATTERNS))

    @property
    def failures(self) -> Mapping[str, str]:
        """Why a scene failed at its last turn, by its name."""
        return {name: scene.failure for name, scene in self._scenes.items() if scene.failure}

    def check(self, stage: Stage) -> None:
        """Refuses a scene that does not suit the strips, such as a sequence of other channels."""
        for scene in self._scenes.values():
            scene.describe(stage)

    def entries_for(self, choices: Choices) -> list[Entry]:
        """What to play in a loop from now on. It is empty if there is nothing."""
        before, self._effect = self._effect, None
        if choices.effect:
            color = _rgb(choices.color) if choices.color else None
            self._effect = _ContinuedEffect(PATTERNS[choices.effect], color, choices.speed, before)
            return [Entry(choices.effect, self._effect)]
        return [self._entries[choices.scene]] if choices.scene else list(self._entries.values())


class _ContinuedEffect(Effect):
    """An effect that goes on from where the one `before` is, so that a slider makes no jumps."""

    def __init__(
        self, pattern: Pattern, color: Rgb | None, speed: float, before: "_ContinuedEffect | None"
    ) -> None:
        super().__init__(pattern, color, speed)
        self._started_at = time.perf_counter()
        self._head_start = before.progress() / speed if before else 0.0

    def progress(self) -> float:
        """The time that its pattern has reached, which runs at the effect's speed."""
        return (self._head_start + time.perf_counter() - self._started_at) * self._speed

    def draw(self, stage: Stage, pixels: Pixels, seconds: float) -> Frame:
        return super().draw(stage, pixels, self._head_start + seconds)


class _Watched(Scene):
    """A scene that notes why it fails, until it starts well again."""

    def __init__(self, scene: Scene) -> None:
        self.failure = ""
        self.frames = scene.frames
        self._scene = scene

    def describe(self, stage: Stage) -> str:
        return self._scene.describe(stage)

    def seconds(self, stage: Stage) -> float | None:
        return self._scene.seconds(stage)

    def cues(self, stage: Stage, ended: Ended) -> Cues:
        try:
            with closing(self._scene.cues(stage, ended)) as cues:
                for cue in cues:
                    self.failure = ""
                    yield cue
        except (MediaError, OSError) as error:
            if not ended.done():  # a video that is broken off fails too
                self.failure = str(error)
            raise


def _not_a_number(name: str) -> str:
    """Home Assistant takes a name such as that of 01.fseq for a preset's number."""
    return f"Scene {name}" if name.isdecimal() else name


def _distinct(names: Sequence[str]) -> list[str]:
    """A name that repeats gets a number, since names are how scenes are chosen and remembered."""
    taken: dict[str, str] = {}
    repeats: dict[str, int] = {}
    for name in names:
        distinct = name
        while distinct.casefold() in taken:  # Home Assistant ignores case
            repeats[name] = repeats.get(name, 1) + 1
            distinct = f"{name} {repeats[name]}"
        taken[distinct.casefold()] = distinct
    return list(taken.values())


def _rgb(color: str) -> Rgb:
    red, green, blue = (level / 255 for level in bytes.fromhex(color[1:]))
    return red, green, blue
