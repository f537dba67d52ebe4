"""The errors that a user can cause. Each message names the cause and the cure."""

from collections.abc import Iterable


class IcestrandError(Exception):
    """The base of every error that icestrand raises on purpose."""


class LayoutError(IcestrandError, ValueError):
    """A layout or a setting is unreadable, cannot work, or differs from the board's."""


class FrameError(IcestrandError, ValueError):
    """A frame has the wrong shape or type."""


class LinkError(IcestrandError):
    """The port cannot be used, or the board does not answer as it should."""


class BoardMissing(LinkError):
    """A board that is being looked for has not come back within the timeout. It still may."""


class BuildError(IcestrandError):
    """A tool failed: synthesis, timing, the simulator's compiler or a programmer."""


def shorten(value: object) -> str:
    """A user's value, fit to be quoted in a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(number: int, thing: str) -> str:
    """A number with its noun, such as "1 frame" or "2 frames"."""
    return f"{number} {thing}" if number == 1 else f"{number} {thing}s"


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word of which `word` may be a misspelling."""
    from difflib import get_close_matches  # here, to keep `import icestrand` quick

    near = get_close_matches(word[:60], list(known), n=1)
    return near[0] if near else None


def suggest(word: str, known: Iterable[str]) -> str:
    """Advice for an unknown word: the nearest known one, or else a list of them all."""
    choices = list(known)
    if near := nearest(word, choices):
        return f"Did you mean {near!r}?"
    return f"Use one of: {', '.join(choices)}."
