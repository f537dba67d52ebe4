"""Draws effects.png: a frame of each effect on a strip, a wall and a tree."""

import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont

from icestrand_shows.scenes.demos.tree import tree_layout
from icestrand_shows.scenes.effects.effect import Effect
from icestrand_shows.scenes.effects.patterns import PATTERNS
from icestrand_shows.scenes.effects.pixels import locate
from icestrand_shows.scenes.stage import Stage

SECONDS = 20.3
COLUMNS, CELL = 3, (330, 160)
FINE = 2  # it is drawn larger and scaled down, which smooths the dots


def rows_of(length, count):
    strips = [{"chip": "ws2812b", "length": length, "count": count}]
    return {"board": "icebreaker", "strips": strips}


# Each shape's stage, its left, top and width in a cell, and the radius of an LED.
SHAPES = [
    (Stage([rows_of(60, 1)]), 12, 144, 300, 1.8),
    (Stage([rows_of(36, 22)]), 12, 30, 166, 1.8),
    (Stage([tree_layout()]), 188, 30, 130, 0.6),
]


def draw_cell(name):
    leds = Image.new("RGB", (FINE * CELL[0], FINE * CELL[1]))
    pen = ImageDraw.Draw(leds)
    for stage, left, top, width, radius in SHAPES:
        frame = Effect(PATTERNS[name]).draw(stage, locate(stage), SECONDS)
        colors = (frame.channels.reshape(-1, 3) >> 8).tolist()
        points = stage.points[:, :2] - stage.points[:, :2].min(axis=0)
        points = FINE * (points * width / points[:, 0].max() + (left, top))
        for pixel in np.argsort(-stage.points[:, 2], kind="stable"):  # the nearest last
            pen.circle(tuple(points[pixel]), FINE * radius, tuple(colors[pixel]))
    halo = leds.filter(ImageFilter.GaussianBlur(3 * FINE))
    cell = ImageChops.screen(leds, halo).reduce(FINE)
    ImageDraw.Draw(cell).text((10, 6), name, "white", ImageFont.load_default(15))
    return cell


def make(path):
    rows = -(-len(PATTERNS) // COLUMNS)
    sheet = Image.new("RGB", (COLUMNS * CELL[0], rows * CELL[1]))
    for number, name in enumerate(PATTERNS):
        row, column = divmod(number, COLUMNS)
        sheet.paste(draw_cell(name), (column * CELL[0], row * CELL[1]))
    sheet.save(path, optimize=True)
