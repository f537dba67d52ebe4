"""The structure of an LZ4 block, which decides how long a board takes to unpack it."""

from collections.abc import Iterator

MIN_MATCH = 4
LENGTH_GOES_ON = 15  # a length nibble that is followed by length bytes


def sequences(block: bytes) -> Iterator[tuple[int, int, int, int]]:
    """For each sequence: where it ends in the block, its literals, its offset and its match.

    The last one has no match, and gives 0 for both. A block that is cut short yields no such one.
    """
    at, size = 0, len(block)
    try:
        while True:
            literals, match = divmod(block[at], 16)
            at += 1
            if literals == LENGTH_GOES_ON:
                literals, at = _long_length(block, at)
            at += literals
            if at == size:
                yield at, literals, 0, 0
                return
            offset = block[at] | block[at + 1] << 8
            at += 2
            if match == LENGTH_GOES_ON:
                match, at = _long_length(block, at)
            yield at, literals, offset, MIN_MATCH + match
    except IndexError:
        return


def _long_length(block: bytes, at: int) -> tuple[int, int]:
    """A length that did not fit its token, and the position after it."""
    length = LENGTH_GOES_ON
    while block[at] == 255:
        length += 255
        at += 1
    return length + block[at], at + 1
