"""Who may ask the page's server, and how much. Every server here is on loopback."""

import asyncio
import http.client
import json
import logging
import socket
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest
from aiohttp import web
from aiohttp.test_utils import make_mocked_request

from icestrand import IcestrandError
from icestrand_page import hosts, limits
from icestrand_page.server import Page
from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.remote_control import ask


class Switch:
    """Controls that take only `on`."""

    def __init__(self):
        self.taken = []

    def change(self, wishes):
        if set(wishes) != {"on"}:
            raise IcestrandError("only on.")
        self.taken.append(wishes)


@pytest.fixture
def switch():
    return Switch()


@pytest.fixture
def page(switch):
    with closing(Page([], 0, controls=switch)) as page:
        yield page


def test_a_change_is_taken_only_from_the_pages_own_origin(page, switch):
    for headers in (
        {"Origin": "http://example.test"},
        {"Origin": "null"},
        {"Host": "example.test"},
    ):
        assert ask(page.url, "/control", {"on": False}, **headers).status == 403
    assert ask(page.url, "/control", {"on": True}, Origin=page.url.rstrip("/")).status == 200
    assert switch.taken == [{"on": True}]


@pytest.mark.parametrize("body", [b"", b"[]", b"{", b"\xff\xfe\xfd", b"[" * 9000, b'{"off": 1}'])
def test_a_bad_body_is_refused_with_a_reason(page, switch, body):
    answer = ask(page.url, "/control", body)
    assert (answer.status, switch.taken) == (400, []) and answer.body["error"].endswith(".")


def test_the_stated_size_of_a_body_is_the_limit(page):
    body = json.dumps({"on": True}).encode()
    assert ask(page.url, "/control", body.ljust(16 * 1024 - 1)).status == 200
    assert ask(page.url, "/control", body.ljust(16 * 1024 + 1)).status == 413


def test_what_is_not_http_leaves_no_traceback(page, caplog):
    with socket.create_connection(("127.0.0.1", page.port), timeout=PATIENCE) as client:
        client.sendall(b"\x16\x03\x01\x02\x00\x01 hello\r\n\r\n")
        assert b" 400 " in client.recv(100)
    assert [each for each in caplog.records if each.levelno >= logging.WARNING] == []


def test_idle_connections_make_room_for_a_new_one(page, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CONNECTIONS", 3)
    with ExitStack() as opened:
        idle = [
            opened.enter_context(
                socket.create_connection(("127.0.0.1", page.port), timeout=PATIENCE)
            )
            for _ in range(3)
        ]
        assert ask(page.url, "/").status == 200
        assert idle[0].recv(1) == b""


def test_a_client_that_asks_too_fast_waits(monkeypatch):
    monkeypatch.setattr(limits, "REQUESTS_PER_SECOND", 40)
    with (
        closing(Page([], 0)) as page,
        closing(http.client.HTTPConnection("127.0.0.1", page.port, timeout=PATIENCE)) as client,
    ):
        start = time.monotonic()
        for _ in range(30):
            client.request("GET", "/rows.js")
            assert client.getresponse().read()
        assert time.monotonic() - start > 0.45  # ten may come at once


@pytest.mark.parametrize(
    ("host", "is_let_in"),
    [
        *(
            (host, True)
            for host in ("192.0.2.7", "192.0.2.7:8740", "localhost", "Shed", "shed.lan")
        ),
        *((host, True) for host in ("shed.local.", "SHED.local:80", "icestrand-01.local")),
        *((host, False) for host in ("", "example.test", "shed.example.test", "other.local")),
        *((host, False) for host in ("192.0.2.7.example.test", "shed.local@example.test")),
    ],
)
def test_beyond_loopback_only_names_that_no_site_can_have_are_let_in(monkeypatch, host, is_let_in):
    monkeypatch.setattr(hosts, "socket", SimpleNamespace(gethostname=lambda: "Shed.example.test"))
    guard = hosts.host_guard("0.0.0.0", ["icestrand-01.local"])

    async def handler(_):
        return web.Response()

    async def status():
        try:
            return (await guard(make_mocked_request("GET", "/", {"Host": host}), handler)).status
        except web.HTTPException as refusal:
            return refusal.status

    assert asyncio.run(status()) == (200 if is_let_in else 403)
