"""All that the page needs to show a board. A `Page` is given a `BoardView` of each one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from icestrand_contract.layout.model import LayoutSpec

# A (LEDs, channels) array for each strip, with the values that its LEDs get: uint8, or uint16 for
# a 16-bit chip. Every real LED has a row, the nearest first, in the order R, G, B(, W).
LedValues = Sequence[NDArray[Any]]


@dataclass(frozen=True)
class SupplyLoad:
    """The current that one power supply delivers, and its budget."""

    amps: float
    max_amps: float
    whole_board: bool  # it feeds every strip


@dataclass(frozen=True)
class Figures:
    """A board's row in the page's bar. static/panels.js reads the fields by name."""

    rate: float  # frames a second
    limit: str  # what holds the rate back, such as "the link"; empty if nothing is known to
    link_load: float  # the share of the link's time that is not padding
    amps: float
    budget: SupplyLoad | None  # of the supply that is nearest to its budget
    frames_dropped: int
    link_errors: int
    connected: bool  # a program is there to send frames
    quiet_seconds: float | None  # since the last new frame; None before the first


class BoardView(Protocol):
    """One board, as the page sees it.

    The attributes are read once. The methods are called in the page's own thread, and only while
    a browser is watching. They must not block.
    """

    layout: LayoutSpec
    pin_labels: Sequence[str]  # for each strip: the words after "on pin"
    port: str  # what the page suggests for --port while nothing is connected

    def newest(self) -> LedValues | None:
        """The newest frame, or None before the first.

        It is asked every few milliseconds, and must give the same object until there is a newer.
        """
        ...

    def figures(self) -> Figures:
        """How the board is doing now. It is asked a few times a second."""
        ...
