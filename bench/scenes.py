"""Frames for the benchmarks. Each scene maps a frame's number to a (strips, length, 3) array."""

import numpy as np
from PIL import Image

from sim_tests.support.clips import clip_frames

from .walls import HEIGHT, STRIPS, WIDTH


def _rainbow(turns):
    return (127.5 + 127.5 * np.cos(2 * np.pi * (turns[..., None] - [0, 1 / 3, 2 / 3]))).astype("u1")


def noise(number, shape, dtype=np.uint8):
    return np.random.default_rng(number).integers(0, np.iinfo(dtype).max, shape, dtype, True)


def a_colour_per_strip(number, shape):
    return np.broadcast_to(noise(number, (shape[0], 1, 3)), shape)


def a_chase_on_black(number, shape):
    frame = np.zeros(shape, np.uint8)
    for strip, pixels in enumerate(frame):
        tail = np.arange(12)
        color = _rainbow(np.array(strip / shape[0]))
        pixels[(3 * number + 11 * strip - tail) % shape[1]] = color * 0.75 ** tail[:, None]
    return frame


def one_moving_rainbow(number, shape):
    return np.broadcast_to(_rainbow(np.arange(shape[1]) / shape[1] + number / 97), shape)


def sparkle(number, shape):
    """A tenth of the pixels, each in a random colour."""
    lit = np.random.default_rng([number, 1]).random((*shape[:2], 1)) < 0.1
    return noise(number, shape) * lit


def plasma(number, shape):
    y, x = np.mgrid[: shape[0], : shape[1]]
    t = number / 9
    waves = np.sin(x / 17 + t) + np.sin(y / 5 - t) + np.sin(np.hypot(x - 99, y - 9) / 11 + t)
    return _rainbow(waves / 4)


def a_panning_picture(number, shape):
    """Like a photograph: detail at every scale, weaker the finer it is, down to grain."""
    size = 2 * shape[1], shape[0]
    layers = (
        np.asarray(Image.fromarray(noise(n, (1 + size[1] // n, 1 + size[0] // n, 3))).resize(size))
        for n in (32, 16, 8, 4, 2, 1)
    )
    picture = sum(layer / 2**depth for depth, layer in enumerate(layers, 1))
    return np.roll(picture, number, axis=1)[:, : shape[1]].astype(np.uint8)


EFFECTS = {
    "a colour per strip": a_colour_per_strip,
    "a chase on black": a_chase_on_black,
    "one moving rainbow": one_moving_rainbow,
    "10% sparkle": sparkle,
    "plasma": plasma,
}


def frames(scene, count, strips, length):
    """The scene's first frames, as one array."""
    return np.array([scene(number, (strips, length, 3)) for number in range(count)])


def footage(clip, width=WIDTH, height=HEIGHT):
    """A real clip as frames for a wall. Its rows run along the strips, one after the other."""
    return clip_frames(clip, width, height).reshape(-1, STRIPS, width * height // STRIPS, 3)
