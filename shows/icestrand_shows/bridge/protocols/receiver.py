"""What the protocols share: the receivers' base class, and the queue of replies to discovery."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from math import inf

from ..frames.assembler import Assembler, ShowFrame
from ..frames.channel_map import ChannelMap
from ..tally import Tally

DUPLICATE_SECONDS = 0.01  # a packet that comes again this soon is a copy, not the next frame

Address = tuple[str, int]
Send = Callable[[bytes, Address], None]

# Replies are far larger than questions, and anyone can put another's address on a question.
_QUESTIONS_A_SECOND = 10
# A long answer goes in bursts, which also keeps it from overflowing the asker's socket.
_BURST, _BURST_SECONDS = 40, 0.04
_MAX_BACKLOG = 1024


class MalformedPacket(Exception):
    """A packet has no clear meaning. The text says why, and holds nothing from the packet."""


class Receiver(ABC):
    """Turns one protocol's packets into frames, and counts those that it cannot use."""

    title: str

    def __init__(self, channel_map: ChannelMap, tally: Tally, show: ShowFrame) -> None:
        self._map = channel_map
        self._tally = tally
        self._assembler = Assembler(channel_map.frame_size, show)

    def receive(self, packet: bytes, sender: Address, now: float) -> None:
        try:
            if not self._take(packet, sender, now):
                self._tally.ignored += 1
        except MalformedPacket as error:
            self._tally.errors += 1
            self._tally.warn(
                f"{self.title} {error}",
                f"dropped a packet from {sender[0]} on the {self.title} port: {error}. "
                "Check the sender's protocol and port.",
            )

    def tick(self, now: float) -> float:
        """Shows a frame whose time-out has passed. Returns the time at which to call again."""
        return self._assembler.tick(now)

    def clear(self) -> None:
        self._assembler.clear()

    def _data(self, packet: bytes, start: int, length: int) -> bytes:
        """The `length` bytes that a packet states it has at `start`, or those that came."""
        data = packet[start : start + length]
        if len(packet) < start or (length and not data):
            raise MalformedPacket("it ends before its data")
        if len(data) < length:
            self._tally.warn(
                f"{self.title} short",
                f"a packet on the {self.title} port states {length} bytes of data and has "
                f"{len(data)}, which are shown. If pixels are missing, have the sender use smaller "
                "packets.",
            )
        return data

    @abstractmethod
    def _take(self, packet: bytes, sender: Address, now: float) -> bool:
        """Handles a packet, and returns whether it was of use. Raises MalformedPacket."""


class ReplyQueue:
    """Sends the replies to discovery: only to whoever asked, and at a bounded rate."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._asked = deque([-inf], maxlen=_QUESTIONS_A_SECOND)
        self._backlog: deque[tuple[bytes, Address]] = deque()
        self._left_in_burst = _BURST
        self._refill_time = -inf

    def answer(self, asker: Address, replies: Iterable[bytes], now: float) -> bool:
        """Queues the replies. After too many questions it returns False, and does not read them."""
        if now - self._asked[0] < 1 or len(self._backlog) > _MAX_BACKLOG:
            return False
        self._asked.append(now)
        self._backlog.extend((reply, asker) for reply in replies)
        self.tick(now)
        return True

    def tick(self, now: float) -> None:
        if self._backlog and now >= self._refill_time:
            self._left_in_burst, self._refill_time = _BURST, now + _BURST_SECONDS
        while self._backlog and self._left_in_burst:
            self._left_in_burst -= 1
            self._send(*self._backlog.popleft())
