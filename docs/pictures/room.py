"""Draws room.svg: the two strips of the LedFx recipe, with LedFx's numbers for their ends."""

from .drawing import BLUE, GREY, ORANGE, WHITE, Drawing

LEFT_LEDS, RIGHT_LEDS = 300, 240


def make(path):
    sheet = Drawing("Two strips round a ceiling, seen from above", 640, 300)
    sheet.rectangle(120, 40, 400, 220, "#f2f2f2")
    sheet.text(320, 154, "The arrows follow the data wire.", GREY)

    sheet.line("M130 222V50H498", BLUE, width=6)
    sheet.arrowhead(512, 50, "right", BLUE, length=16, half_width=9)
    sheet.bold(310, 78, f'"left": {LEFT_LEDS} LEDs, reversed', BLUE)
    sheet.text(528, 55, "pixel 0", anchor="start")
    sheet.text(112, 210, f"pixel {LEFT_LEDS - 1}", anchor="end")

    sheet.line("M158 250H510V164", ORANGE, width=6)
    sheet.arrowhead(510, 150, "up", ORANGE, length=16, half_width=9)
    sheet.bold(330, 232, f'"right": {RIGHT_LEDS} LEDs', ORANGE)
    sheet.text(164, 280, f"pixel {LEFT_LEDS}", anchor="start")
    sheet.text(528, 162, f"pixel {LEFT_LEDS + RIGHT_LEDS - 1}", anchor="start")

    sheet.rectangle(100, 222, 58, 42, "#2e7d32", rx=4)
    sheet.text(129, 248, "board", WHITE)
    sheet.save(path)
