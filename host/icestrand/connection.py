"""`connect` and `connect_all`, and the connection that they return."""

import os
import weakref
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, TypeGuard, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from icestrand_contract.errors import LayoutError, shorten
from icestrand_contract.layout.chains import with_gain
from icestrand_contract.layout.keys import COLOR_KEYS
from icestrand_contract.layout.loading import Layout, LayoutLike, Strip, load_layout, public_strip
from icestrand_contract.layout.model import Color, LayoutSpec
from icestrand_contract.layout.names import read_strip_numbers
from icestrand_contract.layout.reader import read_color
from icestrand_contract.layout.strips import read_gain
from icestrand_contract.layout.table import TableReader
from icestrand_contract.protocol.status import Status

from .pixels.destination import Destination, Member
from .pixels.frame import Frame, FrameLike, flatten
from .pixels.mapping import Canvas, ImageLike

if TYPE_CHECKING:
    from .link.port import Stream
    from .link.spi.devices import SpiChoice

DEFAULT_TIMEOUT = 5.0
CLOSE_SECONDS = 0.5  # what `close` gives a frame that is on its way, beyond its time on the wire

_Item = TypeVar("_Item")
PortName = str | os.PathLike[str]
SpiName = PortName | Literal[False] | None


def connect(
    port: PortName | None = None,
    *,
    layout: LayoutLike | None = None,
    baud: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    reconnect: bool = False,
    spi: SpiName = None,
) -> "Connection":
    """Opens a board.

    `port` is anything that pyserial opens; without it, the supported boards' USB ports are tried.
    `layout` supplies the host's settings and must match the board; if it has a name, it picks the
    board of that name. `timeout` is how many seconds any wait may last beyond the time that the
    wire and the strips need. With `reconnect` it waits for a board that is missing, and the show
    outlives one that is lost later.

    A board with `[spi]` gets its frames from its own USB chip's SPI where that works, and else by
    the UART. `spi` may be False for the UART alone, or name a device that must work, such as
    "/dev/spidev0.0" or a simulated board's `spi_port`.
    """
    name = None if port is None else _port_name(port)
    return open_connection(
        name, layout=layout, baud=baud, timeout=timeout, reconnect=reconnect, spi=[_spi_name(spi)]
    )


def connect_all(
    layouts: Iterable[LayoutLike],
    *,
    ports: Iterable[PortName] | None = None,
    baud: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    reconnect: bool = False,
    spi: Iterable[SpiName] | SpiName = None,
) -> "Connection":
    """Opens a board for each layout, and drives them as one, with their strips in that order.

    The boards are found by their layouts' names, unless `ports` gives a port for each.
    `spi` is as for `connect`, or a list with one for each board. Strips' numbers and names run
    across the boards.
    """
    listed = _as_list(layouts, "layouts", '["left.toml", "right.toml"]')
    names = []
    if ports is not None:
        names = [_port_name(port) for port in _as_list(ports, "ports", '["COM4", "COM5"]')]
    devices = [_spi_name(each) for each in (spi if _is_list(spi) else [spi])]
    return open_connection(
        *names, layouts=listed, baud=baud, timeout=timeout, reconnect=reconnect, spi=devices
    )


def open_connection(
    *ports: "str | Stream | None",
    layout: LayoutLike | None = None,
    layouts: Sequence[LayoutLike | None] | None = None,
    baud: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    reconnect: bool = False,
    spi: "Sequence[SpiChoice]" = (None,),
) -> "Connection":
    """`connect` and `connect_all`, also over streams that are already open."""
    from .boards.opening import open_boards  # here, to keep `import icestrand` quick

    layouts = layouts or [layout] * max(len(ports), 1)
    boards = open_boards(
        ports, layouts, baud=baud, timeout=timeout, reconnect=reconnect, wait=reconnect, spi=spi
    )
    return Connection(boards)


def _port_name(port: object) -> str:
    name = os.fspath(port) if isinstance(port, os.PathLike) else port
    if not isinstance(name, str):
        raise LayoutError(
            f'port must be a name such as "COM4", or a virtual board\'s .port, not {shorten(name)}.'
        )
    return name


def _spi_name(spi: object) -> str | Literal[False] | None:
    if spi is None or spi is False:
        return spi
    name = os.fspath(spi) if isinstance(spi, os.PathLike) else spi
    if not isinstance(name, str) or not name:
        raise LayoutError(
            "spi must be None for the board's own USB chip, False for the UART, or a device such "
            f'as "/dev/spidev0.0" or a simulated board\'s .spi_port, not {shorten(name)}.'
        )
    return name


