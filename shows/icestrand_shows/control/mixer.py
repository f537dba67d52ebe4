"""Applies on, off and brightness to the show, or lights one strip in its place."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from icestrand.boards.group import Boards
from icestrand.pixels.frame import Frame
from icestrand.pixels.values import Values
from icestrand_contract.errors import LinkError
from icestrand_contract.layout.model import idle_amps, worst_amps

from .choices import FULL, Choices
from .desk import Desk

# A strip that is lit alone is plain to see, but asks little of wiring that is still in doubt.
_LONE_SHARE = 0.25
_LONE_AMPS = 1.0


class Mixer:
    """The one way from senders and scenes to the boards. Threads that call it take turns.

    Each call waits as `Boards.show` does. Brightness is the boards' own colour setting, so the
    current budget is applied after it.
    """

    def __init__(self, boards: Boards, desk: Desk) -> None:
        self._boards, self._desk = boards, desk
        self._colors = [board.color for board in boards.members]  # at full brightness
        self._black = Frame(boards.strips).channels
        # The newest frame of the show, even while that is off. Before the first, none is sent.
        self._frame: Values | None = None
        self._applied = Choices()  # those under which the boards got their frame
        self._turn = threading.Lock()

    def show(self, channels: Values, is_wanted: Callable[[], bool]) -> None:
        """Takes a frame of the show, if it is still wanted when its turn has come."""
        with self._turn:
            if is_wanted():
                self._frame = channels
                self._update(has_new_frame=True)

    def apply_choices(self) -> None:
        """Makes a change of the choices show, also on a picture that stands still."""
        with self._turn:
            self._update(has_new_frame=False)

    def _update(self, *, has_new_frame: bool) -> None:
        wanted = self._desk.choices
        choices = Choices(on=wanted.on, brightness=wanted.brightness, strip=wanted.strip)
        is_changed, self._applied = choices != self._applied, choices
        if choices.strip is not None:
            if is_changed:
                self._light_alone(choices.strip)
        elif is_changed or (has_new_frame and choices.on):
            frame = self._frame if choices.on and self._frame is not None else self._black
            share = choices.brightness / FULL
            self._send(frame, [color.brightness * share for color in self._colors])

    def _light_alone(self, number: int) -> None:
        strips = self._boards.strips
        frame, strip = Frame(strips), strips[number]
        frame[number][:] = np.iinfo(np.uint8).max
        share = min(_LONE_SHARE, _LONE_AMPS / (worst_amps([strip]) - idle_amps([strip]) or 1))
        # But at least one step, or a very long strip would stay dark.
        share = max(share, 1 / 255)
        self._send(frame.channels, [min(color.brightness, share) for color in self._colors])

    def _send(self, channels: Values, brightnesses: list[float]) -> None:
        for board, color, brightness in zip(self._boards.members, self._colors, brightnesses):
            if brightness != board.color.brightness:
                board.color = replace(color, brightness=brightness)
        # The boards tell of a failure themselves, and those that work go on.
        with suppress(LinkError):
            self._boards.show(channels)
