"""Tells what a file is by its content, and checks it before a board is needed."""

import stat
import sys
from functools import cache
from pathlib import Path

from ..scene import MediaError, Scene, Warn, log_warning
from ..stage import DEFAULT_FPS
from .fitting import DEFAULT_FIT, check_fit
from .fseq.header import MAGICS
from .fseq.sequence import FseqSequence
from .picture import NotAPicture, Picture
from .raw_video import RawVideo
from .video import Video

STANDARD_INPUT = "-"

# Files that lighting software keeps beside its sequences, and that are easily taken for them.
_UNRENDERED = (".xsq", ".xml")
_EFFECT_MAGIC = b"ESEQ"


def open_scene(
    name: str | Path,
    *,
    loop: bool = False,
    start_channel: int = 1,
    fps: float = DEFAULT_FPS,
    fit: str = DEFAULT_FIT,
    warn: Warn = log_warning,
) -> Scene:
    """The scene in a file, or on standard input for the text `-`. A Path is always a file."""
    check_fit(fit)
    if name == STANDARD_INPUT:
        return _open_standard_input(loop, fps)
    # The cache says each thing once, however often a file is looped.
    return _open_file(Path(name), start_channel, fit, cache(warn))


def _open_standard_input(loop: bool, fps: float) -> Scene:
    if loop:
        raise MediaError(
            "standard input cannot be played again. "
            "Leave out --loop, and give ffmpeg -stream_loop -1 before its -i."
        )
    if sys.stdin is None or sys.stdin.isatty():
        raise MediaError(
            "nothing is piped to standard input. Pipe raw RGB in, as `icestrand play --help` shows."
        )
    # Not the buffer: Python aborts at exit if a thread still waits in that.
    return RawVideo(getattr(sys.stdin.buffer, "raw", sys.stdin.buffer), fps)


def _open_file(path: Path, start_channel: int, fit: str, warn: Warn) -> Scene:
    # Before opening it, which on a named pipe would wait for ever.
    if not stat.S_ISREG(path.stat().st_mode):
        raise MediaError(
            f"{path} is a folder, a pipe or a device. Name a file, or - for standard input."
        )
    with path.open("rb") as file:
        magic = file.read(4)
    if magic in MAGICS:
        return FseqSequence(path, start_channel, warn)
    if not magic:
        raise MediaError(f"{path} is empty. Save or copy it again.")
    if magic == _EFFECT_MAGIC:
        raise MediaError(
            f"{path} is an effect sequence (ESEQ), which FPP lays over one model of a show. "
            "Render the whole sequence in xLights, and play the .fseq file."
        )
    if path.suffix.lower() in _UNRENDERED:
        raise MediaError(
            f"{path} is not a rendered sequence. Render it in xLights, and play the .fseq file."
        )
    if path.suffix.lower() == ".fseq":
        raise MediaError(f"{path} does not start with PSEQ, as a sequence does. Export it again.")
    try:
        return Picture(path, fit, warn)
    except NotAPicture:
        return Video(path, fit, warn)
