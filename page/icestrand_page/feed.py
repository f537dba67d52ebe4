"""Gives each browser the newest of every message, when it asks for one.

So nothing queues for a slow browser, and the boards never wait for it. A message is made only when
some browser wants it, and then only once for all of them.
"""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from math import inf

from .messages import figures_message, frame_message, installation_message, panel_message
from .needs import BoardView, Controls, Panel, Snapshot

Message = str | bytes

_LOOK_SECONDS = 0.004  # between looks for news, while a browser waits for some
_FIGURES_SECONDS = 0.25


class Feed:
    """The source of every browser's messages.

    `show` and `notice` may be used from any thread, and the rest only from the page's own.
    """

    def __init__(self, boards: Sequence[BoardView], controls: Controls | None) -> None:
        self.notice = "Looking for the board…"  # what the page says while it has no boards
        self._controls = controls
        self._panel: Panel | None = None
        self._panel_message = ""
        self._looking = asyncio.Lock()
        self.show(boards)

    def show(self, boards: Sequence[BoardView]) -> None:
        self._boards = _BoardMessages(boards)

    async def messages(self) -> AsyncIterator[Message]:
        """The messages for one browser, for ever."""
        sent: dict[str, Message] = {}
        while True:
            if not (message := self._unsent(sent)):
                # All who wait here have had everything, so one of them can look for the rest.
                async with self._looking:
                    while not (message := self._unsent(sent)):
                        await asyncio.sleep(_LOOK_SECONDS)
            yield message

    def _unsent(self, sent: dict[str, Message]) -> Message | None:
        """The first message that is newer than the one of its kind in `sent`. It is noted there."""
        boards = self._boards
        makers = {
            "installation": lambda: boards.installation,
            "panel": self._newest_panel,
            "figures": lambda: boards.figures(self.notice),
            "frame": boards.frame,
        }
        for kind, make in makers.items():
            if (message := make()) and message is not sent.get(kind):
                sent[kind] = message
                return message
        return None

    def _newest_panel(self) -> Message:
        if self._controls and (panel := self._controls.panel()) != self._panel:
            self._panel, self._panel_message = panel, panel_message(panel)
        return self._panel_message


class _BoardMessages:
    """The newest messages about one set of boards. Each stays the same object until it is old."""

    def __init__(self, boards: Sequence[BoardView]) -> None:
        self.installation: Message = installation_message(boards)
        self._boards = boards
        self._figures, self._figures_at = "", -inf
        self._frame = b""
        self._snapshots: list[Snapshot] = []

    def figures(self, notice: str) -> Message:
        if (now := time.monotonic()) > self._figures_at + _FIGURES_SECONDS:
            self._figures = figures_message([board.figures() for board in self._boards], notice)
            self._figures_at = now
        return self._figures

    def frame(self) -> Message:
        """The newest frames of all the boards. It is empty until each has had one."""
        snapshots = [snapshot for board in self._boards if (snapshot := board.newest())]
        if len(snapshots) == len(self._boards) and snapshots != self._snapshots:
            self._snapshots, self._frame = snapshots, frame_message(snapshots)
        return self._frame
