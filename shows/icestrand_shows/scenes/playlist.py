"""Reads a playlist, and checks each of its scenes.

docs/3-reference/scenes.md describes the format.
"""

import os
import re
import unicodedata
from collections.abc import Callable, Mapping
from pathlib import Path

from PIL import ImageColor

from icestrand_contract.errors import LayoutError, shorten
from icestrand_contract.layout.table import TableReader, plain_key
from icestrand_contract.layout.text import MAX_FILE_BYTES, decode_text, parse_document

from .effects.effect import Effect
from .effects.palettes import Rgb
from .effects.patterns import PATTERNS
from .files.fitting import FITS
from .files.fseq.sequence import FseqSequence
from .scene import Entry, MediaError, Scene
from .text.scrolling import ScrollingText

FORMAT = 1
DEFAULT_SECONDS = 30.0  # of a scene that has no length of its own
MAX_SCENES = 2000
MAX_FADE_SECONDS = 600
MIN_SECONDS, MAX_SECONDS = 0.01, 10_000_000
MIN_SPEED, MAX_SPEED = 0.01, 100
MAX_CHANNEL = 1 << 32  # a sequence counts its channels in 32 bits

_TOP_KEYS = ("scenes", "fade", "format")
# The kinds of scene, and the keys that only some kinds take.
_KINDS = {
    "file": ("fit", "start_channel"),
    "effect": ("color", "speed"),
    "text": ("color", "speed"),
}
_SCENE_KEYS = (*_KINDS, "name", "seconds", "fit", "start_channel", "color", "speed")

_THREE_NUMBERS = re.compile(r"(?:rgb)?[(\[\s]*(\d+)[,;\s]+(\d+)[,;\s]+(\d+)[)\]\s]*")
# Not three decimal digits: whoever writes 255 does not mean #225555.
_BARE_HEX = re.compile(r"(?:0x)?([0-9a-f]{6}|(?!\d{3})[0-9a-f]{3})")

# Takes the path, and the fit and the start channel if the scene states them.
OpenFile = Callable[[Path, str | None, int | None], Scene]


def is_playlist(path: Path) -> bool:
    return path.name.lower().endswith((".toml", ".toml.txt"))  # Notepad adds the .txt


def load_playlist(path: Path, open_file: OpenFile) -> list[Entry]:
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise LayoutError(
            f"{path}: a playlist is at most {MAX_FILE_BYTES // 1024} KiB. Split it into several."
        )
    document = parse_document(decode_text(data), str(path))
    if {"board", "strips"} & set(map(plain_key, document)):
        raise LayoutError(f"{path} is a layout, not a playlist. Give it as --layout {path}.")
    return read_playlist(document, str(path), path.parent, open_file)


def read_playlist(
    document: Mapping[str, object], where: str, folder: Path, open_file: OpenFile
) -> list[Entry]:
    # The format comes first, since a later one may have keys that are unknown here.
    stated = {key: value for key, value in document.items() if plain_key(key) == "format"}
    version = TableReader(stated, where, _TOP_KEYS).integer("format", 1, 1_000_000) or FORMAT
    if version > FORMAT:
        raise LayoutError(
            f"{where} has format {version}, and this icestrand reads {FORMAT}. Upgrade icestrand."
        )
    top = TableReader(document, where, _TOP_KEYS, _home_of)
    fade = top.number("fade", 0, MAX_FADE_SECONDS) or 0
    if not (scenes := top.items("scenes", MAX_SCENES)):
        raise LayoutError(
            f'{where} has no scenes. Add [[scenes]], and under it file = "intro.mp4", '
            'effect = "fire" or text = "Hello".'
        )
    return [
        read_entry(values, f"{where}: [[scenes]] #{number}", folder, open_file, fade)
        for number, values in enumerate(scenes, 1)
    ]


