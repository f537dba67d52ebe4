"""Decides who has the strips: a network sender while there is one, and else the chosen scenes."""

import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Self

from icestrand.boards.group import Boards
from icestrand.pixels.frame import Frame
from icestrand.pixels.values import Values
from icestrand_contract.errors import IcestrandError

from ..bridge.bridge import Bridge
from ..bridge.settings import BridgeSettings
from ..bridge.tally import printable
from ..scenes.stage import Stage
from .choices import Choices
from .desk import Activity, Desk
from .mixer import Mixer
from .performance import Performance
from .repertoire import Repertoire

LONE_STRIP_SECONDS = 60.0  # after which the show goes on, should the user have walked away
_LOOK_SECONDS = 0.05  # between looks at whether a sender has come or gone
_STOP_SECONDS = 1.0


class Director:
    """Runs `bridge` and the scenes inside a `with` block, and closes the boards at its end."""

    def __init__(
        self, boards: Boards, settings: BridgeSettings, desk: Desk, repertoire: Repertoire
    ) -> None:
        self._desk, self._repertoire = desk, repertoire
        self._stage = Stage(board.layout for board in boards.members)
        repertoire.check(self._stage)
        self._mixer = Mixer(boards, desk)
        self.bridge = Bridge(boards, settings, self._show_from_sender)
        self._performance: Performance | None = None
        self._performed: Choices | None = None  # the part of the choices that it follows
        self._applied: Choices | None = None
        self._strip_until = inf
        self._is_stopping = False
        self._woken = threading.Event()
        self._thread = threading.Thread(target=self._direct, name="director", daemon=True)
        desk.menu = replace(desk.menu, strips=len(boards.strips))
        desk.listeners.append(self._woken.set)

    @property
    def state(self) -> str:
        """The bridge's state and what has been chosen, for the status line."""
        choices = self._desk.choices
        chosen = choices.effect or choices.scene or ("all scenes" if self._desk.menu.scenes else "")
        power = f"on, {chosen}" if chosen else "on"
        return f"{self.bridge.state} | {printable(power) if choices.on else 'off'}"

    def watch(self) -> Iterator[list[str]]:
        """Gives the new notices a few times a second, as `Bridge.watch` does."""
        for notices in self.bridge.watch():
            if not self._thread.is_alive():
                raise IcestrandError("serve met the fault above. Start it again, and report it.")
            yield notices

    def __enter__(self) -> Self:
        self._thread.start()
        self.bridge.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_stopping = True
        self._woken.set()
        self.bridge.__exit__()  # which also ends any wait for a silent board
        self._thread.join(_STOP_SECONDS)

    def _show_from_sender(self, channels: Values) -> None:
        def has_the_strips() -> bool:
            choices = self._desk.choices
            has_scenes = choices.on and (choices.effect or self._desk.menu.scenes)
            # What comes with no sender is the black of --blank-after. Scenes take its place.
            return bool(self.bridge.sender) or not has_scenes

        self._mixer.show(channels, has_the_strips)

    def _show_from_scene(self, performance: Performance, frame: Frame) -> None:
        def has_the_strips() -> bool:
            return performance is self._performance and not self.bridge.sender

        self._mixer.show(frame.channels, has_the_strips)

    def _direct(self) -> None:
        try:
            while not self._is_stopping:
                self._follow(self._desk.choices, self.bridge.sender)
                self._woken.wait(_LOOK_SECONDS)
                self._woken.clear()
        finally:
            if last := self._performance:
                last.stop()
                last.join(_STOP_SECONDS)

    def _follow(self, choices: Choices, sender: str) -> None:
        wanted = _scene_choices(choices) if choices.on and not sender else None
        if wanted != self._performed:
            self._perform(wanted)
        if choices != self._applied:
            self._applied = choices
            self._strip_until = time.monotonic() + LONE_STRIP_SECONDS
            self._mixer.apply_choices()
        if choices.strip is not None and time.monotonic() > self._strip_until:
            self._desk.change({"strip": None})
        scene = self._performance.playing if self._performance and not choices.effect else None
        activity = Activity(sender=sender, scene=scene, failures=self._repertoire.failures)
        if activity != self._desk.activity:
            self._desk.activity = activity

    def _perform(self, wanted: Choices | None) -> None:
        before, self._performed = self._performance, wanted
        if entries := wanted and self._repertoire.entries_for(wanted):
            if self._applied and not self._applied.on:
                self._clear()  # or what a sender left while it was off would flash
            self._performance = Performance(entries, self._stage, self._show_from_scene, self._warn)
            self._performance.start()
        else:
            self._performance = None
        if before:
            before.stop()
            self._clear()
            before.join(_STOP_SECONDS)

    def _clear(self) -> None:
        """Makes the show black, unless a scene or a sender has the strips."""
        black = self._stage.frame().channels
        self._mixer.show(black, lambda: not (self._performance or self.bridge.sender))

    def _warn(self, text: str) -> None:
        self.bridge.tally.tell(f"Warning: {text}")


def _scene_choices(choices: Choices) -> Choices:
    """The choices without those that need no new performance, such as the brightness."""
    if choices.effect:
        return Choices(effect=choices.effect, color=choices.color, speed=choices.speed)
    return Choices(scene=choices.scene)
