"""Art-Net: ArtDmx, ArtSync, and ArtPoll, by which consoles find the bridge and its universes.

Replies to ArtPoll go out with no random delay.
"""

import socket
import struct
import uuid
from collections.abc import Callable, Iterator
from math import inf

from ..frames.assembler import SOURCE_SECONDS, ShowFrame
from ..frames.channel_map import ChannelMap
from ..settings import DMX_CHANNELS, PORTS, TITLES
from ..tally import Tally
from .receiver import Address, MalformedPacket, Receiver, ReplyQueue
from .universes import UniverseWriter

_ID = b"Art-Net\0"
_OP_POLL, _OP_DMX, _OP_SYNC = b"\x00\x20", b"\x00\x50", b"\x00\x52"  # low byte first
_SHORTEST = 12  # up to the protocol's version, which has never changed a packet's meaning
_DMX = struct.Struct(">12xBxBBH")  # Sequence, SubUni, Net, Length
_DMX_START = _DMX.size
_UNIVERSE_MASK = 0x7FFF
_TARGETED = 0x20
_TARGETS = struct.Struct(">14xHH")  # the highest and the lowest universe that a poll asks for
_SYNC_SECONDS = 4.0
_NO_PACKET_YET = None, 0, -inf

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


class ArtnetReceiver(Receiver):
    title = TITLES["artnet"]

    def __init__(
        self,
        channel_map: ChannelMap,
        tally: Tally,
        show: ShowFrame,
        reply_queue: ReplyQueue,
        own_address: Callable[[Address], str],
    ) -> None:
        """`own_address` gives the IP address at which a console reaches us."""
        super().__init__(channel_map, tally, show)
        self._universes = UniverseWriter("artnet", channel_map, tally, self._assembler)
        self._reply_queue = reply_queue
        self._own_address = own_address
        # The sender, the sequence number and the time of each universe's newest packet.
        self._latest: dict[int, tuple[Address, int, float]] = {}
        self._host = ""  # of the newest ArtDmx
        self._syncing_until = -inf

    def tick(self, now: float) -> float:
        self._reply_queue.tick(now)
        return super().tick(now)

    def _take(self, packet: bytes, sender: Address, now: float) -> bool:
        if len(packet) < _SHORTEST or not packet.startswith(_ID):
            raise MalformedPacket("it is too short, or not Art-Net")
        opcode = packet[8:10]
        if opcode == _OP_DMX:
            return self._dmx(packet, sender, now)
        if opcode == _OP_SYNC:
            return self._sync(sender[0], now)
        if opcode == _OP_POLL:
            return self._poll(packet, sender, now)
        return False

    def _dmx(self, packet: bytes, sender: Address, now: float) -> bool:
        if len(packet) <= _DMX_START:
            raise MalformedPacket("it has no levels")
        sequence, sub_universe, net, length = _DMX.unpack_from(packet)
        if not length:
            raise MalformedPacket("it has no levels")
        if length > DMX_CHANNELS:
            length = DMX_CHANNELS
        # Some senders round an odd length up but not their data, so the levels are those that came.
        levels = packet[_DMX_START : _DMX_START + length]
        universe = (net << 8 | sub_universe) & _UNIVERSE_MASK
        if not self._universes.is_used(universe):
            return False
        last_sender, previous, then = self._latest.get(universe, _NO_PACKET_YET)
        numbered = sequence and previous  # zero turns the numbering off
        recent = sender == last_sender and now - then < SOURCE_SECONDS
        if numbered and recent and self._universes.is_late(sequence, previous):
            return False
        self._latest[universe] = sender, sequence, now
        if sender[0] != self._host:
            self._host, self._syncing_until = sender[0], -inf
        source = f"Art-Net {self._host}"
        return self._universes.write(universe, levels, source, now, self._syncing_until)

    def _sync(self, host: str, now: float) -> bool:
        # Another console's ArtSync is for that console's nodes.
        if self._host not in (host, ""):
            return False
        self._host, self._syncing_until = host, now + _SYNC_SECONDS
        self._assembler.show(now)
        return True

    def _poll(self, packet: bytes, sender: Address, now: float) -> bool:
        universes = self._universes.numbers
        if len(packet) >= _TARGETS.size and packet[12] & _TARGETED:
            highest, lowest = _TARGETS.unpack_from(packet)
            if highest < universes[0] or lowest > universes[-1]:
                return False
        return self._reply_queue.answer(
            sender, _poll_replies(self._own_address(sender), universes), now
        )


def _poll_replies(address: str, universes: range) -> Iterator[bytes]:
    """An ArtPollReply for each universe, in order.

    A reply has room for four, but xLights reads only the first, and only takes a universe that
    follows the one before.
    """
    ip = socket.inet_aton(address)
    mac = uuid.getnode().to_bytes(6, "big")
    for index, universe in enumerate(universes[:_MAX_REPLIES]):
        yield _REPLY.pack(
            *(_ID, _OP_POLL_REPLY, ip, PORTS["artnet"]),
            *(universe >> 8, universe >> 4 & 0xF, _OEM_UNKNOWN, _STATUS_1),
            *_NAMES,
            *(1, _DMX_OUTPUT, _OUTPUTTING, universe & 0xF),
            *(mac, ip, index % _BIND_INDICES + 1, _STATUS_2),
        )
