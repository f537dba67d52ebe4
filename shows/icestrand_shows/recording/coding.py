"""Chooses how each stored frame is coded: in the fewest bytes that the board can read in time.

The flash waits whenever the board is busy. So unlike on the wire, nothing is padded and no queue
can overflow, but reading cannot run ahead of decoding either.
"""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import lz4.block
import numpy as np

from icestrand.link.video.body import Base
from icestrand.link.video.encoder import VideoEncoder
from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.frame_order import frame_bytes
from icestrand_contract.protocol.packets import TABLE_BYTES, Request, longest_request
from icestrand_contract.protocol.stored_show import SHOW_TAG
from icestrand_platforms.planning.stored_show import FlashPace

_LZ4_LEVEL = 6  # of its slower search, for which a recording has the time


class StoredFrame(NamedTuple):
    kind: Request
    body: bytes
    seconds: float  # the least time after the frame before at which the strips can have it
    builds_on_base: bool = False


class StoredCoder:
    """Codes the frames of one board."""

    def __init__(self, description: Description, pace: FlashPace) -> None:
        self.refresh_seconds = description.refresh_ns * 1e-9
        self._description, self._pace = description, pace
        self._video = VideoEncoder(description.layout) if description.video_ns else None

    @property
    def longest_seconds(self) -> float:
        """The most time that the board takes to read and decode a frame, with what leads it."""
        description = self._description
        size = frame_bytes(description.layout)
        decoding = size * max(2 * description.unpack_ns, description.video_ns) * 1e-9
        return self.lead_seconds(has_table=True, opens_scene=True) + self._reading(size) + decoding

    def lead_seconds(self, *, has_table: bool, opens_scene: bool) -> float:
        """The time to read what leads a frame: a gamma table, and the start of a scene."""
        return has_table * self._reading(TABLE_BYTES) + opens_scene * self._pace.seek_seconds

    def code(self, frame: bytes, base: bytes | None, lead: float, within: float) -> StoredFrame:
        """The smallest form that takes no longer than `within`, or else the quickest.

        `base` is the frame before, if this one may build on it. `lead` is from `lead_seconds`.
        """
        forms = [
            form._replace(seconds=self._gap(lead + form.seconds))
            for form in self._forms(frame, Base(base, SHOW_TAG) if base else None)
            if len(form.body) <= len(frame)
        ]
        return min(forms, key=lambda form: (max(form.seconds, within), len(form.body)))

    def _forms(self, frame: bytes, base: Base | None) -> Iterator[StoredFrame]:
        """The frame in each code that the board has, with the time to read and decode it."""
        description = self._description
        yield StoredFrame(Request.FRAME, frame, self._reading(len(frame)))
        if description.unpack_ns:
            block = lz4.block.compress(
                frame, mode="high_compression", compression=_LZ4_LEVEL, store_size=False
            )
            # Starting a match takes no longer than copying as many bytes as name it.
            copying = (len(frame) + len(block)) * description.unpack_ns * 1e-9
            yield StoredFrame(Request.FRAME_LZ4, block, self._reading(len(block)) + copying)
        if self._video and not self._video.is_noise(frame, base):
            body = self._video.encode(frame, base)
            reading = np.diff(body.block_ends, prepend=0) * self._pace.byte_seconds
            decoding = body.block_sizes * description.video_ns * 1e-9
            seconds = self._reading(0) + float(np.maximum(reading, decoding).sum())
            yield StoredFrame(Request.FRAME_VIDEO, body.data, seconds, base is not None)

    def _reading(self, body_bytes: int) -> float:
        return longest_request(body_bytes) * self._pace.byte_seconds

    def _gap(self, reading_seconds: float) -> float:
        """The least time between two frames. The board reads one while the strips get the last."""
        refresh = self.refresh_seconds
        if self._description.layout.settings.smoothing:  # strips that never rest
            return ceil(reading_seconds / refresh) * refresh
        return max(reading_seconds, refresh)
