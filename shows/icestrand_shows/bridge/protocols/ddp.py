"""DDP, the Distributed Display Protocol: pixel data, and the queries by which xLights finds us.

xLights names a controller that it has found DDP_ and the address.
"""

import json
import struct
from importlib.metadata import version
from itertools import pairwise
from math import inf

from icestrand.pixels.channels import ShowChannels

from ..frames.assembler import SOURCE_SECONDS, ShowFrame
from ..frames.channel_map import ChannelMap
from ..frames.numbering import GREY, RGB, RGBW
from ..settings import TITLES
from ..tally import Tally
from .receiver import DUPLICATE_SECONDS, Address, MalformedPacket, Receiver, ReplyQueue

_HEADER = struct.Struct(">BBBBIH")
_VERSION_MASK, _VERSION_1 = 0xC0, 0x40
_TIMECODE, _STORAGE, _REPLY, _QUERY, _PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
_NOT_PIXELS = _QUERY | _REPLY | _STORAGE
_TIMECODE_BYTES = 4
_SEQUENCE_MASK = 0x0F
_DISPLAY_IDS = (0, 1, 255)  # unset, the default output, all devices
_CONFIG_ID, _STATUS_ID = 250, 251
_SERVICE_IDS = (246, _CONFIG_ID, _STATUS_ID, 254)  # with control and DMX transit
# A data type is a flag for a maker's own types, a kind of pixel, and a size. Senders disagree on
# whether the size is a pixel's or a value's, so values are always taken as 8 bits, as WLED does.
_KIND_MASK, _SIZE_MASK = 0xB8, 0x07
_PIXEL_BYTES = {0x08: RGB, 0x18: RGBW, 0x20: GREY}
_HSL, _SIXTEEN_BITS = 0x10, 4

_REPLY_HEADER = struct.Struct(">BxxB4xH")
_LAST_REPLY = 0x45  # version 1, a reply, and no more of it follows
_MAX_REPLY_BYTES = 1023  # xLights reads 1,024, and needs a zero after the text


