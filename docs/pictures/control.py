"""Makes control.png: the page of a running `serve`, at two sizes.

This one is in real time, so its frame rate is lower on a busy computer.
"""

import shutil
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw
from playwright.sync_api import expect

from sim_tests.support.layouts import ROOT
from sim_tests.support.remote_control import ask
from sim_tests.support.serving import run_serve
from sim_tests.support.viewers import URL

from .screenshots import browser_tab, screenshot

SCENES = """
scenes = [
    {name = "Candy canes", effect = "tree"},
    {name = "Starry night", effect = "twinkle"},
    {name = "Open until 9", text = "Open until 9"},
]
"""
SIZES = (1040, 800), (390, 800)
GAP = 16


def screenshots(folder):
    shutil.copytree(ROOT / "examples/tree", folder, dirs_exist_ok=True)
    layout = folder / "layout.toml"
    layout.write_text(f'name = "Garden tree"\n{layout.read_text(encoding="utf-8")}', "utf-8")
    (folder / "scenes.toml").write_text(SCENES)
    options = "--preview", "--layout=layout.toml", "--scenes=scenes.toml", "--web-port=0"
    with run_serve(folder, *options, "--protocol=ddp:0") as serving:
        url = serving.prints(URL)[0]
        ask(url, "/control", {"effect": "plasma", "brightness": 204})
        for width, height in SIZES:
            with browser_tab(width, height) as tab:
                tab.goto(url)
                expect(tab.locator(".health")).to_have_text("Working", timeout=60_000)
                tab.wait_for_timeout(2500)
                yield screenshot(tab)


def side_by_side(pictures):
    width = sum(each.width + GAP for each in pictures) - GAP
    sheet, left = Image.new("RGBA", (width, pictures[0].height)), 0
    for picture in pictures:
        outline = Image.new("L", picture.size)
        ImageDraw.Draw(outline).rounded_rectangle((0, 0, *picture.size), GAP, fill=255)
        sheet.paste(picture, (left, 0), outline)
        left += picture.width + GAP
    return sheet


def make(path):
    with tempfile.TemporaryDirectory() as folder:
        side_by_side(list(screenshots(Path(folder)))).save(path, optimize=True)
