"""Chooses how each frame travels: in whichever form takes the least time on the wire."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import TYPE_CHECKING

import lz4.block

from icestrand_contract.protocol.decode_time import lz4_lag_seconds, lz4_worst_padding, video_lag
from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import Request

from .video.body import Base

if TYPE_CHECKING:
    from .video.encoder import VideoEncoder

_CLOSE_ENOUGH_SECONDS = 0.0005
_QUEUE_SHARE = 0.9  # of the board's queue that a video frame may fill, by our estimate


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
        return lz4_lag_seconds(self.body, self.description)


class FrameCoder:
    """Only one thread at a time may use it, since the video encoder keeps its working arrays."""

    def __init__(self, description: Description) -> None:
        self.description = description

    def code(self, frame: bytes, base: Base | None = None) -> Coded:
        """`base` is the frame that the board will hold by then, if that is known."""
        best = Coded(frame, self.description, Request.FRAME, frame)
        if self.description.unpack_ns:
            best = min(best, self._as_lz4(frame), key=lambda coded: coded.wire_bytes)
        if self._video_may_beat(best, frame, base) and (video := self._as_video(frame, base)):
            best = min(best, video, key=lambda coded: coded.wire_bytes)
        return best

    @cached_property
    def _video_encoder(self) -> "VideoEncoder":
        from .video.encoder import VideoEncoder  # here, to keep `import icestrand` quick

        return VideoEncoder(self.description.layout)

    def _as_lz4(self, frame: bytes) -> Coded:
        description = self.description
        block = lz4.block.compress(frame, store_size=False)
        pad = lz4_worst_padding(len(frame), len(block), description)
        # Following a block through takes time, so do it only where it gains frames.
        if len(block) + pad > description.slot_bytes and len(block) < len(frame) / 3:
            pad = min(pad, ceil(lz4_lag_seconds(block, description) / description.byte_seconds))
        return Coded(frame, description, Request.FRAME_LZ4, block, pad)

    def _video_may_beat(self, best: Coded, frame: bytes, base: Base | None) -> bool:
        """Coding video takes ten times as long as the rest of `show`, so it must be worth a try."""
        description = self.description
        if not description.video_ns:
            return False
        decoding = len(frame) * description.video_ns * 1e-9 / description.byte_seconds
        # An effect that LZ4 halves, and that then runs at the strips' rate, has nothing to gain.
        fast_enough = min(description.slot_bytes, len(frame) / 2)
        if best.wire_bytes <= max(decoding, fast_enough):
            return False
        return not self._video_encoder.is_noise(frame, base)

    def _as_video(self, frame: bytes, base: Base | None) -> Coded | None:
        """None if the decoder would fall so far behind that the board's queue overflows."""
        description = self.description
        for slowly in (False, True):
            body = self._video_encoder.encode(frame, base, slowly=slowly)
            lag = video_lag(body.block_ends, body.block_sizes, len(body.data), description)
            if lag.most_bytes <= _QUEUE_SHARE * description.queue_bytes:
                pad = ceil(lag.seconds / description.byte_seconds)
                return Coded(frame, description, Request.FRAME_VIDEO, body.data, pad, base)
        return None
