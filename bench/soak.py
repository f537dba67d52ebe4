"""An hour of real video through `reconnect`, with a fault, a stall or a replug every few seconds.

It is all in real time, with the library's own threads and a preview board in another process.
An argument gives other minutes. It needs Linux and ffmpeg.
"""

import logging
import random
import sys
import threading
import time
from collections import Counter, deque
from itertools import count
from zlib import crc32

import numpy as np
from serial.urlhandler import protocol_socket

import icestrand
from sim_tests.support.clips import CLIPS

from .processes import board_process
from .running import print_table
from .scenes import footage
from .usage import descriptors, megabytes
from .walls import rgb_wall

LAYOUT = rgb_wall(900, link={"blank_after": 0.5})
FAULTS = "lost byte", "flipped bit", "pause", "stall", "restart", "replug"
TIMEOUT = 1.5
MAX_MENDING_SECONDS, MAX_GROWTH_MB = 0.3, 2.0


class Saboteur:
    """Spoils the next long write of pyserial's, when it is told to."""

    def __init__(self, rng):
        self.fault = None
        write = protocol_socket.Serial.write

        def spoilt_write(port, data):
            if not self.fault or len(data) < 100 or not all(data[50:53]):
                return write(port, data)
            fault, self.fault = self.fault, None
            if fault == "lost byte":
                return write(port, data[:51]) + 1
            return write(port, data[:51] + bytes([data[51] ^ 1 << rng.randrange(8)]))

        protocol_socket.Serial.write = spoilt_write


class Soak:
    def __init__(self, board, leds):
        self.rng = random.Random(1)
        self.tally = Counter()
        self.mending_seconds = []
        self._board, self._leds = board, leds
        self._saboteur = Saboteur(self.rng)
        self._numbers = count()
        self._clips = [footage(name) for name in CLIPS]
        self._unseen = deque()  # the checksums of the newest frame that was seen, and of later ones

    def round(self):
        """Video, then a fault. Every other time, the program then shows nothing more."""
        self._play(self.rng.uniform(1, 3))
        fault, still = self.rng.choice(FAULTS), self.rng.random() < 0.5
        self.tally[fault] += 1
        seconds = self._begin(fault)
        working_at = time.monotonic() + seconds
        if still:
            self._show()
            time.sleep(max(0, working_at - time.monotonic()))
        else:
            self._play(seconds)
        if fault == "replug":
            self._board.call("plug_in")
            working_at = time.monotonic()
        if still:
            time.sleep(1)
        seen = self._check_seen()
        if still:
            self.tally["wrong"] += len(self._unseen) != 1  # the newest frame is missing
            self.mending_seconds.append(max(0, seen[-1].noted_at - working_at))

    def _begin(self, fault):
        """Returns how long the link will not work."""
        if fault in ("lost byte", "flipped bit"):
            self._saboteur.fault = fault
            return 0
        if fault == "restart":
            self._board.call("restart")
            return 0
        seconds = 0.01 if fault == "pause" else self.rng.uniform(0.1, 2.5)
        self._board.call(*(["unplug"] if fault == "replug" else ["pause", seconds]))
        return seconds

    def _play(self, seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._show()

    def _show(self):
        number = next(self._numbers)
        clip = self._clips[number // 1000 % len(self._clips)]
        frame = clip[number % len(clip)].copy()
        frame[0, 0] = list(number.to_bytes(3))  # so that no two frames are alike
        self._unseen.append(crc32(frame.tobytes()))
        self._leds.show(frame)

    def _check_seen(self):
        """A refresh is wrong unless it has a frame that was sent, and none older than the last."""
        seen = self._board.take_seen()
        for each in seen:
            self.tally["refreshes"] += 1
            if each.checksum not in self._unseen:
                self.tally["wrong"] += 1
                continue
            while self._unseen[0] != each.checksum:
                self._unseen.popleft()
        return seen


def main():
    minutes = float(sys.argv[1]) if sys.argv[1:] else 60
    logging.getLogger("icestrand").setLevel(logging.ERROR)
    rows = []
    with (
        board_process(LAYOUT) as board,
        icestrand.connect(board.port, timeout=TIMEOUT, reconnect=True) as leds,
    ):
        soak = Soak(board, leds)
        start = time.monotonic()
        for sixth in range(1, 7):
            while time.monotonic() < start + 10 * minutes * sixth:
                soak.round()
            leds.flush()
            usage = round(megabytes(), 1), threading.active_count(), descriptors()
            faults = sum(soak.tally[fault] for fault in FAULTS)
            counts = faults, soak.tally["refreshes"], soak.tally["wrong"]
            rows.append((f"{minutes * sixth / 6:g}", *counts, *usage))
    headings = "minutes", "faults", "frames shown", "wrong", "memory, MB", "threads", "descriptors"
    print_table(headings, rows)
    median, worst = np.median(soak.mending_seconds), max(soak.mending_seconds)
    print(
        f"In {len(soak.mending_seconds)} still scenes, the strips had the newest frame "
        f"{median:.2f} s after the link worked again, and at worst after {worst:.2f} s.\n"
    )
    (first_mb, *first_counts), (last_mb, *last_counts) = rows[0][-3:], rows[-1][-3:]
    is_flat = last_mb - first_mb <= MAX_GROWTH_MB and last_counts == first_counts
    if soak.tally["wrong"] or not is_flat or worst > MAX_MENDING_SECONDS:
        sys.exit("A frame was wrong or late, or memory, threads or descriptors grew.")


if __name__ == "__main__":
    main()
