"""Rice codes: picks their parameters, looks them up, and packs them into bytes."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.protocol.video import ALL_ZERO, ESCAPE_ZEROS

Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]

_LENGTH_SHIFT = 16


@cache
def parameters(count: int) -> tuple[Bytes, NDArray[np.uint16]]:
    """By the sum of `count` codes: the best parameter, and about how many bits they then take."""
    total = np.arange(255 * count + 1)
    k = np.arange(ALL_ZERO)[:, None]
    # Codes fall off about geometrically. This is then the mean of `code >> k`.
    ratio = (total / (total + count)) ** 2**k
    bits = count * (k + 1 + ratio / (1 - ratio))
    best, fewest = bits.argmin(axis=0), bits.min(axis=0).round()
    best[0], fewest[0] = ALL_ZERO, 0
    return best.astype(np.uint8), fewest.astype(np.uint16)


def code_word(code: int, k: int) -> tuple[int, int]:
    """The value and the length of a code's bits."""
    if k == ALL_ZERO:
        return 0, 0
    zeros, low = divmod(code, 1 << k)
    if zeros >= ESCAPE_ZEROS:
        return code, ESCAPE_ZEROS + 8
    return 1 << k | low, zeros + 1 + k


class WordMaker:
    """Looks up the code words of `rows` x `columns` codes, and joins every four rows into one."""

    def __init__(self, rows: int, columns: int) -> None:
        # For the caller to fill in: `k << 8 | code`.
        self.keys = np.empty((rows, columns), np.intp)
        self._values = np.empty((rows, columns), np.uint32)
        self._lengths = np.empty((rows, columns), np.uint32)

    def make(self, values: Words, lengths: Words) -> None:
        """Writes the value and the length of each joined word, for the present `keys`."""
        bits, counts = self._values, self._lengths
        _table().take(self.keys, out=bits, mode="clip")  # the default mode copies `out`
        np.right_shift(bits, _LENGTH_SHIFT, out=counts)
        bits &= (1 << _LENGTH_SHIFT) - 1
        # Two code words fit 32 bits, so each even row takes in the row after it.
        pairs, pair_counts = bits[::2], counts[::2]
        pairs <<= counts[1::2]
        pairs |= bits[1::2]
        pair_counts += counts[1::2]
        np.left_shift(pairs[::2], pair_counts[1::2], out=values, dtype=np.uint64)
        values |= pairs[1::2]
        np.add(pair_counts[::2], pair_counts[1::2], out=lengths)


class BitPacker:
    """Joins `count` words of up to 64 bits into bytes, most significant bit first."""

    def __init__(self, count: int) -> None:
        self._slots, self._used, self._tails = np.empty((3, count), np.uint64)

    def pack(self, values: Words, ends: Words) -> bytes:
        """Each word ends at that bit of `ends`. The first must end before bit 64."""
        # A word ends in one 64-bit slot, and may begin in the slot before. No two share a bit, so
        # adding is as good as joining, and a running sum then gives each slot's share.
        slot = np.right_shift(ends, 6, out=self._slots)
        used = np.bitwise_and(ends, 63, out=self._used)
        tails = np.subtract(64, used, out=self._tails)
        np.left_shift(values, tails, out=tails)  # NumPy shifts by 64 to zero
        np.cumsum(tails, out=tails)
        firsts = np.flatnonzero(slot[1:] != slot[:-1]) + 1  # each later slot's first word
        slots = np.diff(tails.take(firsts - 1), prepend=np.uint64(0), append=tails[-1])
        slots[:-1] += values.take(firsts) >> used.take(firsts)
        data: bytes = slots.astype(">u8").tobytes()
        return data[: (int(ends[-1]) + 7) // 8]


@cache
def _table() -> NDArray[np.uint32]:
    words = (code_word(code, k) for k in range(ALL_ZERO + 1) for code in range(256))
    return np.array([length << _LENGTH_SHIFT | value for value, length in words], np.uint32)
