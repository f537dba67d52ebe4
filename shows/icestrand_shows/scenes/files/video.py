"""Video files."""

from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from icestrand.pixels.frame import Frame

from ..scene import Cue, Cues, Ended, MediaError, Scene, Warn
from ..stage import Stage
from .ffmpeg import FfmpegDecoder
from .fitting import Framing, framing_for
from .video_colors import ColorConversion, conversion_for
from .video_facts import VideoFacts, probe
from .video_filters import filter_graph


class Video(Scene):
    """A video file, which ffmpeg decodes and scales."""

    def __init__(self, path: Path, fit: str, warn: Warn) -> None:
        self._path = path
        self._fit = fit
        self._warn = warn
        self._probed: tuple[tuple[int, int], VideoFacts] | None = None
        facts = self._facts()
        self._rate, self.frames = facts.rate, facts.frames

    def describe(self, stage: Stage) -> str:
        width, height = stage.image_size
        length = f"{float(self.frames / self._rate):.1f} s of " if self.frames else ""
        return (
            f"{self._path}: {length}video at {float(self._rate):.4g} frames/s, "
            f"shown at {width} x {height}."
        )

    def seconds(self, stage: Stage) -> float | None:
        return float(self.frames / self._rate) if self.frames else None

    def cues(self, stage: Stage, ended: Ended) -> Cues:
        facts = self._facts()
        framing = framing_for(stage, self._fit, facts.aspect)
        filters = filter_graph(facts, framing)
        conversion = conversion_for(facts.transfer, facts.primaries)
        pixel_format, pixel_bytes = ("rgb48le", 6) if conversion else ("rgb24", 3)
        width, height = framing.scaled_size
        count = 0
        decoder = FfmpegDecoder(self._path, facts.decoder, filters, pixel_format)
        with closing(decoder):
            ended.add_done_callback(lambda _: decoder.kill())
            while data := decoder.read(width * height * pixel_bytes):
                count += 1
                yield Cue(partial(_draw, stage, data, framing, conversion), float(1 / facts.rate))
            succeeded, complaint = decoder.succeeded(), decoder.complaint()
        if not succeeded or not count:
            raise MediaError(
                f"ffmpeg stopped at frame {count + 1} of {self._path} "
                f"({complaint or 'it gave no reason'}). Save or copy the file again."
            )
        if complaint:
            self._warn(f"{self._path} is damaged ({complaint}). Save or copy it again.")

    def _facts(self) -> VideoFacts:
        """Probes the file again if it has changed, as it may during a loop."""
        status = self._path.stat()
        version = status.st_mtime_ns, status.st_size
        if not self._probed or self._probed[0] != version:
            self._probed = version, probe(self._path, self._warn)
        return self._probed[1]


def _draw(stage: Stage, data: bytes, framing: Framing, conversion: ColorConversion | None) -> Frame:
    width, height = framing.scaled_size
    rgb = conversion(np.frombuffer(data, "<u2")) if conversion else np.frombuffer(data, np.uint8)
    return stage.canvas.frame(framing.with_bars(rgb.reshape(height, width, 3)))
