"""What the player needs of a picture, a sequence or a video."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

from icestrand.connection import Connection
from icestrand_contract.errors import IcestrandError, counted

Warn = Callable[[str], None]  # takes a sentence about a fault that does not stop the show


class MediaError(IcestrandError):
    """What was given to play is damaged or unknown, or does not suit the options or the strips."""


class Cue(NamedTuple):
    """One frame. Scaling and sending wait for `show`, so a skipped frame costs little."""

    show: Callable[[], None]
    seconds: float


class Scene(ABC):
    """Something to play: frames, each with its duration."""

    # None if the length is unknown. Such a scene may be live, and keep us waiting.
    frames: int | None = None

    @abstractmethod
    def describe(self, leds: Connection) -> str:
        """A sentence for the user: what the scene is, and where it lands on the strips."""

    @abstractmethod
    def cues(self, leds: Connection) -> Iterator[Cue]:
        """The frames, once through from the first to the last."""

    def close(self) -> None:  # noqa: B027 (most scenes start nothing)
        """Ends whatever `cues` has started."""


def length_text(frames: int, seconds: float) -> str:
    return f"{counted(frames, 'frame')} in {seconds:.2f} s"
