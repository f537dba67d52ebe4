"""Draws fanout.svg: eight strips behind one shift register."""

from .drawing import BLUE, GREEN, GREY, PURPLE, RED
from .schematic import BOARD, STRIP, Schematic

NOTES = [
    "Numbers in brackets are pins of the DIP, SOIC and TSSOP packages. "
    "Leave the register's pin 9 open.",
    "The buffer and the flip-flop each need a 100 nF capacitor too. "
    "Tie the flip-flop's unused pins 10 to 13 to +5 V.",
    "Every ground is joined. Nothing from the 5 V supply may touch the board, apart from ground. "
    "The strips' own supply is not drawn.",
]
OUTPUTS_AFTER_THE_FIRST = "QB (1)", "QC (2)", "QD (3)", "QE (4)", "QF (5)", "QG (6)", "QH (7)"


def make(path):
    sheet = Schematic("An iCEBreaker drives eight strips through one 74AHCT595", 1100, 760)
    draw_board(sheet)
    draw_clock_buffer(sheet)
    draw_register(sheet)
    draw_data(sheet)
    draw_clock(sheet, 250, "clock, 24 MHz", "PMOD2 pin 4", "A1-A4", "B1", "SRCLK (11)")
    draw_clock(sheet, 350, "latch", "PMOD2 pin 10", "A5-A8", "B5", "RCLK (12)")
    draw_strips(sheet)
    draw_flip_flop(sheet)
    sheet.notes(15, 706, NOTES)
    sheet.save(path)


def draw_board(sheet):
    sheet.box(15, 80, 150, 360, BOARD)
    sheet.bold(90, 104, "iCEBreaker", size=15)
    sheet.text(90, 431, "GND, every Pmod")
    sheet.ground(90, 440)


def draw_clock_buffer(sheet):
    sheet.box(290, 215, 150, 225)
    sheet.bold(365, 300, "74AHCT245", size=15)
    sheet.text(365, 318, "clock buffer", GREY)
    sheet.text(365, 392, "+5 V: VCC (20),\nDIR (1)", RED)
    sheet.text(365, 431, "GND (10), OE (19)")
    sheet.ground(365, 440)
    others = "B2 to B4 and B6 to B8 take the two clocks\nto the other registers, four on each."
    sheet.text(365, 486, others, GREY)


def draw_register(sheet):
    sheet.box(620, 80, 190, 360)
    sheet.bold(690, 190, "74AHCT595", size=15)
    sheet.text(690, 208, "register 0", GREY)

    sheet.text(667, 98, "SRCLR (10)")
    sheet.text(765, 98, "VCC (16)")
    sheet.line("M667 80V50H860M765 80V50", RED)
    sheet.joint(765, 50, RED)
    sheet.five_volts(765, 50)
    sheet.capacitor_to_ground(860, 50)
    sheet.text(880, 79, "100 nF, at pin 16", anchor="start")

    sheet.text(667, 431, "GND (8)")
    sheet.ground(667, 440)
    sheet.text(765, 431, "OE (13)")


def draw_data(sheet):
    sheet.text(158, 135, "PMOD1A pin 1", anchor="end")
    sheet.line("M165 130H620", GREEN)
    sheet.text(390, 121, "3.3 V data for strips 0 to 7", GREEN)
    sheet.text(627, 135, "SER (14)", anchor="start")

    sheet.text(158, 170, "PMOD1A pin 2", anchor="end")
    sheet.line("M165 165H245", GREEN)
    sheet.arrowhead(250, 165, "right", GREEN)
    sheet.text(257, 169, "to register 1, and so on", GREEN, "start")


def draw_clock(sheet, y, name, board_pin, buffer_inputs, buffer_output, register_pin):
    sheet.text(158, y + 5, board_pin, anchor="end")
    sheet.line(f"M165 {y}H290", BLUE)
    sheet.text(228, y - 9, name, BLUE)
    sheet.pull_down(205, y, "4.7 kΩ")
    sheet.text(297, y + 5, buffer_inputs, anchor="start")

    sheet.text(433, y + 5, buffer_output, anchor="end")
    sheet.line(f"M440 {y}H620", BLUE)
    sheet.resistor(475, y)
    sheet.text(475, y + 25, "33 Ω")
    sheet.text(627, y + 5, register_pin, anchor="start")

    sheet.joint(570, y, BLUE)
    sheet.line(f"M570 {y}v-45", BLUE)
    sheet.arrowhead(570, y - 50, "up", BLUE)
    sheet.text(612, y - 57, "to registers 1 to 3", BLUE, "end")


def draw_strips(sheet):
    sheet.text(803, 155, "QA (15)", anchor="end")
    sheet.line("M810 150H960", GREEN)
    sheet.pull_down(840, 150, "10 kΩ")
    sheet.resistor(905, 150)
    sheet.text(905, 136, "33 Ω")
    sheet.box(960, 120, 125, 60, STRIP)
    sheet.text(967, 155, "DIN", anchor="start")
    sheet.bold(1040, 142, "strip 0", size=15)
    sheet.three_leds(1040, 161)
    sheet.ground(1022, 180)

    for strip, output in enumerate(OUTPUTS_AFTER_THE_FIRST, 1):
        y = 220 + 25 * strip
        sheet.text(803, y + 5, output, anchor="end")
        sheet.line(f"M810 {y}h50", GREEN)
        sheet.text(867, y + 5, f"strip {strip}", GREEN, "start")
    sheet.line("M925 238h8V402h-8", GREY, width=1.5)
    sheet.text(943, 316, "each with its own\ntwo resistors", GREY, "start")


def draw_flip_flop(sheet):
    """It enables the registers' outputs."""
    sheet.box(600, 510, 190, 150)
    sheet.bold(695, 534, "74AHCT74", size=15)
    sheet.text(695, 630, "+5 V: VCC (14), CLR (1)", RED)
    sheet.text(695, 651, "GND (7), D (2)")
    sheet.ground(695, 660)

    sheet.text(607, 565, "CLK (3)", anchor="start")
    sheet.line("M600 560H540V350", BLUE)  # to the latch
    sheet.joint(540, 350, BLUE)

    sheet.text(607, 605, "PRE (4)", anchor="start")
    sheet.line("M600 600H400")
    sheet.five_volts(400, 600)
    sheet.resistor(455, 600)
    sheet.text(455, 625, "100 kΩ")
    sheet.joint(540, 600)
    sheet.capacitor_to_ground(540, 600)
    sheet.text(520, 650, "1 \N{MICRO SIGN}F", anchor="end")

    sheet.text(783, 565, "Q (5)", anchor="end")
    sheet.line("M790 560H885M830 560V480H765V440", PURPLE)
    sheet.joint(830, 560, PURPLE)
    sheet.arrowhead(890, 560, "right", PURPLE)
    sheet.text(897, 564, "to every register's OE", PURPLE, "start")
