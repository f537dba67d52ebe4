"""The header of an FSEQ file, after FPP's docs/FSEQ_Sequence_File_Format.txt and FSEQFile.cpp."""

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import BinaryIO, NamedTuple

from ...scene import MediaError

MAGICS = (b"PSEQ", b"FSEQ")  # FPP reads both
MAX_CHANNELS = 1 << 24  # as far as a sparse range can reach

_FIXED = struct.Struct("<4xHxB2xIIBxBBB")
_FIXED_BYTES = {1: 28, 2: 32}  # by major version
_INDEX_ENTRY = struct.Struct("<II")
_RANGE_ENTRY = struct.Struct("3s3s")


class Compression(IntEnum):
    NONE = 0
    ZSTD = 1
    ZLIB = 2


class IndexEntry(NamedTuple):
    """The index's entry for a block of frames that are compressed together."""

    first_frame: int
    size: int


@dataclass(frozen=True)
class FseqHeader:
    frames: int
    frame_bytes: int
    step_seconds: float
    compression: Compression
    data_at: int
    index: list[IndexEntry]
    ranges: list[range]  # the show's channels, from 0, in the order that a frame holds them


def damaged(file: BinaryIO, cause: str) -> MediaError:
    return MediaError(f"{file.name} is damaged: {cause}. Export or copy it again.")


def read_header(file: BinaryIO) -> FseqHeader:
    fixed = _FIXED.unpack(_read(file, _FIXED.size))
    data_at, version, frame_bytes, frames, step_ms, packing, block_count, range_count = fixed
    if version not in _FIXED_BYTES:
        raise MediaError(f"{file.name} is FSEQ version {version}. Export it as version 1 or 2.")
    if version == 1:  # which has other fields in these bytes
        packing = block_count = range_count = 0
    # Version 2.1 keeps the top four bits of the block count above the compression.
    block_count |= packing >> 4 << 8
    compression = _compression(file, packing & 0xF)
    _check_counts(file, frames, frame_bytes, step_ms)

    file.seek(_FIXED_BYTES[version])
    index = _read(file, block_count * _INDEX_ENTRY.size)
    ranges = _ranges(file, _read(file, range_count * _RANGE_ENTRY.size), frame_bytes)
    # Variable headers, such as the music's name, lie between here and the data. None matters.
    if data_at < file.tell():
        raise damaged(file, f"its frames start at byte {data_at}, inside its header")

    # Writers reserve more entries than they need, and leave the spare ones at zero length.
    entries = [IndexEntry(first, size) for first, size in _INDEX_ENTRY.iter_unpack(index) if size]
    return FseqHeader(frames, frame_bytes, step_ms / 1000, compression, data_at, entries, ranges)


def _read(file: BinaryIO, size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise damaged(file, "it is cut short, inside its header")
    return data


def _compression(file: BinaryIO, code: int) -> Compression:
    try:
        return Compression(code)
    except ValueError:
        raise MediaError(
            f"{file.name} has the unknown compression type {code}. "
            "Export it uncompressed, or with zstd or zlib."
        ) from None


def _check_counts(file: BinaryIO, frames: int, frame_bytes: int, step_ms: int) -> None:
    if not frames or not frame_bytes:
        raise MediaError(
            f"{file.name} has no {'channels' if frames else 'frames'}. Render and export it again."
        )
    if frame_bytes > MAX_CHANNELS:
        raise MediaError(
            f"{file.name} has {frame_bytes} channels, and the limit is {MAX_CHANNELS}. "
            "Export this controller's channels alone."
        )
    if not step_ms:
        raise damaged(file, "its frames last 0 ms")


def _ranges(file: BinaryIO, table: bytes, frame_bytes: int) -> list[range]:
    ranges = []
    for entry in _RANGE_ENTRY.iter_unpack(table):
        start, count = (int.from_bytes(field, "little") for field in entry)
        if count:
            ranges.append(range(start, start + count))
    if table and not 0 < (total := sum(map(len, ranges))) <= frame_bytes:
        raise damaged(file, f"its sparse ranges have {total} channels, its frames {frame_bytes}")
    return ranges or [range(frame_bytes)]