def _is_list(items: object) -> TypeGuard[Iterable[Any]]:
    return isinstance(items, Iterable) and not isinstance(items, str | bytes | Mapping)


def _as_list(items: Iterable[_Item], what: str, example: str) -> list[_Item]:
    listed = list(items) if _is_list(items) else []
    if not listed:
        raise LayoutError(
            f"{what} must be a list with one for each board, such as {example}, "
            f"not {shorten(items)}."
        )
    return listed


class Connection:
    """An open board, or several that act as one. Use it from one thread at a time."""

    def __init__(self, boards: Destination) -> None:
        self._boards = boards
        self._members = boards.members
        self._specs = boards.strips
        # Also runs if the program forgets the connection, or ends without closing it.
        self._finish = weakref.finalize(self, boards.close, boards.timeout)

    @property
    def layouts(self) -> tuple[Layout, ...]:
        """For each board, the layout that was given, or else the one that the board describes."""
        return tuple(load_layout(board.layout) for board in self._members)

    @property
    def strips(self) -> tuple[Strip, ...]:
        return tuple(map(public_strip, self._boards.strips))

    @property
    def color(self) -> Color:
        """The colour correction; of several boards, the first one's."""
        return self._members[0].color

    @property
    def image_size(self) -> tuple[int, int]:
        """The width and height that `show_image` fills."""
        return self._canvas.size

    @property
    def points(self) -> NDArray[np.float64]:
        """Where each pixel is: a row of x, y and z for each, in frame order."""
        return self._canvas.points

    @property
    def amps(self) -> float | None:
        """The estimated current of the last frame as it was sent; None before the first."""
        return self._boards.amps

    def frame(self, dtype: DTypeLike = np.uint8) -> Frame:
        """A new black frame, of uint8, of uint16, or of floats from 0 to 1."""
        return Frame(self._specs, dtype)

    def show(self, frame: FrameLike) -> None:
        """Hands a frame over. It blocks until the link has room for it, and no longer."""
        self._boards.show(flatten(frame, self._specs))

    def show_image(self, image: ImageLike) -> None:
        """Shows a Pillow image, scaled to `image_size`, or an RGB array of that size."""
        self.show(self._canvas.frame(image))

    def show_pixels(self, colors: ArrayLike) -> None:
        """Shows one (pixels, 3) array of colours, in the order of `points`."""
        self.show(self._canvas.pixel_frame(colors))

    def flush(self) -> None:
        """Returns once the board has said anew that the strips have the last frame."""
        self._boards.flush()

    def status(self) -> Status:
        """The board's counters; of several boards, their sums."""
        totals: Counter[str] = Counter()
        for status in self._boards.statuses():
            totals.update(asdict(status))
        return Status(**totals)

    def set_color(
        self,
        *,
        gamma: float | None = None,
        brightness: float | None = None,
        white_balance: Sequence[float] | None = None,
        extract_white: bool | None = None,
    ) -> None:
        """Changes the settings that are given, on every board, from the next frame on.

        A strip's own settings still apply on top.
        """
        values = zip(COLOR_KEYS, (gamma, brightness, white_balance, extract_white))
        given = {key: value for key, value in values if value is not None}
        for board in self._members:
            board.color = read_color(TableReader(given, "set_color", COLOR_KEYS), board.color)

    def set_gain(self, strip: int | str, gain: int | Sequence[int]) -> None:
        """Changes a clocked strip's gain (0 to 31; one, or R, G, B), from the next frame on.

        A name stands for every strip that has it.
        """
        table = TableReader({"strip": strip, "gain": gain}, "set_gain", ("strip", "gain"))
        names = [each.name for each in self._specs]
        chosen = read_strip_numbers(table, "strip", strip, names)
        places = [(each, n) for each in self._members for n in range(len(each.layout.strips))]
        # All are checked before any is changed.
        changed: dict[Member, LayoutSpec] = {}
        for board, number in (places[each] for each in chosen):
            layout = changed.get(board, board.layout)
            changed[board] = with_gain(layout, number, read_gain(table, layout.strips[number].part))
        for board, layout in changed.items():
            board.change_layout(layout)

    def close(self) -> None:
        """Closes the port. A frame that is still on its way gets a moment to arrive."""
        self._boards.close(CLOSE_SECONDS)
        self._finish.detach()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type is None and not self._boards.closed:
                self.flush()
        finally:
            # After an error too, so that `finally: leds.show(black)` turns the lights off.
            self._finish()

    @cached_property
    def _canvas(self) -> Canvas:
        return Canvas(*(board.layout for board in self._members))
