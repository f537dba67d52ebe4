"""Video files, which ffmpeg decodes and scales."""

from collections import deque
from collections.abc import Iterator
from pathlib import Path

from icestrand.connection import Connection

from .ffmpeg import Decoder, probe
from .raw_video import raw_cue
from .source import Cue, MediaError, Source, Warn


class Video(Source):
    def __init__(self, path: Path, warn: Warn, *, loop: bool) -> None:
        self._path = path
        self._warn = warn
        self._rate, self.frames = probe(path)
        # ffmpeg takes a moment to start, so in a loop the next pass's waits behind this one's.
        self._decoder_count = 2 if loop else 1
        self._decoders: deque[Decoder] = deque()

    def describe(self, leds: Connection) -> str:
        width, height = leds.image_size
        length = f"{float(self.frames / self._rate):.1f} s of " if self.frames else ""
        return (
            f"{self._path}: {length}video at {float(self._rate):.4g} frames/s, "
            f"shown at {width} x {height}."
        )

    def cues(self, leds: Connection) -> Iterator[Cue]:
        while len(self._decoders) < self._decoder_count:
            self._decoders.append(Decoder(self._path, leds.image_size, self._rate))
        decoder = self._decoders[0]
        count = 0
        while data := decoder.read():
            count += 1
            yield raw_cue(leds, data, float(1 / self._rate))

        succeeded, complaint = decoder.succeeded(), decoder.complaint()
        self._decoders.popleft().close()
        if not succeeded or not count:
            raise MediaError(
                f"ffmpeg stopped at frame {count + 1} of {self._path} "
                f"({complaint or 'it gave no reason'}). Save or copy the file again."
            )
        if complaint:
            self._warn(f"{self._path} is damaged ({complaint}). Save or copy it again.")

    def close(self) -> None:
        while self._decoders:
            self._decoders.pop().close()
