"""ArtPollReply, by which consoles find the bridge and its universes."""

import socket
import struct
import uuid
from collections.abc import Iterator

from .settings import PORTS

ID = b"Art-Net\0"
_REPLY = struct.Struct(
    "<8sH4sH"  # ID, OpCode, IP address, port
    "2xBB2sxB2x"  # NetSwitch, SubSwitch, Oem, Status1
    "18s64s64s"  # the short name, the long name, NodeReport
    "xBB7xB7xB3x"  # NumPorts, and the first port's PortTypes, GoodOutput and SwOut
    "7x6s4sBB26x"  # MAC, BindIp, BindIndex, Status2. The style among the zeros means a node.
)
_OP_POLL_REPLY = 0x2100
_OEM_UNKNOWN = b"\x00\xff"
_STATUS_1 = 0xD0  # indicators normal; universes are set at the node
_STATUS_2 = 0x08  # 15-bit universes
_DMX_OUTPUT = _OUTPUTTING = 0x80
_NAMES = (b"icestrand", b"icestrand LED controller", b"#0001 [0000] Ready")
_BIND_INDICES = 255
_MAX_REPLIES = 1024


def replies(address: str, universes: range) -> Iterator[bytes]:
    """A reply for each universe, in order.

    A reply has room for four, but xLights reads only the first, and only takes a universe that
    follows the one before.
    """
    ip = socket.inet_aton(address)
    mac = uuid.getnode().to_bytes(6, "big")
    for index, universe in enumerate(universes[:_MAX_REPLIES]):
        yield _REPLY.pack(
            *(ID, _OP_POLL_REPLY, ip, PORTS["artnet"]),
            *(universe >> 8, universe >> 4 & 0xF, _OEM_UNKNOWN, _STATUS_1),
            *_NAMES,
            *(1, _DMX_OUTPUT, _OUTPUTTING, universe & 0xF),
            *(mac, ip, index % _BIND_INDICES + 1, _STATUS_2),
        )