def read_entry(
    values: object, where: str, folder: Path, open_file: OpenFile, fade: float = 0
) -> Entry:
    """One table of [[scenes]]."""
    table = TableReader(values, where, _SCENE_KEYS, _home_of)
    kind = _kind(table)
    seconds = table.number("seconds", MIN_SECONDS, MAX_SECONDS)
    try:
        name, scene = _read_file(table, folder, open_file) if kind == "file" else _read_drawn(table)
    except MediaError as error:
        raise MediaError(f"{where}: {error}") from None
    if seconds is None and (scene.is_still or kind == "effect"):
        seconds = DEFAULT_SECONDS
    return Entry(table.text("name") or name, scene, seconds, fade)


def _kind(table: TableReader) -> str:
    kinds = [kind for kind in _KINDS if kind in table]
    if len(kinds) != 1:
        found = f"it has {' and '.join(kinds)}" if kinds else "it has nothing to show"
        raise LayoutError(f"{table.where}: {found}. Give each scene one file, effect or text.")
    kind = kinds[0]
    if not table.text(kind):
        raise table.error(kind, "it is empty. Fill it in, or leave the scene out.")
    for key in ("fit", "start_channel", "color", "speed"):
        if key in table and key not in _KINDS[kind]:
            raise table.error(key, f"it does nothing beside {kind}. Leave it out.")
    return kind


def _read_file(table: TableReader, folder: Path, open_file: OpenFile) -> tuple[str, Scene]:
    path = _find(table.text("file") or "", folder)
    if is_playlist(path):
        raise table.error("file", "a playlist cannot hold another. Name both on the command line.")
    fit = table.choice("fit", FITS) if "fit" in table else None
    try:
        scene = open_file(path, fit, table.integer("start_channel", 1, MAX_CHANNEL))
    except OSError as error:
        cure = "A path starts from the playlist's folder."
        raise table.error("file", f"cannot read {path}: {error.strerror}. {cure}") from None
    if "fit" in table and isinstance(scene, FseqSequence):
        raise table.error("fit", "a sequence holds channels, not a picture. Leave it out.")
    if "start_channel" in table and not isinstance(scene, FseqSequence):
        raise table.error("start_channel", "only a sequence has channels. Leave it out.")
    return path.stem, scene


def _find(written: str, folder: Path) -> Path:
    """The file, also if the list was written on Windows or the file was named on a Mac."""
    slashed = written.replace("\\", "/")
    paths = [folder / name for name in (written, slashed, unicodedata.normalize("NFD", slashed))]
    if slashed.startswith("~/"):
        paths.insert(0, Path(slashed).expanduser())
    return next(filter(os.path.exists, paths), paths[0])


def _read_drawn(table: TableReader) -> tuple[str, Scene]:
    """An effect or a text."""
    color = _read_color(table)
    speed = table.number("speed", MIN_SPEED, MAX_SPEED) or 1
    if text := table.text("text"):
        return text, ScrollingText(text, color, speed)
    name = table.choice("effect", list(PATTERNS))
    return name, Effect(PATTERNS[name], color, speed)


def _read_color(table: TableReader) -> Rgb | None:
    if "color" not in table:
        return None
    value = table.value("color")
    if isinstance(value, str):
        value = _color_parts(table.word("color") or "")
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise table.error(
            "color",
            f'{shorten(table.value("color"))} is not a colour. Write one like "#ff8000", '
            '"orange" or [255, 128, 0].',
        )
    red, green, blue = (table.as_integer("color", each, 0, 255) / 255 for each in value)
    return red, green, blue


def _color_parts(word: str) -> tuple[int | str, ...] | None:
    """The red, green and blue that a text in lower case names, if it does."""
    if numbers := _THREE_NUMBERS.fullmatch(word):
        return numbers.groups()
    if digits := _BARE_HEX.fullmatch(word):
        word = f"#{digits[1]}"
    # Only between letters, as in "orange red". Numbers that were joined would be another colour.
    word = re.sub(r"(?<=[a-z])[\s_-]+(?=[a-z])", "", word)
    try:
        return ImageColor.getrgb(word)
    except ValueError:
        return None


def _home_of(key: str) -> str | None:
    """Where to move a key that stands in the wrong table."""
    if key in _SCENE_KEYS:
        return "under [[scenes]]"
    return "to the top of the file, before any [[scenes]]" if key in _TOP_KEYS else None
