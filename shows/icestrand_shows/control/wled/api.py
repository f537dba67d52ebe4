"""The routes of WLED's JSON API, which the page's server serves behind its own guards."""

import asyncio
import json
import time
from collections.abc import Callable
from contextlib import suppress
from math import inf

from aiohttp import web

from icestrand_contract.errors import IcestrandError
from icestrand_page.limits import CLIENTS, WebSockets, json_object, next_text

from ..desk import Desk
from . import state
from .device import Device
from .state import Json

MAX_WEBSOCKETS = 8
_PUSH_SECONDS = 0.05  # between looks for a change
# Home Assistant stops asking once it has a WebSocket, and the current changes with no new choice.
_REPEAT_SECONDS = 10.0
_BAD_REQUEST, _NOT_IMPLEMENTED = 9, 4  # WLED's own numbers for those errors


class WledApi:
    """Answers WLED's clients from the desk, and passes their changes on to it."""

    def __init__(self, desk: Desk, device: Device) -> None:
        self._desk, self._device = desk, device
        self._websockets = WebSockets(MAX_WEBSOCKETS, "WebSockets")
        self._presets = json.dumps(state.presets(desk.menu))

    def routes(self) -> list[web.RouteDef]:
        return [
            *(web.get(path, self._get) for path in ("/json", "/json/{part:.*}")),
            *(web.post(path, self._post) for path in ("/json", "/json/{part:state|si|}")),
            web.get("/presets.json", self._get_presets),
            web.get("/ws", self._talk),
            *(web.route("*", path, _refuse) for path in ("/reset", "/update", "/json/{part:.*}")),
        ]

    async def _get(self, request: web.Request) -> web.Response:
        menu, part = self._desk.menu, request.match_info.get("part", "")
        if part == "info" and not self._device.pixels:
            # LedFx asks only for this, and would take the strips to have no pixels for good.
            return _error(503, _NOT_IMPLEMENTED, "no board has been found yet. Ask again later.")
        effects = state.effect_names(menu)
        lists = {"effects": effects, "palettes": state.PALETTES}
        documents: dict[str, Callable[[], object]] = {
            "": lambda: self._state_and_info(request) | lists,
            "si": lambda: self._state_and_info(request),
            "state": self._state,
            "info": lambda: self._info(request),
            **dict.fromkeys(("effects", "eff"), lambda: effects),
            **dict.fromkeys(("palettes", "pal"), lambda: state.PALETTES),
            "fxdata": lambda: state.effect_metadata(menu),
            # LedFx gives up on a device that lacks these two, though it needs nothing from them.
            "cfg": dict,
            "nodes": lambda: {"nodes": []},
        }
        if part not in documents:
            return await _refuse(request)
        return web.json_response(documents[part]())

    async def _get_presets(self, _: web.Request) -> web.Response:
        return web.json_response(text=self._presets)

    async def _post(self, request: web.Request) -> web.Response:
        try:
            wants_state = self._apply(await request.read())
        except IcestrandError as error:
            return _error(400, _BAD_REQUEST, str(error))
        return await self._get(request) if wants_state else web.json_response({"success": True})

    async def _talk(self, request: web.Request) -> web.WebSocketResponse:
        """Sends the state after each change and now and then, and takes what a POST would."""
        async with self._websockets.open(request) as websocket:
            pushing = asyncio.create_task(self._push_changes(request, websocket))
            try:
                while (text := await next_text(request, websocket)) is not None:
                    await request.app[CLIENTS].pace.turn()
                    await websocket.send_json(self._answer(request, text))
            finally:
                pushing.cancel()
        return websocket

    async def _push_changes(self, request: web.Request, websocket: web.WebSocketResponse) -> None:
        desk, pushed, repeat_at = self._desk, None, -inf
        with suppress(ConnectionError):
            while True:
                news, now = (desk.choices, desk.activity, self._device.pixels), time.monotonic()
                if news != pushed or now > repeat_at:
                    pushed, repeat_at = news, now + _REPEAT_SECONDS
                    await websocket.send_json(self._state_and_info(request))
                await asyncio.sleep(_PUSH_SECONDS)

    def _answer(self, request: web.Request, text: str) -> Json:
        try:
            return self._state_and_info(request) if self._apply(text) else {"success": True}
        except IcestrandError as error:
            return {"error": _BAD_REQUEST, "message": str(error)}

    def _apply(self, body: str | bytes) -> bool:
        """Carries out a request. Returns whether that asks for the state in return."""
        asked, desk = json_object(body), self._desk
        if wishes := state.wishes(asked, desk.choices, desk.menu):
            desk.change(wishes)
        return bool(asked.get("v"))

    def _state(self) -> Json:
        desk = self._desk
        return state.state(desk.choices, desk.activity, desk.menu, self._device.pixels)

    def _info(self, request: web.Request) -> Json:
        address, *_ = request.get_extra_info("sockname") or ("",)
        return self._device.info(address, self._websockets.count)

    def _state_and_info(self, request: web.Request) -> Json:
        return {"state": self._state(), "info": self._info(request)}


async def _refuse(_: web.Request) -> web.Response:
    return _error(501, _NOT_IMPLEMENTED, "icestrand does not have this part of WLED's API.")


def _error(status: int, number: int, message: str) -> web.Response:
    return web.json_response({"error": number, "message": message}, status=status)
