"""Random layouts that combine the features, and what the manual says that their LEDs show.

It reads the layouts as plain dicts, and shares nothing with the product. Each table is one strip.
"""

import json
from typing import NamedTuple

import numpy as np


class Chip(NamedTuple):
    order: str
    bits: int = 8
    channel_ma: tuple = (20,) * 5
    idle_ma: float = 1


CHIPS = {
    "lc8812b": Chip("grb", 8, (12, 12, 12), 0.5),
    "sk6812-rgbw": Chip("grbw", 8, (12, 12, 12, 18)),
    "ws2811": Chip("rgb"),
    "ws2812b": Chip("grb"),
    "ws2814": Chip("wrgb"),
    "ws2805": Chip("rgbww"),
    "ws2816": Chip("grb", 16, idle_ma=6),
    "ucs8903": Chip("rgb", 16),
    "ucs8904": Chip("rgbw", 16),
    "gs8208": Chip("rgb", idle_ma=2.5),
    "tm1814": Chip("wrgb"),
    "ws2801": Chip("rgb", idle_ma=1.5),
}
# The chips of one family can share a pin.
PLAIN = ("ws2811", "ws2812b", "ws2814", "ws2805", "sk6812-rgbw")
DEEP = ("ucs8903", "ucs8904")
DIRECT_ONLY = (("ws2816", "ws2814", "ws2805"), ("ws2801",), ("gs8208",), ("tm1814",), DEEP)

SMOOTHING = {
    "neither": {},
    "dither": {"dither": True},
    "interpolate": {"interpolate": True},
    "both": {"dither": True, "interpolate": True},
}
# With [standalone], SPI cannot use the USB chip's pins.
SPI_PINS = {"clock": "pmod_2:8", "data": "pmod_2:9", "select": "pmod_2:10"}
SHAPES = ("rows", "matrix", "wall", "cloud", "slanted line", "pole", "one spot")
EVERYTHING = {
    "board": "icebreaker",
    "strips": [
        {"chip": "ws2811", "length": 5, "skip": 2, "group": 2, "reverse": True},
        {"chip": "ws2805", "length": 9, "after": 0},
        {"chip": "sk6812-rgbw", "length": 7, "after": 1, "skip": 1},
        {"chip": "ucs8904", "length": 9, "group": 2},
        {"chip": "tm1814", "length": 11, "skip": 1},
        {"chip": "ws2801", "length": 20, "skip": 3},
        {"chip": "gs8208", "length": 12},
        {"chip": "ws2812b", "length": 20, "fanout": True, "skip": 1},
        {"chip": "ws2814", "length": 6, "after": 7, "group": 3},
        {"chip": "ws2811", "length": 30, "fanout": True},
        {"chip": "ws2816", "length": 5},
    ],
    "link": {"repeat_hz": 100, "blank_after": 0.1},
}


def chance(rng, share):
    return rng.random() < share


def draw_strip(rng, chip, longest):
    strip = {"chip": chip, "length": rng.randint(1, longest)}
    for key, values in (("skip", (1, 2, 5)), ("group", (2, 3)), ("reverse", (True,))):
        if chance(rng, 0.3):
            strip[key] = rng.choice(values)
    if chance(rng, 0.2) and len(CHIPS[chip].order) < 5:
        order = CHIPS[chip].order
        strip["order"] = "".join(rng.sample(order, len(order)))
    return strip


def draw_layout(rng, *, dither=False, longest=20):
    """Chains of mixed chips, with null pixels and groups, on pins and behind registers."""
    families = [PLAIN, ("ws2801",), ("gs8208",)] if dither else [PLAIN, PLAIN, *DIRECT_ONLY]
    strips, ends = [], []  # the ends of the chains so far: each a strip's number and its family
    for number in range(rng.randint(2, 7)):
        if ends and chance(rng, 0.4):
            before, family = ends.pop(rng.randrange(len(ends)))
            wiring = {"after": before}
        elif chance(rng, 0.3):
            family, wiring = PLAIN, {"fanout": True}
        else:
            family, wiring = rng.choice(families), {}
        strips.append(draw_strip(rng, rng.choice(family), longest) | wiring)
        ends.append((number, family))
    layout = {"board": "icebreaker", "strips": strips, "link": {}, "color": {"dither": dither}}
    for key, value in (("repeat_hz", 50), ("blank_after", 0.5), ("compression", False)):
        if chance(rng, 0.25):
            layout["link"][key] = value
    return layout


def draw_smoothed(rng, smoothing):
    """A layout with one of `SMOOTHING`. Its last strip has one pixel."""
    layout = draw_layout(rng, dither=smoothing != "neither")
    # The long pause leaves a test fewer refreshes to look at.
    last = {"chip": "ws2812b", "length": 1, "latch_us": 3000}
    return layout | {"strips": [*layout["strips"], last], "color": SMOOTHING[smoothing]}


