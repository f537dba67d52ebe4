"""Joins a show's entries into one run of frames. It has no clock and no board."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from math import inf
from typing import NamedTuple, Self

from .fade import faded_in
from .reader import IsStopped
from .scene import SAME_SECONDS, Cue, Draw, Entry, MediaError, Warn, log_warning
from .stage import Stage
from .track import Track

# A scene is opened this long before it is due. No sooner, so that a file may still be replaced.
PREPARE_SECONDS = 5.0
MOST_PREPARED = 4
_CLOSE_SECONDS = 0.03  # for the readers' threads. One that is stuck is left behind


class Step(NamedTuple):
    """A frame of the show."""

    draw: Draw
    seconds: float  # inf for a still picture that stays for ever
    entry: int  # the number of the entry that plays, or fades in
    position: int  # frames since that entry started: 0 marks its start
    is_live: bool


class Timeline:
    """The steps of a show, to be read once, inside a `with` block.

    It ends after `seconds`, if not sooner. While it waits for a scene it asks `is_stopped`, and
    raises `Stopped` if that is true. In a loop, a scene that fails is named to `warn` and skipped,
    unless none is left that plays.
    """

    def __init__(
        self,
        entries: Sequence[Entry],
        stage: Stage,
        *,
        loop: bool = False,
        seconds: float = inf,
        warn: Warn = log_warning,
        is_stopped: IsStopped = lambda: False,
    ) -> None:
        if loop and len(entries) == 1 and _can_go_on(entries[0], stage):
            entries, loop = [replace(entries[0], seconds=inf)], False
        self._count = len(entries)
        self._order = cycle(enumerate(entries)) if loop else enumerate(entries)
        self._stage, self._loop, self._seconds = stage, loop, seconds
        self._warn, self._is_stopped = warn, is_stopped
        self._tracks: deque[Track] = deque()  # the one that plays, and those that are prepared
        self._outgoing: Track | None = None
        self._failing: set[int] = set()  # the entries that failed at their last turn

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        tracks = [*self._tracks, *filter(None, [self._outgoing])]
        for track in tracks:
            track.close()
        deadline = time.monotonic() + _CLOSE_SECONDS
        for track in tracks:
            for reader in track.readers:
                reader.join(max(0, deadline - time.monotonic()))

    def __iter__(self) -> Iterator[Step]:
        elapsed = 0.0
        for step in self._steps():
            yield step._replace(seconds=min(step.seconds, self._seconds - elapsed))
            elapsed += step.seconds
            if elapsed >= self._seconds - SAME_SECONDS:
                return

    def _steps(self) -> Iterator[Step]:
        empty_turns = 0  # in a row
        while self._tracks or self._prepare_one():
            track = self._tracks[0]
            try:
                for position, cue in enumerate(self._cues(track)):
                    yield Step(*cue, track.number, position, track.is_live)
                    self._prepare()
                self._failing.discard(track.number)
                empty_turns = 0
            except MediaError as error:
                empty_turns = 0 if track.played_seconds else empty_turns + 1
                if not self._loop or empty_turns == self._count:
                    raise
                if track.number not in self._failing:
                    self._failing.add(track.number)
                    self._warn(f"skipping the scene {track.entry.name!r}: {error}")
            if track.played_seconds:
                self._replace_outgoing(track)
            else:
                track.close()
            self._tracks.popleft()

    def _cues(self, track: Track) -> Iterator[Cue]:
        fade = min(track.entry.fade, track.expected_seconds or inf)
        cues = track.cues()
        if self._outgoing and fade:
            cues = faded_in(cues, self._outgoing.beyond_end, fade, self._stage)
        elapsed = 0.0
        for cue in cues:
            yield cue
            elapsed += cue.seconds
            if elapsed >= fade:
                self._replace_outgoing(None)

    def _replace_outgoing(self, track: Track | None) -> None:
        if self._outgoing:
            self._outgoing.close()
        self._outgoing = track

    def _prepare(self) -> None:
        """Opens the scenes that are due soon."""
        while len(self._tracks) <= MOST_PREPARED:
            playing, *prepared = self._tracks
            # A scene of unknown length may end at any moment once it plays, but hardly at once.
            left = (playing.expected_seconds or 0) - playing.played_seconds
            left += sum(track.expected_seconds or inf for track in prepared)
            if left > PREPARE_SECONDS or not self._prepare_one():
                return

    def _prepare_one(self) -> bool:
        if upcoming := next(self._order, None):
            self._tracks.append(Track(*upcoming, self._stage, self._is_stopped))
        return upcoming is not None


def _can_go_on(entry: Entry, stage: Stage) -> bool:
    """Whether the scene has no end of its own, and so need not start again to loop."""
    return entry.scene.is_still or entry.scene.seconds(stage) == inf
