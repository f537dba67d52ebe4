"""Draws the virtual board's strips in the terminal, two LEDs to a character."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from rich.color import Color
from rich.style import Style
from rich.text import Text


def strip_view(picture: NDArray[np.uint8], columns: int, lines: int) -> Text:
    """The picture as text. Neighbours are averaged where the terminal is too small for all."""
    size = min(picture.shape[1], columns), min(picture.shape[0], 2 * max(1, lines))
    rows = np.asarray(Image.fromarray(picture).resize(size, Image.Resampling.BOX)).tolist()
    rows += [[[0, 0, 0]] * size[0]] * (len(rows) % 2)
    text = Text(no_wrap=True)
    for upper, lower in zip(rows[::2], rows[1::2]):
        for top, bottom in zip(upper, lower):
            style = Style(color=Color.from_rgb(*top), bgcolor=Color.from_rgb(*bottom))
            text.append("\N{UPPER HALF BLOCK}", style)
        text.append("\n")
    return text
