"""Finds the blocks of a video body, and reads their Rice codes."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.protocol import video
from icestrand_contract.protocol.video import ALL_ZERO, BLOCK_PIXELS, ESCAPE_ZEROS, HEADER_BITS

Numbers = NDArray[np.int64]

_WINDOW_BITS = ESCAPE_ZEROS + 8  # the longest code
_PAST_THE_END = BLOCK_PIXELS * video.MAX_PIXEL_BYTES * _WINDOW_BITS // 8 + 4  # a block's bytes


class Blocks(NamedTuple):
    """A table of blocks. Each field is an array with a number for each block."""

    header: Numbers
    first_bit: Numbers  # of its codes
    end_bit: Numbers
    start: Numbers  # in the decoded bytes
    pixels: Numbers
    pixel_bytes: Numbers
    starts_run: Numbers


@dataclass(frozen=True)
class Scan:
    """A body's blocks, as far as the board reads them."""

    windows: NDArray[np.uint16]  # for each bit, the 16 bits that start there
    blocks: Blocks
    is_whole: bool  # the last block is a check, and follows a frame of the right size


def scan(data: bytes, size: int, *, has_base: bool) -> Scan:
    """Finds the blocks in a loop, since each one's place depends on the one before."""
    padded = np.frombuffer(data + bytes(_PAST_THE_END), np.uint8)
    windows, bits, end = _windows(padded), np.unpackbits(padded).tobytes(), 8 * len(data)
    window_at = windows.data
    table: list[int] = []  # the fields of `Blocks`, for one block after another
    at = 0  # in the bits
    start = 0  # in the decoded bytes
    pixels, pixel_bytes = BLOCK_PIXELS, 1  # as the gateware has them before any run's header
    starts_run = True
    is_check = is_whole = False
    while at + HEADER_BITS <= end and start <= size:
        header = window_at[at] >> (_WINDOW_BITS - HEADER_BITS)
        first_bit = at + HEADER_BITS
        if header >> video.IS_RUN.start:
            pixels = BLOCK_PIXELS - video.LACKING.of(header)
            pixel_bytes = video.LAST_CHANNEL.of(header) + 1
            is_check = bool(video.IS_CHECK.of(header))
            starts_run = True
            at = first_bit
            continue
        if (is_check or not has_base) and video.PREDICTOR.of(header) & video.Predictor.BASE.value:
            break  # it builds on a base that is not there
        codes = _block_pattern(header, pixels, pixel_bytes).match(bits, first_bit)
        assert codes, "any bits are codes, and the padding holds a whole block"
        at = codes.end()
        table += header, first_bit, at, start, pixels, pixel_bytes, starts_run
        if is_check:
            is_whole = at <= end and start == size
            break
        start += pixels * pixel_bytes
        pixels, starts_run = BLOCK_PIXELS, False
    columns = np.array(table, np.int64).reshape(-1, len(Blocks._fields)).T
    return Scan(windows, Blocks(*columns), is_whole)


def read_residuals(
    windows: NDArray[np.uint16], blocks: Blocks, pixel_bytes: int
) -> NDArray[np.uint8]:
    """The residuals by pixel, channel and block. A short block's pixels are its last ones."""
    residuals = np.empty((BLOCK_PIXELS, pixel_bytes, len(blocks.header)), np.uint8)
    values, lengths = (table.reshape(-1) for table in _tables())
    first_k, other_k = video.FIRST_K.of(blocks.header), video.OTHER_K.of(blocks.header)
    at = blocks.first_bit.copy()
    for pixel in range(BLOCK_PIXELS):
        # ALL_ZERO has every bit set, so `|` gives the padding a parameter that reads nothing.
        absent = ALL_ZERO * (pixel < BLOCK_PIXELS - blocks.pixels)
        first, other = ((k | absent) << _WINDOW_BITS for k in (first_k, other_k))
        for channel in range(pixel_bytes):
            keys = (other if channel else first) + windows.take(at)
            residuals[pixel, channel] = values.take(keys)
            at += lengths.take(keys)
    return residuals


@lru_cache(maxsize=4096)
def _block_pattern(header: int, pixels: int, pixel_bytes: int) -> re.Pattern[bytes]:
    """Matches a block's codes, in a string with a byte for each bit. A loop takes twice as long."""

    def code(k: int) -> str:
        short = rf"\x00{{0,{ESCAPE_ZEROS - 1}}}+\x01" + "." * k
        return "" if k == ALL_ZERO else f"(?:{short}|.{{{_WINDOW_BITS}}})"

    pixel = code(video.FIRST_K.of(header)) + code(video.OTHER_K.of(header)) * (pixel_bytes - 1)
    return re.compile(f"(?:{pixel}){{{pixels}}}+".encode())


def _windows(padded: NDArray[np.uint8]) -> NDArray[np.uint16]:
    data = padded.astype(np.uint32)
    triples = data[:-2] << 16 | data[1:-1] << 8 | data[2:]
    windows = np.empty((len(triples), 8), np.uint16)
    for bit in range(8):
        windows[:, bit] = triples >> (8 - bit)
    return windows.reshape(-1)


@cache
def _tables() -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """By Rice parameter and window: the residual that the window starts with, and its length."""
    # In 16 bits throughout, since a show's first frame waits for this.
    window = np.arange(1 << _WINDOW_BITS, dtype=np.uint16)
    k = np.arange(ALL_ZERO + 1, dtype=np.uint16)[:, None]
    _, bit_length = np.frexp(window >> 8)  # of the window's first byte
    zeros = (ESCAPE_ZEROS - bit_length).astype(np.uint16)
    escaped = zeros == ESCAPE_ZEROS
    length = np.where(escaped, _WINDOW_BITS, zeros + 1 + k)
    low_bits = (window >> (_WINDOW_BITS - length)) & ((1 << k) - 1)
    code = np.where(escaped, window, (zeros << k) | low_bits) & 255
    residual = (code >> 1) ^ (255 * (code & 1))  # an odd code is negative
    residual[ALL_ZERO] = length[ALL_ZERO] = 0
    return residual.astype(np.uint8), length.astype(np.uint8)
