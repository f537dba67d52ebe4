"""Turns a request's body into a frame, and works out how long the gateware takes over that."""

from dataclasses import dataclass, field

import lz4.block
import numpy as np

from icestrand_contract.protocol.backlog import Times, finish_times
from icestrand_contract.protocol.lz4 import sequences
from icestrand_contract.protocol.packets import BITS_PER_BYTE
from icestrand_contract.protocol.video import HEADER_BITS, KEY_FRAME
from icestrand_gateware.design import Design
from icestrand_gateware.frames.lz4 import Lz4Writer
from icestrand_gateware.frames.video.parser import VideoParser
from icestrand_gateware.ports import BODY_SPACING

from . import video, video_blocks

_MATCH_START_CYCLES = 12
_TAIL_LITERALS = 12
_BODY_BYTE_CYCLES = 9  # of a video body: one for each bit, and one to fetch it


def _none() -> Times:
    return np.zeros(0)


@dataclass(frozen=True)
class Unpacked:
    """A body's frame, and the pieces of work that the board finds in it. Times are in cycles."""

    frame: bytes | None  # None if the body is malformed
    size: int  # of the body
    ends: Times = field(default_factory=_none)  # where each piece ends in the body
    cycles: Times = field(default_factory=_none)  # what each takes, once it has all come
    queued: Times | float = 0  # what it takes besides, if it has waited in the input queue

    def finish_times(self, began_at: float, end_at: float, byte_cycles: float) -> Times:
        """For each piece, and then for the rest of the body, whose last byte came at `end_at`."""
        arrived = end_at - (self.size - self.ends) * byte_cycles
        rest = (self.size - self.ends.max(initial=0)) * BODY_SPACING
        ready = np.maximum(np.append(arrived - self.queued, 0), began_at)
        return finish_times(ready, np.append(self.cycles + self.queued, rest))


def unpack_lz4(block: bytes, size: int) -> Unpacked:
    """This follows the sequences for their time and their faults. The library does the copying."""
    ends, matches = [], []
    written, last_token, frame = 0, 0, None
    for end, literals, offset, match in sequences(block):
        written += literals
        if not match and written == size:
            frame = _decompress(block, size, long_match=block[last_token] & 15 == 15)
        if not 0 < offset <= written <= size:
            break
        match = min(match, size + 1 - written)
        written += match
        last_token = end
        ends.append(end)
        matches.append(match)
    cycles = _MATCH_START_CYCLES + np.array(matches, float) * Lz4Writer.copy_cycles
    queued = np.diff(np.array([0, *ends], float)) * BODY_SPACING
    return Unpacked(frame, len(block), np.array(ends, float), cycles, queued)


def unpack_video(body: bytes, design: Design, base: bytes | None) -> Unpacked:
    """`base` is the frame that the body names, unless it is a key frame."""
    size = design.frame_bytes
    found = video_blocks.scan(body[1:], size, has_base=body[0] != KEY_FRAME)
    ends = np.minimum(1 + found.blocks.end_bit / 8, len(body))
    sizes = found.blocks.pixels * found.blocks.pixel_bytes
    # The parser and the predictor work side by side, so the slower sets the pace.
    parsing = np.diff(ends, prepend=0) * _BODY_BYTE_CYCLES + sizes * VideoParser.latency
    cycles = np.maximum(parsing, sizes * design.video_cycles + HEADER_BITS)
    # A block is decoded while it arrives, so only the rest of its time comes after that.
    arriving = np.diff(ends, prepend=0) * BITS_PER_BYTE * design.uart_divisor
    queued = np.minimum(cycles, arriving)
    return Unpacked(video.decode(found, size, base), len(body), ends, cycles - queued, queued)


def _decompress(block: bytes, size: int, *, long_match: bool) -> bytes:
    """The library, unlike the board, insists on many literals at the end. So this adds some."""
    match = b"\1\0\0" if long_match else b"\1\0"
    literals = bytes([_TAIL_LITERALS << 4]) + bytes(_TAIL_LITERALS)
    frame: bytes = lz4.block.decompress(block + match + literals, uncompressed_size=size + 64)
    return frame[:size]
