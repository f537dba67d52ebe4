"""The page in real Chromium, judged by the pixels on its canvas and the words beside it."""

import itertools
import re
import time
from contextlib import closing

import numpy as np
import pytest
from playwright.sync_api import expect

import icestrand
from icestrand_platforms import PreviewBoard
from icestrand_platforms.simulated import on_page
from icestrand_platforms.simulated.preview.installation import Installation
from sim_tests.support.bridge_rigs import PATIENCE, preview, rgb, shows
from sim_tests.support.canvas import BLUE, GREEN, RED, YELLOW, canvas, spot, spots, until
from sim_tests.support.layouts import layout, strip
from sim_tests.support.remote_control import controlled, solid


def send(board, *strips):
    """Raw values, with no layout on the host, so that no mapping is shared with the page."""
    with icestrand.connect(board.port, timeout=PATIENCE) as leds:
        leds.show([np.array(pixels, np.uint8) for pixels in strips])


def test_a_wall_of_turned_panels(open_page):
    matrix = {"width": 4, "height": 2, "panel": [2, 2], "serpentine": True, "rotate": [0, 180]}
    colors = [color for color in itertools.product((0, 255), repeat=3) if any(color)]
    colors.append((160, 160, 160))
    with PreviewBoard(layout(strip(length=8), matrix=matrix)) as board:
        page = open_page(board.url)
        send(board, colors)
        spots(page, RED)
        picture = canvas(page)
    ys, xs = np.nonzero(picture.max(axis=2) > 150)
    inset = ((xs.max() - xs.min()) - 3 * (ys.max() - ys.min())) / -4  # the dots' radius
    across = np.linspace(xs.min() + inset, xs.max() - inset, 4).round().astype(int)
    down = np.linspace(ys.min() + inset, ys.max() - inset, 2).round().astype(int)
    # The first panel runs right and back. The second does the same, upside down.
    wanted = np.array(colors)[[[0, 1, 6, 7], [3, 2, 5, 4]]]
    assert abs(picture[np.ix_(down, across)] - wanted).max() < 30
    assert picture[:5, :5].max() < 10


@pytest.fixture
def sculpture(tmp_path):
    """Red is left, green is right, blue is on top, and yellow is nearest."""
    (tmp_path / "points.csv").write_text("-10,0,0\n10,0,0\n0,-9,0\n0,0,-4\n0,9,4\n")
    source = layout(strip(length=5), map={"file": str(tmp_path / "points.csv")})
    with PreviewBoard(source) as board:
        send(board, [RED, GREEN, BLUE, YELLOW, (0, 0, 0)])
        yield board


def test_a_3d_map_turns_and_zooms(open_page, sculpture):
    page = open_page(sculpture.url)
    red, green, blue, yellow = spots(page, RED, GREEN, BLUE, YELLOW)
    assert red[0] + 60 < blue[0] < green[0] - 60 and blue[1] + 60 < red[1]
    assert red[1] == pytest.approx(green[1], abs=2) and yellow[0] == pytest.approx(blue[0], abs=2)

    page.mouse.move(100, 200)
    page.mouse.down()
    page.mouse.move(160, 200)
    page.mouse.up()
    # The near side follows the hand, and the top stays where it was.
    until(page, lambda picture: spot(picture, YELLOW)[0] > yellow[0] + 25)
    assert spots(page, BLUE)[0] == pytest.approx(blue, abs=2)

    page.get_by_role("button", name="Fit").click()
    page.mouse.move(240, 170)
    page.mouse.wheel(0, 400 * np.log(2))
    half = pytest.approx((green[0] - red[0]) / 2, abs=3)
    until(page, lambda picture: spot(picture, GREEN)[0] - spot(picture, RED)[0] == half)


def test_a_phone_fits_it_and_can_tap_and_pinch(open_page, sculpture):
    page = open_page(sculpture.url, 320, 560, has_touch=True, is_mobile=True)
    red, green = spots(page, RED, GREEN)
    expect(page.locator(".amps")).to_have_text("0.06 A")  # five channels of 12 mA, five idle LEDs
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    for box in (each.bounding_box() for each in page.locator(".board > :visible").all()):
        assert box["x"] + box["width"] <= 320 and box["y"] + box["height"] <= 560

    red, green = spots(page, RED, GREEN)
    page.touchscreen.tap(*green)
    expect(page.locator("#label")).to_contain_text("pixel 1")

    touch = page.context.new_cdp_session(page)
    for kind, gap in (("touchStart", 100), ("touchMove", 50), ("touchEnd", None)):
        fingers = [{"x": 160 + side * gap, "y": 300, "id": side + 1} for side in (-1, 1) if gap]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    half = pytest.approx((green[0] - red[0]) / 2, abs=3)
    until(page, lambda picture: spot(picture, GREEN)[0] - spot(picture, RED)[0] == half)


def test_the_controls_of_serve_choose_a_scene_and_switch_it_off(open_page):
    scenes = [solid("red", "#ff0000"), solid("green", "#00ff00")]
    with preview(rgb(1)) as board, controlled(board, scenes=scenes) as service:
        page = open_page(service.url)
        page.locator("#scenes").get_by_text("green").click()
        shows(board, bytes(GREEN))
        expect(page.locator("#showing")).to_have_text("Playing green")
        page.get_by_role("switch").click()
        shows(board, bytes(3))


