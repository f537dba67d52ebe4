"""Draws pmod.svg: what each pin of a Pmod socket carries."""

from .drawing import GREEN, GREY, INK, RED, Drawing

# From pin 1 to 6, and from 7 to 12. Each row runs from right to left.
UPPER_ROW = "strip 0", "strip 1", "strip 2", "strip 3", "GND", "3.3 V"
LOWER_ROW = "strip 4", "strip 5", "strip 6", "strip 7", "GND", "3.3 V"
# Of a pin and of its label.
POWER_COLORS, DATA_COLORS = {"GND": ("#cfd2d6", INK), "3.3 V": ("#ef9a9a", RED)}, ("#a5d6a7", GREEN)
NOTES = [
    "The strips are those of an iCEBreaker's PMOD1A. PMOD1B has 8 to 15, and PMOD2 has 16 to 23.",
    "Leave pins 6 and 12 unconnected.",
]


def make(path):
    sheet = Drawing("A Pmod socket, seen from the edge of the board", 720, 300)
    sheet.bold(360, 28, "Looking into the socket, with the board's parts facing up", size=15)
    sheet.rectangle(90, 75, 540, 130, "#2b2b2b", rx=4)
    sheet.rectangle(20, 205, 680, 10, "#2e7d32")
    sheet.text(45, 198, "board", GREY)
    draw_row(sheet, UPPER_ROW, first_pin=1, top=88, label_y=65)
    draw_row(sheet, LOWER_ROW, first_pin=7, top=146, label_y=236)
    sheet.notes(360, 266, NOTES, "middle")
    sheet.save(path)


def draw_row(sheet, labels, first_pin, top, label_y):
    for place, label in enumerate(labels):
        x = 585 - 90 * place
        pin_color, label_color = POWER_COLORS.get(label, DATA_COLORS)
        sheet.rectangle(x - 23, top, 46, 46, pin_color)
        sheet.bold(x, top + 30, str(first_pin + place), size=18)
        sheet.bold(x, label_y, label, label_color)
