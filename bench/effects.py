"""The time of each effect's frame, lateness at a change of scene, and memory over many scenes.

The sections are `memory`, `frames` and `changes`. It needs Linux and ffmpeg.
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

from icestrand_contract.threads import quick_thread_switches
from icestrand_shows.scenes.effects.effect import Effect
from icestrand_shows.scenes.effects.patterns import PATTERNS
from icestrand_shows.scenes.effects.pixels import locate
from icestrand_shows.scenes.player import Player
from icestrand_shows.scenes.sources import open_entries
from icestrand_shows.scenes.stage import Stage
from icestrand_shows.scenes.timeline import Timeline
from sim_tests.support.fseq_writer import write_fseq

from .packing import PackingLeds
from .running import print_table, run_sections
from .usage import descriptors, megabytes
from .walls import wall

FULL_BOARD = wall(900)
MAX_FRAME_MS = 3.0
MAX_GROWTH = 15  # for ten times the pixels, which no longer fit the processor's cache
SCENES, WARM_UP_SCENES, MAX_MEMORY_GROWTH = 1000, 100, 1.05


def frame_ms(name, stage):
    """The processor time from the points to a Frame: the mean over the longest effect's cycle."""
    effect, pixels = Effect(PATTERNS[name]), locate(stage)
    times = np.linspace(0, 18, 60).tolist()
    start = time.process_time()
    for seconds in times:
        effect.draw(stage, pixels, seconds)
    return (time.process_time() - start) / len(times) * 1000


def frames():
    one, ten = Stage([FULL_BOARD]), Stage([FULL_BOARD] * 10)
    results = {name: (frame_ms(name, one), frame_ms(name, ten)) for name in PATTERNS}
    print_table(
        ["effect", "21,600 pixels", "216,000 pixels", "growth"],
        ((name, f"{a:.2f} ms", f"{b:.1f} ms", f"{b / a:.1f}") for name, (a, b) in results.items()),
    )
    return [name for name, (a, b) in results.items() if a > MAX_FRAME_MS or b > MAX_GROWTH * a]


def scenes_of_each_kind(folder, video_size, photo_size):
    noise = np.random.default_rng(1).integers(0, 256, (20, 24, 900, 3), np.uint8)
    first, *rest = map(Image.fromarray, noise)
    first.resize(photo_size).save(folder / "photo.jpg")
    first.save(folder / "animation.gif", save_all=True, append_images=rest[:4], duration=100)
    write_fseq(folder / "show.fseq", [each.tobytes() for each in noise], packing="zstd")
    video = ["-f", "lavfi", "-i", f"testsrc2=size={video_size}:rate=30:duration=1.5"]
    command = ["ffmpeg", "-y", "-v", "error", *video, "-preset", "ultrafast", folder / "video.mp4"]
    subprocess.run(command, check=True, timeout=300)
    names = ("video.mp4", "photo.jpg", "show.fseq", "animation.gif")
    files = [{"file": str(folder / name)} for name in names]
    return [*files, {"effect": "plasma"}, {"text": "Open until 9"}]


def lateness(entries, stage):
    """The frames skipped, and how late each was that was shown in a scene's first half second."""
    with Timeline(entries, stage) as timeline:
        steps = [(step.seconds, step.position) for step in timeline]
    due = np.cumsum([0] + [seconds for seconds, _ in steps])
    starts = [due[number] for number, (_, position) in enumerate(steps) if position == 0]
    leds, late = PackingLeds(FULL_BOARD["strips"]), []

    def note(tally):
        number = tally.sent + tally.skipped - 1
        if tally.sent > len(late):
            late.append((due[number] - starts[tally.entry], leds.last_at - due[number]))

    player = Player(entries, stage, leds)
    with quick_thread_switches():  # as an open connection has them
        player.play(note)
    return player.tally.skipped, [at - leds.first_at for into, at in late if into < 0.5]


def changes():
    stage, rows, missed = Stage([FULL_BOARD]), [], []
    with TemporaryDirectory() as folder:
        kinds = scenes_of_each_kind(Path(folder), "1280x720", (4000, 3000))
        scenes = [scene | {"seconds": 1.5} for scene in [*kinds, *kinds[::-1], kinds[0]]]
        for fade in (0, 0.5):
            skipped, late = lateness(open_entries({"fade": fade, "scenes": scenes}), stage)
            if skipped or max(late) >= 0.5 / stage.fps:
                missed.append(f"changes with a fade of {fade:g} s")
            figures = f"{np.median(late) * 1000:.1f} ms", f"{max(late) * 1000:.1f} ms"
            rows.append((f"{fade:g} s", len(scenes) - 1, skipped, *figures))
    print_table(["fade", "changes", "frames skipped", "late, median", "late, at worst"], rows)
    return missed


def in_use():
    """Resident megabytes, and open descriptors."""
    time.sleep(1)  # for the scenes that are being opened or closed
    return megabytes(), descriptors()


def memory():
    stage, readings, started = Stage([FULL_BOARD]), {}, 0
    with TemporaryDirectory() as folder:
        kinds = scenes_of_each_kind(Path(folder), "320x180", (640, 480))
        scenes = [scene | {"seconds": 0.1} for scene in kinds + kinds[2:]]  # ten
        entries = open_entries({"fade": 0.05, "scenes": scenes})
        with Timeline(entries, stage, loop=True, warn=sys.exit) as timeline:
            for step in timeline:
                step.draw()
                started += step.position == 0
                if step.position == 0 and started in (WARM_UP_SCENES, SCENES // 2, SCENES):
                    readings[started] = in_use()
                if started == SCENES:
                    break
    print_table(
        ["after scenes", "memory", "descriptors"],
        ((count, f"{size:.1f} MB", files) for count, (size, files) in readings.items()),
    )
    (early_size, early_files), (size, files) = readings[WARM_UP_SCENES], readings[SCENES]
    has_grown = size > early_size * MAX_MEMORY_GROWTH or files > early_files
    return ["memory over many scenes"] if has_grown else []


if __name__ == "__main__":
    # Memory comes first, since the process keeps much of what the other two take.
    run_sections(memory, frames, changes)
