"""The dim test patterns that show each strip's number and its order of colours."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from icestrand_contract.errors import LayoutError
from icestrand_contract.layout.model import (
    Color,
    StripSpec,
    Tint,
    idle_amps,
    is_white_only,
    worst_amps,
)

from ..boards.board import OpenBoard
from ..boards.group import Boards
from ..pixels.frame import Frame

_TARGET_AMPS = 1.0
_TOP_LEVEL = 24  # of 255: plain to see, and not dazzling
_COLORS = ("red", "green", "blue", "white")


def patterns(boards: Boards, only: int | None = None) -> Iterator[tuple[str, Frame]]:
    """The strips' numbers, then each colour, dimly. It turns colour correction off."""
    strips = boards.strips
    if only is not None and not 0 <= only < len(strips):
        raise LayoutError(f"there is no strip {only}. Use 0 to {len(strips) - 1}.")
    lit = dict(enumerate(strips)) if only is None else {only: strips[only]}
    for board in boards.members:
        _turn_correction_off(board)

    frame = Frame(strips)
    for number, strip in lit.items():
        tens, units = divmod(number, 10)
        code = ["white", *["red"] * tens, None, *["green"] * units]
        for pixel, color in zip(frame[number], code):
            if color:
                # With no colours, the gap alone parts the tens from the units.
                pixel[:] = _TOP_LEVEL * _dies(strip, "white" if is_white_only(strip) else color)
    yield "numbers", frame

    level = _dim_level(list(lit.values()))
    for color in _COLORS:
        frame = Frame(strips)
        for number, strip in lit.items():
            frame[number] = level * _dies(strip, color)
        yield color, frame


def _turn_correction_off(board: OpenBoard) -> None:
    """A gamma or a low brightness would turn such dim patterns black. The budget stays."""
    board.color = Color()
    strips = tuple(replace(strip, tint=Tint()) for strip in board.layout.strips)
    board.change_layout(replace(board.layout, strips=strips))


def _dim_level(strips: Sequence[StripSpec]) -> int:
    full_amps = worst_amps(strips) - idle_amps(strips)
    if full_amps * _TOP_LEVEL <= 255 * _TARGET_AMPS:
        return _TOP_LEVEL
    return max(1, int(255 * _TARGET_AMPS / full_amps))


def _dies(strip: StripSpec, color: str) -> np.ndarray:
    """For each channel of a pixel, 1 if that colour lights it."""
    letters = strip.part.colors
    if color == "white":
        return np.array([letter == "w" or "w" not in letters for letter in letters], np.uint8)
    if is_white_only(strip):  # its dies take turns, so that each is seen to work
        turn = _COLORS.index(color) % len(letters)
        return np.array([die == turn for die in range(len(letters))], np.uint8)
    return np.array([letter == color[0] for letter in letters], np.uint8)
