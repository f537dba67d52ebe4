"""Finds strips by their name, whose case does not matter."""

from collections.abc import Sequence

from ..errors import suggest


def numbers_named(name: str, names: Sequence[str]) -> list[int]:
    """The numbers of the strips called `name`, given each one's name. An empty one finds none."""
    return [number for number, each in enumerate(names) if name and each.lower() == name.lower()]


def cure_for_name(name: str, names: Sequence[str]) -> str:
    """What to advise when no strip has that name."""
    known = sorted(set(names) - {""})
    return suggest(name, known) if known else "Use its number, or name it in the layout."
