"""Reads checked values out of one table of a TOML file, and says where a bad one stands."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

from ..errors import LayoutError, shorten, suggest
from .keys import TABLE_KEYS, home_of
from .text import BACKSLASH_CURE, LEGACY_ENCODING, UNDECODABLE

MAX_TEXT_LENGTH = 200
_PATH_KEYS = ("board", "file")
_QUOTED_NUMBER = re.compile(r"[+-]?\d+(_\d+)*(\.\d+)?([eE][+-]?\d+)?", re.ASCII)


def plain_key(written: object) -> str:
    """A key in its one spelling: lower case, with underscores."""
    return str(written).strip().lower().replace("-", "_")


class TableReader:
    """Reads one table's values, whatever the case of their keys.

    An absent key gives None, so that callers state the defaults. A key that is not among `keys`
    is refused, and `home_of` says where in the file it belongs, if anywhere.
    """

    def __init__(
        self,
        values: object,
        where: str,
        keys: Sequence[str],
        home_of: Callable[[str], str | None] = home_of,
    ) -> None:
        self.where = where
        if not isinstance(values, Mapping):
            raise LayoutError(
                f"{where}: expected a table with keys such as {keys[0]}, not {shorten(values)}."
            )
        self._values: dict[str, Any] = {}
        for written, value in values.items():
            key = plain_key(written)
            if key not in keys:
                cure = f"Move it {home}." if (home := home_of(key)) else suggest(key, keys)
                raise LayoutError(f"{where}: unknown key {shorten(written)}. {cure}")
            if key in self._values:
                # [[Strips]] beside [[strips]] too: TOML keeps no order between the two.
                raise self.error(key, "written in two spellings. Spell it one way throughout.")
            self._values[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def error(self, key: str, message: str) -> LayoutError:
        return LayoutError(f"{self.where}: {key}: {message}")

    def missing(self, key: str, example: str) -> LayoutError:
        return self.error(key, f"missing. Add it, for example: {key} = {example}")

    def table(self, key: str) -> "TableReader":
        return TableReader(self._values.get(key, {}), f"{self.where}: [{key}]", TABLE_KEYS[key])

    def tables(self, key: str, most: int) -> list["TableReader"]:
        return [
            TableReader(values, f"{self.where}: [[{key}]] #{number}", TABLE_KEYS[key])
            for number, values in enumerate(self.items(key, most), 1)
        ]

    def value(self, key: str) -> object:
        """A key's value with no check, for a key that has several forms."""
        value: Any = self._values.get(key)
        return value.tolist() if hasattr(value, "tolist") else value

    def items(self, key: str, most: int) -> list[Any]:
        """A list. A lone value counts as a list of one."""
        value = self.value(key) if key in self else []
        items = list(value) if isinstance(value, list | tuple) else [value]
        if len(items) > most:
            raise self.error(key, f"{len(items)} entries are too many. Give at most {most}.")
        return items

    def text(self, key: str) -> str | None:
        return self.as_text(key, self._values[key]) if key in self else None

    def word(self, key: str) -> str | None:
        """Text whose case and width do not matter."""
        text = self.text(key)
        return text and unicodedata.normalize("NFKC", text).lower()

    def choice(self, key: str, choices: Sequence[str]) -> str:
        """One of `choices`; the first is the default."""
        word = re.sub(r"[\s_]+", "-", self.word(key) or choices[0])
        if word not in choices:
            raise self.error(key, f"{shorten(word)} is unknown. {suggest(word, choices)}")
        return word

    def flag(self, key: str) -> bool | None:
        if key not in self:
            return None
        word = str(self._values[key]).strip().lower()
        if word not in ("true", "false"):
            raise self.error(key, f"expected true or false, not {shorten(self._values[key])}.")
        return word == "true"

    def number(self, key: str, low: float, high: float) -> float | None:
        return self.as_number(key, self._values[key], low, high) if key in self else None

    def integer(self, key: str, low: int, high: int) -> int | None:
        return self.as_integer(key, self._values[key], low, high) if key in self else None

    def as_text(self, key: str, value: object) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise self.error(key, f'expected text in "quotes", not {shorten(value)}.')
        text = str(value).strip()
        if UNDECODABLE in text:
            raise self.error(key, f"{shorten(text)} {LEGACY_ENCODING}")
        if len(text) > MAX_TEXT_LENGTH or any(unicodedata.category(c) == "Cc" for c in text):
            cure = f"use one line of at most {MAX_TEXT_LENGTH} printable letters."
            is_escaped_path = key in _PATH_KEYS and len(text) <= MAX_TEXT_LENGTH
            raise self.error(key, f"{cure} {BACKSLASH_CURE}" if is_escaped_path else cure)
        return text

    def as_number(
        self, key: str, value: Any, low: float, high: float, *, like: str = "2.5 or 12_000"
    ) -> float:
        if isinstance(value, str) and _QUOTED_NUMBER.fullmatch(value.strip()):
            value = float(value)
        if isinstance(value, list | tuple):
            raise self.error(key, f"expected one number, not the list {shorten(value)}.")
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not is_number:
            raise self.error(key, f"expected a number like {like}, not {shorten(value)}.")
        if not low <= value <= high:
            shown = f"{value:,.15g}" if abs(value) < 1e100 else "that"
            raise self.error(key, f"{shown} is out of range. Use {low:,.15g} to {high:,.15g}.")
        return float(value)

    def as_integer(self, key: str, value: object, low: int, high: int) -> int:
        # "1.024" may be a thousand and twenty-four, and "1.000" must not read as one.
        ambiguous = isinstance(value, str) and re.fullmatch(r"\d{1,3}\.\d{3}", value.strip())
        like = str(max(low, min(high, 1024)))
        number = None if ambiguous else self.as_number(key, value, low, high, like=like)
        if number is None or not number.is_integer():
            raise self.error(key, f"expected a whole number like {like}, not {shorten(value)}.")
        return int(number)
