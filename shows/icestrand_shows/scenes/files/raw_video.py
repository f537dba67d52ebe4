"""Video from another program, as raw RGB frames of the layout's size."""

from functools import partial
from typing import BinaryIO

import numpy as np

from ..scene import Cue, Cues, Ended, MediaError, Scene
from ..stage import Stage, check_fps


class RawVideo(Scene):
    """A stream of frames, as ffmpeg's rawvideo in rgb24. It plays only once."""

    def __init__(self, stream: BinaryIO, fps: float) -> None:
        check_fps(fps)
        self._stream, self._fps = stream, fps

    def describe(self, stage: Stage) -> str:
        width, height = stage.image_size
        return f"Standard input: raw RGB, {width} x {height} at {self._fps:g} frames/s."

    def seconds(self, stage: Stage) -> None:
        return None

    def cues(self, stage: Stage, ended: Ended) -> Cues:
        width, height = stage.image_size
        size = width * height * 3
        if not (data := self._read(size)):
            raise MediaError("standard input is empty. Check the program that feeds it.")
        while len(data) == size:
            image = np.frombuffer(data, np.uint8).reshape(height, width, 3)
            yield Cue(partial(stage.canvas.frame, image), 1 / self._fps)
            data = self._read(size)
        if data:
            raise MediaError(
                f"standard input ended {len(data)} bytes into a frame of {size}. Send whole "
                f"{width} x {height} frames: for ffmpeg, -s {width}x{height} -pix_fmt rgb24 "
                "-f rawvideo."
            )

    def _read(self, size: int) -> bytearray:
        """Reads `size` bytes, or fewer at the stream's end. A pipe may give them in pieces."""
        data = bytearray()
        while len(data) < size and (part := self._stream.read(size - len(data))):
            data += part
        return data
