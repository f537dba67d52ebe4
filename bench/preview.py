"""The preview: how soon it is ready, its rate against the gateware's, its memory, and its page.

The preview and its sender share one core, and the browser gets the others. It needs Linux.
The sections are `ready`, `rate`, `page` and `memory`, which `--minutes 1` shortens.
"""

import argparse
import itertools
import os
import statistics
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from playwright.sync_api import expect

import icestrand
from icestrand_page.server import SPINNING
from icestrand_platforms import PreviewBoard
from sim_tests.support.browser import chromium, frames_drawn
from sim_tests.support.clips import CLIPS, clip_frames
from sim_tests.support.command import COMMAND
from sim_tests.support.lockstep import compiled, host
from sim_tests.support.viewers import PORT, URL, read_until, watch

from .running import on_all_cores, print_table, run_sections
from .usage import megabytes, processor_seconds
from .walls import HEIGHT, WIDTH, write_full_wall

FRAMES = 50
STARTS = 5
PAGE_SECONDS = 10
WINDOW = {"width": 1280, "height": 720}
ALL_CORES = os.sched_getaffinity(0)
ONE_CORE = {min(ALL_CORES)}


class Preview(NamedTuple):
    port: str
    url: str
    pid: int


@contextmanager
def wall_file():
    with tempfile.TemporaryDirectory() as folder:
        yield write_full_wall(Path(folder))


@contextmanager
def cylinder_file():
    """The wall's 21,600 pixels, wrapped around a cylinder."""
    row, column = np.divmod(np.arange(WIDTH * HEIGHT), WIDTH)
    angle = 2 * np.pi * column / WIDTH
    points = np.column_stack([50 * np.sin(angle), row, 49 * np.cos(angle)])
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "cylinder.csv"), points, "%.3f", ",")
        yield write_full_wall(Path(folder), shape='[map]\nfile = "cylinder.csv"')


@contextmanager
def on_cores(cores):
    """Threads and processes that start meanwhile stay on those cores."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


@contextmanager
def preview(*arguments):
    """The command as on a fresh install: with an empty cache, and no tool on the path."""
    command = [*COMMAND, "preview", *arguments, "--web-port", "0"]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"ICESTRAND_CACHE": cache, "PATH": ""}
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
            try:
                port = "" if "--demo" in arguments else read_until(process.stdout, PORT)
                yield Preview(port, read_until(process.stdout, URL), process.pid)
            finally:
                process.terminate()


def seconds_until_lit(layout):
    """From the command's start until its page is sent a first lit frame."""
    start = time.perf_counter()
    with preview(layout or "--demo") as running:
        if layout:
            with icestrand.connect(running.port) as leds:
                leds.show_image(np.full((*leds.image_size[::-1], 3), 255, np.uint8))
        watch(running.url, any)
        return time.perf_counter() - start


def ready_row(name, layout):
    times = [seconds_until_lit(layout) for _ in range(STARTS)]
    return name, f"{statistics.median(times):.2f}", f"{max(times):.2f}"


def ready():
    with wall_file() as wall, on_cores(ONE_CORE):
        rows = [ready_row("`preview --demo`", None), ready_row("21,600 pixels", wall)]
    print_table(("from the command to a lit page", "median, s", "worst, s"), rows)


def loop_rate(leds, frames, clock):
    """Frames/s of a plain loop, from its first call until the strips have its last frame."""
    start = clock()
    for frame in frames:
        leds.show_image(frame)
    leds.flush()
    seconds = clock() - start
    status = leds.status()
    assert (status.frames_shown, status.frames_dropped) == (len(frames), 0), status
    return len(frames) / seconds


def gateware_rate(wall, frames):
    with host(rig := compiled(wall), wall, nap=0.0005) as (leds, _):
        return loop_rate(leds, frames, lambda: rig.seconds)


def rate_row(clip, wall, frames, real):
    with preview(wall) as running, icestrand.connect(running.port, layout=wall) as leds:
        before = processor_seconds(running.pid)
        command = loop_rate(leds, frames, time.perf_counter)
        core = (processor_seconds(running.pid) - before) * command / len(frames)
    with PreviewBoard(wall) as board, icestrand.connect(board.port, layout=wall) as leds:
        library = loop_rate(leds, frames, time.perf_counter)
    ours = (f"{each:.1f} ({each / real - 1:+.1%})" for each in (command, library))
    return clip, f"{real:.1f}", *ours, f"{core:.0%}"