class DdpReceiver(Receiver):
    title = TITLES["ddp"]

    def __init__(
        self, channel_map: ChannelMap, tally: Tally, show: ShowFrame, reply_queue: ReplyQueue
    ) -> None:
        super().__init__(channel_map, tally, show)
        self._reply_queue = reply_queue
        self._replies = _query_replies(channel_map.show)
        self._offset = channel_map.settings.ddp_offset
        self._lacks_white = any("w" not in strip.order for strip in channel_map.strips)
        self._pushing_host, self._pushing_until = "", -inf
        self._last_packet, self._last_time = b"", -inf
        self._checked_kind: int | None = None  # a sender keeps to one, so it is checked once

    def tick(self, now: float) -> float:
        self._reply_queue.tick(now)
        return super().tick(now)

    def _take(self, packet: bytes, sender: Address, now: float) -> bool:
        if len(packet) < _HEADER.size:
            raise MalformedPacket("it is too short")
        flags, sequence, kind, target, offset, length = _HEADER.unpack_from(packet)
        start = _HEADER.size + (_TIMECODE_BYTES if flags & _TIMECODE else 0)
        # Neither WLED nor FPP reads the version. So a packet with another version is taken,
        # but only if its ID and its length are exactly right.
        if flags & _VERSION_MASK != _VERSION_1 and (target, len(packet)) != (1, start + length):
            raise MalformedPacket("it is not DDP version 1")
        if flags & _NOT_PIXELS or target in _SERVICE_IDS:
            if flags & (_QUERY | _REPLY) == _QUERY and target in self._replies:
                return self._reply_queue.answer(sender, [self._replies[target]], now)
            return False
        data = self._data(packet, start, length)
        if target not in _DISPLAY_IDS:
            self._tally.warn("ddp id", f"ignoring DDP for ID {target}. Send the strips' to ID 1.")
            return False
        # A sender may send each numbered packet twice, which must not look like a new frame.
        again = packet == self._last_packet and now - self._last_time < DUPLICATE_SECONDS
        if again and sequence & _SEQUENCE_MASK:
            return False
        self._last_packet, self._last_time = packet, now

        if flags & _PUSH:
            self._pushing_host, self._pushing_until = sender[0], now + SOURCE_SECONDS
        first = offset - self._offset
        used = length > 0 and self._write(first, data, kind, sender[0], now)
        if flags & _PUSH:
            self._assembler.show(now)
            if used and kind & _KIND_MASK not in _PIXEL_BYTES:
                self._check_not_rgb(first + length)
        return used or not length

    def _write(self, first: int, data: bytes, kind: int, host: str, now: float) -> bool:
        pixel_bytes = _PIXEL_BYTES.get(kind & _KIND_MASK)
        numbering = self._map.typed[pixel_bytes] if pixel_bytes else self._map.raw
        # Discovery counts in RGB pixels, so a sender may round the channels up to a whole one.
        if first < 0 or first + len(data) >= numbering.end + RGB:
            self._warn_of_offsets(first + self._offset, len(data), numbering.end)
        destination = numbering.destination(first, len(data)) if first < numbering.end else None
        if destination is None:
            return False
        if kind != self._checked_kind:
            self._check_kind(kind, pixel_bytes)
        if pixel_bytes == RGBW and self._lacks_white:
            self._check_no_white(first, data)
        hold_until = self._pushing_until if host == self._pushing_host else -inf
        self._assembler.write(first, destination, data, f"DDP {host}", now, hold_until)
        return True

    def _warn_of_offsets(self, offset: int, length: int, channels: int) -> None:
        self._tally.warn(
            "ddp offset",
            f"DDP data at offsets {offset} to {offset + length - 1} goes outside the strips, which "
            f"are at {self._offset} to {self._offset + channels - 1}. Check the sender's channel "
            "count; if it counts from the start of the whole show, set --ddp-offset "
            f"(now {self._offset}).",
        )

    def _check_kind(self, kind: int, pixel_bytes: int | None) -> None:
        self._checked_kind = kind
        if kind & _KIND_MASK == _HSL or (pixel_bytes and kind & _SIZE_MASK == _SIXTEEN_BITS):
            self._tally.warn(
                "ddp type",
                f"DDP data of type 0x{kind:02X} is taken as 8-bit levels. If the colours are "
                "wrong, set the sender to RGB or RGBW with 8 bits a colour.",
            )

    def _check_no_white(self, first: int, data: bytes) -> None:
        if any(data[(RGB - first) % RGBW :: RGBW]):
            self._tally.warn(
                "ddp white",
                "the DDP sender has RGBW pixels, and strips without a white LED do not show their "
                "white. If they should, set the sender to RGB.",
            )

    def _check_not_rgb(self, end: int) -> None:
        if self._map.looks_like_rgb(end):
            self._tally.warn(
                "ddp rgb",
                f"the DDP sender's raw data ends after {end} channels, as RGB pixels would, but "
                f"the strips take {self._map.raw.end}. Set its pixels to the strips' kind, or its "
                "data type to RGB.",
            )


def _query_replies(channels: ShowChannels) -> dict[int, bytes]:
    """The replies to the status and config queries, by the ID that is asked."""
    status = {"man": "icestrand", "mod": "bridge", "ver": version("icestrand"), "push": True}
    return {_STATUS_ID: _reply(_STATUS_ID, {"status": status}), _CONFIG_ID: _config_reply(channels)}


def _config_reply(channels: ShowChannels) -> bytes:
    """The reply that lists our ports, and the lights on each.

    xLights takes three channels for each light, and the sum must be all of our channels. So each
    strip is a port where that adds up and fits a reply. Otherwise one port stands for them all.
    """
    spans = channels.spans
    in_a_row = all(one.stop == other.start for one, other in pairwise([range(0), *spans]))
    if in_a_row and all(strip.channels == RGB for strip in channels.strips):
        reply = _ports_reply([strip.length for strip in channels.strips])
        if len(reply) <= _MAX_REPLY_BYTES:
            return reply
    return _ports_reply([-(-channels.extent.stop // RGB)])


def _ports_reply(lights: list[int]) -> bytes:
    # xLights wants the numbers as strings. `ts` counts a port's strings after its first.
    ports = [{"port": str(n), "ts": "0", "l": str(count)} for n, count in enumerate(lights, 1)]
    return _reply(_CONFIG_ID, {"config": {"ports": ports}})


def _reply(source: int, document: object) -> bytes:
    text = json.dumps(document, separators=(",", ":")).encode()
    return _REPLY_HEADER.pack(_LAST_REPLY, source, len(text)) + text
