"""Predicts each block's bytes, and chooses the cheapest predictor and Rice parameters."""

from typing import NamedTuple

import numpy as np

from icestrand_contract.protocol.video import BLOCK_PIXELS, Predictor

from . import rice
from .blocks import Index
from .rice import Bytes

# The other four predictors are seldom the best, and trying them would double the time.
_PREDICTORS = (
    Predictor.BASE | Predictor.CHANNEL,
    Predictor.BASE | Predictor.LEFT | Predictor.CHANNEL,
    Predictor.BASE | Predictor.LEFT,
    Predictor.LEFT | Predictor.CHANNEL,
)
_KEY_PREDICTORS = (Predictor.LEFT | Predictor.CHANNEL, Predictor.LEFT)


class Choice(NamedTuple):
    """How each block of a set is coded."""

    predictors: Bytes
    first_k: Bytes  # the Rice parameter for each pixel's first byte
    other_k: Bytes  # and for its other bytes
    codes: Bytes  # by channel, pixel and block. The next choice overwrites them.


class BlockPredictor:
    """Tries every predictor on a set of blocks at once. `source` is that of the `BlockSet`."""

    def __init__(self, source: Index) -> None:
        self._source = source
        channels, _, count = source.shape
        # By channel, pixel and block. Each array starts with a channel of zeros, from which the
        # first real channel is predicted. The first two also have the pixel left of each block.
        self._pixels = np.zeros((1 + channels, 1 + BLOCK_PIXELS, count), np.uint8)
        self._changes = np.zeros_like(self._pixels)
        self._steps = np.zeros((1 + channels, BLOCK_PIXELS, count), np.uint8)
        # By predictor, channel, pixel and block.
        self._codes = np.empty((len(_PREDICTORS), channels, BLOCK_PIXELS, count), np.uint8)
        self._signs = np.empty_like(self._codes)
        self._chosen = np.empty_like(self._codes[0])
        self._every_block = np.arange(count)

    def choose(self, current: Bytes, before: Bytes | None) -> Choice:
        """Both frames end in an extra zero, which stands for the bytes that a block lacks."""
        predictors = _KEY_PREDICTORS if before is None else _PREDICTORS
        current.take(self._source, out=self._pixels[1:], mode="clip")  # the default copies `out`
        if before is not None:
            before.take(self._source, out=self._changes[1:], mode="clip")
            np.subtract(self._pixels, self._changes, out=self._changes)
        codes = self._codes[: len(predictors)]
        for predictor, residuals in zip(predictors, codes):
            self._predict(predictor, residuals)
        zigzag(codes, self._signs[: len(predictors)])

        best, first_k, other_k = self._cheapest(codes)
        # Masking out the others is several times faster than indexing.
        is_best = best == np.arange(len(predictors))[:, None]
        codes *= is_best.view(np.uint8)[:, None, None]
        np.bitwise_or.reduce(codes, out=self._chosen)
        return Choice(np.array(predictors, np.uint8).take(best), first_k, other_k, self._chosen)

    def _predict(self, predictor: Predictor, residuals: Bytes) -> None:
        """Writes into `residuals` by how much each byte differs from its prediction."""
        values = self._changes if Predictor.BASE in predictor else self._pixels
        if Predictor.CHANNEL not in predictor:  # then it is LEFT, in all that are tried
            np.subtract(values[1:, 1:], values[1:, :-1], out=residuals)
        elif Predictor.LEFT in predictor:
            np.subtract(values[1:, 1:], values[1:, :-1], out=self._steps[1:])
            np.subtract(self._steps[1:], self._steps[:-1], out=residuals)
        else:
            np.subtract(values[1:, 1:], values[:-1, 1:], out=residuals)

    def _cheapest(self, codes: Bytes) -> tuple[Index, Bytes, Bytes]:
        """For each block: the number of its best predictor, and its two Rice parameters."""
        sums = codes.sum(axis=2, dtype=np.uint16)  # by predictor, channel and block
        first_sums, other_sums = sums[:, 0], sums[:, 1:].sum(axis=1, dtype=np.uint16)
        first_ks, first_bits = rice.parameters(BLOCK_PIXELS)
        other_ks, other_bits = rice.parameters(BLOCK_PIXELS * max(1, sums.shape[1] - 1))
        best = (first_bits.take(first_sums) + other_bits.take(other_sums)).argmin(axis=0)
        chosen = best, self._every_block
        return best, first_ks.take(first_sums[chosen]), other_ks.take(other_sums[chosen])


def zigzag(residuals: Bytes, signs: Bytes) -> None:
    """Turns residuals into codes, in place: 0, -1, 1, -2 become 0, 1, 2, 3.

    `signs` is room to work in, of the same shape.
    """
    np.right_shift(residuals.view(np.int8), 7, out=signs.view(np.int8))
    residuals += residuals
    residuals ^= signs
