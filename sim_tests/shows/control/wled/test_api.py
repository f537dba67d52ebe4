"""WLED's API over plain HTTP, as scripts use it. test_clients.py has the real clients."""

import asyncio
import sys
from contextlib import ExitStack, closing

import aiohttp
import pytest

from icestrand_shows.control.choices import Choices, Menu
from icestrand_shows.control.desk import Desk
from icestrand_shows.control.remote import Remote, service_name
from icestrand_shows.control.wled import api
from icestrand_shows.control.wled.device import Device
from sim_tests.support.bridge_rigs import PATIENCE, connect, preview, rgb, rgbw
from sim_tests.support.remote_control import ask, controlled

MENU = Menu(("intro", "outro"), ("solid", "fire"))


def supply(strips, max_amps):
    return {"strips": strips, "max_amps": max_amps}


@pytest.fixture(scope="module")
def serving():
    with closing(Remote(desk := Desk(MENU), "127.0.0.1", 0)) as remote:
        yield remote.page.url, desk


@pytest.fixture
def url(serving):
    return serving[0]


@pytest.fixture
def desk(serving):
    serving[1].choices = Choices(brightness=100)
    return serving[1]


@pytest.mark.parametrize(
    ("request_", "changes"),
    [
        ({"on": "t"}, {"on": False}),
        ({"bri": 0}, {"on": False}),
        ({"on": False, "bri": 5}, {"on": False, "brightness": 5}),
        ({"ps": 2}, {"scene": "outro"}),
        ({"ps": 3}, {}),
        ({"seg": {"fx": 1, "sx": 0}}, {"effect": "fire", "speed": 0.125}),
        ({"seg": [{"col": ["FF8000"]}]}, {"effect": "solid", "color": "#ff8000"}),
        ({"seg": [{"col": [[250, 0, 1, 10], [9, 9, 9]]}]}, {"effect": "solid", "color": "#ff0a0b"}),
        ({"seg": [{"col": [{"g": 16}]}]}, {"effect": "solid", "color": "#001000"}),
        ({"seg": [{"col": [[], [9, 9, 9]]}]}, {}),
        ({"seg": [{"id": 1, "fx": 1}]}, {}),
        ({"seg": [{"id": 0, "on": False, "bri": 7}]}, {"on": False, "brightness": 7}),
        ({"seg": [{"id": 0, "on": True, "bri": 255}]}, {}),
        ({"tt": 4, "nl": {"on": True}, "lor": 1, "seg": [{"pal": 3, "i": [0]}], "new": 1}, {}),
    ],
    ids=str,
)
def test_a_request_changes_the_choices(url, desk, request_, changes):
    assert ask(url, "/json/state", request_) == (200, {"success": True})
    assert desk.choices == Choices(**{"brightness": 100} | changes)


@pytest.mark.parametrize(
    "request_",
    [
        *({"bri": bad} for bad in (256, -1, "~10", None)),
        *({"ps": bad} for bad in (0, 4, "intro", [1])),
        *({"seg": bad} for bad in (1, [1], None, {"fx": 3}, {"fx": "r"}, {"sx": 256})),
        *({"seg": {"col": bad}} for bad in (1, [1], ["red"], [[1, 2]], [[1, 2, 300]])),
        *({key: 1} for key in ("psave", "pdel", "rb")),
    ],
    ids=str,
)
def test_a_bad_request_is_refused_whole(url, desk, request_):
    answer = ask(url, "/json/state", {"on": False} | request_)
    assert (answer.status, answer.body["error"]) == (400, 9)
    assert desk.choices == Choices(brightness=100)


def test_every_speed_reads_back(url, desk):
    for speed in (0, 1, 127, 128, 129, 255):
        state = ask(url, "/json/state", {"seg": {"sx": speed}, "v": True}).body
        assert state["seg"][0]["sx"] == speed


def test_a_state_that_is_sent_back_restores_the_choices(url, desk):
    for choices in (Choices(effect="fire"), Choices(on=False, effect="solid", color="#010203")):
        desk.choices = choices
        state = ask(url, "/json/state").body
        desk.choices = Choices(scene="intro", brightness=3)
        assert ask(url, "/json/state", state).status == 200 and desk.choices == choices


