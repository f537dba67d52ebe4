"""sACN (ANSI E1.31): its packets, which source has each universe, and when to wait for a sync."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ..frames.assembler import SOURCE_SECONDS, ShowFrame
from ..frames.channel_map import ChannelMap
from ..settings import DMX_CHANNELS, TITLES, UNIVERSES
from ..tally import Tally, printable
from .receiver import DUPLICATE_SECONDS, Address, MalformedPacket, Receiver
from .universes import UniverseWriter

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

_MAX_SOURCES = 8  # of one universe
_MAX_SYNCS = 16


class DataPacket(NamedTuple):
    """One universe's levels, from one source."""

    cid: bytes  # the source's identity
    name: bytes
    priority: int
    sync_address: int
    sequence: int
    universe: int
    terminated: bool
    live: bool  # levels for real lights: neither a preview nor another start code
    levels: bytes


class SyncPacket(NamedTuple):
    """A source's signal to show the levels that named this address."""

    cid: bytes
    sync_address: int


def parse(packet: bytes) -> DataPacket | SyncPacket | None:
    """Checks a packet and reads its fields. Returns None for universe discovery."""
    if len(packet) < _ROOT.size + _SYNC.size:
        raise MalformedPacket("it is too short")
    identifier, root_vector, cid, vector = _ROOT.unpack_from(packet)
    vectors = root_vector, vector
    known = vectors in (_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS)
    if identifier != _IDENTIFIER or not known:
        raise MalformedPacket("it is not E1.31")
    if vectors == _DISCOVERY_VECTORS:
        return None
    if vectors == _SYNC_VECTORS:
        return SyncPacket(cid, *_SYNC.unpack_from(packet, _ROOT.size))
    if len(packet) < _DATA_START:
        raise MalformedPacket("it is too short for a universe")
    fields = _DATA.unpack_from(packet, _ROOT.size)
    name, priority, sync, sequence, options, universe, dmp_vector, count, start_code = fields
    if dmp_vector != _SET_PROPERTY or not count or universe not in UNIVERSES["sacn"]:
        raise MalformedPacket("a field is out of range")
    # The count includes the start code. Where it is wrong, the levels are those that came.
    levels = packet[_DATA_START : _DATA_START + min(count - 1, DMX_CHANNELS)]
    if count > 1 and not levels:
        raise MalformedPacket("it ends before its levels")
    terminated = bool(options & _TERMINATED)
    live = start_code == 0 and not options & _PREVIEW
    priority = min(priority, _MAX_PRIORITY)
    return DataPacket(cid, name, priority, sync, sequence, universe, terminated, live, levels)


@dataclass(slots=True)
class _UniverseSource:
    """A sender of one universe, and its newest packet."""

    label: str
    rank: tuple[int, bytes]  # the CID breaks a tie, so the order of starting up never matters
    sequence: int
    levels: bytes
    heard: float


class SacnReceiver(Receiver):
    title = TITLES["sacn"]

    def __init__(
        self, channel_map: ChannelMap, tally: Tally, show: ShowFrame, join: Callable[[int], None]
    ) -> None:
        """`join` subscribes to a universe's multicast group."""
        super().__init__(channel_map, tally, show)
        self._universes = UniverseWriter("sacn", channel_map, tally, self._assembler)
        self._sources: dict[int, dict[bytes, _UniverseSource]] = {
            n: {} for n in self._universes.used
        }
        self._syncing_until: dict[SyncPacket, float] = {}
        self._awaited = SyncPacket(b"", 0)  # the sync that the newest levels named
        self._join = join
        self._joined_syncs: set[int] = set()
        for universe in sorted(self._universes.used):
            join(universe)

    def _take(self, packet: bytes, sender: Address, now: float) -> bool:
        message = parse(packet)
        if isinstance(message, SyncPacket):
            return self._sync(message, now)
        if message is None or not self._universes.is_used(message.universe):
            return False
        source = self._track(message, sender[0], now)
        if source is None or not self._wins(source, message.universe, now):
            return False
        if self._awaited != (message.cid, message.sync_address):
            self._await(SyncPacket(message.cid, message.sync_address))
        # Naming a sync is not enough: some senders send theirs where it never arrives.
        hold_until = self._syncing_until.get(self._awaited, -inf)
        return self._universes.write(
            message.universe, message.levels, source.label, now, hold_until
        )

    def _track(self, data: DataPacket, host: str, now: float) -> _UniverseSource | None:
        """Brings the packet's source up to date. None unless the packet has levels to show."""
        sources = self._sources[data.universe]
        source = sources.get(data.cid)
        if data.terminated:
            sources.pop(data.cid, None)
            return None
        if not data.live:
            return None
        if source is None or now - source.heard >= SOURCE_SECONDS:
            name = printable(data.name.partition(b"\0")[0].decode(errors="replace"))
            label = f"sACN {host} ({name})" if name else f"sACN {host}"
            source = sources[data.cid] = _UniverseSource(label, (0, b""), 0, b"", now)
        elif not self._is_new(data, source, now):
            return None
        source.rank = data.priority, data.cid
        source.sequence, source.levels, source.heard = data.sequence, data.levels, now
        return source

    def _is_new(self, data: DataPacket, source: _UniverseSource, now: float) -> bool:
        if data.sequence != source.sequence:
            return not self._universes.is_late(data.sequence, source.sequence)
        if data.levels == source.levels and now - source.heard < DUPLICATE_SECONDS:
            return False
        self._tally.warn(
            "sacn sequence",
            f"{source.label} does not number its packets: its sequence stays at {data.sequence}. "
            "They are shown as they come, but other receivers may drop them.",
        )
        return True

    def _wins(self, source: _UniverseSource, universe: int, now: float) -> bool:
        sources = self._sources[universe]
        if len(sources) == 1:
            return True
        active = [each for each in sources.values() if now - each.heard < SOURCE_SECONDS]
        active.sort(key=lambda each: each.rank, reverse=True)
        self._sources[universe] = {each.rank[1]: each for each in active[:_MAX_SOURCES]}
        if len(active) > 1 and active[0].rank[0] == active[1].rank[0]:
            self._tally.warn(
                "sacn tie",
                f"{active[0].label} and {active[1].label} send universe {universe} at the same "
                "priority; showing the first. Stop one, or give one a higher priority.",
            )
        return active[0] is source

    def _await(self, sync: SyncPacket) -> None:
        self._awaited = sync
        if sync.sync_address in UNIVERSES["sacn"] and len(self._joined_syncs) < _MAX_SYNCS:
            self._joined_syncs.add(sync.sync_address)
            self._join(sync.sync_address)

    def _sync(self, sync: SyncPacket, now: float) -> bool:
        if sync.sync_address not in UNIVERSES["sacn"]:
            return False
        self._syncing_until[sync] = now + SOURCE_SECONDS
        if len(self._syncing_until) > _MAX_SYNCS:
            del self._syncing_until[min(self._syncing_until, key=self._syncing_until.__getitem__)]
        if sync == self._awaited:
            self._assembler.show(now)
        return sync == self._awaited
