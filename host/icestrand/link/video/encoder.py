"""Codes a frame as the body of a video request."""

import zlib

import numpy as np

from icestrand_contract.layout.model import LayoutSpec
from icestrand_contract.protocol import video
from icestrand_contract.protocol.frame_order import frame_bytes
from icestrand_contract.protocol.packets import CRC_BYTES
from icestrand_contract.protocol.video import ALL_ZERO, BLOCK_PIXELS, HEADER_BITS, Predictor

from . import rice
from .blocks import BlockSet, Run, block_sets, find_runs
from .body import Base, VideoBody
from .rice import Bytes, Words

# The other four predictors are seldom the best, and trying them would double the time.
_PREDICTORS = (
    Predictor.BASE | Predictor.CHANNEL,
    Predictor.BASE | Predictor.LEFT | Predictor.CHANNEL,
    Predictor.BASE | Predictor.LEFT,
    Predictor.LEFT | Predictor.CHANNEL,
)
_KEY_PREDICTORS = (Predictor.LEFT | Predictor.CHANNEL, Predictor.LEFT)
_CHECK_K = 6
_SAMPLES = 256
# Between random bytes, the mean distance is 64. Above this, the code saves next to nothing.
_NOISE_DISTANCE = 48


class VideoEncoder:
    def __init__(self, layout: LayoutSpec) -> None:
        size = frame_bytes(layout)
        runs = find_runs(layout)
        self._sets = block_sets(runs, size)

        # Each block becomes one word for its headers, and one for every four codes.
        count = sum(len(each.numbers) for each in self._sets)
        words, self._block_sizes = np.zeros(count, np.intp), np.zeros(count, np.intp)
        for each in self._sets:
            words[each.numbers] = _words_a_block(each)
            self._block_sizes[each.numbers] = each.sizes
        self._last_words = np.cumsum(words) - 1
        first_words = self._last_words + 1 - words
        self._places = [
            first_words[each.numbers] + np.arange(_words_a_block(each))[:, None]
            for each in self._sets
        ]

        # Fixed, but not evenly spaced, so that no pattern hides between them.
        self._samples = np.sort(np.arange(_SAMPLES) ** 2 * 40_503 % size)
        self._pixel_bytes = max(runs, key=lambda run: run.pixels).pixel_bytes

    def is_noise(self, frame: bytes, base: Base | None) -> bool:
        """Whether a sample of the frame is so unpredictable that coding it would be no use."""
        data, at = np.frombuffer(frame, np.uint8), self._samples
        guesses = [data.take(at - 1, mode="clip"), data.take(at - self._pixel_bytes, mode="clip")]
        if base:
            guesses.append(np.frombuffer(base.frame, np.uint8).take(at))
        errors = (data.take(at) - np.array(guesses)).view(np.int8)
        return bool(np.abs(errors, dtype=np.int16).sum(axis=1).min() > _NOISE_DISTANCE * _SAMPLES)

    def encode(self, frame: bytes, base: Base | None, *, slowly: bool = False) -> VideoBody:
        """Codes a frame against `base`, or as a key frame without one.

        With `slowly`, every byte takes a bit at least, so the decoder falls less far behind.
        """
        values, lengths = np.zeros((2, self._last_words[-1] + 2), np.uint64)
        current = _with_a_zero(frame)
        before = _with_a_zero(base.frame) if base else None
        for blocks, places in zip(self._sets, self._places):
            values[places], lengths[places] = _code_blocks(blocks, current, before, slowly)
        values[-1], lengths[-1] = _check(frame)

        ends = np.cumsum(lengths)
        data = bytes([base.tag if base else video.KEY_FRAME]) + rice.pack(values, ends)
        return VideoBody(data, 1 + ends[self._last_words] / 8, self._block_sizes)


def _words_a_block(blocks: BlockSet) -> int:
    pixel_bytes: int = blocks.source.shape[1]
    return 1 + BLOCK_PIXELS * pixel_bytes // 4


