"""What the player needs of a file, an effect or a text."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

from icestrand.pixels.frame import Frame
from icestrand_contract.errors import IcestrandError, counted

from .stage import Stage

# Times are sums of floats. Two that are this close count as the same.
SAME_SECONDS = 1e-6

Warn = Callable[[str], None]  # takes a sentence about a fault that does not stop the show
Draw = Callable[[], Frame]  # the frame is of uint8 or uint16, and nobody may change it
Ended = Future[None]  # done once no more cues are wanted

log_warning: Warn = logging.getLogger("icestrand.scenes").warning


class MediaError(IcestrandError):
    """What was given to play is damaged or unknown, or does not suit the options or the strips."""


class Cue(NamedTuple):
    """One frame. Scaling and calculating wait for `draw`, so a skipped frame costs little."""

    draw: Draw
    seconds: float


Cues = Generator[Cue, None, None]


class Scene(ABC):
    """Something to play: frames, each with its duration.

    It is checked when it is made, and holds nothing open. It may play twice at once, as when it
    fades into itself.
    """

    frames: int | None = None  # about how many, if it is a file that says so

    @property
    def is_still(self) -> bool:
        return self.frames == 1

    @abstractmethod
    def describe(self, stage: Stage) -> str:
        """A sentence for the user: what the scene is, and where it lands on the strips."""

    @abstractmethod
    def seconds(self, stage: Stage) -> float | None:
        """About how long one pass lasts: inf if it has no end, and None if that is unknown.

        A scene of unknown length may be live, and keep us waiting.
        """

    @abstractmethod
    def cues(self, stage: Stage, ended: Ended) -> Cues:
        """One pass: the frames from the first to the last. It runs in a thread of its own.

        A scene that waits for a process adds a callback to `ended`, to end that wait.
        """


@dataclass(frozen=True)
class Entry:
    """A scene's place in a show."""

    name: str
    scene: Scene
    seconds: float | None = None  # the scene is cut or repeated to fill them; None is one pass
    fade: float = 0  # its first seconds, in which it takes over from the scene before

    @property
    def is_untimed_still(self) -> bool:
        """Whether it is one picture, for which no length is given."""
        return self.scene.is_still and self.seconds is None


def length_text(frames: int, seconds: float) -> str:
    return f"{counted(frames, 'frame')} in {seconds:.2f} s"
