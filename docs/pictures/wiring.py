"""Draws wiring-5v.svg and wiring-12v.svg: one strip, a level shifter and an iCEBreaker."""

from .drawing import GREEN, GREY, ORANGE, RED
from .schematic import BOARD, STRIP, Schematic

FOR_BOTH = (
    "Thick wires carry the strip's current. Every ground is joined. "
    "Tie the shifter's unused A inputs to ground."
)


def make_5v(path):
    sheet = draw_wiring(5, RED, capacitor_volts=10)
    sheet.line("M660 60H500", RED)  # the shifter shares the strip's supply
    warning = "Nothing from the 5 V supply may touch the board, apart from ground."
    sheet.notes(15, 462, [FOR_BOTH, warning])
    sheet.save(path)


def make_12v(path):
    sheet = draw_wiring(12, ORANGE, capacitor_volts=25)
    draw_regulator(sheet)
    warning = "The data is still 5 V. Neither the shifter nor the board may ever see 12 V."
    sheet.notes(15, 462, [FOR_BOTH, warning])
    sheet.save(path)


def draw_wiring(volts, color, capacitor_volts):
    """All but the source of the shifter's 5 V, whose wire ends at (500, 60)."""
    sheet = Schematic(f"Wiring a {volts} V strip to an iCEBreaker", 1000, 500)
    draw_supply(sheet, volts, color)
    draw_supply_capacitor(sheet, capacitor_volts, color)
    draw_strip(sheet, volts)
    draw_shifter(sheet)
    draw_board(sheet)
    draw_data(sheet)
    return sheet


def draw_supply(sheet, volts, color):
    sheet.box(880, 40, 105, 390)
    sheet.bold(932, 228, f"{volts} V", size=16)
    sheet.text(932, 248, "supply")

    sheet.text(890, 65, "+", anchor="start", font_size=16)
    sheet.line("M880 60H660V150", color, width=5)
    sheet.fuse(830, 60)
    sheet.joint(660, 60, color, radius=5)
    sheet.bold(690, 48, f"+{volts} V", color)

    sheet.text(890, 415, "\N{MINUS SIGN}", anchor="start", font_size=16)
    sheet.line("M880 410H660V340", width=5)
    sheet.line("M660 410H95V340")
    sheet.joint(660, 410, radius=5)
    sheet.bold(690, 432, "ground")


def draw_supply_capacitor(sheet, volts, color):
    sheet.joint(775, 60, color, radius=5)
    sheet.line("M775 60V232", color)
    sheet.text(762, 224, "+")
    sheet.line("M757 232h36M757 246q18 -10 36 0", width=3)  # a flat plate and a curved one
    sheet.text(800, 234, f"1000 \N{MICRO SIGN}F\n{volts} V", anchor="start")
    sheet.line("M775 241V410")
    sheet.joint(775, 410, radius=5)


def draw_strip(sheet, volts):
    sheet.box(600, 150, 125, 190, STRIP)
    sheet.bold(662, 196, "strip 0", size=15)
    sheet.text(662, 214, "its input end", GREY)
    sheet.three_leds(678, 241)
    sheet.text(660, 168, f"+{volts} V")
    sheet.text(660, 331, "GND")
    sheet.text(607, 245, "DIN", anchor="start")

    sheet.text(607, 300, "BI", anchor="start")
    sheet.line("M600 295H572V410", stroke_dasharray="6 4")
    sheet.joint(572, 410)
    sheet.text(565, 362, "backup input,\nif it has one", GREY, "end")


def draw_shifter(sheet):
    sheet.box(290, 150, 170, 190)
    sheet.bold(375, 207, "74AHCT245", size=15)
    sheet.text(375, 275, "level shifter", GREY)
    sheet.text(297, 245, "A1 (2)", anchor="start")
    sheet.text(453, 245, "B1 (18)", anchor="end")
    for x, pin in ((330, "DIR (1)"), (415, "VCC (20)")):
        sheet.text(x, 168, pin)
        sheet.line(f"M{x} 150V60", RED)
        sheet.joint(x, 60, RED)
    for x, pin in ((330, "OE (19)"), (415, "GND (10)")):
        sheet.text(x, 331, pin)
        sheet.line(f"M{x} 340V410")
        sheet.joint(x, 410)

    sheet.line("M500 60H260V75", RED)
    sheet.capacitor_to_ground(260, 75, RED)
    sheet.text(238, 96, "100 nF,", anchor="end")
    sheet.text(238, 113, "at pin 20", GREY, "end")


def draw_board(sheet):
    sheet.box(15, 150, 160, 190, BOARD)
    sheet.bold(95, 180, "iCEBreaker", size=15)
    sheet.text(95, 199, "powered by USB", GREY)
    sheet.text(168, 245, "PMOD1A pin 1", anchor="end")
    sheet.text(95, 314, "GND\nPMOD1A pin 5")


def draw_data(sheet):
    sheet.line("M175 240H290", GREEN)
    sheet.text(232, 229, "3.3 V data", GREEN)
    sheet.line("M205 240V410")
    sheet.joint(205, 240, GREEN)
    sheet.resistor(205, 309, upright=True)
    sheet.text(221, 314, "4.7 kΩ", anchor="start")
    sheet.joint(205, 410)

    sheet.line("M460 240H600", GREEN)
    sheet.text(562, 229, "5 V data", GREEN)
    sheet.resistor(500, 240)
    sheet.text(500, 268, "33 Ω")


def draw_regulator(sheet):
    sheet.line("M660 60H610", ORANGE)
    sheet.box(500, 35, 110, 52)
    sheet.bold(555, 57, "12 V to 5 V")
    sheet.text(555, 75, "regulator")
    sheet.line("M555 87V98")
    sheet.ground(555, 98)
    sheet.bold(372, 48, "+5 V", RED)
