"""The packets of sACN (ANSI E1.31)."""

import struct
from typing import NamedTuple

from .receiver import Malformed
from .settings import DMX_CHANNELS, UNIVERSES

_IDENTIFIER = b"ASC-E1.17\0\0\0"
# Each layer opens with its length and its vector. As in WLED and FPP, only the vectors are read.
_ROOT = struct.Struct(">4x12s2xI16s2xI")  # with the opening of the framing layer
_DATA = struct.Struct(">64sBHBBH2xB5xHB")  # from there up to the start code
_SYNC = struct.Struct(">xH")
_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS = (4, 2), (8, 1), (8, 2)
_SET_PROPERTY = 2
_DATA_START = _ROOT.size + _DATA.size
_PREVIEW, _TERMINATED = 0x80, 0x40
_MAX_PRIORITY = 200


class Data(NamedTuple):
    cid: bytes  # the source's identity
    name: bytes
    priority: int
    sync_address: int
    sequence: int
    universe: int
    terminated: bool
    live: bool  # levels for real lights: neither a preview nor another start code
    levels: bytes


class Sync(NamedTuple):
    cid: bytes
    sync_address: int


def parse(packet: bytes) -> Data | Sync | None:
    """None for universe discovery."""
    if len(packet) < _ROOT.size + _SYNC.size:
        raise Malformed("it is too short")
    identifier, root_vector, cid, vector = _ROOT.unpack_from(packet)
    vectors = root_vector, vector
    known = vectors in (_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS)
    if identifier != _IDENTIFIER or not known:
        raise Malformed("it is not E1.31")
    if vectors == _DISCOVERY_VECTORS:
        return None
    if vectors == _SYNC_VECTORS:
        return Sync(cid, *_SYNC.unpack_from(packet, _ROOT.size))
    if len(packet) < _DATA_START:
        raise Malformed("it is too short for a universe")
    fields = _DATA.unpack_from(packet, _ROOT.size)
    name, priority, sync, sequence, options, universe, dmp_vector, count, start_code = fields
    if dmp_vector != _SET_PROPERTY or not count or universe not in UNIVERSES["sacn"]:
        raise Malformed("a field is out of range")
    # The count includes the start code. Where it is wrong, the levels are those that came.
    levels = packet[_DATA_START : _DATA_START + min(count - 1, DMX_CHANNELS)]
    if count > 1 and not levels:
        raise Malformed("it ends before its levels")
    terminated = bool(options & _TERMINATED)
    live = start_code == 0 and not options & _PREVIEW
    priority = min(priority, _MAX_PRIORITY)
    return Data(cid, name, priority, sync, sequence, universe, terminated, live, levels)
