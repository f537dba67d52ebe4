"""The strips that an import makes, and the chains of them that take a pin each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from icestrand_contract.chips.table import Chip

from ..names import StripNames
from ..show.ports import Port


@dataclass(frozen=True, kw_only=True)
class ImportedStrip:
    """One [[strips]] table, but for its pin."""

    name: str
    chip: Chip
    order: str
    length: int
    channel: int  # of the show, counted from 1
    skip: int
    group: int
    reverse: bool
    brightness: float
    gamma: float

    @property
    def channels(self) -> range:
        return range(self.channel, self.channel + self.length * len(self.order))

    @property
    def leds(self) -> int:
        """How many LEDs its pixels light, which leaves out the null pixels."""
        return self.length * self.group

    def part(self, first: int, length: int) -> "ImportedStrip":
        """A strip for `length` of its pixels, from number `first` on, with no null pixels."""
        return replace(self, channel=self.channel + first * len(self.order), length=length, skip=0)


@dataclass(frozen=True)
class Chain:
    """The strips on one pin, nearest first."""

    port: Port
    strips: tuple[ImportedStrip, ...]
    end_nulls: int = 0  # null pixels behind its last strip; left out if nothing follows

    @property
    def pixels(self) -> int:
        return sum(strip.length for strip in self.strips)

    @property
    def frame_bytes(self) -> int:
        """What it takes of a board's memory."""
        return sum(
            (strip.skip + strip.leds) * len(strip.order) * strip.chip.bits // 8
            for strip in self.strips
        )

    def cut(self, pixels: int) -> tuple["Chain", "Chain"]:
        """Cuts it in two: its nearest `pixels`, which stay on the port, and the others."""
        near, far = [], []
        for strip in self.strips:
            if pixels >= strip.length:
                near.append(strip)
            elif pixels <= 0:
                far.append(strip)
            else:
                rest = strip.length - pixels
                near_first, far_first = (rest, 0) if strip.reverse else (0, pixels)
                near.append(replace(strip.part(near_first, pixels), skip=strip.skip))
                far.append(strip.part(far_first, rest))
            pixels -= strip.length
        spare = Port(self.port.controller)
        return Chain(self.port, tuple(near)), Chain(spare, tuple(far), self.end_nulls)

    def followed_by(self, other: "Chain") -> "Chain":
        """Both on one pin. The null pixels between them are skipped if the chip stays the same.

        Otherwise they become a dark strip.
        """
        last, (first, *later) = self.strips[-1], other.strips
        joint = [first]
        if last.chip is first.chip:
            joint = [replace(first, skip=first.skip + self.end_nulls)]
        elif self.end_nulls:
            dark = replace(last.part(0, 1), name=f"{last.name} end", reverse=False, brightness=0)
            joint = [replace(dark, group=self.end_nulls), first]
        return Chain(self.port, (*self.strips, *joint, *later), other.end_nulls)


def with_distinct_names(chains: Sequence[Chain]) -> list[Chain]:
    """The chains of one board, with a number behind each name that repeats."""
    names = StripNames()
    return [
        replace(chain, strips=tuple(replace(s, name=names.take(s.name)) for s in chain.strips))
        for chain in chains
    ]
