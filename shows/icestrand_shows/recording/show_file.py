"""Writes a stored show's scenes and records, and puts the file in place once it is whole."""

import os
import shutil
import tempfile
from functools import partial
from math import ceil, floor
from pathlib import Path

from icestrand_contract.protocol.packets import DELIMITER, Packet, Request, encode
from icestrand_contract.protocol.show_header import Target, make_header
from icestrand_contract.protocol.stored_show import (
    ADDRESS_BYTES,
    DURATION_BYTES,
    FIRST_SCENE_ADDRESS,
    HEADER_BYTES,
    SHOW_ADDRESS,
    SHOW_TAG,
    TICKS_PER_SECOND,
    Mark,
)

from ..scenes.scene import MediaError
from ..whole_file import replacing

_MOST_TICKS = 256**DURATION_BYTES - 1
_EMPTY_RECORD = bytes([Mark.TIMED]) + DELIMITER  # its duration goes on with the frame before
_COPY_BYTES = 1 << 16


class ShowFile:
    """A stored show's file while it is being written.

    Times are seconds from the show's start. Each frame lasts until the next, or the scene's end.
    `room` is the most bytes that the file may have, and `reading_seconds` the longest that the
    board needs to read a frame, with all that may stand before it.
    """

    def __init__(self, path: Path, room: int, reading_seconds: float) -> None:
        self.path, self.room = path, room
        self.size = HEADER_BYTES
        self.scenes = self.frames = 0
        self._reading_ticks = min(ceil(reading_seconds * TICKS_PER_SECOND), _MOST_TICKS // 2)
        self._frame_at = 0.0  # of the newest frame, whose duration is not yet written
        self._link_offset = 0  # where the open scene names the next one
        path.parent.mkdir(parents=True, exist_ok=True)
        # It has no name, so nothing is left however the program ends.
        self._body = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115 (until `close`)

    def add_frame(
        self, at: float, kind: Request, body: bytes, *, table: bytes | None, opens_scene: bool
    ) -> None:
        """Writes a frame for the time `at`. `table` is a gamma table that applies from it on."""
        if self.frames:
            self._end_frame(at, ends_scene=opens_scene)
        if opens_scene:
            self._open_scene()
        self._frame_at = at
        if table:
            self._write(bytes([Mark.UNTIMED]) + encode(Packet(Request.TABLE, SHOW_TAG, table)))
        self._write(bytes([Mark.TIMED]) + encode(Packet(kind, SHOW_TAG, body)))
        self.frames += 1

    def save(self, seconds: float, target: Target) -> None:
        """Ends the show after so long, and replaces the file at `path`."""
        self._end_frame(seconds, ends_scene=True)
        self._body.seek(0)
        header = make_header(target, iter(partial(self._body.read, _COPY_BYTES), b""))
        self._body.seek(0)
        with replacing(self.path) as file:
            file.write(header)
            shutil.copyfileobj(self._body, file, _COPY_BYTES)

    def close(self) -> None:
        self._body.close()

    def _open_scene(self) -> None:
        """The new scene closes the ring, until another follows it."""
        if self.scenes:
            self._body.seek(self._link_offset)
            self._body.write(_address(SHOW_ADDRESS + self.size))
            self._body.seek(0, os.SEEK_END)
        self._link_offset = self._body.tell() + 1
        self._write(bytes([Mark.SCENE]) + _address(FIRST_SCENE_ADDRESS) + DELIMITER)
        self.scenes += 1

    def _end_frame(self, at: float, *, ends_scene: bool) -> None:
        """Writes the newest frame's duration. Rounding both ends keeps errors from adding up."""
        ticks = _ticks(at) - _ticks(self._frame_at)
        while ticks > _MOST_TICKS:  # the last part must leave time to read the next frame
            part = min(ticks - self._reading_ticks, _MOST_TICKS)
            self._write(part.to_bytes(DURATION_BYTES, "big") + _EMPTY_RECORD)
            ticks -= part
        self._write(ticks.to_bytes(DURATION_BYTES, "big") + bytes([Mark.END]) * ends_scene)

    def _write(self, data: bytes) -> None:
        if self.size + len(data) > self.room:
            fitting = floor(10 * max(0, self._frame_at - 0.1)) / 10  # with room for an ending
            raise MediaError(
                f"the show does not fit. The flash has room for {self.room:,} bytes, which hold "
                f"its first {fitting:.1f} s. End it there, or use fewer frames a second."
            )
        self._body.write(data)
        self.size += len(data)


def _ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


def _address(address: int) -> bytes:
    return address.to_bytes(ADDRESS_BYTES, "big")
