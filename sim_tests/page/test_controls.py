"""The page of `serve` in real Chromium, from a finger on it to a preview board's strips."""

import threading
from contextlib import closing

import pytest
from playwright.sync_api import expect

from icestrand.boards.opening import open_boards
from icestrand_shows.control.choices import Menu
from icestrand_shows.control.desk import Desk
from icestrand_shows.control.remote import Remote
from sim_tests.support.bridge_rigs import grey, preview, rgb, shows, until
from sim_tests.support.canvas import RED, spots
from sim_tests.support.remote_control import controlled, solid

pytestmark = pytest.mark.slow  # test_page.py has a quick test of the controls

MARKUP = "<img src=x onerror=alert(1)>" + "w" * 40
PHONE = {"width": 320, "height": 560, "has_touch": True, "is_mobile": True}


def test_a_phone_and_a_desktop_control_the_strips_and_agree(open_page):
    scenes = [solid("red", "#ff0000"), solid(MARKUP, "#00ff00")]
    with (
        preview(rgb(1, name="roof"), rgb(1, name=MARKUP)) as board,
        controlled(board, scenes=scenes) as service,
    ):
        phone, desktop = open_page(service.url, **PHONE), open_page(service.url, 1000, 640)
        spots(desktop, RED)
        expect(phone.locator("#showing")).to_have_text("Playing red")

        phone.locator("#scenes button").last.tap()
        shows(board, b"\0\xff\0" * 2)
        expect(desktop.locator("#scenes [aria-pressed=true]")).to_have_text(MARKUP)

        desktop.get_by_label("Brightness").fill("51")
        shows(board, b"\0\x33\0" * 2)
        expect(phone.locator("#brightness-words")).to_have_text("20%")

        phone.locator("#effects").get_by_text("solid").tap()
        phone.locator("#colors").get_by_label("red").tap()
        shows(board, b"\x33\0\0" * 2)
        expect(desktop.get_by_label("any colour")).to_have_value("#ff0000")
        desktop.get_by_label("any colour").fill("#0000fa")
        shows(board, b"\0\0\x32" * 2)
        phone.get_by_label("Speed").fill("1")
        expect(desktop.locator("#speed-words")).to_have_text("2\u00d7")
        assert service.desk.choices.speed == 2

        phone.get_by_role("switch").tap()
        shows(board, grey(0, 0))
        expect(desktop.get_by_role("switch")).not_to_be_checked()

        phone.locator("#names button").first.tap()
        shows(board, grey(64, 0))
        desktop.get_by_text("Find a strip").click()
        expect(desktop.locator("#strips [aria-pressed=true]")).to_have_text("roofPMOD1A pin 1")
        desktop.locator("#strips button").last.click()
        shows(board, grey(0, 64))
        expect(phone.locator("#names button").last).to_have_attribute("aria-pressed", "true")
        phone.locator("#names button").last.tap()
        shows(board, grey(0, 0))

        phone.get_by_text("Find a strip").tap()
        assert not phone.locator("img").count()
        widths = (
            "[document.documentElement, document.querySelector('aside')].map(e => e.scrollWidth)"
        )
        assert phone.evaluate(widths) == [320, 320]


def test_it_says_what_is_wrong_from_before_the_board_until_after_the_service(open_page):
    with preview(rgb(1), name="porch") as board:
        with closing(Remote(desk := Desk(Menu((), ("solid",))), "127.0.0.1", 0)) as remote:
            remote.page.explain_absence("Plug it in.")
            page = open_page(remote.page.url, **PHONE)
            expect(page.locator("#notice")).to_have_text("Plug it in.")
            page.get_by_role("switch").tap()
            until(lambda: not desk.choices.on)

            found = open_boards([board.port], (), baud=None, timeout=30, reconnect=True)
            with closing(found):
                remote.attach(found, 1)
                expect(page.locator(".health")).to_have_text("Working")
                expect(page.locator("#notice")).to_be_hidden()
                board.unplug()
                expect(page.locator("#notice")).to_contain_text("porch: Not working. Check its")
        expect(page.locator("#notice")).to_contain_text("out of reach")
        expect(page.locator("#controls")).to_have_attribute("inert", "")


def test_it_notices_a_service_that_falls_silent_as_in_a_power_cut(open_page):
    desk, has_power = Desk(Menu((), ("solid",))), threading.Event()
    panel = desk.panel
    desk.panel = lambda: has_power.wait(300) and panel()  # holds up the server, and closes nothing
    has_power.set()
    with closing(Remote(desk, "127.0.0.1", 0)) as remote:
        remote.page.explain_absence("Plug it in.")
        page = open_page(remote.page.url, **PHONE)
        expect(page.locator("#notice")).to_have_text("Plug it in.")
        has_power.clear()
        try:
            expect(page.locator("#notice")).to_contain_text("out of reach")
        finally:
            has_power.set()
        expect(page.locator("#notice")).to_have_text("Plug it in.")
        page.get_by_role("switch").tap()
        until(lambda: not desk.choices.on)


def test_a_request_that_is_never_answered_does_not_hold_up_later_ones(open_page):
    with closing(Remote(desk := Desk(Menu((), ("solid",))), "127.0.0.1", 0)) as remote:
        page = open_page(remote.page.url, **PHONE)
        page.route("**/control", lambda _: None, times=1)
        page.get_by_role("switch").tap()
        page.get_by_label("Brightness").fill("7")
        until(lambda: page.wait_for_timeout(50) or desk.choices.brightness == 7)


def test_a_name_that_is_cut_short_keeps_the_strip_and_not_the_board(open_page):
    with (
        preview(rgb(1, name="roof"), name="the front of the house") as front,
        preview(rgb(1), name="garden") as garden,
        controlled(front, garden) as service,
    ):
        names = open_page(service.url, **PHONE).locator("#names button")
        expect(names).to_have_text(["roof · the front of the house", "strip 0 · garden"])
