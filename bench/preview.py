"""The preview: how soon it is ready, its rate against the gateware's, its memory, and its page.

The preview and its sender share one core, and the browser gets the others. It needs Linux.
`python -m bench.preview page memory --minutes 1` runs two of the parts, and shortens the second.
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
from sim_tests.support.layouts import ROOT
from sim_tests.support.lockstep import compiled, host
from sim_tests.support.viewers import PORT, URL, read_until, watch

from .processes import megabytes, processor_seconds
from .report import print_table

WIDTH, HEIGHT = 150, 144
STRIPS = (ROOT / "examples/icebreaker-24x900.toml").read_text(encoding="utf-8")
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


def write_layouts(folder):
    """The same 21,600 pixels as a wall, and wrapped around a cylinder."""
    wall, cylinder = folder / "wall.toml", folder / "cylinder.toml"
    wall.write_text(f"{STRIPS}\n[matrix]\nwidth = {WIDTH}\nheight = {HEIGHT}\n")
    row, column = np.divmod(np.arange(WIDTH * HEIGHT), WIDTH)
    angle = 2 * np.pi * column / WIDTH
    points = np.column_stack([50 * np.sin(angle), row, 49 * np.cos(angle)])
    np.savetxt(folder / "cylinder.csv", points, "%.3f", ",")
    cylinder.write_text(f'{STRIPS}\n[map]\nfile = "cylinder.csv"\n')
    return wall, cylinder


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


def rate(leds, frames, clock):
    """Frames/s of a plain loop, from its first call until the strips have its last frame."""
    start = clock()
    for frame in frames:
        leds.show_image(frame)
    leds.flush()
    seconds = clock() - start
    status = leds.status()
    assert (status.frames_shown, status.frames_dropped) == (len(frames), 0), status
    return len(frames) / seconds


def rate_row(clip, wall):
    frames = clip_frames(clip, WIDTH, HEIGHT)[:FRAMES]
    with on_cores(ALL_CORES), host(rig := compiled(wall), wall, nap=0.0005) as (leds, _):
        real = rate(leds, frames, lambda: rig.seconds)
    with preview(wall) as running, icestrand.connect(running.port, layout=wall) as leds:
        before = processor_seconds(running.pid)
        command = rate(leds, frames, time.perf_counter)
        core = (processor_seconds(running.pid) - before) * command / len(frames)
    with PreviewBoard(wall) as board, icestrand.connect(board.port, layout=wall) as leds:
        library = rate(leds, frames, time.perf_counter)
    ours = (f"{each:.1f} ({each / real - 1:+.1%})" for each in (command, library))
    return clip, f"{real:.1f}", *ours, f"{core:.0%}"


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
    """Gives the preview, the show that is playing on it, and the page that draws it."""
    show = Show()
    with (
        preview(layout) as running,
        browser.new_context(viewport=WINDOW) as window,
        ThreadPoolExecutor() as threads,
    ):
        playing = threads.submit(show.play, running.port, layout)
        try:
            page = window.new_page()
            page.goto(running.url + view)
            expect(page.locator(".limit")).to_contain_text("limited by", timeout=60_000)
            page.wait_for_timeout(2000)
            yield running, show, page
        finally:
            show.stop.set()
        playing.result()


def rates_over(seconds, show, page):
    """The frames that were sent and that were drawn, each second."""
    drawn, sent, start = frames_drawn(page), show.sent, time.perf_counter()
    page.wait_for_timeout(1000 * seconds)
    drawn, sent = frames_drawn(page) - drawn, show.sent - sent
    seconds = time.perf_counter() - start
    return f"{sent / seconds:.1f}", f"{drawn / seconds:.1f}"


def page_row(name, browser, layout, view=""):
    with watched_show(browser, layout, view) as (_, show, page):
        return name, *rates_over(PAGE_SECONDS, show, page)


def memory_rows(browser, wall, minutes):
    with watched_show(browser, wall) as (running, show, page):
        # A second page is stuck: it never gets to draw, as in a tab that is hidden.
        stuck = page.context.new_page()
        stuck.add_init_script("window.requestAnimationFrame = () => {}")
        stuck.goto(running.url)
        page.bring_to_front()
        for fifth in range(1, 6):
            rates = rates_over(60 * minutes / 5, show, page)
            yield f"{minutes * fifth / 5:g}", f"{megabytes(running.pid):.1f}", *rates


@contextmanager
def browser_on_other_cores():
    with on_cores(ALL_CORES - ONE_CORE or ONE_CORE), chromium() as browser, on_cores(ONE_CORE):
        yield browser


def main():
    parts = "ready", "rate", "page", "memory"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=f"any of {', '.join(parts)}")
    parser.add_argument("--minutes", type=float, default=10, help="of the memory's run")
    wanted = parser.parse_args()
    if unknown := set(wanted.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")

    with tempfile.TemporaryDirectory() as folder, on_cores(ONE_CORE):
        wall, cylinder = write_layouts(Path(folder))
        if "ready" in wanted.parts:
            print_table(
                ("from the command to a lit page", "median, s", "worst, s"),
                [ready_row("`preview --demo`", None), ready_row("21,600 pixels", wall)],
            )
        if "rate" in wanted.parts:
            print_table(
                ("clip", "gateware, frames/s", "`preview`", "`PreviewBoard`", "`preview`'s core"),
                (rate_row(clip, wall) for clip in CLIPS),
            )
        if "page" in wanted.parts:
            with browser_on_other_cores() as browser:
                print_table(
                    ("21,600 pixels at 1280 x 720", "frames/s sent", "drawn"),
                    [
                        page_row("a wall", browser, wall),
                        page_row("a 3D map", browser, cylinder),
                        page_row("the same, spinning", browser, cylinder, SPINNING),
                    ],
                )
        if "memory" in wanted.parts:
            with browser_on_other_cores() as browser:
                print_table(
                    ("minutes", "`preview`'s memory, MB", "frames/s sent", "drawn"),
                    memory_rows(browser, wall, wanted.minutes),
                )


if __name__ == "__main__":
    main()