def _with_a_zero(frame: bytes) -> Bytes:
    return np.frombuffer(frame + b"\0", np.uint8)


def _code_blocks(
    blocks: BlockSet, current: Bytes, before: Bytes | None, slowly: bool
) -> tuple[Words, Words]:
    """The values and the lengths of the blocks' words."""
    predictors = _KEY_PREDICTORS if before is None else _PREDICTORS
    pixels = current.take(blocks.source)
    changes = pixels if before is None else pixels - before.take(blocks.source)
    codes = np.stack([_codes(predictor, pixels, changes) for predictor in predictors])

    # By predictor, channel and block.
    sums = codes.sum(axis=1, dtype=np.uint16)
    first_sums, other_sums = sums[:, 0], sums[:, 1:].sum(axis=1, dtype=np.uint16)
    first_ks, first_bits = rice.parameters(BLOCK_PIXELS)
    other_ks, other_bits = rice.parameters(BLOCK_PIXELS * max(1, sums.shape[1] - 1))
    best = (first_bits.take(first_sums) + other_bits.take(other_sums)).argmin(axis=0)
    every = np.arange(len(best))
    first_k, other_k = first_ks[first_sums[best, every]], other_ks[other_sums[best, every]]
    if slowly:
        first_k, other_k = first_k % ALL_ZERO, other_k % ALL_ZERO

    chosen = np.zeros_like(codes[0])
    for number, each in enumerate(codes):
        chosen |= each * (best == number)  # several times faster than indexing
    keys = chosen.astype(np.uint16)
    keys[:, 0] |= first_k.astype(np.uint16) << 8
    keys[:, 1:] |= other_k.astype(np.uint16) << 8
    keys.put(blocks.lacking, ALL_ZERO << 8)
    values, lengths = rice.look_up(keys.reshape(-1, len(best)))

    headers = _block_header(np.array(predictors, np.uint64)[best], first_k, other_k)
    headers |= blocks.run_headers << HEADER_BITS
    header_lengths = np.where(blocks.run_headers, 2 * HEADER_BITS, HEADER_BITS).astype(np.uint64)
    return np.vstack([headers, values]), np.vstack([header_lengths, lengths])


def _codes(predictor: Predictor, pixels: Bytes, changes: Bytes) -> Bytes:
    source = changes if Predictor.BASE in predictor else pixels
    remainders = source[1:] - source[:-1] if Predictor.LEFT in predictor else source[1:]
    residuals = remainders.copy()
    if Predictor.CHANNEL in predictor:
        residuals[:, 1:] -= remainders[:, :-1]
    return _zigzag(residuals)


def _zigzag(residuals: Bytes) -> Bytes:
    """0, -1, 1, -2 become 0, 1, 2, 3."""
    signs: Bytes = (residuals.view(np.int8) >> 7).view(np.uint8)
    return (residuals + residuals) ^ signs


def _block_header(predictor: Words, first_k: Bytes, other_k: Bytes) -> Words:
    ks = first_k << video.FIRST_K.start | other_k << video.OTHER_K.start
    return (predictor << video.PREDICTOR.start | ks).astype(np.uint64)


def _check(frame: bytes) -> tuple[int, int]:
    """The value and the length of the last run: one pixel, which is the frame's CRC."""
    run_header = Run(0, 1, CRC_BYTES).header | 1 << video.IS_CHECK.start
    block_header = _CHECK_K << video.FIRST_K.start | _CHECK_K << video.OTHER_K.start
    value, length = run_header << HEADER_BITS | block_header, 2 * HEADER_BITS
    crc = np.frombuffer(zlib.crc32(frame).to_bytes(CRC_BYTES, "little"), np.uint8)
    for code in _zigzag(crc).tolist():
        bits, count = rice.code_word(code, _CHECK_K)
        value, length = value << count | bits, length + count
    return value, length
