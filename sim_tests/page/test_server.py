"""The page's server, from clients that are not the page."""

import asyncio
import http.client
import json
from urllib.parse import urlsplit

import aiohttp
import numpy as np
import pytest

import icestrand
from icestrand_page import server
from icestrand_platforms import PreviewBoard
from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.layouts import layout, rgb


@pytest.fixture
def board():
    with PreviewBoard(layout(rgb(2))) as board:
        yield board


def status(board, path="/", method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(board.url).netloc, timeout=PATIENCE)
    try:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


def as_viewer(board, talk):
    async def run():
        async with aiohttp.ClientSession() as session, session.ws_connect(board.url + "live") as ws:
            return await talk(session, ws)

    return asyncio.run(asyncio.wait_for(run(), PATIENCE))


def test_it_serves_only_its_own_files_and_takes_nothing(board):
    assert urlsplit(board.url).hostname == "127.0.0.1"
    assert [status(board, path) for path in ("/", "/main.js", "/style.css")] == [200] * 3
    for path in ("/server.py", "/../server.py", "/..%2Fserver.py", "/static/main.js"):
        assert status(board, path) == 404
    assert status(board, method="POST") == status(board, "/live", "PUT") == 405


@pytest.mark.parametrize("path", ["/", "/live"])
def test_a_foreign_host_or_origin_is_refused(board, path):
    for host in ("example.test", "localhost.example.test", "127.0.0.1.example.test:80", ""):
        assert status(board, path, Host=host) == 403
    for origin in ("http://example.test", "null", "http://127.0.0.1:1", board.url + "x"):
        assert status(board, path, Origin=origin) == 403


def test_a_tunnel_may_change_the_port(board):
    assert status(board, Host="localhost:9000", Origin="http://localhost:9000") == 200


def test_a_stuck_viewer_holds_nothing_up_and_then_gets_only_the_newest(board):
    async def talk(_, ws):
        assert "scene" in json.loads(await ws.receive_str())
        with icestrand.connect(board.port, timeout=PATIENCE) as leds:
            for value in range(200):
                leds.show(np.full((1, 2, 3), value, np.uint8))
        while True:
            await ws.send_str("more")
            if isinstance(data := (await ws.receive()).data, bytes):
                return data

    assert as_viewer(board, talk) == bytes([199] * 6)
    assert len(board.frames()) == 201


def test_viewers_are_limited_and_a_long_message_ends_one(board, monkeypatch):
    monkeypatch.setattr(server, "MAX_VIEWERS", 1)

    async def talk(session, ws):
        await ws.receive_str()
        with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
            await session.ws_connect(board.url + "live")
        await ws.send_str("more" * 100)
        return (await ws.receive()).type

    assert as_viewer(board, talk) == aiohttp.WSMsgType.CLOSE
