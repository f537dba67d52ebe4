"""The bridge's counters, and the notices that wait to be printed."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Tally:
    """What the bridge has seen so far. Each field has one writing thread, and any may read it."""

    source: str = ""  # of the newest frame, while its sender is active
    frames_in: int = 0
    count_shown: Callable[[], int] = lambda: 0  # asks the boards
    dropped: int = 0  # frames that a newer one replaced before the board had room
    ignored: int = 0  # valid packets that are not for the strips
    errors: int = 0  # malformed packets
    _notices: deque[str] = field(default_factory=lambda: deque(maxlen=100))
    _warned: set[str] = field(default_factory=set)

    @property
    def frames_out(self) -> int:
        """The frames that have reached the strips."""
        return self.count_shown()

    @property
    def counts(self) -> str:
        return (
            f"frames: {self.frames_in} in, {self.frames_out} out, {self.dropped} dropped | "
            f"packets: {self.ignored} ignored, {self.errors} errors"
        )

    def tell(self, text: str) -> None:
        # Senders choose their own names, which must not reach a terminal as escapes.
        self._notices.append(printable(text))

    def warn(self, topic: str, text: str) -> None:
        """Queues a warning, once for each topic. Topics hold no packet data, so they stay few."""
        if topic not in self._warned:
            self._warned.add(topic)
            self.tell(f"Warning: {text}")

    def take_notices(self) -> list[str]:
        return [self._notices.popleft() for _ in range(len(self._notices))]


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)
