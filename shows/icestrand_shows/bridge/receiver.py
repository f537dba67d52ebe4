"""What the four protocols' receivers have in common."""

from abc import ABC, abstractmethod

from .answers import Address
from .assembler import Assembler, Show
from .channel_map import ChannelMap
from .tally import Tally

DUPLICATE_SECONDS = 0.01  # a packet that comes again this soon is a copy, not the next frame


class Malformed(Exception):
    """A packet has no clear meaning. The text says why, and holds nothing from the packet."""


class Receiver(ABC):
    title: str

    def __init__(self, channel_map: ChannelMap, tally: Tally, show: Show) -> None:
        self._map = channel_map
        self._tally = tally
        self._assembler = Assembler(channel_map.frame_size, show)

    def receive(self, packet: bytes, sender: Address, now: float) -> None:
        try:
            if not self._take(packet, sender, now):
                self._tally.ignored += 1
        except Malformed as error:
            self._tally.errors += 1
            self._tally.warn(
                f"{self.title} {error}",
                f"dropped a packet from {sender[0]} on the {self.title} port: {error}. "
                "Check the sender's protocol and port.",
            )

    def tick(self, now: float) -> float:
        """Does what is due, and returns when the next frame may be."""
        return self._assembler.tick(now)

    def clear(self) -> None:
        self._assembler.clear()

    def _data(self, packet: bytes, start: int, length: int) -> bytes:
        """The `length` bytes that a packet states it has at `start`, or those that came."""
        data = packet[start : start + length]
        if len(packet) < start or (length and not data):
            raise Malformed("it ends before its data")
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
        """False for a sound packet that is of no use. Raises Malformed for any other."""
