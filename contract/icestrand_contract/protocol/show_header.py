"""The header of a stored show, which only the tools read.

docs/4-internals/protocol.md is the specification.

It tells a whole file from a damaged one, and says which boards the show is for.
"""

import hashlib
import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntFlag

from ..errors import IcestrandError
from .stored_show import HEADER_BYTES

SHOW_FILE = "show.bin"  # in a build's folder
MAGIC = b"ICESHOW"
FORMAT_VERSION = 1

_FINGERPRINT_BYTES = 16
# The magic, the version, the file's bytes, a frame's bytes, two fingerprints and the features.
_FIELDS = struct.Struct(">7sBII16s16sB11x")
_CHECKSUM_BYTES = HEADER_BYTES - _FIELDS.size


class UnreadableShow(IcestrandError):
    """A file is no whole show of a known format. The message goes after the file's name."""


class Feature(IntFlag):
    LZ4 = 1
    VIDEO = 2
    DITHER = 4
    INTERPOLATE = 8


@dataclass(frozen=True, kw_only=True)
class Target:
    """What a show was recorded for, or what a board has.

    It holds only what a layout states, so that no release's improvements make a show foreign.
    """

    frame_bytes: int
    strips: bytes  # a fingerprint
    budget: bytes  # likewise
    features: Feature

    def differences(self, board: "Target") -> list[str]:
        """Why a show with this target is wrong for that board, in a layout's words."""
        differing = self.features ^ board.features
        lacking = self.features & ~board.features  # a code that the show does not use is no harm
        facts = {
            "strips": (self.frame_bytes, self.strips) != (board.frame_bytes, board.strips),
            "current budget": self.budget != board.budget,
            "dither": differing & Feature.DITHER,
            "interpolate": differing & Feature.INTERPOLATE,
            "compression": lacking & (Feature.LZ4 | Feature.VIDEO),
        }
        return [name for name, differs in facts.items() if differs]


def fingerprint(rows: Iterable[Iterable[int | str]]) -> bytes:
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    return hashlib.sha256(text.encode()).digest()[:_FINGERPRINT_BYTES]


def make_header(target: Target, scenes: Iterable[bytes]) -> bytes:
    """`scenes` is all that follows the header, in pieces of any size."""
    size, checksum = HEADER_BYTES, 0
    for piece in scenes:
        size, checksum = size + len(piece), zlib.crc32(piece, checksum)
    facts = target.frame_bytes, target.strips, target.budget, target.features
    fields = _FIELDS.pack(MAGIC, FORMAT_VERSION, size, *facts)
    return fields + zlib.crc32(fields, checksum).to_bytes(_CHECKSUM_BYTES, "big")


def read_target(show: bytes) -> Target:
    """Checks a whole file, and raises `UnreadableShow`."""
    if len(show) < HEADER_BYTES or not show.startswith(MAGIC):
        raise UnreadableShow("is not a stored show. Store it again, or delete it.")
    _, version, size, frame_bytes, strips, budget, features = _FIELDS.unpack_from(show)
    if version != FORMAT_VERSION:
        raise UnreadableShow(
            f"is of format {version}, and this icestrand knows only format {FORMAT_VERSION}. "
            "Upgrade icestrand, or store it again."
        )
    if size != len(show):
        raise UnreadableShow(f"has {len(show):,} bytes, and should have {size:,}. Store it again.")
    checksum = zlib.crc32(show[: _FIELDS.size], zlib.crc32(show[HEADER_BYTES:]))
    if checksum != int.from_bytes(show[_FIELDS.size : HEADER_BYTES], "big"):
        raise UnreadableShow("is damaged: its checksum is wrong. Store it again.")
    return Target(frame_bytes=frame_bytes, strips=strips, budget=budget, features=Feature(features))
