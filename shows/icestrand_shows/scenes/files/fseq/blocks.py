"""Finds the blocks of an FSEQ file, and reads their frames.

A file that is cut short or has a disordered index still plays. Frames are unpacked one at a time,
since a single block can hold the whole show.
"""

import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import accumulate
from typing import BinaryIO, NamedTuple, cast

import zstandard

from ...scene import Warn
from .header import Compression, FseqHeader, damaged

_CHUNK_BYTES = 1 << 16
_ZLIB_OR_GZIP = zlib.MAX_WBITS | 32  # the format's description allows either wrapper
_WRAPPER_STARTS = (b"\x78", b"\x1f")  # zlib's and gzip's


class FrameBlock(NamedTuple):
    """Frames that are stored, and perhaps compressed, together."""

    offset: int
    size: int
    frames: range


def read_frames(
    file: BinaryIO, header: FseqHeader, blocks: Iterable[FrameBlock]
) -> Iterator[bytes]:
    for block in blocks:
        read = _unpacker(_BlockReader(file, block), header.compression)
        for number in block.frames:
            try:
                frame = read(header.frame_bytes)
                if number == block.frames[-1]:
                    read(1)  # reaches the block's checksum, if it has one
            except (zlib.error, zstandard.ZstdError) as error:
                cause = f"it cannot be unpacked at frame {number + 1} ({error})"
                raise damaged(file, cause) from None
            if len(frame) < header.frame_bytes:
                raise damaged(file, f"the data runs out at frame {number + 1} of {header.frames}")
            yield frame


def _count_frames(file: BinaryIO, header: FseqHeader, block: FrameBlock) -> int:
    """How many of a compressed block's frames can be unpacked whole."""
    read = _unpacker(_BlockReader(file, block), header.compression)
    wanted, found = len(block.frames) * header.frame_bytes, 0
    with suppress(zlib.error, zstandard.ZstdError):
        while data := read(min(_CHUNK_BYTES, wanted - found)):
            found += len(data)
    return found // header.frame_bytes


class _BlockReader:
    """Reads up to a block's end, since other data may follow it."""

    def __init__(self, file: BinaryIO, block: FrameBlock) -> None:
        file.seek(block.offset)
        self._file, self._left = file, block.size

    def read(self, size: int) -> bytes:
        data = self._file.read(min(size, self._left))
        self._left -= len(data)
        return data


class _ZlibReader:
    def __init__(self, packed: _BlockReader) -> None:
        self._packed = packed
        self._stream = zlib.decompressobj(_ZLIB_OR_GZIP)

    def read(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:
            if self._stream.eof:
                # Without a usable index, several blocks are read as one.
                chunk = self._stream.unused_data or self._packed.read(_CHUNK_BYTES)
                if not chunk.startswith(_WRAPPER_STARTS):
                    break
                self._stream = zlib.decompressobj(_ZLIB_OR_GZIP)
            else:
                chunk = self._stream.unconsumed_tail or self._packed.read(_CHUNK_BYTES)
            part = self._stream.decompress(chunk, size - len(data))
            if not chunk and not part:
                break
            data += part
        return bytes(data)


def _unpacker(block: _BlockReader, compression: Compression) -> Callable[[int], bytes]:
    if compression == Compression.ZSTD:
        packed = cast(BinaryIO, block)  # only `read` is called
        return zstandard.ZstdDecompressor().stream_reader(packed, _CHUNK_BYTES).read
    if compression == Compression.ZLIB:
        return _ZlibReader(block).read
    return block.read


def find_blocks(file: BinaryIO, header: FseqHeader, warn: Warn) -> list[FrameBlock]:
    """The blocks that can be played, in that order.

    Their frames follow on from 0, and the file has all their bytes.
    """
    file_size = os.fstat(file.fileno()).st_size
    firsts = [entry.first_frame for entry in header.index]
    if header.compression == Compression.NONE:
        blocks = [_one_block(header, header.frames * header.frame_bytes)]
    elif not firsts:
        # Some writers have left the index blank. FPP then tries the data as one block.
        blocks = [_one_block(header, max(file_size - header.data_at, 1))]
    elif firsts[0] == 0 and firsts == sorted(firsts):
        blocks = _indexed_blocks(header)
    else:
        blocks = _disordered_blocks(file, header)
        warn(f"{file.name} has its index of blocks out of order. It plays, but export it again.")

    whole = _within_file(file, header, blocks, file_size)
    frames = whole[-1].frames.stop
    if not frames:
        raise damaged(file, "it is cut short, before the end of its first frame")
    if frames < header.frames:
        warn(
            f"{file.name} is cut short: {frames} of its {header.frames} frames are whole, and "
            "those play. Export or copy it again."
        )
    return whole


def _one_block(header: FseqHeader, size: int) -> FrameBlock:
    return FrameBlock(header.data_at, size, range(header.frames))


def _indexed_blocks(header: FseqHeader) -> list[FrameBlock]:
    """The index's blocks, sorted by their frames. In the file they lie in the index's order."""
    offsets = accumulate((entry.size for entry in header.index), initial=header.data_at)
    placed = sorted(zip(header.index, offsets), key=lambda pair: pair[0].first_frame)
    ends = [entry.first_frame for entry, _ in placed[1:]] + [header.frames]
    return [
        FrameBlock(offset, entry.size, range(entry.first_frame, min(end, header.frames)))
        for (entry, offset), end in zip(placed, ends)
        if entry.first_frame < header.frames
    ]


def _disordered_blocks(file: BinaryIO, header: FseqHeader) -> list[FrameBlock]:
    """The index's blocks if each has the frames that it states, or else all the data as one."""
    blocks = _indexed_blocks(header)
    complete = len(blocks) == len(header.index) and blocks[0].frames.start == 0
    if complete and all(0 < len(b.frames) == _count_frames(file, header, b) for b in blocks):
        return blocks
    return [_one_block(header, sum(entry.size for entry in header.index))]


def _within_file(
    file: BinaryIO, header: FseqHeader, blocks: list[FrameBlock], file_size: int
) -> list[FrameBlock]:
    for number, block in enumerate(blocks):
        if block.offset + block.size <= file_size:
            continue
        left = block._replace(size=max(file_size - block.offset, 0))
        if header.compression == Compression.NONE:
            frames = left.size // header.frame_bytes
        else:
            frames = _count_frames(file, header, left)
        return [*blocks[:number], left._replace(frames=left.frames[:frames])]
    return blocks
