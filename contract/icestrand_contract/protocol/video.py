"""The video code: a lossless frame, predicted from the frame before and from its own pixels.

docs/4-internals/protocol.md is the specification. After one byte that names the base frame, a body
is a string of bits. Headers divide it into runs of like pixels, and those into blocks:

    run header | block header, codes | block header, codes | ... | run header | ...
"""

from enum import IntFlag
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Headers = TypeVar("Headers", int, NDArray[np.int64])

KEY_FRAME = 0  # in place of the base frame's tag: this frame builds on none

HEADER_BITS = 10
BLOCK_PIXELS = 16
MAX_PIXEL_BYTES = 8
ALL_ZERO = 7  # a Rice parameter that stands for residuals of zero, which take no bits
ESCAPE_ZEROS = 8  # so many zeros are followed by the whole code, in 8 bits


class Predictor(IntFlag):
    """What a block's bytes are predicted from."""

    CHANNEL = 1  # the byte before, in the same pixel
    LEFT = 2  # the pixel before
    BASE = 4  # the same byte of the base frame


class Field(NamedTuple):
    """Some bits of a header."""

    start: int
    width: int

    @property
    def bits(self) -> slice:
        return slice(self.start, self.start + self.width)

    def of(self, headers: Headers) -> Headers:
        return headers >> self.start & (1 << self.width) - 1


IS_RUN = Field(9, 1)

# A run's header. Bit 7 is zero.
IS_CHECK = Field(8, 1)  # the next block is the last, and holds the frame's CRC-32
LAST_CHANNEL = Field(4, 3)  # a pixel's bytes, less one
LACKING = Field(0, 4)  # by how many pixels the run's first block is short

# A block's header.
PREDICTOR = Field(6, 3)
FIRST_K = Field(3, 3)  # the Rice parameter for each pixel's first byte
OTHER_K = Field(0, 3)  # and for its other bytes
