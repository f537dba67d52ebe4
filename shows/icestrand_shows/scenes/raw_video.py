"""Raw RGB frames of the layout's size, as ffmpeg's rawvideo in rgb24."""

from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

import numpy as np

from icestrand.connection import Connection

from .source import Cue, MediaError, Source

MIN_FPS, MAX_FPS = 0.01, 1000


class RawVideo(Source):
    def __init__(self, stream: BinaryIO, fps: float) -> None:
        """`stream` is buffered, so that only its end gives a short read."""
        if not MIN_FPS <= fps <= MAX_FPS:
            raise MediaError(f"--fps is {fps:g}. Give a rate from {MIN_FPS} to {MAX_FPS}.")
        self._stream, self._fps = stream, fps

    def describe(self, leds: Connection) -> str:
        width, height = leds.image_size
        return f"Standard input: raw RGB, {width} x {height} at {self._fps:g} frames/s."

    def cues(self, leds: Connection) -> Iterator[Cue]:
        width, height = leds.image_size
        size = width * height * 3
        if not (data := self._stream.read(size)):
            raise MediaError("standard input is empty. Check the program that feeds it.")
        while len(data) == size:
            yield raw_cue(leds, data, 1 / self._fps)
            data = self._stream.read(size)
        if data:
            raise MediaError(
                f"standard input ended {len(data)} bytes into a frame of {size}. Send whole "
                f"{width} x {height} frames: for ffmpeg, -s {width}x{height} -pix_fmt rgb24 "
                "-f rawvideo."
            )


def raw_cue(leds: Connection, data: bytes, seconds: float) -> Cue:
    width, height = leds.image_size
    image = np.frombuffer(data, np.uint8).reshape(height, width, 3)
    return Cue(partial(leds.show_image, image), seconds)