def test_pointing_gives_the_strip_the_pin_the_led_and_its_colour(open_page):
    name = "<img src=x onerror=alert(1)>"
    source = layout(
        strip("sk6812", 2, skip=1, pins=["pmod_1:2"], name="trunk"),
        strip("sk6812-rgbw", 3, after="trunk", group=2, reverse=True, name=name),
        strip("sk9826", 1),
        name="<b>left</b>",
    )
    with PreviewBoard(source) as board:
        page = open_page(board.url)
        with icestrand.connect(board.port, layout=source, timeout=PATIENCE) as leds:
            frame = leds.frame(np.uint16)
            frame[1][0] = 0, 0xFFFF, 0, 7 * 257
            frame[2][0] = 60_000, 0, 3
            leds.show(frame)
        green, red = spots(page, GREEN, RED)
        page.mouse.move(*green)
        expect(page.locator("#label > *")).to_have_text(
            [
                f"strip 1 · {name} · pixel 0",
                "LEDs 8 to 9 on PMOD1B pin 2",
                "R 0 · G 255 · B 0 · W 7",
            ]
        )
        page.mouse.move(*red)
        expect(page.locator("#label-color")).to_have_text("R 60000 · G 0 · B 3")
        expect(page.locator(".name")).to_have_text("<b>left</b>")
        assert not page.locator("img").count()


def test_several_boards_hang_together_and_a_silent_one_is_named(open_page):
    halves = [
        layout(strip(length=2), name=name, matrix={"width": 1, "height": 2, "offset": [x, 0]})
        for name, x in (("right", 3), ("left", 0))
    ]
    with Installation(halves, web_port=0) as installation:
        page = open_page(installation.page.url)
        expect(page.locator(".name")).to_have_text(["right", "left"])
        right, left = installation.boards
        send(right, [RED, GREEN])
        send(left, [BLUE, YELLOW])
        red, green, blue, yellow = spots(page, RED, GREEN, BLUE, YELLOW)
        step = green[1] - red[1]
        assert red - blue == pytest.approx([3 * step, 0], abs=3)
        assert yellow - blue == pytest.approx([0, step], abs=3) and step > 20

        end = time.monotonic() + PATIENCE
        with icestrand.connect(left.port, timeout=PATIENCE) as leds:
            while page.text_content("#notice") != "No frames are coming to right.":
                assert time.monotonic() < end
                leds.show(leds.frame())
        assert float(page.locator(".rate").first.text_content()) == 0


def test_it_says_when_nothing_comes_and_reconnects_by_itself(open_page):
    with PreviewBoard(layout(strip(length=2), power={"max_amps": 2})) as board:
        page = open_page(board.url)
        expect(page.locator("#notice")).to_contain_text(
            re.compile(f"No frames.*{board.port}", re.S)
        )
        expect(page.locator(".budget")).to_have_text("of 2.00 A")
    expect(page.locator("#notice")).to_contain_text("has stopped")
    web_port = int(board.url.strip("/").rpartition(":")[2])
    with (
        PreviewBoard(layout(strip(length=3))) as again,
        closing(on_page.open_page([again], web_port)),
    ):
        send(again, [RED, GREEN, BLUE])
        red, green, blue = spots(page, RED, GREEN, BLUE)
    assert red[0] < green[0] < blue[0]


@pytest.mark.parametrize(
    "size",
    [(360, 640), pytest.param((1280, 720), marks=pytest.mark.slow)],
    ids=["phone", "desktop"],
)
def test_strips_with_no_map_are_spaced_named_and_folded(open_page, size):
    source = layout(strip(length=600, name="<i>eaves"), strip(length=600))
    with PreviewBoard(source) as board:
        page = open_page(board.url, *size)
        dark = [(0, 0, 0)] * 598
        send(board, [RED, *dark, GREEN], [BLUE, *dark, YELLOW])
        red, green, blue, yellow = spots(page, RED, GREEN, BLUE, YELLOW)
        expect(page.locator("#names > *")).to_have_text(["<i>eaves", "strip 1"])
        names = [each.bounding_box() for each in page.locator("#names > *").all()]
    assert red[1] + 10 < green[1] < blue[1] - 15 and blue[1] + 10 < yellow[1]
    assert red[0] == pytest.approx(blue[0], abs=2)
    for name, first, last in zip(names, (red, blue), (green, yellow)):
        assert name["x"] >= 0 and name["x"] + name["width"] <= first[0]
        assert name["y"] < first[1] and last[1] < name["y"] + name["height"]


def test_a_strip_outside_the_matrix_gets_a_row_below_it(open_page):
    strips = strip(length=4), strip(length=2, name="sill")
    with PreviewBoard(layout(*strips, matrix={"width": 2, "height": 2})) as board:
        page = open_page(board.url)
        send(board, [RED, (0, 0, 0), (0, 0, 0), GREEN], [BLUE, YELLOW])
        red, green, blue, yellow = spots(page, RED, GREEN, BLUE, YELLOW)
        expect(page.locator("#names > *")).to_have_text(["sill"])
    assert green[0] - red[0] == pytest.approx(green[1] - red[1], abs=2)
    assert green[1] + 30 < blue[1] == pytest.approx(yellow[1], abs=2)


def test_a_gain_dims_the_colour_and_a_budget_says_that_it_dims(open_page):
    source = layout(strip("apa102", 1, gain=16), strip("ws2812b", 1), power={"max_amps": 0.04})
    with PreviewBoard(source) as board:
        page = open_page(board.url)
        send(board, [RED], [GREEN])
        page.mouse.move(*spots(page, RED)[0])
        expect(page.locator("#label-swatch")).to_have_css("background-color", "rgb(132, 0, 0)")
        expect(page.locator(".amps")).to_have_text("0.03 A")
        expect(page.locator(".dimmed")).to_be_empty()
        send(board, [(255, 255, 255)], [(255, 255, 255)])
        expect(page.locator(".dimmed")).to_have_text("dimmed to the budget")
