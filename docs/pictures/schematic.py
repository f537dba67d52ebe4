"""The symbols of the wiring diagrams. Draw a wire first, and then the parts that lie on it."""

from .drawing import INK, RED, WHITE, Drawing

BOARD, PART, STRIP = "#e8f0fe", "#f3f4f6", "#fffbe6"  # the colours of boxes
_OUTLINE = {"stroke": INK, "stroke_width": 1.5}


class Schematic(Drawing):
    def box(self, left, top, width, height, color=PART):
        self.rectangle(left, top, width, height, color, rx=6, **_OUTLINE)

    def joint(self, x, y, color=INK, radius=4):
        self.circle(x, y, radius, color)

    def resistor(self, x, y, *, upright=False):
        """The point is its middle."""
        width, height = (14, 32) if upright else (36, 14)
        self.rectangle(x - width // 2, y - height // 2, width, height, WHITE, **_OUTLINE)

    def fuse(self, x, y):
        self.rectangle(x - 25, y - 9, 50, 18, WHITE, **_OUTLINE)
        self.line(f"M{x - 25} {y}h50", width=1)
        self.text(x, y - 18, "fuse")

    def ground(self, x, y):
        """It hangs from the point."""
        self.line(f"M{x} {y}v12m-11 0h22m-18 5h14m-10 5h6")

    def five_volts(self, x, y):
        """It stands on the point."""
        self.line(f"M{x} {y}v-16m-10 0h20", RED)
        self.text(x, y - 22, "+5 V", RED)

    def pull_down(self, x, y, value):
        """A resistor from a wire at the point to ground."""
        self.line(f"M{x} {y}v46")
        self.joint(x, y)
        self.resistor(x, y + 29, upright=True)
        self.ground(x, y + 45)
        self.text(x + 13, y + 35, value, anchor="start")

    def capacitor_to_ground(self, x, y, color=INK):
        """It hangs from the point, by a lead of that colour."""
        self.line(f"M{x} {y}v20", color)
        self.line(f"M{x - 13} {y + 20}h26m-26 8h26", width=3)
        self.line(f"M{x} {y + 28}v6")
        self.ground(x, y + 34)

    def three_leds(self, x, y):
        """The point is the middle one."""
        for offset, color in ((-23, "#e53935"), (0, "#43a047"), (23, "#1e88e5")):
            self.circle(x + offset, y, 7, color)
