"""A stand-in for a board, for the benchmarks of the player alone."""

import time

from icestrand.pixels.encoder import Encoder
from sim_tests.support.player_rigs import Leds


class PackingLeds(Leds):
    """Packs each frame and drops it. It keeps nothing that grows, since memory is measured."""

    def __init__(self, strips):
        super().__init__(strips=strips)
        self._encoder = Encoder(self.layout)
        self.count = 0
        self.first_at = self.last_at = None  # when frames came, by `time.perf_counter`

    def show(self, frame):
        self.last_at = time.perf_counter()
        self.first_at = self.first_at or self.last_at
        self._encoder.encode(frame.channels, self.layout.settings.color)
        self.count += 1
