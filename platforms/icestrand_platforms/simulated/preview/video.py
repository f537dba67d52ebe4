"""Decodes a video body, fast enough for a full board in real time.

docs/4-internals/protocol.md goes through a body byte by byte. NumPy needs long rows, so here all
the blocks whose pixels have one size are decoded side by side, in arrays by pixel, channel and
block. A short block is padded in front, so that every block has 16 pixels and ends on a real one.
"""

import zlib

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.protocol import video
from icestrand_contract.protocol.packets import CRC_BYTES
from icestrand_contract.protocol.video import BLOCK_PIXELS, Predictor

from .video_blocks import Blocks, Numbers, Scan, read_residuals

Bytes = NDArray[np.uint8]

_NOWHERE = -1  # the place of a pixel that does not exist


def decode(found: Scan, size: int, base: bytes | None) -> bytes | None:
    """The frame, or None if the body is malformed or fails its check."""
    widths = found.blocks.pixel_bytes
    if not found.is_whole or found.blocks.pixels[-1] * widths[-1] != CRC_BYTES:
        return None
    # The check follows the frame. After that is a spare byte, `_NOWHERE`, whose base is 0.
    before = np.frombuffer((base or b"").ljust(size + CRC_BYTES + 1, b"\0"), np.uint8)
    decoded = np.empty_like(before)
    for pixel_bytes in np.unique(widths).tolist():
        blocks = Blocks(*(column[widths == pixel_bytes] for column in found.blocks))
        places = _places(blocks, pixel_bytes)
        residuals = read_residuals(found.windows, blocks, pixel_bytes)
        decoded[places[1:]] = _predict(blocks, residuals, before.take(places))
    frame, check = decoded[:size].tobytes(), decoded[size:_NOWHERE].tobytes()
    return frame if zlib.crc32(frame) == int.from_bytes(check, "little") else None


def _places(blocks: Blocks, pixel_bytes: int) -> Numbers:
    """Where each byte lies in the frame. A 17th pixel in front is the one to each block's left."""
    padding = BLOCK_PIXELS - blocks.pixels
    pixel = np.arange(-1, BLOCK_PIXELS)[:, None, None] - padding  # from the block's first real one
    channel = np.arange(pixel_bytes)[:, None]
    places: Numbers = blocks.start + pixel * pixel_bytes + channel
    leftmost = np.where(blocks.starts_run, 0, -1)  # a run's first pixel has none to its left
    np.copyto(places, _NOWHERE, where=pixel < leftmost)
    return places


def _predict(blocks: Blocks, residuals: Bytes, before: Bytes) -> Bytes:
    """The blocks' bytes. `before` has the base frame's, at `_places`. All sums wrap at 256."""
    predictor = video.PREDICTOR.of(blocks.header)
    from_channel, from_left, from_base = (
        np.not_equal(predictor & flag.value, 0)
        for flag in (Predictor.CHANNEL, Predictor.LEFT, Predictor.BASE)
    )
    values = residuals
    for channel in range(1, values.shape[1]):
        values[:, channel] += values[:, channel - 1] * from_channel
    values += (before[1:] - before[:-1] * from_left) * from_base
    for pixel in range(1, BLOCK_PIXELS):
        values[pixel] += values[pixel - 1] * from_left

    # A block that goes on from the one before still lacks that one's last pixel. That is the sum
    # of the last pixels so far, back to a block that did not go on.
    goes_on = from_left & np.logical_not(blocks.starts_run)
    sums = np.cumsum(values[-1], axis=1, dtype=np.uint8) - values[-1]
    chain_start = np.maximum.accumulate(np.arange(len(goes_on)) * ~goes_on)
    values += sums - sums[:, chain_start]
    return values
