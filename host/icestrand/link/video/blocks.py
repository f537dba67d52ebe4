"""Divides a frame into the runs and blocks of the video code. It is done once for a board."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from math import ceil

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.model import LayoutSpec
from icestrand_contract.protocol import video
from icestrand_contract.protocol.frame_order import lane_header, strip_bytes
from icestrand_contract.protocol.video import BLOCK_PIXELS

Index = NDArray[np.intp]

# Blocks to a set. The arrays of a larger one would no longer fit in the processor's cache.
_MOST_BLOCKS = 1500


@dataclass(frozen=True)
class Run:
    """Pixels of one size that follow each other in the frame."""

    start: int  # in bytes
    pixels: int
    pixel_bytes: int

    @property
    def lacking(self) -> int:
        """By how many pixels the first block is short."""
        return -self.pixels % BLOCK_PIXELS

    @property
    def blocks(self) -> int:
        return (self.pixels + self.lacking) // BLOCK_PIXELS

    @property
    def header(self) -> int:
        return (
            1 << video.IS_RUN.start
            | self.pixel_bytes - 1 << video.LAST_CHANNEL.start
            | self.lacking << video.LACKING.start
        )


@dataclass(frozen=True)
class BlockSet:
    """Blocks with one size of pixel, which NumPy can then code in one go.

    The block is each array's last axis, so that every operation runs over long rows.
    """

    # Where each byte is in the frame, by channel, pixel and block. In front of a block's pixels
    # stands the one to their left. The frame's size stands for a byte that is not there.
    source: Index
    lacking: Index  # of the blocks' bytes by pixel, channel and block, flattened: those not there
    run_headers: NDArray[np.uint64]  # 0 for a block that does not start a run
    numbers: Index  # each block's place among all the frame's blocks
    sizes: Index  # its bytes


def find_runs(layout: LayoutSpec) -> list[Run]:
    runs, start = [], 0
    for pixel_bytes, pieces in groupby(_pieces(layout), lambda piece: piece[1]):
        size = sum(size for size, _ in pieces)
        runs.append(Run(start, size // pixel_bytes, pixel_bytes))
        start += size
    return runs


def block_sets(runs: list[Run], frame_bytes: int) -> list[BlockSet]:
    first_numbers = np.cumsum([0, *(run.blocks for run in runs)])
    sets = []
    for pixel_bytes in sorted({run.pixel_bytes for run in runs}):
        members = [pair for pair in zip(runs, first_numbers) if pair[0].pixel_bytes == pixel_bytes]
        source = np.concatenate([_source(run, frame_bytes) for run, _ in members], axis=2)
        headers = np.concatenate([np.pad([run.header], (0, run.blocks - 1)) for run, _ in members])
        numbers = np.concatenate([first + np.arange(run.blocks) for run, first in members])
        for part in np.array_split(np.arange(len(numbers)), ceil(len(numbers) / _MOST_BLOCKS)):
            absent = source[:, 1:, part] == frame_bytes
            sets.append(
                BlockSet(
                    source=np.ascontiguousarray(source[:, :, part]),
                    lacking=np.flatnonzero(absent.swapaxes(0, 1)),
                    run_headers=headers[part].astype(np.uint64),
                    numbers=numbers[part],
                    sizes=(~absent).sum(axis=(0, 1)),
                )
            )
    return sets


def _pieces(layout: LayoutSpec) -> Iterator[tuple[int, int]]:
    """The size of each lane's header and of each strip, with the size of its pixels."""
    for lane in layout.lanes:
        # Each 16-bit value counts as a pixel, so that high and low bytes get a parameter each.
        pixel_sizes = [
            2 if strip.part.value_bytes == 2 else strip.channels for strip in lane.strips
        ]
        if header := len(lane_header(lane)):
            yield header, 1 if header % pixel_sizes[0] else pixel_sizes[0]
        yield from zip(map(strip_bytes, lane.strips), pixel_sizes)


def _source(run: Run, frame_bytes: int) -> Index:
    in_block = np.arange(-1, BLOCK_PIXELS)[:, None]
    channel = np.arange(run.pixel_bytes)[:, None, None]
    pixel = BLOCK_PIXELS * np.arange(run.blocks) + in_block - run.lacking
    return np.where(pixel < 0, frame_bytes, run.start + pixel * run.pixel_bytes + channel)
