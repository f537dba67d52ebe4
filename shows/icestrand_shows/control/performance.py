"""Has the player play some scenes in a loop, in a thread, for as long as they are wanted."""

import logging
import threading
import time
from collections.abc import Callable, Sequence

from icestrand.pixels.frame import Frame

from ..scenes.player import Player, PlayerTally
from ..scenes.scene import Entry, MediaError, Warn
from ..scenes.stage import Stage

_log = logging.getLogger("icestrand.control")

RETRY_SECONDS = 5.0  # after no scene would play: a file may be half copied, or its disk unplugged


class Performance:
    """One choice of scenes while it plays. `show` gets each frame, and black on a failure.

    It serves its player as the `Output` and the `PlayerClock`, so that `stop` ends any sleep.
    """

    def __init__(
        self,
        entries: Sequence[Entry],
        stage: Stage,
        show: Callable[["Performance", Frame], None],
        warn: Warn,
    ) -> None:
        self.playing: str | None = None  # the name of the entry that is on the strips
        self._entries, self._stage, self._show, self._warn = entries, stage, show, warn
        self._player = self._new_player()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._keep_playing, name="scenes", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Tells the thread to end. It does not wait, so a last frame may still come."""
        self._stopped.set()
        self._player.stop()

    def join(self, seconds: float) -> None:
        self._thread.join(seconds)

    def show(self, frame: Frame) -> None:
        self._show(self, frame)

    def flush(self) -> None:
        """Does nothing: the boards' workers see to the last frame."""

    def status(self) -> None:
        """Does nothing: the boards' workers tell of their own troubles."""

    def perf_counter(self) -> float:
        return time.perf_counter()

    def sleep(self, seconds: float) -> None:
        self._stopped.wait(seconds)

    def _new_player(self) -> Player:
        return Player(self._entries, self._stage, self, loop=True, warn=self._warn, clock=self)

    def _keep_playing(self) -> None:
        told = ""
        while not self._stopped.is_set():
            try:
                self._player.play(self._note)
            except Exception as error:  # no scene may end the service
                if str(error) != told:
                    told = str(error)
                    self._warn(f"nothing can play, and it is tried again until it does: {error}")
                    if not isinstance(error, MediaError):
                        _log.error("Please report this fault.", exc_info=error)
                self.playing = None
                self.show(self._stage.frame())
            self._stopped.wait(RETRY_SECONDS)
            self._player = self._new_player()

    def _note(self, tally: PlayerTally) -> None:
        self.playing = self._entries[tally.entry].name
