"""The animation of `icestrand demo`."""

from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw, ImageFont


def demo_images(size: tuple[int, int], count: int) -> Iterator[Image.Image]:
    """The project's name on rolling colours. The last image leads back to the first."""
    width, height = size
    name = Image.new("L", size)
    font = ImageFont.load_default(1.1 * height)
    ImageDraw.Draw(name).text((width / 2, height / 2), "i c e s t r a n d", 255, font, "mm")
    y, x = np.mgrid[:height, :width] * (2 * np.pi / width)
    for step in np.linspace(0, 2 * np.pi, count, endpoint=False):
        hue = x + 2 * y + 0.6 * np.sin(3 * x + step) * np.cos(9 * y - step) - step
        colors = 100 + 100 * np.cos(hue[..., None] - np.array([0, 2, 4]) * np.pi / 3)
        image = Image.fromarray(colors.astype(np.uint8))
        image.paste("white", mask=name)
        yield image
