"""What the virtual board and the preview board share: a port, a thread, and their frames."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Self

from icestrand_contract.errors import LinkError
from icestrand_contract.layout.table import TableReader

from .monitor import Monitor
from .port import Server
from .refresh import Pixels, Refresh


def check_options(board: str, latency: float, keep: int | None, **ports: int) -> None:
    options = TableReader({}, board, ())
    for name, port in ports.items():
        options.as_integer(name, port, 0, 65535)
    options.as_number("latency", latency, 0, 1)
    if keep is not None:
        options.as_integer("keep", keep, 1, 10**9)


class ServedBoard(ABC):
    """Calls `_step` again and again in a thread of its own, until `close` unwinds `cleanup`."""

    def __init__(self, server: Server, monitor: Monitor, cleanup: ExitStack) -> None:
        self.monitor = monitor
        self._server = server
        self._error: Exception | None = None
        self._stop = threading.Event()
        thread = threading.Thread(target=self._run, name=type(self).__name__, daemon=True)
        thread.start()
        cleanup.callback(thread.join)
        cleanup.callback(self._stop.set)
        self._cleanup = cleanup.pop_all()

    @property
    def port(self) -> str:
        """For `icestrand.connect`, or for anything else that uses pyserial."""
        return self._server.url

    def frames(self) -> list[list[Pixels]]:
        """The refreshes that it has kept, oldest first. The very first is black, from power-up.

        Each is a (LEDs, channels) array for each strip: nearest LED first, in R, G, B(, W).
        """
        self.check()
        return [_pixels(refresh) for refresh in self.monitor.refreshes()]

    def last_frame(self) -> list[Pixels]:
        """What the strips show now. Just after the start, it waits for the first black."""
        refresh = self.monitor.newest(wait=True)
        self.check()
        if refresh is None:
            raise LinkError("the board was closed before its first frame. Look before closing.")
        return _pixels(refresh)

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
        """Runs the board for a moment, between a `_receive` and a `_deliver`."""

    def _receive(self, most: int, wait_seconds: float) -> bytes:
        data = self._server.receive(most, wait_seconds)
        self.monitor.connected = self._server.connected
        if data:
            self.monitor.note_requests(data)
        return data

    def _deliver(self, refreshes: Iterable[Refresh], replies: bytes) -> None:
        # Frames first, so that a host that has flushed finds them.
        for refresh in refreshes:
            self.monitor.note_refresh(refresh)
        if replies:
            self.monitor.note_replies(replies)
            self._server.send(replies)

    def _run(self) -> None:
        try:
            while not self._stop.is_set():
                self._step()
        except Exception as error:
            self._error = error
        finally:
            self._server.hang_up()
            self.monitor.note_stop()


def _pixels(refresh: Refresh) -> list[Pixels]:
    frame = [shown.pixels for shown in refresh]
    for pixels in frame:
        pixels.flags.writeable = False  # they may be the very arrays that the board keeps
    return frame
