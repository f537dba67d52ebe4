"""Remakes docs/pictures/preview.gif: the page of `icestrand preview --demo`. Needs ffmpeg.

Screenshots are slower than the show. So what the page is sent is first noted at true speed, and
then given to the page again, a frame for each screenshot.
"""

import asyncio
import io
import subprocess
import time

import aiohttp
import numpy as np
from PIL import Image

from icestrand_shows.scenes.demos.tree import SHOW_SECONDS
from sim_tests.support.browser import chromium
from sim_tests.support.layouts import ROOT

from .preview import preview

GIF = ROOT / "docs/pictures/preview.gif"
WINDOW = {"width": 720, "height": 450}
STEP_SECONDS = 0.08
ON_AN_LED = 140, 285  # where the mouse points, for a third of the time
ONE_PALETTE = "split[a][b]; [a]palettegen[colors]; [b][colors]paletteuse=dither=none"
DRAWN = """count => import("./main.js").then(async ({ view }) => {
    while (view.framesDrawn < count) await new Promise(requestAnimationFrame);
})"""


async def listen(url):
    """The scene; and the readings and the frames of the show's second round, with their times."""
    readings, frames, start = [], [], None
    async with aiohttp.ClientSession() as session, session.ws_connect(url + "live") as live:
        scene = await live.receive_str()
        while not frames or frames[-1][0] < SHOW_SECONDS:
            await live.send_str("more")
            data = (await live.receive(timeout=60)).data
            is_frame = isinstance(data, bytes)
            if not start and is_frame and any(data):
                start = time.monotonic() + SHOW_SECONDS
            if start:
                (frames if is_frame else readings).append((time.monotonic() - start, data))
    return scene, readings, frames


def nearest(messages, seconds):
    return min(messages, key=lambda message: abs(message[0] - seconds))[1]


def screenshots(url):
    scene, readings, frames = asyncio.run(listen(url))
    with chromium() as browser:
        page, sockets = browser.new_page(viewport=WINDOW), []
        page.route_web_socket("**/live", lambda socket: sockets.append(socket))
        page.goto(url)
        page.wait_for_timeout(1000)
        (live,) = sockets
        live.send(scene)
        for number, seconds in enumerate(np.arange(0, SHOW_SECONDS, STEP_SECONDS)):
            page.mouse.move(*(ON_AN_LED if 1 / 3 < seconds / SHOW_SECONDS < 2 / 3 else (0, 0)))
            live.send(nearest(readings, seconds))
            live.send(nearest(frames, seconds))
            page.evaluate(DRAWN, number + 1)
            yield np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), np.int16)


def steadied(pictures):
    """A pixel keeps its colour until it has changed visibly, since a GIF stores only changes."""
    shown = pictures[0]
    for picture in pictures:
        changed = abs(picture - shown).max(axis=2) > 3 + picture.max(axis=2) // 6
        shown = np.where(changed[..., None], picture, shown)
        yield shown.astype(np.uint8).tobytes()


def write_gif(pictures):
    command = ["ffmpeg", "-y", "-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]
    command += ["-s", "{width}x{height}".format(**WINDOW), "-framerate", str(1 / STEP_SECONDS)]
    command += ["-i", "-", "-filter_complex", ONE_PALETTE, GIF]
    subprocess.run(command, input=b"".join(steadied(pictures)), check=True, timeout=600)


def main():
    with preview("--demo") as running:
        pictures = list(screenshots(running.url))
    write_gif(pictures)
    print(f"Wrote {GIF}: {GIF.stat().st_size / 1e6:.2f} MB.")


if __name__ == "__main__":
    main()
