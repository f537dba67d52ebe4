"""The frames of an FSEQ file, one at a time: a single block can hold the whole show."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import BinaryIO, NamedTuple, cast

import zstandard

from .fseq_header import Compression, Header, damaged

_CHUNK_BYTES = 1 << 16
_ZLIB_OR_GZIP = zlib.MAX_WBITS | 32  # the format's description allows either wrapper
_WRAPPER_STARTS = (b"\x78", b"\x1f")  # zlib's and gzip's


class Block(NamedTuple):
    """Frames that are stored, and perhaps compressed, together."""

    offset: int
    size: int
    frames: range


def read_frames(file: BinaryIO, header: Header, blocks: Iterable[Block]) -> Iterator[bytes]:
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


def count_frames(file: BinaryIO, header: Header, block: Block) -> int:
    """How many of a compressed block's frames can be unpacked whole."""
    read = _unpacker(_BlockReader(file, block), header.compression)
    wanted, found = len(block.frames) * header.frame_bytes, 0
    with suppress(zlib.error, zstandard.ZstdError):
        while data := read(min(_CHUNK_BYTES, wanted - found)):
            found += len(data)
    return found // header.frame_bytes


class _BlockReader:
    """Reads up to a block's end, since other data may follow it."""

    def __init__(self, file: BinaryIO, block: Block) -> None:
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
