"""The wire protocol's packets. docs/4-internals/protocol.md is the specification."""

import zlib
from dataclasses import dataclass
from enum import IntEnum

from cobs import cobs

from .stuffing import stuff

VERSION = 1
BITS_PER_BYTE = 10  # 8N1
HEADER_BYTES = 3  # the version, the kind and the tag
CRC_BYTES = 4
DELIMITER = b"\0"
# The first zero brings a UART that noise put out of step back in; the second ends that noise.
PREAMBLE = DELIMITER * 2

TABLE_COLORS = "rgbw"
TABLE_BYTES = len(TABLE_COLORS) * 256 * 2
TABLE_FULL = 0xFF00  # entries are 8.8 fixed point
MAX_FADE_CYCLES = 1 << 26


class Request(IntEnum):
    STATUS = 1
    DESCRIBE = 2
    FRAME = 3
    FRAME_LZ4 = 4
    PROBE = 5
    TABLE = 6
    FRAME_VIDEO = 7


class Reply(IntEnum):
    STATUS = 0x81
    DESCRIPTION = 0x82


class Refusal(IntEnum):
    NONE = 0
    VERSION = 1
    UNKNOWN = 2
    LENGTH = 3
    BLOCK = 4
    NO_TABLE = 5
    BASE = 6


@dataclass(frozen=True)
class Packet:
    kind: int
    tag: int
    body: bytes = b""
    version: int = VERSION


def encode(packet: Packet) -> bytes:
    """The packet on the wire, with its closing delimiter."""
    data = bytes((packet.version, packet.kind, packet.tag)) + packet.body
    return stuff(data + zlib.crc32(data).to_bytes(CRC_BYTES, "little")) + DELIMITER


def decode(encoded: bytes) -> Packet | None:
    """The packet between two delimiters, or None if it is damaged."""
    try:
        whole = cobs.decode(encoded)
    except cobs.DecodeError:
        return None
    data, crc = whole[:-CRC_BYTES], whole[-CRC_BYTES:]
    if len(data) < HEADER_BYTES or zlib.crc32(data) != int.from_bytes(crc, "little"):
        return None
    return Packet(kind=data[1], tag=data[2], body=data[HEADER_BYTES:], version=data[0])


def longest_request(body_bytes: int) -> int:
    """The most bytes that a request with such a body takes on the wire."""
    data = HEADER_BYTES + body_bytes + CRC_BYTES
    return len(PREAMBLE) + data + data // 254 + 1 + len(DELIMITER)
