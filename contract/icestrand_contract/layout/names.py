"""Compares the names of strips and of pins, whose case does not matter."""

from collections.abc import Sequence

from ..errors import shorten, suggest
from .table import TableReader


def plain_pin_name(name: str) -> str:
    """A pin's name in the one spelling that is compared: "PMOD2 pin 1" becomes "pmod2:1"."""
    return "".join(name.lower().split()).replace("pin", ":")


def numbers_named(name: str, names: Sequence[str]) -> list[int]:
    """The numbers of the strips called `name`, given each one's name. An empty one finds none."""
    return [number for number, each in enumerate(names) if name and each.lower() == name.lower()]


def cure_for_name(name: str, names: Sequence[str]) -> str:
    """What to advise when no strip has that name."""
    known = sorted(set(names) - {""})
    return suggest(name, known) if known else "Use its number, or name it in the layout."


def read_strip_numbers(
    table: TableReader, key: str, value: object, names: Sequence[str]
) -> list[int]:
    """The numbers of the strips that a name or a number stands for."""
    if isinstance(value, str):
        name = table.as_text(key, value)
        if found := numbers_named(name, names):
            return found
        if not name.isdecimal():
            cure = cure_for_name(name, names)
            raise table.error(key, f"no strip is named {shorten(name)}. {cure}")
    return [table.as_integer(key, value, 0, len(names) - 1)]
