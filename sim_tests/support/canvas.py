"""Reads the pixels of the page's canvas in a browser, and finds dots of pure colours there."""

import io
import time
from base64 import b64decode

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from .bridge_rigs import PATIENCE

RED, GREEN, BLUE, YELLOW = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0)

expect.set_options(timeout=1000 * PATIENCE)


def canvas(page):
    png = b64decode(page.evaluate("document.getElementById('leds').toDataURL()").partition(",")[2])
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)


def until(page, good):
    """The canvas, once `good` likes it."""
    end = time.monotonic() + PATIENCE
    while not good(picture := canvas(page)):
        assert time.monotonic() < end, "the canvas never showed that"
        page.wait_for_timeout(30)
    return picture


def spot(picture, color):
    """The (x, y) of the dot of a pure colour, however dim, or None."""
    lit = np.array(color) > 0
    strength = picture[..., lit].min(-1) * (picture[..., ~lit] < 40).all(-1)
    if strength.max() < 90:
        return None
    ys, xs = np.nonzero(strength > 0.9 * strength.max())  # the dot, without its glow
    return np.array([xs.mean(), ys.mean()])


def spots(page, *colors):
    picture = until(page, lambda picture: all(spot(picture, each) is not None for each in colors))
    return [spot(picture, color) for color in colors]
