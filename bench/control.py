"""`serve` under control: how soon a control reaches the strips, and what clients cost the show.

`serve`, its preview board of 21,600 pixels, Chromium and this script are processes of their own.
The sections are `delays` and `clients`.
"""

import asyncio
import random
import statistics
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path
from zlib import crc32

import aiohttp
from playwright.sync_api import expect

from icestrand_page.server import MAX_VIEWERS
from sim_tests.support.browser import chromium
from sim_tests.support.clips import CLIPS, clip_path
from sim_tests.support.remote_control import ask
from sim_tests.support.serving import run_serve
from sim_tests.support.viewers import URL

from .processes import board_process
from .running import print_table, run_sections
from .usage import processor_seconds
from .walls import HEIGHT, WIDTH, write_full_wall

TRIES = 10
SECONDS = 8
AIM_SECONDS = 0.1
PHONE = {"width": 390, "height": 800}
ASKERS = 16


@contextmanager
def serving_video(**options):
    """Gives the board, the page's address, and `serve`'s process number."""
    with tempfile.TemporaryDirectory() as name:
        wall = write_full_wall(folder := Path(name))
        (folder / "scenes.toml").write_text(
            f"[[scenes]]\nname = 'video'\nfile = '{clip_path(CLIPS[0])}'\n"
            "[[scenes]]\nname = 'grey'\neffect = 'solid'\ncolor = '#c8c8c8'\n"
        )
        arguments = f"--layout={wall}", "--scenes=scenes.toml", "--web-port=0", "--protocol=ddp:0"
        with (
            board_process(wall, **options) as board,
            run_serve(folder, *arguments, "--port", board.port) as serve,
        ):
            yield board, serve.prints(URL)[0], serve.process.pid


def delay(board, url, before, wishes, level):
    """From the request until the last LED has that grey."""
    ask(url, "/control", {"on": True, "brightness": 255} | before)
    time.sleep(random.uniform(0.3, 0.4))  # so that it comes at any moment of a frame
    board.take_seen()
    wanted, start = crc32(bytes([level]) * 3 * WIDTH * HEIGHT), time.monotonic()
    ask(url, "/control", wishes)
    while time.monotonic() < start + 10:
        time.sleep(0.15)
        for seen in board.take_seen():
            if seen.checksum == wanted:
                return seen.noted_at - start
    sys.exit(f"{wishes} never reached the strips.")


def delays():
    random.seed(0)
    grey = {"scene": "grey"}
    solid = {"effect": "solid", "color": "#101010"}
    cases = {
        "brightness": (grey, {"brightness": 51}, 40),
        "on": (grey | {"on": False}, {"on": True}, 200),
        "a colour": (solid, {"color": "#202020"}, 32),
        "from video to another scene": ({"scene": "video"}, grey, 200),
    }
    with serving_video() as (board, url, _):
        times = {
            name: [delay(board, url, *case) for _ in range(TRIES)] for name, case in cases.items()
        }
    rows = (
        (name, f"{1000 * statistics.median(each):.0f} ms", f"{1000 * max(each):.0f} ms")
        for name, each in times.items()
    )
    print_table(("control", "median", "worst"), rows)
    return [name for name, each in times.items() if max(each) > AIM_SECONDS]


@contextmanager
def open_page(url):
    with chromium() as browser:
        page = browser.new_page(viewport=PHONE)
        page.goto(url)
        expect(page.locator(".health")).to_have_text("Working", timeout=60_000)
        yield


@contextmanager
def every_client_at_full_speed(url):
    stop = threading.Event()

    async def view(session):
        async with session.ws_connect(url + "live") as websocket:
            while not stop.is_set():
                await websocket.receive()
                await websocket.send_str("more")

    async def poll(session):
        while not stop.is_set():
            async with session.get(url + "json") as response:
                await response.read()

    async def run():
        async with aiohttp.ClientSession() as session:
            jobs = [view] * MAX_VIEWERS + [poll] * ASKERS
            await asyncio.gather(*(job(session) for job in jobs))

    thread = threading.Thread(target=lambda: asyncio.run(run()))
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def clients():
    cases = {
        "none": nullcontext,
        "a page in Chromium": open_page,
        f"{MAX_VIEWERS} pages and {ASKERS} API clients, as fast as they can": (
            every_client_at_full_speed
        ),
    }
    spells = []
    with serving_video(decode_later=True) as (board, url, pid):
        ask(url, "/control", {"scene": "video"})
        for connected in cases.values():
            with connected(url):
                time.sleep(1)
                start, before = time.monotonic(), processor_seconds(pid)
                time.sleep(SECONDS)
                spells.append((start, (processor_seconds(pid) - before) / SECONDS))
        ask(url, "/control", {"on": False})
        time.sleep(1)  # the board decodes the video only now, and must get no more meanwhile
        times = [each.noted_at for each in board.take_seen()]
    counts = [sum(start < each < start + SECONDS for each in times) for start, _ in spells]
    rows = (
        (name, f"{count / SECONDS:.1f}", f"{core:.0%}")
        for name, count, (_, core) in zip(cases, counts, spells)
    )
    print_table(("clients", "frames/s", "`serve`, of a core"), rows)
    # A frame may fall outside at either end.
    return [name for name, count in zip(cases, counts) if count < counts[0] - 2]


if __name__ == "__main__":
    run_sections(delays, clients)
