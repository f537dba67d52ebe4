"""Writes SVG. Positions are in pixels from the top left, and later shapes cover earlier ones."""

from xml.etree import ElementTree

INK, GREY, WHITE = "#222", "#555", "#fff"
RED, ORANGE, GREEN, BLUE, PURPLE = "#c62828", "#d96b00", "#1b7f3b", "#1565c0", "#6a1b9a"


class Drawing:
    """Further keywords of a method are SVG's attributes, as in `font_size=16`."""

    def __init__(self, title, width, height, background=WHITE):
        self._root = ElementTree.Element(
            "svg",
            {
                "xmlns": "http://www.w3.org/2000/svg",
                "viewBox": f"0 0 {width} {height}",
                "width": str(width),
                "height": str(height),
                "font-family": "DejaVu Sans, Verdana, sans-serif",
                "font-size": "13",
            },
        )
        self._add("title").text = title
        self.rectangle(0, 0, width, height, background)

    def rectangle(self, left, top, width, height, color, **more):
        self._add("rect", x=left, y=top, width=width, height=height, fill=color, **more)

    def circle(self, x, y, radius, color):
        self._add("circle", cx=x, cy=y, r=radius, fill=color)

    def line(self, path, color=INK, width=2, **more):
        """`path` is SVG's: M moves to a point, and H and V draw across to an x and down to a y."""
        self._add("path", d=path, fill="none", stroke=color, stroke_width=width, **more)

    def arrowhead(self, x, y, direction, color, length=9, half_width=5):
        """Its tip is at the point."""
        corners = {
            "right": f"l{-length} {-half_width}v{2 * half_width}",
            "up": f"l{-half_width} {length}h{2 * half_width}",
        }
        self._add("path", d=f"M{x} {y}{corners[direction]}z", fill=color)

    def text(self, x, y, words, color=INK, anchor="middle", **more):
        """`y` is the baseline, and `anchor` says whether `x` is the start, middle or end."""
        for number, line in enumerate(words.splitlines()):
            place = {"x": x, "y": y + 17 * number, "text_anchor": anchor}
            self._add("text", **place, fill=color, **more).text = line

    def bold(self, x, y, words, color=INK, anchor="middle", size=13):
        self.text(x, y, words, color, anchor, font_weight="bold", font_size=size)

    def notes(self, x, y, sentences, anchor="start"):
        for number, sentence in enumerate(sentences):
            self.text(x, y + 20 * number, sentence, GREY, anchor)

    def save(self, path):
        ElementTree.indent(self._root)
        path.write_bytes(ElementTree.tostring(self._root, "utf-8") + b"\n")

    def _add(self, tag, **attributes):
        spelled = {name.replace("_", "-"): str(value) for name, value in attributes.items()}
        return ElementTree.SubElement(self._root, tag, spelled)
