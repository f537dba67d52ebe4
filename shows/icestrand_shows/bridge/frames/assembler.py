"""Gathers one protocol's packets into frames, and decides where each frame ends.

With a sync the sender says so. Without one it must be worked out, and a sender may leave out any
part that has not changed. Showing two frames as one loses only the first, but showing half of one
tears the picture. So parts wait here, in the order that they came, until an end is clear.
"""

from collections import deque
from collections.abc import Callable, Sequence
from math import inf
from operator import sub

from .numbering import Destination

ShowFrame = Callable[[bytes, str, float], None]  # the frame's channels, their source and the time

SOURCE_SECONDS = 2.5  # E1.31's time-out for a silent source, used for every protocol
_PAUSE_SECONDS = 0.005  # longer than the gaps inside a frame's burst of packets
_OMITTED_SECONDS = 0.012  # and this is still shorter than a frame at 60 frames/s
_QUIET_SECONDS = 0.1  # the rest of an incomplete frame is no longer coming
_REMEMBERED_FRAMES = 32
_ORDERED_FRAMES_PER_OTHER = 5  # from this ratio on, a sender counts as keeping the channels' order
_MAX_OVERLAP = 2  # overlapping parts are shown once they hold this many frames' worth of channels

# A packet's destination, its levels and its time. A named tuple takes ten times as long to make.
_Part = tuple[Destination, bytes, float]


class Assembler:
    """Builds frames from parts. A part is one packet's levels, and its key is its first channel.

    Channels that no part covers keep their values.
    """

    def __init__(self, channels: int, show: ShowFrame) -> None:
        self._size = channels
        # A view, since assigning to a slice of a bytearray first makes a copy of the bytes.
        self._frame = memoryview(bytearray(channels))
        self._show = show
        self._source = ""
        self._parts: dict[int, _Part] = {}  # not shown yet, oldest first
        self._covered = 0  # the channels that they hold
        self._held: set[int] = set()  # the parts that wait for a sync
        self._held_until = -inf
        self._last_time = -inf
        # The keys of each frame's parts.
        self._recent_frames: deque[list[int]] = deque(maxlen=_REMEMBERED_FRAMES)

    def write(
        self,
        key: int,
        destination: Destination,
        data: bytes,
        source: str,
        now: float,
        hold_until: float = -inf,
    ) -> None:
        """Adds a part. Until the time `hold_until`, it waits for a sync to call `show`."""
        if self._held and now >= self._held_until:
            self._held.clear()
        if key in self._parts:
            if self._held or now < hold_until:
                replaced, _, _ = self._parts.pop(key)
                self._covered -= replaced.size
            else:
                self._show_first(self._parts_in_ended_frame(key, now), now)
        if now < hold_until:
            self._held.add(key)
            self._held_until = hold_until
        elif self._held:
            self._held.discard(key)
        self._parts[key] = destination, data, now
        self._covered += destination.size
        self._source, self._last_time = source, now
        if self._covered < self._size:
            return
        whole = not self._held and _ascends(list(self._parts)) and self._in_one_burst()
        if whole or self._covered > _MAX_OVERLAP * self._size:
            self.show(now)

    def show(self, now: float) -> None:
        if self._parts:
            self._show_first(len(self._parts), now)

    def tick(self, now: float) -> float:
        """Shows a frame whose sender has paused for long enough. Returns when to look again."""
        if not self._parts:
            return inf
        if self._held and now < self._held_until:
            return self._held_until
        due = self._last_time + _PAUSE_SECONDS
        if now >= due:
            due = self._last_time + self._silence_that_ends_frame()
        if now < due:
            return due
        self.show(now)
        return inf

    def clear(self) -> None:
        """Makes black what has been shown, so that a later part does not bring it back."""
        self._frame[:] = bytes(self._size)

    def _show_first(self, count: int, now: float) -> None:
        keys = list(self._parts)[:count]
        for key in keys:
            destination, data, _ = self._parts.pop(key)
            destination.copy(data, self._frame)
            self._covered -= destination.size
        self._held.clear()
        self._recent_frames.append(keys)
        self._show(bytes(self._frame), self._source, now)

    def _parts_in_ended_frame(self, key: int, now: float) -> int:
        """How many of the waiting parts make up the frame that has ended.

        `key` has come a second time, so a frame ended somewhere since it first came.
        """
        keys = [*self._parts, key]
        times = [*self._times(), now]
        orders = [_ascends(frame) for frame in self._recent_frames if len(frame) > 1]
        ascending = orders.count(True) >= _ORDERED_FRAMES_PER_OTHER * (1 + orders.count(False))
        as_before = bool(self._recent_frames) and self._recent_frames[-1] == keys[:-1]

        def likelihood(count: int) -> tuple[float, ...]:
            steps_back = keys[count] <= keys[count - 1]
            # Where a sender keeps to the channels' order, that is surer than any clock.
            if ascending:
                return steps_back, count
            pause = times[count] - times[count - 1]
            return pause if pause > _PAUSE_SECONDS else 0, steps_back or as_before, count

        return max(range(keys.index(key) + 1, len(keys)), key=likelihood)

    def _silence_that_ends_frame(self) -> float:
        """How long a silence ends the waiting frame, by what this sender has done lately."""
        keys = list(self._parts)
        whole = self._covered >= self._size and self._in_one_burst()
        frames_with_last = [frame for frame in self._recent_frames if keys[-1] in frame]
        if whole or {frame[-1] for frame in frames_with_last} == {keys[-1]}:
            return _PAUSE_SECONDS
        omits_parts = len({frozenset(frame) for frame in self._recent_frames}) > 1
        return _OMITTED_SECONDS if omits_parts else _QUIET_SECONDS

    def _in_one_burst(self) -> bool:
        times = self._times()
        return max(map(sub, times[1:], times), default=0) <= _PAUSE_SECONDS

    def _times(self) -> list[float]:
        return [time for _, _, time in self._parts.values()]


def _ascends(keys: Sequence[int]) -> bool:
    return keys == sorted(keys)
