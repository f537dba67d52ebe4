"""Serves the page's files, feeds it the boards' frames over a WebSocket, and takes its changes."""

import asyncio
import errno
import logging
import socket
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.resources import files
from pathlib import PurePath

from aiohttp import web
from aiohttp.http import HttpProcessingError

from icestrand_contract.errors import IcestrandError, LinkError

from .feed import Feed
from .hosts import host_guard
from .limits import (
    CLIENTS,
    MAX_BODY_BYTES,
    Clients,
    Pace,
    WebSockets,
    at_shared_pace,
    json_object,
    next_text,
)
from .needs import BoardView, Controls

USUAL_PORT = 8740  # the same from run to run, so that an open page finds the next one
SPINNING = "#spin"  # after the address, it starts a 3D map turning
MAX_VIEWERS = 32
FEED_BYTES_PER_SECOND = 12e6  # to all viewers together
_MESSAGE_BYTES = 30_000  # what any message counts as, besides its length
_LOOPBACK = "127.0.0.1"
_NAP_SECONDS = 0.05
_CLOSE_SECONDS = 0.2

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
_CURES: dict[int | None, str] = {
    errno.EACCES: "Ports below 1024 need the capability CAP_NET_BIND_SERVICE. Grant it, or pick "
    "another port.",
    errno.EADDRNOTAVAIL: "Listen on one of this computer's addresses.",
}


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A browser that tries HTTPS first, or a client that hangs up, needs no traceback."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | ConnectionError | web.RequestPayloadError)


_log = logging.getLogger(__name__)
_log.addFilter(_is_our_fault)


class Page:
    """Shows `boards` together, in a thread of its own, until `close`.

    A `port` of 0 is any free one. None is the usual one, or if that is taken any free one.
    Without `controls`, nothing that a browser sends can change anything.
    """

    def __init__(
        self,
        boards: Sequence[BoardView],
        port: int | None,
        *,
        listen: str = _LOOPBACK,
        controls: Controls | None = None,
        routes: Iterable[web.RouteDef] = (),  # more to serve, behind the same guards
        names: Iterable[str] = (),  # more host names to answer to, beyond loopback
    ) -> None:
        # Here, so that boards that cannot hang together are refused before anything is served.
        self._feed = Feed(boards, controls)
        self._controls = controls
        self._viewers = WebSockets(MAX_VIEWERS, "pages")
        self._feed_pace = Pace(FEED_BYTES_PER_SECOND)
        self._files = {
            file.name: file.read_bytes()
            for file in files(__package__).joinpath("static").iterdir()
            if PurePath(file.name).suffix in _TYPES
        }
        app = web.Application(
            middlewares=[at_shared_pace, host_guard(listen, names)], client_max_size=MAX_BODY_BYTES
        )
        app[CLIENTS] = Clients()
        app.add_routes([*routes, web.get("/live", self._live)])
        if controls:
            app.router.add_post("/control", self._control)
        app.router.add_get("/{name:[^/]*}", self._file)

        listener = _listen(listen, port)
        self.port: int = listener.getsockname()[1]
        self.url = f"http://{_LOOPBACK if listen == '0.0.0.0' else listen}:{self.port}/"
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(app, listener)), name="page", daemon=True
        )
        self._thread.start()

    @property
    def viewers(self) -> int:
        return self._viewers.count

    def show(self, boards: Sequence[BoardView]) -> None:
        """Shows these boards from now on, also on the pages that are open."""
        self._feed.show(boards)

    def explain_absence(self, text: str) -> None:
        """Sets what the page says while it has no boards."""
        self._feed.notice = text

    def wait_for_viewer(self, seconds: float) -> bool:
        end = time.monotonic() + seconds
        while not self.viewers and time.monotonic() < end:
            time.sleep(_NAP_SECONDS)
        return self.viewers > 0

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    async def _serve(self, app: web.Application, listener: socket.socket) -> None:
        runner = web.AppRunner(
            app,
            access_log=None,
            logger=_log,
            shutdown_timeout=_CLOSE_SECONDS,
            # Neither unpack a body, nor read on through one that is too large.
            auto_decompress=False,
            lingering_time=0,
        )
        await runner.setup()
        assert runner.server
        accepting = asyncio.create_task(app[CLIENTS].accept(listener, runner.server))
        try:
            while not self._closing.is_set():
                await asyncio.sleep(_NAP_SECONDS)
            if self.viewers:
                await asyncio.sleep(_CLOSE_SECONDS)  # for the show's last frame
        finally:
            accepting.cancel()
            await asyncio.wait([accepting])
            listener.close()
            await runner.cleanup()

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info["name"] or "index.html"
        if name not in self._files:
            raise web.HTTPNotFound
        kind = _TYPES[PurePath(name).suffix]
        body = self._files[name]
        return web.Response(body=body, content_type=kind, charset="utf-8", headers=_HEADERS)

    async def _live(self, request: web.Request) -> web.WebSocketResponse:
        async with self._viewers.open(request) as viewer:
            async for message in self._feed.messages():
                if isinstance(message, str):
                    await viewer.send_str(message)
                else:
                    await viewer.send_bytes(message)
                await self._feed_pace.turn(_MESSAGE_BYTES + len(message))
                if await next_text(request, viewer) != "more":
                    break
        return viewer

    async def _control(self, request: web.Request) -> web.Response:
        assert self._controls, "without them there is no such route"
        try:
            self._controls.change(json_object(await request.read()))
        except IcestrandError as error:
            return web.json_response({"error": str(error)}, status=400, headers=_HEADERS)
        return web.json_response({}, headers=_HEADERS)


def _listen(address: str, port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((address, USUAL_PORT))
    try:
        return socket.create_server((address, port or 0))
    except OSError as error:
        cure = _CURES.get(error.errno, "Pick another one.")
        raise LinkError(f"cannot listen on port {port or 0}: {error}. {cure}") from None
