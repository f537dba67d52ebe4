"""Bounds what clients may cost, since the server shares Python's interpreter with the show.

A client that asks too fast is made to wait. Refusing it would cost as much as serving it.
"""

import asyncio
import json
import socket
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from math import inf
from typing import Any

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from icestrand_contract.errors import IcestrandError

MAX_BODY_BYTES = 16 << 10  # of a request, and of a WebSocket's message
MAX_CONNECTIONS = 128
REQUESTS_PER_SECOND = 200  # of all clients together. A new connection counts as one.
_BURST_SECONDS = 0.25
_HEARTBEAT_SECONDS = 30.0  # a client that has gone without a word is then dropped


class Pace:
    """Lets its callers go on in the order of their coming, at a rate of `per_second`."""

    def __init__(self, per_second: float) -> None:
        self._per_second = per_second
        self._free_at = -inf

    async def turn(self, cost: float = 1) -> None:
        now = time.monotonic()
        start = max(self._free_at, now - _BURST_SECONDS)
        self._free_at = start + cost / self._per_second
        await asyncio.sleep(start - now)


class Clients:
    """The connections of one server, and the pace that they share."""

    def __init__(self) -> None:
        self.pace = Pace(REQUESTS_PER_SECOND)
        self.with_websocket: set[asyncio.BaseTransport | None] = set()  # never closed for room
        self._transports: list[asyncio.BaseTransport] = []

    async def accept(self, listener: socket.socket, serve: Callable[[], asyncio.Protocol]) -> None:
        """Takes connections until it is cancelled."""
        loop = asyncio.get_running_loop()
        listener.setblocking(False)
        while True:
            await self.pace.turn()
            with suppress(OSError):  # the client has given up already
                connection, _ = await loop.sock_accept(listener)
                self._make_room()
                transport, _ = await loop.connect_accepted_socket(serve, connection)
                self._transports.append(transport)

    def _make_room(self) -> None:
        """A phone that has left the network never says goodbye, so the oldest connection goes."""
        self._transports = [each for each in self._transports if not each.is_closing()]
        if len(self._transports) >= MAX_CONNECTIONS:
            oldest = next(each for each in self._transports if each not in self.with_websocket)
            assert isinstance(oldest, asyncio.Transport)
            oldest.abort()


CLIENTS = web.AppKey("clients", Clients)


@web.middleware
async def at_shared_pace(request: web.Request, handler: Handler) -> web.StreamResponse:
    await request.app[CLIENTS].pace.turn()
    return await handler(request)


class WebSockets:
    """The open WebSockets of one kind, which is `what` in the refusal of one too many."""

    def __init__(self, most: int, what: str) -> None:
        self.count = 0
        self._most, self._what = most, what

    @asynccontextmanager
    async def open(self, request: web.Request) -> AsyncIterator[web.WebSocketResponse]:
        """Accepts a WebSocket for a `with` block, which ends quietly if the client is lost."""
        if self.count >= self._most:
            raise web.HTTPServiceUnavailable(text=f"{self._most} {self._what} are open. Close one.")
        websocket = web.WebSocketResponse(
            compress=False,
            autoping=False,  # `next_text` answers pings, in turn
            heartbeat=_HEARTBEAT_SECONDS,
            max_msg_size=MAX_BODY_BYTES,
        )
        with_websocket, transport = request.app[CLIENTS].with_websocket, request.transport
        self.count += 1
        with_websocket.add(transport)
        try:
            await websocket.prepare(request)
            with suppress(ConnectionError):
                yield websocket
        finally:
            self.count -= 1
            with_websocket.discard(transport)


async def next_text(request: web.Request, websocket: web.WebSocketResponse) -> str | None:
    """The client's next message, or None if it has gone or sends anything but text."""
    while (message := await websocket.receive()).type in (WSMsgType.PING, WSMsgType.PONG):
        await request.app[CLIENTS].pace.turn()
        if message.type == WSMsgType.PING:
            await websocket.pong(message.data)
    return str(message.data) if message.type == WSMsgType.TEXT else None


def json_object(body: str | bytes) -> dict[str, Any]:
    """What a client has sent, which must be a JSON object."""
    try:
        value = json.loads(body)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise IcestrandError('the request is not a JSON object. Send one such as {"on": true}.')
    return value
