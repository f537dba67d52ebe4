"""Draws test-pattern.svg from the frames that `icestrand test` sends."""

from icestrand.inspection.patterns import patterns
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import boards_on, modelled

from .drawing import Drawing

LAYOUT = layout(strip(length=12, count=24))
# The strips that are drawn, and a remark for each.
REMARKS = {
    0: "white marks the start",
    1: "a gap, then a green for each unit",
    3: "",
    12: "a red for each ten",
    20: "",
}
# By whether red, green and blue are lit. The real pattern is too dim for a picture.
LED_COLORS = {
    (False, False, False): "#363a44",
    (True, False, False): "#ff3b30",
    (False, True, False): "#30d158",
    (False, False, True): "#3b82f6",
    (True, True, True): "#ffffff",
}
BRIGHT, DIM = "#eee", "#aab"


def make(path):
    with boards_on([modelled(LAYOUT)], [None]) as (boards, _):
        frames = dict(patterns(boards))
    sheet = Drawing("What icestrand test shows", 720, 330, background="#16181d")

    sheet.bold(20, 28, "Each strip shows its number, from its input end", BRIGHT, "start", size=15)
    numbers = frames.pop("numbers")
    for row, (number, remark) in enumerate(REMARKS.items()):
        y = 60 + 32 * row
        sheet.text(20, y + 5, f"strip {number}", BRIGHT, "start")
        draw_leds(sheet, 110, y, numbers[number])
        sheet.text(430, y + 5, remark, DIM, "start")

    sheet.bold(20, 245, "Then every strip shows these in turn", BRIGHT, "start", size=15)
    for turn, (name, frame) in enumerate(frames.items()):
        x = 30 + 175 * turn
        draw_leds(sheet, x, 275, frame[0][:5])
        sheet.text(x + 52, 308, f"{turn + 1}. {name}", BRIGHT)
    sheet.save(path)


def draw_leds(sheet, x, y, pixels):
    for place, pixel in enumerate(pixels):
        sheet.circle(x + 26 * place, y, 9, LED_COLORS[tuple(pixel > 0)])
