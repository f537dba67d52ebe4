"""Finds the frames of an FSEQ file, also of one that is cut short or has a disordered index."""

import os
from itertools import accumulate
from typing import BinaryIO

from .fseq_frames import Block, count_frames
from .fseq_header import Compression, Header, damaged
from .source import Warn


def find_blocks(file: BinaryIO, header: Header, warn: Warn) -> list[Block]:
    """In the order of play. Their frames follow on from 0, and the file has all their bytes."""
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

    whole = _up_to_the_cut(file, header, blocks, file_size)
    frames = whole[-1].frames.stop
    if not frames:
        raise damaged(file, "it is cut short, before the end of its first frame")
    if frames < header.frames:
        warn(
            f"{file.name} is cut short: {frames} of its {header.frames} frames are whole, and "
            "those play. Export or copy it again."
        )
    return whole


def _one_block(header: Header, size: int) -> Block:
    return Block(header.data_at, size, range(header.frames))


def _indexed_blocks(header: Header) -> list[Block]:
    """The blocks lie in the order of the index, and play in the order of their frames."""
    offsets = accumulate((entry.size for entry in header.index), initial=header.data_at)
    placed = sorted(zip(header.index, offsets), key=lambda pair: pair[0].first_frame)
    ends = [entry.first_frame for entry, _ in placed[1:]] + [header.frames]
    return [
        Block(offset, entry.size, range(entry.first_frame, min(end, header.frames)))
        for (entry, offset), end in zip(placed, ends)
        if entry.first_frame < header.frames
    ]


def _disordered_blocks(file: BinaryIO, header: Header) -> list[Block]:
    """Trusts the index if every block bears it out, or else takes the data as it comes."""
    blocks = _indexed_blocks(header)
    complete = len(blocks) == len(header.index) and blocks[0].frames.start == 0
    if complete and all(0 < len(b.frames) == count_frames(file, header, b) for b in blocks):
        return blocks
    return [_one_block(header, sum(entry.size for entry in header.index))]


def _up_to_the_cut(
    file: BinaryIO, header: Header, blocks: list[Block], file_size: int
) -> list[Block]:
    for number, block in enumerate(blocks):
        if block.offset + block.size <= file_size:
            continue
        left = block._replace(size=max(file_size - block.offset, 0))
        if header.compression == Compression.NONE:
            frames = left.size // header.frame_bytes
        else:
            frames = count_frames(file, header, left)
        return [*blocks[:number], left._replace(frames=left.frames[:frames])]
    return blocks
