"""sACN (ANSI E1.31): its packets, which source has each universe, and when to wait for a sync.

Per-channel priority is another start code, and so is ignored. A lost sync never freezes the strips,
whatever Force_Synchronization says.
"""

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
_DATA = struct.Struct(">64sBHxBH2xB5xHB")  # from there up to the start code
_SEQUENCE = 111  # where the sequence number is, which _DATA passes over
_SYNC = struct.Struct(">xH")
_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS = (4, 2), (8, 1), (8, 2)
_SET_PROPERTY = 2
_DATA_START = _ROOT.size + _DATA.size
_PREVIEW, _TERMINATED = 0x80, 0x40
_MAX_PRIORITY = 200

_MAX_SOURCES = 8  # of one universe
_MAX_SYNCS = 16
_HEADERS_A_UNIVERSE = 4  # remembered: a main source and a backup, each with two start codes


class SyncPacket(NamedTuple):
    """A source's signal to show the levels that named this address."""

    cid: bytes
    sync_address: int


@dataclass(frozen=True, slots=True, kw_only=True)
class _DataHeader:
    """What a data packet says apart from its sequence number and its levels."""

    cid: bytes  # the source's identity
    name: bytes
    rank: tuple[int, bytes]  # priority, then the CID, so the order of starting up never matters
    sync: SyncPacket  # the one that these levels wait for
    universe: int
    terminated: bool
    live: bool  # levels for real lights: neither a preview nor another start code
    levels_end: int  # in the packet, as it states


def _parse(packet: bytes) -> _DataHeader | SyncPacket | None:
    """Checks a packet's header and reads its fields. Returns None for universe discovery."""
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
    name, priority, sync_address, options, universe, dmp_vector, count, start_code = fields
    if dmp_vector != _SET_PROPERTY or not count or universe not in UNIVERSES["sacn"]:
        raise MalformedPacket("a field is out of range")
    return _DataHeader(
        cid=cid,
        name=name,
        rank=(min(priority, _MAX_PRIORITY), cid),
        sync=SyncPacket(cid, sync_address),
        universe=universe,
        terminated=bool(options & _TERMINATED),
        live=start_code == 0 and not options & _PREVIEW,
        levels_end=_DATA_START + min(count - 1, DMX_CHANNELS),  # the count includes the start code
    )


@dataclass(slots=True)
class _UniverseSource:
    """A sender of one universe, and its newest packet."""

    label: str
    rank: tuple[int, bytes]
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
        self._known_headers: dict[bytes, _DataHeader] = {}  # by their bytes, less the sequence
        self._syncing_until: dict[SyncPacket, float] = {}
        self._awaited = SyncPacket(b"", 0)  # the sync that the newest levels named
        self._join = join
        self._joined_syncs: set[int] = set()
        for universe in sorted(self._universes.used):
            join(universe)

    def _take(self, packet: bytes, sender: Address, now: float) -> bool:
        # From frame to frame, a universe's header changes only in its sequence number.
        key = packet[:_SEQUENCE] + packet[_SEQUENCE + 1 : _DATA_START]
        header = self._known_headers.get(key)
        if header is None:
            parsed = _parse(packet)
            if not isinstance(parsed, _DataHeader):
                return parsed is not None and self._sync(parsed, now)
            header = self._remember(key, parsed)
        # Where the stated count is wrong, the levels are those that came.
        levels = packet[_DATA_START : header.levels_end]
        if not levels and header.levels_end > _DATA_START:
            raise MalformedPacket("it ends before its levels")
        if not self._universes.is_used(header.universe):
            return False
        source = self._track(header, packet[_SEQUENCE], levels, sender[0], now)
        if source is None:
            return False
        if header.sync != self._awaited:
            self._await(header.sync)
        # Naming a sync is not enough: some senders send theirs where it never arrives.
        hold_until = self._syncing_until.get(header.sync, -inf)
        return self._universes.write(header.universe, levels, source.label, now, hold_until)

    def _remember(self, key: bytes, header: _DataHeader) -> _DataHeader:
        # Other universes are left out, so that a busy network does not displace ours.
        if header.universe in self._universes.used:
            if len(self._known_headers) >= _HEADERS_A_UNIVERSE * len(self._universes.used):
                self._known_headers.clear()
            self._known_headers[key] = header
        return header

    def _track(
        self, header: _DataHeader, sequence: int, levels: bytes, host: str, now: float
    ) -> _UniverseSource | None:
        """Brings the packet's source up to date. Returns it if these levels are to be shown."""
        sources = self._sources[header.universe]
        if header.terminated:
            sources.pop(header.cid, None)
            return None
        if not header.live:
            return None
        source = sources.get(header.cid)
        if source is None or now - source.heard >= SOURCE_SECONDS:
            name = printable(header.name.partition(b"\0")[0].decode(errors="replace"))
            label = f"sACN {host} ({name})" if name else f"sACN {host}"
            source = sources[header.cid] = _UniverseSource(label, header.rank, 0, b"", now)
        elif sequence == source.sequence:
            if levels == source.levels and now - source.heard < DUPLICATE_SECONDS:
                return None
            self._warn_of_no_numbering(source)
        elif self._universes.is_late(sequence, source.sequence):
            return None
        source.rank = header.rank
        source.sequence, source.levels, source.heard = sequence, levels, now
        if len(sources) > 1 and self._winner(header.universe, now) is not source:
            return None
        return source

    def _warn_of_no_numbering(self, source: _UniverseSource) -> None:
        self._tally.warn(
            "sacn sequence",
            f"{source.label} does not number its packets: its sequence stays at {source.sequence}. "
            "They are shown as they come, but other receivers may drop them.",
        )

    def _winner(self, universe: int, now: float) -> _UniverseSource:
        """The active source of the highest rank. Those that have fallen silent are forgotten."""
        sources = self._sources[universe]
        active = [each for each in sources.values() if now - each.heard < SOURCE_SECONDS]
        active.sort(key=lambda each: each.rank, reverse=True)
        self._sources[universe] = {each.rank[1]: each for each in active[:_MAX_SOURCES]}
        if len(active) > 1 and active[0].rank[0] == active[1].rank[0]:
            self._tally.warn(
                "sacn tie",
                f"{active[0].label} and {active[1].label} send universe {universe} at the same "
                "priority; showing the first. Stop one, or give one a higher priority.",
            )
        return active[0]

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
