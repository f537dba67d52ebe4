"""One entry of a show while it plays: its scene, cut or repeated to the entry's length."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from math import inf

from .reader import CueReader, IsStopped
from .scene import SAME_SECONDS, Cue, Draw, Entry, MediaError
from .stage import Stage


class Track:
    """One turn of an entry. It starts to read its scene as soon as it is made.

    Its times count from its first frame.
    """

    def __init__(self, number: int, entry: Entry, stage: Stage, is_stopped: IsStopped) -> None:
        self.number = number  # the entry's, from 0
        self.entry = entry
        pass_seconds = entry.scene.seconds(stage)
        self.is_live = pass_seconds is None
        self.expected_seconds = pass_seconds if entry.seconds is None else entry.seconds
        self.played_seconds = 0.0

        self._start_pass = partial(CueReader, entry, stage, is_stopped)
        self.readers = [self._start_pass()]  # the present pass's, and perhaps the next one's
        self._expects_repeats = (
            entry.seconds is not None
            and not entry.scene.is_still
            and (pass_seconds or 0) < entry.seconds
        )
        self._draw: Draw = stage.frame  # of the newest cue
        self._cue_end = 0.0
        self._sliver_seconds = 0.5 / stage.fps

    def cues(self) -> Iterator[Cue]:
        limit = inf if self.entry.seconds is None else self.entry.seconds
        repeat = self.entry.seconds is not None
        while self.played_seconds < limit - SAME_SECONDS and (cue := self._advance(repeat)):
            left = limit - self.played_seconds
            # A frame that got only a sliver of time would hold up the next scene's first.
            seconds = left if left < cue.seconds + self._sliver_seconds else cue.seconds
            self.played_seconds += seconds
            yield Cue(cue.draw, seconds)
            if self._expects_repeats and len(self.readers) == 1:
                self.readers.append(self._start_pass())

    def beyond_end(self, seconds: float) -> Draw:
        """The frame to fade from, `seconds` after the track's end. Its last, if it has no more."""
        time = self.played_seconds + seconds + SAME_SECONDS
        with suppress(MediaError):  # its own time is over, so nothing is lost
            # A pass that is not prepared would hold up the next scene.
            while self._cue_end <= time and self._advance(repeat=len(self.readers) > 1):
                pass
        return self._draw

    def close(self) -> None:
        for reader in self.readers:
            reader.close()

    def _advance(self, repeat: bool) -> Cue | None:
        """Reads the next cue. With `repeat`, another pass follows the present one."""
        if self._cue_end == inf:
            return None
        start, self._cue_end = self._cue_end, inf  # which stands if no cue comes
        cue = self.readers[0].read()
        if cue is None and repeat:
            self.readers.pop(0).close()
            self.readers = self.readers or [self._start_pass()]
            cue = self.readers[0].read()
        if cue is None:
            return None
        seconds = cue.seconds
        # A frame with no time is a still picture that has replaced the file since it was checked.
        if self.entry.seconds is not None and (self.entry.scene.is_still or not seconds):
            seconds = inf
            self.close()
        self._draw = cache(cue.draw)  # a fade asks for the same frame many times
        self._cue_end = start + seconds
        return Cue(self._draw, seconds)
