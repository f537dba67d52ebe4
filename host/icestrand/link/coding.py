"""Chooses how each frame travels: in whichever form takes the least time on the wire."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import TYPE_CHECKING

import lz4.block

from icestrand_contract.protocol.decode_time import (
    lz4_lag,
    lz4_worst_padding,
    shortest_video_body,
    video_lag,
)
from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import Request

from .lz4_stretch import stretched
from .video.body import MOST_STRETCH_BITS, Base, VideoBody

if TYPE_CHECKING:
    from .video.encoder import VideoEncoder

_CLOSE_ENOUGH_SECONDS = 0.0005
_QUEUE_SHARE = 0.9  # of the board's queue that a frame may fill, by our estimate
# In one try after another, these are added to the bits that each byte of a video frame needs.
_EXTRA_BITS = (0, 0.25, 1)


@dataclass(frozen=True)
class Coded:
    """A frame as the body of a request."""

    frame: bytes
    description: Description  # of the board that it is coded for
    kind: Request
    body: bytes
    pad: int = 0  # the delimiters that must follow it, while the board finishes decoding
    base: Base | None = None  # the frame that it builds on

    @property
    def wire_bytes(self) -> int:
        return len(self.body) + self.pad

    def on_base(self, base: Base | None) -> "Coded | None":
        """The same for a board that holds `base`, or None if it builds on another frame."""
        if self.base in (None, base):
            return self
        if not base or not self.base or self.base.frame != base.frame:
            return None
        return replace(self, body=bytes([base.tag]) + self.body[1:], base=base)

    @cached_property
    def decode_seconds(self) -> float:
        """From the packet's end until the board has the frame."""
        padded = self.pad * self.description.byte_seconds
        if self.kind != Request.FRAME_LZ4:
            return padded
        # A block's padding may be a rough bound. Half of it is then often close enough.
        if padded / 2 < _CLOSE_ENOUGH_SECONDS:
            return padded / 2
        return lz4_lag(self.body, self.description).seconds


class FrameCoder:
    """Codes one board's frames. It keeps its working arrays, so only one thread may use it."""

    def __init__(self, description: Description) -> None:
        self.description = description

    def code(self, frame: bytes, base: Base | None = None) -> Coded:
        """`base` is the frame that the board will hold by then, if that is known."""
        best = Coded(frame, self.description, Request.FRAME, frame)
        if self.description.unpack_ns and (block := self._as_lz4(frame)):
            best = min(best, block, key=lambda coded: coded.wire_bytes)
        if self._video_may_beat(best, frame, base) and (video := self._as_video(frame, base)):
            best = min(best, video, key=lambda coded: coded.wire_bytes)
        return best

    @cached_property
    def _video_encoder(self) -> "VideoEncoder":
        from .video.encoder import VideoEncoder  # here, to keep `import icestrand` quick

        return VideoEncoder(self.description.layout)

    @property
    def _queue_room(self) -> float:
        return _QUEUE_SHARE * self.description.queue_bytes

    @cached_property
    def _spi_keeps_up(self) -> bool:
        """Whether plain frames reach the strips' rate on SPI. No code is then worth much time."""
        description = self.description
        return bool(description.spi_hz) and description.noise_bytes <= description.slot_bytes

    def _as_lz4(self, frame: bytes) -> Coded | None:
        """The frame as an LZ4 block. None if SPI would bring it too fast for the board's queue."""
        description = self.description
        block = lz4.block.compress(frame, store_size=False)
        pad = lz4_worst_padding(len(frame), len(block), description)
        # Following a block through takes time, so do it only where it gains frames.
        may_gain = len(block) < len(frame) / 3 and not self._spi_keeps_up
        if description.spi_hz and min(len(block), pad) > self._queue_room:
            if not may_gain:
                return None
            block, lag = stretched(frame, block, description, self._queue_room)
            pad = ceil(lag)
        elif may_gain and len(block) + pad > description.slot_bytes:
            pad = min(pad, ceil(lz4_lag(block, description).seconds / description.byte_seconds))
        return Coded(frame, description, Request.FRAME_LZ4, block, pad)

    def _video_may_beat(self, best: Coded, frame: bytes, base: Base | None) -> bool:
        """Whether the video code is worth trying. It takes ten times the rest of `show`."""
        description = self.description
        if not description.video_ns or self._spi_keeps_up:
            return False
        decoding = len(frame) * description.video_ns * 1e-9 / description.byte_seconds
        # An effect that LZ4 halves, and that then runs at the strips' rate, has nothing to gain.
        fast_enough = min(description.slot_bytes, len(frame) / 2)
        if best.wire_bytes <= max(decoding, fast_enough):
            return False
        return not self._video_encoder.is_noise(frame, base)

    def _as_video(self, frame: bytes, base: Base | None) -> Coded | None:
        """The frame in the video code. None if the board's queue would overflow."""
        description = self.description
        for body in self._ever_longer_bodies(frame, base):
            lag = video_lag(body.block_ends, body.block_sizes, len(body.data), description)
            if lag.most_bytes <= self._queue_room:
                pad = ceil(lag.seconds / description.byte_seconds)
                return Coded(frame, description, Request.FRAME_VIDEO, body.data, pad, base)
        return None

    def _ever_longer_bodies(self, frame: bytes, base: Base | None) -> Iterator[VideoBody]:
        """The shortest body, then longer ones. Only those can slow a packet to the decoder."""
        yield self._video_encoder.encode(frame, base)
        needed = shortest_video_body(len(frame), self._queue_room, self.description)
        for extra in _EXTRA_BITS:
            if (bits := max(1, 8 * needed / len(frame)) + extra) <= MOST_STRETCH_BITS:
                yield self._video_encoder.stretched(bits)
