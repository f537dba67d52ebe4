"""What the virtual board and the preview board share: a cable, a thread, and their frames."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from math import inf
from queue import SimpleQueue
from typing import Self

from icestrand_contract.errors import LinkError
from icestrand_contract.layout.model import refusal
from icestrand_contract.layout.table import TableReader

from ..planning.plan import Plan
from .cable import Cable
from .monitor import Monitor
from .refresh import Pixels, Refresh
from .shown_pixels import ShownPixels

_LOOK_SECONDS = 0.05  # between looks at whether the board has stopped
_SPI_BUFFER_BYTES = 4096  # as in an FT2232H, and in one transfer of Linux's spidev


def check_options(board: str, latency: float, keep: int | None, **ports: int) -> None:
    options = TableReader({}, board, ())
    for name, port in ports.items():
        options.as_integer(name, port, 0, 65535)
    options.as_number("latency", latency, 0, 1)
    if keep is not None:
        options.as_integer("keep", keep, 1, 10**9)


def open_cables(plan: Plan, tcp_port: int, cleanup: ExitStack) -> list[Cable]:
    """The UART's cable, and then SPI's if the layout has that."""
    cables = [cleanup.enter_context(closing(Cable(tcp_port, plan.usb_chip.buffer_bytes)))]
    if plan.layout.settings.spi:
        cables.append(cleanup.enter_context(closing(Cable(0, _SPI_BUFFER_BYTES))))
    return cables


class ServedBoard(ABC):
    """Calls `_step` again and again in a thread of its own, until `close` unwinds `cleanup`.

    Each of `other_steps` gets a thread too.
    """

    def __init__(
        self,
        cables: Sequence[Cable],
        monitor: Monitor,
        cleanup: ExitStack,
        *other_steps: Callable[[], None],
    ) -> None:
        self.monitor = monitor
        self._cables = cables
        self._cable = cables[0]
        self._error: Exception | None = None
        self._stop = threading.Event()
        self._calls: SimpleQueue[tuple[Callable[[], None], threading.Event]] = SimpleQueue()
        self._threads_left = threading.Semaphore(len(other_steps))
        for step in (self._step_after_calls, *other_steps):
            name = type(self).__name__
            thread = threading.Thread(target=self._run, args=(step,), name=name, daemon=True)
            thread.start()
            cleanup.callback(thread.join)
            cleanup.callback(self._stop.set)
        self._cleanup = cleanup.pop_all()

    @property
    def port(self) -> str:
        """For `icestrand.connect`, or for anything else that uses pyserial."""
        return self._cable.url

    @property
    def spi_port(self) -> str:
        """For `connect`'s `spi`. Plain TCP: each byte is clocked out, and nothing comes back."""
        if not (spi := self._cables[1:]):
            raise refusal(self.monitor.plan.layout, "[spi]", "missing. Add it for an SPI port.")
        return spi[0].url

    def frames(self) -> list[list[Pixels]]:
        """The refreshes that it has kept, oldest first. The very first is black, from power-up.

        Each is a (LEDs, channels) array for each strip: nearest LED first, in R, G, B(, W).
        """
        self.check()
        return [_pixels(refresh) for refresh in self.monitor.refreshes()]

    def last_frame(self) -> list[Pixels]:
        """The newest of `frames`. Just after the start, it waits for the first black."""
        refresh = self.monitor.newest(wait=True)
        self.check()
        if refresh is None:
            raise LinkError("the board was closed before its first frame. Look before closing.")
        return _pixels(refresh)

    def pixels(self) -> ShownPixels:
        """What the strips show now, indexed like a `Frame`: by name too, with no null pixels."""
        return ShownPixels(self.monitor.plan.layout.strips, self.last_frame())

    def pause(self, seconds: float) -> None:
        """Makes USB carry nothing in either direction for that long. It returns at once."""
        self._stall(TableReader({}, "pause", ()).as_number("seconds", seconds, 0, 10**9))

    def stall(self) -> None:
        """A pause that lasts until `resume`."""
        self._stall(inf)

    def resume(self) -> None:
        """Ends a pause or a stall."""
        self._stall(0)

    def restart(self) -> None:
        """Resets the FPGA, which forgets its frames, table and counters. The port stays open."""
        self._between_steps(self._reset)

    def press_button(self) -> None:
        """Presses the button of `[standalone]`, and lets it go."""
        layout = self.monitor.plan.layout
        if not (layout.settings.standalone and layout.settings.standalone.button):
            raise refusal(layout, "[standalone]: button", 'missing. Add it, as in button = "10".')
        self._between_steps(self._press_button)

    def unplug(self) -> None:
        """Takes the port away from the host, until `plug_in`."""
        for cable in self._cables:
            cable.set_plugged(False)

    def plug_in(self) -> None:
        """Brings the same port back. The board starts afresh, since USB is its supply."""
        self.restart()
        for cable in reversed(self._cables):
            cable.set_plugged(True)

    def close(self) -> None:
        """Stops the board. A virtual one raises `WaveformError` if a pin broke its datasheet."""
        self._cleanup.close()
        self.check()

    def check(self) -> None:
        """Raises, in the caller's thread, whatever has stopped the board."""
        if self._error:
            raise self._error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def _step(self) -> None:
        """Runs the board for a moment, and calls `_deliver`."""

    @abstractmethod
    def _reset(self) -> None:
        """Resets the FPGA, between two steps."""

    @abstractmethod
    def _press_button(self) -> None:
        """Likewise between two steps."""

    def _stall(self, seconds: float) -> None:
        for cable in self._cables:
            cable.stall(seconds)

    def _between_steps(self, call: Callable[[], None]) -> None:
        """Has the board's own thread run `call`, and waits for that."""
        done = threading.Event()
        self._calls.put((call, done))
        while not (done.wait(_LOOK_SECONDS) or self._stop.is_set()):
            pass
        self.check()

    def _deliver(self, refreshes: Iterable[Refresh], replies: bytes) -> None:
        self.monitor.connected = self._cable.connected
        # Frames first, so that a host that has flushed finds them.
        for refresh in refreshes:
            self.monitor.note_refresh(refresh)
        if replies:
            self.monitor.note_replies(replies)
            self._cable.send(replies)

    def _step_after_calls(self) -> None:
        while not self._calls.empty():
            call, done = self._calls.get()
            call()
            done.set()
        self._step()

    def _run(self, step: Callable[[], None]) -> None:
        try:
            while not self._stop.is_set():
                step()
        except Exception as error:
            self._error = error
        finally:
            self._stop.set()
            if not self._threads_left.acquire(blocking=False):  # this is the last
                for cable in self._cables:
                    cable.close()
                self.monitor.note_stop()


def _pixels(refresh: Refresh) -> list[Pixels]:
    frame = [shown.pixels for shown in refresh]
    for pixels in frame:
        pixels.flags.writeable = False  # they may be the very arrays that the board keeps
    return frame
