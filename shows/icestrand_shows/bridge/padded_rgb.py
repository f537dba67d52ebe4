"""Spots a sender of RGB pixels that pads its universes, so that their lengths tell nothing."""

from math import inf

from .channel_map import RGB_UNIVERSE, ChannelMap
from .numbering import RGB

_SECONDS = 2.0  # a wipe along the strips passes the same place, but does not stay there


class PaddedRgb:
    """The sign is light that reaches the last RGB pixel and never goes further.

    A place is a universe's index and a channel in it, both from 0.
    """

    def __init__(self, channel_map: ChannelMap) -> None:
        end = channel_map.typed[RGB].end
        self._last_pixel: set[tuple[int, int]] = set()
        if end < channel_map.raw.end and channel_map.universes:
            sizes = RGB_UNIVERSE, channel_map.universes[0].size
            self._last_pixel = {divmod(n, size) for n in range(end - RGB, end) for size in sizes}
        self._furthest = (0, -1)
        self._furthest_since = inf

    def suspects(self, index: int, data: bytes, now: float) -> bool:
        """Takes a universe's levels."""
        if not self._last_pixel:
            return False
        lit = len(data.rstrip(b"\0"))
        if lit and (index, lit - 1) > self._furthest:
            self._furthest, self._furthest_since = (index, lit - 1), now
        return self._furthest in self._last_pixel and now - self._furthest_since > _SECONDS
