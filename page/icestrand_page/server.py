"""Serves the page on loopback, and feeds it the boards' frames over a WebSocket.

The browser asks for each message, and gets the newest state. So nothing queues for a slow one,
and the boards never wait for it. Nothing that a browser sends can change anything.
"""

import asyncio
import json
import re
import socket
import threading
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from importlib.resources import files
from pathlib import PurePath

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from icestrand_contract.errors import LinkError
from icestrand_platforms.simulated.monitor import Refresh
from icestrand_platforms.simulated.port import listen
from icestrand_platforms.simulated.served import ServedBoard

from .gauge import Gauge
from .scene import describe_scene, frame_message

USUAL_PORT = 8740  # the same from run to run, so that an open page finds the next one
SPINNING = "#spin"  # after the address, it starts a 3D map turning
MAX_VIEWERS = 32
_LOOK_SECONDS = 0.004  # between looks for a new frame, while a browser waits for one
_READING_SECONDS = 0.25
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

    def __init__(self, boards: Sequence[ServedBoard], port: int | None) -> None:
        # Here, so that boards that cannot hang together are refused before anything is served.
        self._scene = json.dumps({"scene": describe_scene(boards)}, separators=(",", ":"))
        listener = _listen(port)
        self.url = "http://{}:{}/".format(*listener.getsockname())
        self._boards = boards
        self._gauges = [Gauge(board.monitor, in_step=len(boards) > 1) for board in boards]
        self._readings = ""
        self._viewers: set[web.WebSocketResponse] = set()
        self._files = {
            file.name: file.read_bytes()
            for file in files(__package__).joinpath("static").iterdir()
            if PurePath(file.name).suffix in _TYPES
        }
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(listener)), name="preview page", daemon=True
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
                if self._viewers and (now := time.monotonic()) > read_at + _READING_SECONDS:
                    readings = [asdict(gauge.read(now)) for gauge in self._gauges]
                    self._readings, read_at = json.dumps({"readings": readings}), now
                await asyncio.sleep(_READING_SECONDS / 5)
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
        """Each message for one browser, made only when it is wanted."""
        yield self._scene
        sent_readings = ""
        sent: list[Refresh | None] = [None] * len(self._boards)
        while not viewer.closed:
            if self._readings is not sent_readings:
                sent_readings = self._readings
                yield sent_readings
            newest = [board.monitor.newest() for board in self._boards]
            if all(newest) and any(new is not old for new, old in zip(newest, sent)):
                sent = newest
                yield frame_message([refresh for refresh in newest if refresh])
            else:
                await asyncio.sleep(_LOOK_SECONDS)


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(LinkError):
            return listen(USUAL_PORT)
    return listen(port or 0)


@web.middleware
async def _only_ours(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Any web site can make a browser knock on loopback, but not under our name."""
    host = request.headers.get("Host", "")
    ours = f"http://{host}"
    if not _OUR_HOST.fullmatch(host) or request.headers.get("Origin", ours) != ours:
        raise web.HTTPForbidden(text="This page is only for this computer. Open it at 127.0.0.1.")
    return await handler(request)
