"""The preview board that users start."""

import time
from contextlib import ExitStack, closing

from icestrand_contract.errors import LinkError
from icestrand_contract.layout.loading import LayoutLike
from icestrand_gateware.design import Design

from ...planning.plan import BUILT_IN, make_plan
from ..monitor import Monitor
from ..on_page import open_page
from ..port import Server
from ..served import ServedBoard, check_options
from .model import BoardModel

# Bytes are taken from the socket as they come, and wait here for the line. So the line stays
# full although this thread wakes late.
_QUEUE_BYTES = 1 << 18
_SHORTEST_NAP = 0.0005
_LONGEST_NAP = 0.05  # between looks at whether the board has been closed
_MAX_CATCH_UP = 1.0  # the rest of a longer stall, such as a laptop's sleep, never happened
_KEPT_BYTES = 32 << 20
_REFRESH_OVERHEAD_BYTES = 400


class PreviewBoard(ServedBoard):
    """A model of a layout's board that keeps real time, on a loopback port, until `close`.

    `latency` is the USB bridge's reply latency in seconds, and `keep` the number of frames to
    remember: by default, the newest that fit in 32 MB. `web_port` is the port of `url`.
    """

    # A public class lists its own members.
    port = ServedBoard.port
    frames = ServedBoard.frames
    last_frame = ServedBoard.last_frame
    close = ServedBoard.close

    def __init__(
        self,
        layout: LayoutLike | None = None,
        *,
        tcp_port: int = 0,
        web_port: int = 0,
        latency: float = 0.0,
        keep: int | None = None,
    ) -> None:
        check_options("the preview board", latency, keep, tcp_port=tcp_port, web_port=web_port)
        plan = make_plan(BUILT_IN if layout is None else layout)
        self._model = BoardModel(plan.design, latency=latency)
        self._powered_at = time.perf_counter()
        with ExitStack() as cleanup:
            server = cleanup.enter_context(closing(Server(tcp_port)))
            monitor = Monitor(plan, keep or _fitting_frames(plan.design), real_time=True)
            super().__init__(server, monitor, cleanup)
        self._url = ""
        if web_port:
            try:
                self._serve_page(web_port)
            except LinkError:
                self.close()
                raise

    @property
    def url(self) -> str:
        """The address of a web page that shows the strips."""
        if not self._url:
            self._serve_page(0)
        return self._url

    def _serve_page(self, web_port: int) -> None:
        if self._stop.is_set():
            raise LinkError("the preview board is closed, and has no page. Ask before closing.")
        page = open_page([self], web_port)
        self._cleanup.callback(page.close)
        self._url = page.url

    def _step(self) -> None:
        model = self._model
        until_due = model.next_at / model.design.clock_hz - self._seconds()
        nap = min(max(until_due, _SHORTEST_NAP), _LONGEST_NAP)
        if (room := _QUEUE_BYTES - model.to_board.waiting_bytes) >= _QUEUE_BYTES // 4:
            data = self._receive(room, nap)
        else:
            data = b""
            time.sleep(nap)
        self._catch_up()
        model.to_board.write(data)
        self._deliver(model.refreshes, bytes(model.replies))
        model.refreshes.clear()
        model.replies.clear()

    def _seconds(self) -> float:
        return time.perf_counter() - self._powered_at

    def _catch_up(self) -> None:
        behind = self._seconds() - self._model.seconds
        if behind > _MAX_CATCH_UP:
            self._powered_at += behind - _MAX_CATCH_UP
            behind = _MAX_CATCH_UP
        self._model.advance(max(0, int(behind * self._model.design.clock_hz)))


def _fitting_frames(design: Design) -> int:
    return _KEPT_BYTES // (design.frame_bytes + _REFRESH_OVERHEAD_BYTES)
