"""DMX universes, as sACN and Art-Net both carry them."""

from dataclasses import dataclass
from math import inf

from ..frames.assembler import Assembler
from ..frames.channel_map import RGB_UNIVERSE, ChannelMap
from ..frames.numbering import RGB, Destination
from ..settings import TITLES
from ..tally import Tally

_LATE_WINDOW = 20  # E1.31: a sequence number further back means that the sender restarted
_LATE_PACKETS_TO_WARN = 10

_STEADY_SECONDS = 2.0  # a wipe along the strips passes the same place, but does not stay there


@dataclass(slots=True)
class _Route:
    """Where one universe goes, for the length that its newest packet had."""

    start: int  # its first channel in the show
    room: int  # how many channels of the show it carries at most
    length: int | None = None  # None until a packet has come
    destination: Destination | None = None  # None if no strip takes any of those levels


class UniverseWriter:
    """Writes universes into the assembler, and warns when a sender cuts them differently."""

    def __init__(
        self, protocol: str, channel_map: ChannelMap, tally: Tally, assembler: Assembler
    ) -> None:
        self.numbers = channel_map.universe_numbers[protocol]
        self._protocol, self._title = protocol, TITLES[protocol]
        self._map = channel_map
        self._tally = tally
        self._assembler = assembler
        self._per_strip = channel_map.settings.universe_per_strip
        self._universes = dict(zip(self.numbers, channel_map.universes))
        # The universes as they would be with the opposite choice of --universe-per-strip. A sender
        # whose lengths fit these is told to change that flag.
        self._other_cut = dict(enumerate(channel_map.cut(not self._per_strip), self.numbers.start))
        self._routes = {
            number: _Route(channels.start, len(channels))
            for number, (channels, _) in self._universes.items()
        }
        wider_than_rgb = channel_map.typed[RGB].end < channel_map.raw.end
        self._padded_rgb = _PaddedRgbDetector(channel_map) if wider_than_rgb else None
        self._late_packets = 0
        self.used = {  # the others lie in gaps between the strips
            number
            for number, (channels, _) in self._universes.items()
            if channel_map.raw.destination(channels.start, len(channels))
        }

    def is_used(self, number: int) -> bool:
        """Whether a strip takes any of this universe. Warns of one outside our numbers."""
        if number in self.used:
            return True
        if number not in self.numbers:
            cure = f"change the sender or --{self._protocol}-universe"
            if number in self._other_cut:
                cure += f". {self._advice_on_other_cut()}"
            self._tally.warn(
                f"{self._protocol} universe",
                f"ignoring {self._title} universe {number}: the strips are on {self.numbers[0]} "
                f"to {self.numbers[-1]}. If it is meant for them, {cure}.",
            )
        return False

    def is_late(self, sequence: int, previous: int) -> bool:
        """Whether a packet was overtaken by the one numbered `previous`. Warns if many are."""
        if not 0 < (previous - sequence) % 256 < _LATE_WINDOW:
            return False
        self._late_packets += 1
        if self._late_packets == _LATE_PACKETS_TO_WARN:
            self._tally.warn(
                f"{self._protocol} late",
                f"{self._title} packets keep coming with earlier sequence numbers, and are "
                "dropped. Check the network, and that the sender numbers each universe by itself.",
            )
        return True

    def write(self, number: int, data: bytes, source: str, now: float, hold_until: float) -> bool:
        """Hands a universe's levels to the assembler. Returns False if no strip takes any."""
        route = self._routes[number]
        length = len(data)
        # Many senders pad with zeros, and any sender's last universe may be short.
        if length > route.room:
            self._check_surplus(number, length, len(data.rstrip(b"\0")))
        if length != route.length:
            self._change_length(number, length)
        if self._padded_rgb and self._padded_rgb.suspects(number - self.numbers.start, data, now):
            self._warn_of_rgb("lights nothing after", self._map.typed[RGB].end)
        if route.destination is None:
            return False
        self._assembler.write(route.start, route.destination, data, source, now, hold_until)
        return True

    def _change_length(self, number: int, length: int) -> None:
        """Routes a universe for a new length, and checks that. Senders seldom change it."""
        route = self._routes[number]
        route.length = length
        route.destination = self._map.raw.destination(route.start, min(length, route.room))
        self._check_not_short(number - 1)
        self._check_not_short(number)
        if length < route.room:
            self._check_not_rgb(number)

    def _length(self, number: int) -> int | None:
        return self._routes[number].length if number in self._routes else None

    def _check_not_short(self, number: int) -> None:
        """Warns of a short universe, which shifts the next unless that one starts a strip."""
        length = self._length(number)
        if length is None or self._length(number + 1) is None:
            return
        channels = self._universes[number].channels
        ends_a_strip = any(span.stop == channels.stop for span in self._map.raw.spans)
        if length < len(channels) and not (self._per_strip and ends_a_strip):
            self._warn_of_size(
                number, length, fits_other_cut=length == self._length_in_other_cut(number)
            )

    def _check_surplus(self, number: int, length: int, lit: int) -> None:
        universe = self._universes[number]
        if lit <= len(universe.channels):
            return
        fits_other_cut = lit <= self._length_in_other_cut(number)
        # Other fixtures may have the rest of a last universe.
        if fits_other_cut or lit > universe.size:
            self._warn_of_size(number, length, fits_other_cut=fits_other_cut)

    def _check_not_rgb(self, number: int) -> None:
        """Warns if the data ends where RGB pixels would. No packet says what its pixels are."""
        end = sum(route.length or 0 for each, route in self._routes.items() if each <= number)
        if self._map.looks_like_rgb(end):
            self._warn_of_rgb("ends after", end)

    def _warn_of_rgb(self, sign: str, end: int) -> None:
        self._tally.warn(
            f"{self._protocol} rgb",
            f"the {self._title} data {sign} {end} channels, as RGB pixels would, but the strips "
            f"take {self._map.raw.end}. If the colours are wrong, set the sender's pixels to the "
            "strips' kind, or use DDP, which says what they are.",
        )

    def _warn_of_size(self, number: int, length: int, *, fits_other_cut: bool) -> None:
        channels, size = self._universes[number]
        if fits_other_cut:
            expected, cure = len(channels), self._advice_on_other_cut()
        else:
            expected = size
            cure = f"Set the sender to {size} channels a universe, or give --universe-size {length}"
        self._tally.warn(
            f"{self._protocol} size",
            f"{self._title} universe {number} carries {length} channels, not {expected}, so "
            f"colours will be out of place. {cure}.",
        )

    def _length_in_other_cut(self, number: int) -> int:
        return len(self._other_cut[number].channels) if number in self._other_cut else 0

    def _advice_on_other_cut(self) -> str:
        if self._per_strip:
            return "If the sender packs its strips together, leave out --universe-per-strip"
        return "If the sender starts a universe for each strip, give --universe-per-strip"


class _PaddedRgbDetector:
    """Spots a sender of RGB pixels that pads its universes, so that their lengths tell nothing.

    The sign is light that reaches the last RGB pixel and never goes further.
    A position is a universe's index and a channel in it, both from 0.
    """

    def __init__(self, channel_map: ChannelMap) -> None:
        end = channel_map.typed[RGB].end
        sizes = RGB_UNIVERSE, channel_map.universes[0].size
        self._last_pixel = {divmod(n, size) for n in range(end - RGB, end) for size in sizes}
        self._furthest = (0, -1)
        self._furthest_since = inf

    def suspects(self, index: int, data: bytes, now: float) -> bool:
        """Notes a universe's levels, and returns whether the sender now looks like that."""
        lit = len(data.rstrip(b"\0"))
        if lit and (index, lit - 1) > self._furthest:
            self._furthest, self._furthest_since = (index, lit - 1), now
        return self._furthest in self._last_pixel and now - self._furthest_since > _STEADY_SECONDS
