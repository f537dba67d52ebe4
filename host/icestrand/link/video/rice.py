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


def look_up(keys: NDArray[np.uint16]) -> tuple[Words, Words]:
    """The values and lengths of code words, four rows joined into one. A key is `k << 8 | code`."""
    entries = _table().take(keys)
    values, lengths = entries & (1 << _LENGTH_SHIFT) - 1, entries >> _LENGTH_SHIFT
    pairs = (values[::2] << lengths[1::2] | values[1::2]).astype(np.uint64)
    pair_lengths = (lengths[::2] + lengths[1::2]).astype(np.uint64)
    return pairs[::2] << pair_lengths[1::2] | pairs[1::2], pair_lengths[::2] + pair_lengths[1::2]


def pack(values: Words, ends: Words) -> bytes:
    """Joins words of up to 64 bits, most significant bit first. Each ends at that bit of `ends`."""
    # A word ends in one 64-bit slot, and may begin in the slot before. No two share a bit, so
    # adding is as good as joining, and a running sum then gives each slot's share.
    slot, used = (ends >> 6).view(np.int64), ends & 63
    tails = np.cumsum(values << (64 - used))  # NumPy shifts by 64 to zero
    firsts = np.flatnonzero(np.diff(slot, prepend=0))  # each later slot's first word
    slots = np.diff(tails[np.append(firsts, len(slot)) - 1], prepend=np.uint64(0))
    slots[:-1] += values[firsts] >> used[firsts]
    data: bytes = slots.astype(">u8").tobytes()
    return data[: (int(ends[-1]) + 7) // 8]


@cache
def _table() -> NDArray[np.uint32]:
    words = (code_word(code, k) for k in range(ALL_ZERO + 1) for code in range(256))
    return np.array([length << _LENGTH_SHIFT | value for value, length in words], np.uint32)