def draw_matrix(rng, layout):
    """One that may leave the last pixels out."""
    width = rng.randint(1, pixel_count(layout))
    return {"width": width, "height": pixel_count(layout) // width}


def draw_shape(rng, layout, shape, folder):
    """The same strips, hung in one of `SHAPES`. A map's file goes in `folder`."""
    if shape == "rows":
        return layout
    if shape == "matrix":
        return layout | {"matrix": draw_matrix(rng, layout) | {"serpentine": True}}
    point = {
        "wall": lambda _: [rng.random(), rng.random()],
        "cloud": lambda _: [rng.random(), rng.random(), rng.random()],
        "slanted line": lambda number: [number, 2 * number],
        "pole": lambda number: [0, 0, number],
        "one spot": lambda _: [1, 2, 3],
    }[shape]
    path = folder / "map.json"
    path.write_text(json.dumps([point(number) for number in range(pixel_count(layout))]))
    return layout | {"map": {"file": str(path)}}


def with_budget(layout, times_idle):
    black = [np.zeros((led_count(strip), 3)) for strip in layout["strips"]]
    return layout | {"power": {"max_amps": round(times_idle * amps(layout, black), 3)}}


def draw_colors(rng, layout):
    """The same strips with colour settings."""

    def settings():
        choices = {"gamma": 2.2, "brightness": 0.6, "white_balance": [1, 0.8, 0.5, 0.7]}
        return {key: value for key, value in choices.items() if chance(rng, 0.3)}

    strips = [strip | settings() for strip in layout["strips"]]
    return layout | {"strips": strips, "color": layout["color"] | settings()}


def chip_of(strip):
    return CHIPS[strip["chip"]]


def full(strip):
    return 2 ** chip_of(strip).bits - 1


def pixel_count(layout):
    return sum(strip["length"] for strip in layout["strips"])


def led_count(strip):
    return strip.get("skip", 0) + strip["length"] * strip.get("group", 1)


def byte_count(strip):
    return led_count(strip) * len(chip_of(strip).order) * chip_of(strip).bits // 8


def chains(layout):
    """The strips' numbers, for each pin or register output."""
    found = []
    for number, strip in enumerate(layout["strips"]):
        if "after" in strip:
            next(chain for chain in found if strip["after"] in chain).append(number)
        else:
            found.append([number])
    return found


def expected(layout, frame):
    """Each real LED's values, nearest first and not yet rounded, if no budget dims them."""
    strips = []
    color = layout.get("color", {})
    for strip, pixels in zip(layout["strips"], frame, strict=True):
        light = (pixels / np.iinfo(pixels.dtype).max) ** strip.get("gamma", color.get("gamma", 1))
        for table in (color, strip):
            red, green, blue, white = table.get("white_balance", [1, 1, 1, 1])
            balance = [red, green, blue, white, white][: pixels.shape[1]]
            light = light * table.get("brightness", 1) * balance
        if strip.get("reverse"):
            light = light[::-1]
        nulls = np.zeros((strip.get("skip", 0), pixels.shape[1]))
        strips.append(np.vstack([nulls, light.repeat(strip.get("group", 1), axis=0)]) * full(strip))
    return strips


def frame_of(layout, picture):
    """What each strip takes from a picture, if the matrix has plain rows and an offset."""
    matrix = layout["matrix"]
    left, top = matrix["offset"]
    part = picture[top : top + matrix["height"], left : left + matrix["width"]].reshape(-1, 3)
    frame = []
    for strip in layout["strips"]:
        pixels = np.zeros((strip["length"], len(chip_of(strip).order)), np.uint8)
        taken, part = part[: len(pixels)], part[len(pixels) :]
        pixels[: len(taken), :3] = taken
        frame.append(pixels)
    return frame


def light(rig):
    """Each LED's values, as a mean over the dither's last cycle."""
    cycle = rig.refreshes[-(2**rig.design.dither_bits) :]
    return [np.mean([shown.pixels for shown in strip], axis=0) for strip in zip(*cycle)]


def peak_amps(layout, refreshes):
    frames = ([shown.pixels for shown in refresh] for refresh in refreshes)
    return max(amps(layout, frame) for frame in frames)


def amps(layout, leds, numbers=None):
    """What those strips draw when they show `leds`."""
    total = 0
    for number in range(len(leds)) if numbers is None else numbers:
        strip, values = layout["strips"][number], leds[number]
        chip = chip_of(strip)
        total += len(values) * chip.idle_ma
        total += (values / full(strip) * chip.channel_ma[: values.shape[1]]).sum()
    return total / 1000


def on_the_wire(layout, leds):
    """The bytes of colour that each chain takes to show `leds`."""
    wires = []
    for chain in chains(layout):
        data = b""
        for number in chain:
            strip, values = layout["strips"][number], leds[number]
            columns = {"r": [0], "g": [1], "b": [2], "w": [3, 4]}
            order = [columns[letter].pop(0) for letter in strip.get("order", chip_of(strip).order)]
            data += values[:, order].round().astype(f">u{chip_of(strip).bits // 8}").tobytes()
        wires.append(data)
    return wires


def draw_rewiring(rng, built):
    """Other strips of the same chips that fit the pins of `built`, or on all but its last."""
    strips = []
    pins = chains(built)
    for chain in pins[: rng.randint(max(1, len(pins) - 1), len(pins))]:
        old = [built["strips"][number] for number in chain]
        room = sum(map(byte_count, old))
        wiring = {"fanout": True} if old[0].get("fanout") else {}
        tries = [draw_strip(rng, rng.choice(old)["chip"], 12) for _ in range(3)]
        for strip in [*tries, {"chip": old[0]["chip"], "length": 1}]:
            if byte_count(strip) <= room:
                room -= byte_count(strip)
                strips.append(strip | wiring)
                wiring = {"after": len(strips) - 1}
    return built | {"strips": strips}
