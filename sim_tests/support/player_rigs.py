"""A connection and a clock that record what a player does, and take no real time."""

import icestrand
from icestrand.pixels.mapping import Canvas
from icestrand_contract.layout.loading import load_spec
from icestrand_shows.scenes.files.opening import open_scene
from icestrand_shows.scenes.player import Player


class Stop(Exception):
    """Stands for Ctrl-C."""


class Clock:
    def __init__(self, stop_at=3600):
        self.now, self._stop_at = 0.0, stop_at

    def perf_counter(self):
        return 5000 + self.now

    def sleep(self, seconds):
        assert seconds >= 0
        self.now += seconds
        if self.now > self._stop_at:
            raise Stop


class Leds:
    """By default two RGB strips of three: 18 channels, or a picture of 3 x 2."""

    def __init__(self, *, strips=None, show_seconds=0, clock=None, more_boards=(), **tables):
        strips = strips or [{"chip": "ws2812b", "length": 3, "count": 2}]
        self.layout = load_spec({"board": "icebreaker", "strips": strips, **tables})
        layouts = [self.layout, *map(load_spec, more_boards)]
        self.layouts = tuple(map(icestrand.load_layout, layouts))
        self._strips = [strip for layout in layouts for strip in layout.strips]
        self._canvas = Canvas(*layouts)
        self._show_seconds = show_seconds
        self.image_size = self._canvas.size
        self.clock = clock or Clock()
        self.shown, self.times, self.warnings = [], [], []
        self.flushed = self.polls = 0

    def frame(self):
        return icestrand.Frame(self._strips)

    def show(self, frame):
        self.shown.append(frame.channels.tolist())
        self.times.append(self.clock.now)
        self.clock.now += self._show_seconds

    def show_image(self, image):
        self.show(self._canvas.frame(image))

    def flush(self):
        self.flushed = len(self.shown)

    def status(self):
        self.polls += 1


def play(source, leds=None, *, loop=False, report=lambda tally: None):
    leds = leds or Leds()
    Player(source, leds, loop=loop, clock=leds.clock).play(report)
    return leds


def play_file(path, leds=None, *, loop=False, **options):
    leds = leds or Leds()
    source = open_scene(str(path), loop=loop, warn=leds.warnings.append, **options)
    return play(source, leds, loop=loop)
