"""Peak memory while a sequence plays, and while one ten times as long does. Needs Linux.

The board is a stand-in that packs each frame and drops it, and the clock does not wait.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.player_rigs import play_file

from .packing import PackingLeds
from .running import print_table
from .usage import peak_megabytes

STRIPS, LENGTH = 24, 256
SHORT, LONG = 2400, 24_000  # one minute and ten, at 25 ms a frame
KINDS = [("plain", 1), ("zstd", 240), ("zstd", 1), ("zlib", 240), ("zlib", 1)]  # and their blocks
MAX_GROWTH = 1.05


class Show:
    """Frames made on demand: a dim moving ramp under noise, which compresses but stays large."""

    def __init__(self, frames):
        self._frames = frames

    def __len__(self):
        return self._frames

    def __getitem__(self, number):
        noise = np.random.default_rng(number).integers(0, 4, STRIPS * LENGTH * 3)
        ramp = (np.arange(noise.size) // 24 + number) % 32
        return (ramp + noise).astype(np.uint8).tobytes()


def play(path):
    """The frames shown, the peak resident megabytes and the processor seconds."""
    start = time.process_time()
    leds = play_file(path, PackingLeds([{"chip": "ws2812b", "length": LENGTH, "count": STRIPS}]))
    return leds.count, peak_megabytes(), time.process_time() - start


def measure(path, packing, blocks, frames):
    cuts = range(0, frames, frames // blocks)[1:]
    write_fseq(path, Show(frames), packing=packing, cuts=cuts)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
        shown, peak, seconds = fresh_process.submit(play, path).result(timeout=600)
    assert shown == frames
    return path.stat().st_size / 1e6, peak, seconds / frames


def main():
    rows, flat = [], True
    with TemporaryDirectory() as folder:
        path = Path(folder, "show.fseq")
        for packing, blocks in KINDS:
            _, short_peak, _ = measure(path, packing, blocks, SHORT)
            size, long_peak, seconds = measure(path, packing, blocks, LONG)
            flat &= long_peak <= short_peak * MAX_GROWTH
            figures = f"{size:.0f} MB", f"{short_peak:.1f} MB", f"{long_peak:.1f} MB"
            rows.append((packing, blocks, *figures, f"{seconds * 1000:.2f} ms"))
    print_table(
        ["packing", "blocks", "10 min file", "peak, 1 min", "peak, 10 min", "a frame"], rows
    )
    if not flat:
        sys.exit("Memory grew with the length of the sequence.")


if __name__ == "__main__":
    main()
