"""Serves the page on loopback, and feeds it the boards' frames over a WebSocket.

The browser asks for each message, and gets the newest state. So nothing queues for a slow one,
and the boards never wait for it. Nothing that a browser sends can change anything.
"""

import asyncio
import re
import socket
import threading
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from importlib.resources import files
from pathlib import PurePath

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from icestrand_contract.errors import LinkError

from .messages import figures_message, frame_message, installation_message
from .needs import BoardView, LedValues

USUAL_PORT = 8740  # the same from run to run, so that an open page finds the next one
SPINNING = "#spin"  # after the address, it starts a 3D map turning
MAX_VIEWERS = 32
_LOOPBACK = "127.0.0.1"
_LOOK_SECONDS = 0.004  # between looks for a new frame, while a browser waits for one
_FIGURES_SECONDS = 0.25
_HEARTBEAT_SECONDS = 30.0  # a browser that has gone without a word is then dropped
_CLOSE_SECONDS = 0.2
_MAX_REQUEST_BYTES = 64

# Any port, so that a tunnel works. Another name may be a web site's, pointed at this computer.
_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class Page:
    """Shows `boards` together, in a thread of its own, until `close`.

    A `port` of 0 is any free one. None is the usual one, or if that is taken any free one.
    """

    def __init__(self, boards: Sequence[BoardView], port: int | None) -> None:
        # Here, so that boards that cannot hang together are refused before anything is served.
        self._installation = installation_message(boards)
        listener = _listen(port)
        self.url = "http://{}:{}/".format(*listener.getsockname())
        self._boards = boards
        self._figures = ""
        self._viewers: set[web.WebSocketResponse] = set()
        self._files = {
            file.name: file.read_bytes()
            for file in files(__package__).joinpath("static").iterdir()
            if PurePath(file.name).suffix in _TYPES
        }
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(listener)), name="page", daemon=True
        )
        self._thread.start()

    @property
    def viewers(self) -> int:
        return len(self._viewers)

    def wait_for_viewer(self, seconds: float) -> bool:
        end = time.monotonic() + seconds
        while not self.viewers and time.monotonic() < end:
            time.sleep(_LOOK_SECONDS)
        return self.viewers > 0

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    async def _serve(self, listener: socket.socket) -> None:
        app = web.Application(middlewares=[_only_ours])
        app.router.add_get("/live", self._feed)
        app.router.add_get("/{name:[^/]*}", self._file)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=_CLOSE_SECONDS)
        await runner.setup()
        try:
            await web.SockSite(runner, listener).start()
            read_at = 0.0
            while not self._closing.is_set():
                if self._viewers and (now := time.monotonic()) > read_at + _FIGURES_SECONDS:
                    self._figures = figures_message([board.figures() for board in self._boards])
                    read_at = now
                await asyncio.sleep(_FIGURES_SECONDS / 5)
            if self._viewers:
                await asyncio.sleep(_CLOSE_SECONDS)  # for the show's last frame
        finally:
            await runner.cleanup()

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info["name"] or "index.html"
        if name not in self._files:
            raise web.HTTPNotFound
        kind = _TYPES[PurePath(name).suffix]
        body = self._files[name]
        return web.Response(body=body, content_type=kind, charset="utf-8", headers=_HEADERS)

    async def _feed(self, request: web.Request) -> web.WebSocketResponse:
        if self.viewers >= MAX_VIEWERS:
            raise web.HTTPServiceUnavailable(text=f"{MAX_VIEWERS} pages are open. Close one.")
        viewer = web.WebSocketResponse(
            compress=False, heartbeat=_HEARTBEAT_SECONDS, max_msg_size=_MAX_REQUEST_BYTES
        )
        await viewer.prepare(request)
        self._viewers.add(viewer)
        try:
            with suppress(ConnectionError):
                async for message in self._news(viewer):
                    if isinstance(message, str):
                        await viewer.send_str(message)
                    else:
                        await viewer.send_bytes(message)
                    if (await viewer.receive()).type != WSMsgType.TEXT:
                        break
        finally:
            self._viewers.discard(viewer)
        return viewer

    async def _news(self, viewer: web.WebSocketResponse) -> AsyncIterator[str | bytes]:
        """Yields the messages for one browser. Each is made only once the browser asks for it."""
        yield self._installation
        sent_figures = ""
        sent: list[LedValues | None] = [None] * len(self._boards)
        while not viewer.closed:
            if self._figures is not sent_figures:
                sent_figures = self._figures
                yield sent_figures
            newest = [board.newest() for board in self._boards]
            if all(newest) and any(new is not old for new, old in zip(newest, sent)):
                sent = newest
                yield frame_message([frame for frame in newest if frame])
            else:
                await asyncio.sleep(_LOOK_SECONDS)


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((_LOOPBACK, USUAL_PORT))
    try:
        return socket.create_server((_LOOPBACK, port or 0))
    except OSError as error:
        raise LinkError(f"cannot listen on port {port or 0}: {error}. Pick another one.") from None


@web.middleware
async def _only_ours(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Refuses a foreign Host or Origin, since any web site can make a browser ask loopback."""
    host = request.headers.get("Host", "")
    ours = f"http://{host}"
    if not _OUR_HOST.fullmatch(host) or request.headers.get("Origin", ours) != ours:
        raise web.HTTPForbidden(text="This page is only for this computer. Open it at 127.0.0.1.")
    return await handler(request)