def test_what_is_lacking_is_refused_and_a_foreign_site_too(url, desk):
    for path, body in (("/reset", None), ("/update", b"x"), ("/json/cfg", {}), ("/json/net", None)):
        assert ask(url, path, body).status == 501
    assert ask(url, "/json/state", {"on": False}, Origin="http://example.test").status == 403
    assert ask(url, "/json", Host="example.test").status == 403
    assert ask(url, "/ws", Origin="http://example.test").status == 403
    assert desk.choices.on


def test_the_info_waits_for_the_boards_and_then_counts_as_a_sender_must(url):
    assert (ask(url, "/json/info").status, ask(url, "/json").status) == (503, 200)
    with (
        preview(rgb(10), rgbw(5), name="porch", power={"max_amps": 2}) as board,
        controlled(board) as service,
    ):
        info = ask(service.url, "/json/info").body
    assert (info["name"], info["leds"]["count"], info["leds"]["maxpwr"]) == ("porch", 15, 2000)


@pytest.mark.parametrize(
    ("powers", "milliamps"),
    [
        ([{"supplies": [supply([0], 1), supply([1], 2)]}], 3000),
        ([{"supplies": [supply([0], 1), supply([1], 2)], "max_amps": 2.5}], 2500),
        ([{"supplies": [supply([0, 1], 1)], "max_amps": 2}, {"max_amps": 4}], 5000),
        ([{"supplies": [supply([0, 1], 1)], "max_amps": 2}, {}], 0),
        ([{"supplies": [supply([0], 1)]}], 0),
    ],
)
def test_the_most_current_is_what_the_budgets_allow_together(powers, milliamps):
    with ExitStack() as stack:
        boards = [stack.enter_context(preview(rgb(10, 2), power=power)) for power in powers]
        device = Device(Desk(MENU), "80")
        device.attach(stack.enter_context(closing(connect(*boards))), 20)
        assert device.info("", 0)["leds"]["maxpwr"] == milliamps


def test_the_websocket_follows_the_current_though_no_choice_changes(monkeypatch):
    monkeypatch.setattr(api, "_REPEAT_SECONDS", 0.1)

    async def listen(service):
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(service.url + "ws") as ws,
        ):
            # A WS2812B takes 20 mA a colour and 1 mA at rest.
            for channels, milliamps in ((b"\xff\0\0", 21), (b"\xff\xff\xff", 61)):
                service.send(channels)
                while (await ws.receive_json())["info"]["leds"]["pwr"] != milliamps:
                    pass

    with preview(rgb(1)) as board, controlled(board, blank_after=1000) as service:
        asyncio.run(asyncio.wait_for(listen(service), PATIENCE))


def test_a_device_keeps_its_identity_and_differs_from_its_neighbour():
    def mac(listen, port):
        return Device(Desk(MENU), service_name(listen, port)).mac

    assert (
        mac("127.0.0.1", 80) == mac("0.0.0.0", 80) and len(bytes.fromhex(mac("0.0.0.0", 80))) == 6
    )
    neighbours = [("0.0.0.0", 80), ("0.0.0.0", 81), ("192.0.2.1", 80), ("192.0.2.2", 80)]
    assert len({mac(*each) for each in neighbours}) == 4


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
def test_it_is_the_same_device_at_another_address():
    def mac(listen):
        with closing(Remote(Desk(MENU), listen, 0)) as remote:
            return ask(remote.page.url, "/json").body["info"]["mac"]

    assert mac("127.0.0.1") == mac("127.0.0.2")


def test_the_websocket_tells_of_changes_takes_them_and_is_limited(url, desk):
    async def talk():
        async with aiohttp.ClientSession() as session, session.ws_connect(url + "ws") as ws:
            assert (await ws.receive_json())["state"]["bri"] == 100
            desk.change({"brightness": 3})
            assert (await ws.receive_json())["state"]["bri"] == 3
            await ws.send_str("nonsense")
            assert (await ws.receive_json())["error"] == 9
            await ws.send_json({"ps": 1})
            answers = [await ws.receive_json(), await ws.receive_json()]
            assert [each["state"]["ps"] for each in answers if each != {"success": True}] == [1]

            others = [await session.ws_connect(url + "ws") for _ in range(api.MAX_WEBSOCKETS - 1)]
            with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
                await session.ws_connect(url + "ws")
            for other in others:
                await other.close()

    asyncio.run(asyncio.wait_for(talk(), PATIENCE))
