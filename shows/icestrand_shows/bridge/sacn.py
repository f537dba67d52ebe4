"""sACN: which source has each universe, and when to wait for a sync."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from .answers import Address
from .assembler import SOURCE_SECONDS, Show
from .channel_map import ChannelMap
from .receiver import DUPLICATE_SECONDS, Receiver
from .sacn_packets import Data, Sync, parse
from .settings import TITLES, UNIVERSES
from .tally import Tally, printable
from .universes import Universes

_MAX_SOURCES = 8  # of one universe
_MAX_SYNCS = 16


@dataclass(slots=True)
class _Source:
    label: str
    rank: tuple[int, bytes]  # the CID breaks a tie, so the order of starting up never matters
    sequence: int
    levels: bytes
    heard: float


class SacnReceiver(Receiver):
    title = TITLES["sacn"]

    def __init__(
        self, channel_map: ChannelMap, tally: Tally, show: Show, join: Callable[[int], None]
    ) -> None:
        """`join` subscribes to a universe's multicast group."""
        super().__init__(channel_map, tally, show)
        self._universes = Universes("sacn", channel_map, tally, self._assembler)
        self._sources: dict[int, dict[bytes, _Source]] = {n: {} for n in self._universes.used}
        self._syncing_until: dict[Sync, float] = {}
        self._awaited = Sync(b"", 0)  # the sync that the newest levels named
        self._join = join
        self._joined_syncs: set[int] = set()
        for universe in sorted(self._universes.used):
            join(universe)

    def _take(self, packet: bytes, sender: Address, now: float) -> bool:
        message = parse(packet)
        if isinstance(message, Sync):
            return self._sync(message, now)
        if message is None or not self._universes.ours(message.universe):
            return False
        source = self._track(message, sender[0], now)
        if source is None or not self._wins(source, message.universe, now):
            return False
        if self._awaited != (message.cid, message.sync_address):
            self._await(Sync(message.cid, message.sync_address))
        # Naming a sync is not enough: some senders send theirs where it never arrives.
        hold_until = self._syncing_until.get(self._awaited, -inf)
        return self._universes.write(
            message.universe, message.levels, source.label, now, hold_until
        )

    def _track(self, data: Data, host: str, now: float) -> _Source | None:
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
            source = sources[data.cid] = _Source(label, (0, b""), 0, b"", now)
        elif not self._is_new(data, source, now):
            return None
        source.rank = data.priority, data.cid
        source.sequence, source.levels, source.heard = data.sequence, data.levels, now
        return source

    def _is_new(self, data: Data, source: _Source, now: float) -> bool:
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

    def _wins(self, source: _Source, universe: int, now: float) -> bool:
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

    def _await(self, sync: Sync) -> None:
        self._awaited = sync
        if sync.sync_address in UNIVERSES["sacn"] and len(self._joined_syncs) < _MAX_SYNCS:
            self._joined_syncs.add(sync.sync_address)
            self._join(sync.sync_address)

    def _sync(self, sync: Sync, now: float) -> bool:
        if sync.sync_address not in UNIVERSES["sacn"]:
            return False
        self._syncing_until[sync] = now + SOURCE_SECONDS
        if len(self._syncing_until) > _MAX_SYNCS:
            del self._syncing_until[min(self._syncing_until, key=self._syncing_until.__getitem__)]
        if sync == self._awaited:
            self._assembler.show(now)
        return sync == self._awaited
