"""Turns Pillow images into RGB arrays. It loads Pillow, so it is imported only when needed."""

import numpy as np
from PIL import Image

from .values import Values

KeyColor = int | tuple[int, ...] | bytes | None  # as in a Pillow image's info["transparency"]

# Pillow brings the samples of these kinds of PNG to 8 bits, but not their transparent colour.
_GREY_FACTORS = {"L;2": 85, "L;4": 17}
_DEEP_RGB = "RGB;16B"


def key_color(image: Image.Image) -> KeyColor:
    """The colour that stands for transparent. Ask before the image is loaded."""
    key: KeyColor = image.info.get("transparency")
    tiles = getattr(image, "tile", None)
    if key is None or not tiles or image.format != "PNG":
        return key
    stored_as = tiles[0].args
    if isinstance(key, int):
        return key * _GREY_FACTORS.get(stored_as, 1)
    if isinstance(key, tuple) and stored_as == _DEEP_RGB:
        return tuple(value >> 8 for value in key)
    return key


def opaque(image: Image.Image, key: KeyColor) -> Image.Image:
    """The image with what is transparent made black. It is RGB, except that 16-bit grey stays."""
    if image.mode.startswith("I"):
        if key is None:
            return image
        grey = np.asarray(image)
        return Image.fromarray(np.where(grey == key, 0, grey))
    if key is None and not image.has_transparency_data:
        return image if image.mode == "RGB" else image.convert("RGB")
    if key != image.info.get("transparency"):
        image = image.copy()
        image.info["transparency"] = key
    black = Image.new("RGBA", image.size, "black")
    return Image.alpha_composite(black, image.convert("RGBA")).convert("RGB")


def scaled_image(image: Image.Image, size: tuple[int, int]) -> Values:
    """A (height, width, 3) array, in which each pixel is the mean of the area that it covers."""
    image = opaque(image, key_color(image))
    if image.mode != "RGB":
        return np.dstack([_scaled_plane(np.asarray(image), size)] * 3)
    if image.size != size:
        image = image.resize(size, Image.Resampling.BOX)
    return np.asarray(image)


def scaled_array(rgb: Values, size: tuple[int, int]) -> Values:
    if rgb.dtype == np.uint8:
        return scaled_image(Image.fromarray(rgb), size)
    return np.dstack([_scaled_plane(rgb[..., color], size) for color in range(3)])


def _scaled_plane(plane: Values, size: tuple[int, int]) -> Values:
    """Resizes one colour of 16 bits. It goes by way of floats, since Pillow would clip it to 8."""
    scaled = Image.fromarray(plane.astype(np.float32)).resize(size, Image.Resampling.BOX)
    return np.array(np.rint(np.asarray(scaled).clip(0, 0xFFFF)), np.uint16)
