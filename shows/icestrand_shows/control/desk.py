"""The control desk: the one place where the choices are kept, whoever makes them."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from icestrand_page.needs import Panel

from .choices import Choices, Menu, changed


@dataclass(frozen=True, kw_only=True)
class Activity:
    """What has come of the choices."""

    sender: str = ""  # the network sender that has the strips, such as "DDP 192.168.1.20"
    scene: str | None = None  # the scene of the list that is playing
    failures: Mapping[str, str] = field(default_factory=dict)  # why a scene does not play, by name


class Desk:
    """Holds the choices and what has come of them, and serves the page as its `Controls`.

    Any thread may use it, since each field is replaced whole.
    """

    def __init__(self, menu: Menu) -> None:
        self.menu = menu
        self.choices = Choices()
        self.activity = Activity()
        # Each is called after every change, in the thread that made it, so it must be quick.
        self.listeners: list[Callable[[], None]] = []
        self._lock = threading.Lock()

    def change(self, wishes: Mapping[str, object]) -> None:
        with self._lock:
            before = self.choices
            self.choices = after = changed(before, wishes, self.menu)
        if after != before:
            for listener in self.listeners:
                listener()

    def panel(self) -> Panel:
        return Panel(
            scenes=self.menu.scenes,
            effects=self.menu.effects,
            showing=self.showing,
            playing=self.activity.scene,
            failures=self.activity.failures,
            **vars(self.choices),
        )

    @property
    def showing(self) -> str:
        """What the strips show, in plain words."""
        choices, activity = self.choices, self.activity
        if not self.menu.strips:
            return "Waiting for the board"
        if choices.strip is not None:
            return "Lighting one strip"
        if not choices.on:
            return "Off"
        if activity.sender:
            return f"Live from {activity.sender}"
        if name := choices.effect or activity.scene:
            return f"Playing {name}"
        if not self.menu.scenes:
            return "Waiting for a sender"
        return "No scene can play" if activity.failures else "Starting"
