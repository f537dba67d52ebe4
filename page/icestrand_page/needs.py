"""All that the page needs: a `BoardView` of each board, and `Controls` if it may change things."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from icestrand_contract.layout.model import LayoutSpec, StripSpec


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One frame, as a board's LEDs get it."""

    strips: Sequence[StripSpec]  # the layout's, with the gains that go with this frame
    # A (LEDs, channels) array for each strip: uint8, or uint16 for a 16-bit chip. Every real LED
    # has a row, the nearest first, in the order R, G, B(, W).
    values: Sequence[NDArray[Any]]
    # For each of the layout's supplies: whether its budget dimmed the frame. Only the host knows.
    dimmed: Sequence[bool] | None = None


@dataclass(frozen=True)
class SupplyLoad:
    """The current that one power supply delivers, and its budget."""

    amps: float
    max_amps: float
    whole_board: bool  # it feeds every strip
    dimmed: bool  # the budget has dimmed the frame


@dataclass(frozen=True, kw_only=True)
class Figures:
    """How a board is doing. static/panels.js reads the fields by name."""

    rate: float  # frames a second
    amps: float
    budget: SupplyLoad | None  # of the supply that is nearest to its budget
    frames_dropped: int
    link_errors: int
    health: str = ""  # in plain words
    in_trouble: bool = False  # `health` is bad news
    cause: str = ""  # of the trouble, in the link's own words
    limit: str = ""  # what holds the rate back, such as "the link", if that is known
    link_load: float | None = None  # the share of the link's time that is not padding
    # Of a board that waits for a program on its `port`:
    connected: bool = False  # a program is there to send frames
    quiet_seconds: float | None = None  # since the last new frame; None before the first


class BoardView(Protocol):
    """One board, as the page sees it.

    The attributes are read once. The methods are called in the page's own thread, and only while
    a browser is watching. They must not block.
    """

    layout: LayoutSpec
    pin_labels: Sequence[str]  # for each strip: the words after "LED 1 on"
    port: str  # what the page suggests for --port; empty if the board has its program already

    def newest(self) -> Snapshot | None:
        """The newest frame, or None before the first.

        It is asked every few milliseconds, and must give the same object until there is a newer.
        """
        ...

    def figures(self) -> Figures:
        """How the board is doing now. It is asked a few times a second."""
        ...


@dataclass(frozen=True, kw_only=True)
class Panel:
    """What the controls offer, and how they stand. static/controls.js reads the fields by name."""

    scenes: Sequence[str]
    effects: Sequence[str]
    showing: str  # what the strips show, in plain words
    playing: str | None  # the scene that is on the strips
    failures: Mapping[str, str]  # why a scene does not play, by its name

    # A browser may ask to change these.
    on: bool
    brightness: int  # 1 to 255
    scene: str | None  # with neither a scene nor an effect, the scenes take turns
    effect: str | None
    color: str | None  # the effect's, as "#ff8000"; None for its own
    speed: float  # the effect's; 1 is its usual one
    strip: int | None  # the one that is lit alone, counted through all the boards


class Controls(Protocol):
    """What lets the page change the show. Both methods are called in its thread."""

    def panel(self) -> Panel:
        """How the controls stand. It is asked every few milliseconds, and must not block."""
        ...

    def change(self, wishes: Mapping[str, object]) -> None:
        """Takes unchecked values for some of a `Panel`'s fields.

        If one is bad, it raises an `IcestrandError` and changes nothing.
        """
        ...
