"""The protocol, written from the manual alone, so that it can check the contract's."""

import binascii
import struct
from collections import namedtuple

STATUS, DESCRIBE, FRAME, FRAME_LZ4, PROBE, TABLE, FRAME_VIDEO = range(1, 8)
Report = namedtuple(
    "Report", "tag refusal busy frame_tag table_tag shown dropped link_errors refused"
)


def stuffed(data):
    out, run = bytearray(), bytearray()
    for byte in data:
        if byte:
            run.append(byte)
        if not byte or len(run) == 254:
            out += bytes([len(run) + 1]) + run
            run.clear()
    return bytes(out + bytes([len(run) + 1]) + run)


def unstuffed(data):
    out = bytearray()
    while data:
        code = data[0]
        out += data[1:code]
        data = data[code:]
        if code < 255 and data:
            out.append(0)
    return bytes(out)


def packet(kind, tag=1, body=b"", version=1):
    data = bytes([version, kind, tag]) + body
    return b"\0\0" + stuffed(data + struct.pack("<I", binascii.crc32(data))) + b"\0"


def reports(data):
    """The status replies in `data`, all of whose packets must be whole."""
    found = []
    for piece in filter(None, bytes(data).split(b"\0")):
        whole = unstuffed(piece)
        assert struct.pack("<I", binascii.crc32(whole[:-4])) == whole[-4:]
        if whole[:2] == b"\x01\x81":
            found.append(Report(*struct.unpack("<5BI3H", whole[2:-4])))
    return found