def rate():
    clips = {clip: clip_frames(clip, WIDTH, HEIGHT)[:FRAMES] for clip in CLIPS}
    with wall_file() as wall:
        real = on_all_cores(gateware_rate, [(wall, frames) for frames in clips.values()])
        with on_cores(ONE_CORE):
            rows = [rate_row(clip, wall, clips[clip], each) for clip, each in zip(clips, real)]
    headings = "clip", "gateware, frames/s", "`preview`", "`PreviewBoard`", "`preview`'s core"
    print_table(headings, rows)


class Show:
    """Loops a clip as fast as the board takes it."""

    def __init__(self):
        self.sent = 0
        self.stop = threading.Event()

    def play(self, port, layout):
        frames = clip_frames(CLIPS[0], WIDTH, HEIGHT).reshape(-1, WIDTH * HEIGHT, 3)
        with icestrand.connect(port, layout=layout) as leds:
            for frame in itertools.cycle(frames):
                leds.show_pixels(frame)
                self.sent += 1
                if self.stop.is_set():
                    return


@contextmanager
def watched_show(browser, layout, view=""):
    """Gives the preview, the show that is playing on it, and the tab that draws it."""
    show = Show()
    with (
        preview(layout) as running,
        browser.new_context(viewport=WINDOW) as window,
        ThreadPoolExecutor() as threads,
    ):
        playing = threads.submit(show.play, running.port, layout)
        try:
            tab = window.new_page()
            tab.goto(running.url + view)
            expect(tab.locator(".limit")).to_contain_text("limited by", timeout=60_000)
            tab.wait_for_timeout(2000)
            yield running, show, tab
        finally:
            show.stop.set()
        playing.result()


def rates_over(seconds, show, tab):
    """The frames that were sent and that were drawn, each second."""
    drawn, sent, start = frames_drawn(tab), show.sent, time.perf_counter()
    tab.wait_for_timeout(1000 * seconds)
    drawn, sent = frames_drawn(tab) - drawn, show.sent - sent
    seconds = time.perf_counter() - start
    return sent / seconds, drawn / seconds


@contextmanager
def browser_on_other_cores():
    with on_cores(ALL_CORES - ONE_CORE or ONE_CORE), chromium() as browser, on_cores(ONE_CORE):
        yield browser


def page_row(name, browser, layout, view=""):
    with watched_show(browser, layout, view) as (_, show, tab):
        return name, *(f"{each:.1f}" for each in rates_over(PAGE_SECONDS, show, tab))


def page():
    with wall_file() as wall, cylinder_file() as cylinder, browser_on_other_cores() as browser:
        rows = [
            page_row("a wall", browser, wall),
            page_row("a 3D map", browser, cylinder),
            page_row("the same, spinning", browser, cylinder, SPINNING),
        ]
    print_table(("21,600 pixels at 1280 x 720", "frames/s sent", "drawn"), rows)


def watch_memory(minutes):
    rows, rates = [], []
    with (
        wall_file() as wall,
        browser_on_other_cores() as browser,
        watched_show(browser, wall) as (running, show, tab),
    ):
        # A second page is stuck: it never gets to draw, as in a tab that is hidden.
        stuck = tab.context.new_page()
        stuck.add_init_script("window.requestAnimationFrame = () => {}")
        stuck.goto(running.url)
        tab.bring_to_front()
        for fifth in range(1, 6):
            rates.append(rates_over(60 * minutes / 5, show, tab))
            rows.append((f"{minutes * fifth / 5:g}", f"{megabytes(running.pid):.1f}"))
    print_table(("minutes", "`preview`'s memory, MB"), rows)
    sent, drawn = np.min(rates, axis=0)
    print(f"Meanwhile at least {sent:.1f} frames/s were sent, and {drawn:.1f} drawn.\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*")
    parser.add_argument("--minutes", type=float, default=10, help="of the memory's run")
    wanted = parser.parse_args()

    def memory():
        watch_memory(wanted.minutes)

    run_sections(ready, rate, page, memory, names=wanted.sections)


if __name__ == "__main__":
    main()
