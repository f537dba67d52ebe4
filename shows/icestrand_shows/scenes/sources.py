"""Turns what a user names, files and playlists, into the checked entries of one show."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path

from icestrand_contract.errors import shorten
from icestrand_contract.layout.table import plain_key

from .files.fitting import DEFAULT_FIT
from .files.opening import STANDARD_INPUT, open_scene
from .playlist import DEFAULT_SECONDS, is_playlist, load_playlist, read_entry, read_playlist
from .scene import Entry, MediaError, Scene, Warn, log_warning
from .stage import DEFAULT_FPS

# A file's or a playlist's path; or a dict that is shaped like a playlist, or like a scene of one.
Source = str | PathLike[str] | Mapping[str, object]


def open_entries(
    sources: Source | Iterable[Source],
    *,
    loop: bool = False,
    fit: str = DEFAULT_FIT,
    start_channel: int = 1,
    fps: float = DEFAULT_FPS,
    warn: Warn = log_warning,
    where: str = "scene",
) -> list[Entry]:
    """Checks every scene, with no board.

    `fit` and `start_channel` are for the files that state none, and `loop` and `fps` are for
    standard input, whose name is "-". `where` names a dict in messages. A still picture that is the
    whole show gets no length.
    """
    listed: list[object] = [sources]
    if isinstance(sources, Iterable) and not isinstance(sources, str | bytes | Mapping):
        listed = list(sources)
    if not listed:
        raise MediaError("there is nothing to play. Give a file, a playlist, or a list of them.")

    @cache  # a list may name a file many times
    def open_file(path: Path, own_fit: str | None, own_start: int | None) -> Scene:
        start = own_start or start_channel
        return open_scene(path, fit=own_fit or fit, start_channel=start, warn=warn)

    def entries_of(source: object) -> list[Entry]:
        if isinstance(source, Mapping):
            if "scenes" in map(plain_key, source):
                return read_playlist(source, "playlist", Path(), open_file)
            return [read_entry(source, where, Path(), open_file)]
        if source == STANDARD_INPUT:
            return [Entry("standard input", open_scene(STANDARD_INPUT, loop=loop, fps=fps))]
        if not isinstance(source, str | PathLike):
            raise MediaError(f"a scene is a path or a dict, not {shorten(source)}.")
        if is_playlist(path := Path(source)):
            return load_playlist(path, open_file)
        entry = Entry(path.stem, open_file(path, None, None))
        is_slide = entry.scene.is_still and len(listed) > 1
        return [replace(entry, seconds=DEFAULT_SECONDS) if is_slide else entry]

    return [entry for source in listed for entry in entries_of(source)]
