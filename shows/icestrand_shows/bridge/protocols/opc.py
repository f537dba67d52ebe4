"""Open Pixel Control."""

import struct
from math import inf

from ..frames.assembler import SOURCE_SECONDS, ShowFrame
from ..frames.channel_map import ChannelMap
from ..frames.numbering import RGB, Numbering
from ..settings import TITLES
from ..tally import Tally
from .receiver import Address, MalformedPacket, Receiver

_HEADER = struct.Struct(">BBH")
_SET_PIXELS, _SET_WIDE_PIXELS = 0, 2
# The openings of HTTP, and so of a WebSocket, and of TLS. None is a command of OPC's.
_WEB_OPENINGS = (b"GET ", b"HEAD", b"POST", b"PUT ", b"OPTI", b"\x16\x03")


def is_web(stream: bytearray) -> bool:
    """Whether a stream opens as a web request, which as OPC would be a message that never ends."""
    return stream.startswith(_WEB_OPENINGS)


def take_messages(stream: bytearray) -> list[bytes]:
    """Removes the whole messages from the front of a TCP stream."""
    messages = []
    while len(stream) >= _HEADER.size:
        end = _HEADER.size + _HEADER.unpack_from(stream)[2]
        if len(stream) < end:
            break
        messages.append(bytes(stream[:end]))
        del stream[:end]
    return messages


class OpcReceiver(Receiver):
    title = TITLES["opc"]

    def __init__(self, channel_map: ChannelMap, tally: Tally, show: ShowFrame) -> None:
        super().__init__(channel_map, tally, show)
        self._heard: dict[int, float] = {}  # when each channel last had a message

    def _take(self, packet: bytes, sender: Address, now: float) -> bool:
        if len(packet) < _HEADER.size:
            raise MalformedPacket("it is too short")
        channel, command, length = _HEADER.unpack_from(packet)
        if command != _SET_PIXELS and len(packet) < _HEADER.size + length:
            raise MalformedPacket("it is not OPC")
        if packet[_HEADER.size + length :].strip(b"\0"):
            self._tally.warn(
                "opc surplus",
                "an OPC datagram is longer than it states, and the rest is left out. Have the "
                "sender put one message, with its length, in each.",
            )
        if command == _SET_WIDE_PIXELS:
            self._tally.warn("opc wide", "ignoring OPC's 16-bit pixels. Set the sender to 8 bits.")
        if command != _SET_PIXELS or not length:
            return False
        data = self._data(packet, _HEADER.size, length)
        if channel > len(self._map.strips):
            self._tally.warn(
                "opc channel",
                f"ignoring OPC channel {channel}. Send to 0 for all the strips in order, "
                f"or to 1 to {len(self._map.strips)} for one strip.",
            )
            return False
        return self._write(channel, data, f"OPC {sender[0]}", now)

    def _write(self, channel: int, data: bytes, source: str, now: float) -> bool:
        numbering = self._numbering(channel, len(data))
        start = _start(numbering, channel)
        if channel:
            self._heard[channel] = now
            data = data[: self._room(numbering, channel, len(data), now)]
        destination = numbering.destination(start, len(data))
        if destination is None:
            return False
        key = _start(self._map.raw, channel)
        if channel:
            self._assembler.write(key, destination, data, source, now)
        else:
            # As on a Fadecandy, for which most clients were written: one strand, shown at once.
            self._assembler.write(key, destination, data, source, now, hold_until=inf)
            self._assembler.show(now)
        return True

    def _numbering(self, channel: int, length: int) -> Numbering:
        """Whether a message is raw or RGB. OPC does not say, so its size must tell."""
        raw, rgb = self._map.raw, self._map.typed[RGB]
        if rgb is raw or (channel and length == len(raw.spans[channel - 1])):
            return raw
        if _start(rgb, channel) + length == rgb.end:
            return rgb
        for numbering in (raw, rgb):
            end = _start(numbering, channel) + length
            if any(span.stop == end for span in numbering.spans):
                return numbering
        self._tally.warn(
            "opc size",
            f"an OPC message of {length} bytes on channel {channel} does not end with a strip, so "
            "it is taken as raw channels. If the sender's pixels are RGB, give it just as many as "
            "the strips have.",
        )
        return raw

    def _room(self, numbering: Numbering, channel: int, length: int, now: float) -> int:
        """How many bytes of a message to use.

        Data runs on past its strip, but not into one that gets messages of its own.
        """
        own = numbering.spans[channel - 1]
        if length <= len(own):
            return length
        starts = [
            numbering.spans[other - 1].start
            for other, time in self._heard.items()
            if now - time < SOURCE_SECONDS
        ]
        return min((start - own.start for start in starts if start >= own.stop), default=length)


def _start(numbering: Numbering, channel: int) -> int:
    return numbering.spans[channel - 1].start if channel else 0
