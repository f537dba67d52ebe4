"""Makes control.png: the page of a running `serve`, in Chromium at two sizes.

Run it from the project's folder, as `python -m docs.pictures.control`. It needs the test extra.
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw
from playwright.sync_api import expect

from sim_tests.support.browser import chromium
from sim_tests.support.layouts import ROOT
from sim_tests.support.remote_control import ask
from sim_tests.support.serving import run_serve
from sim_tests.support.viewers import URL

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
    with run_serve(folder, *options, "--protocol=ddp:0") as serving, chromium() as browser:
        url = serving.prints(URL)[0]
        ask(url, "/control", {"effect": "plasma", "brightness": 204})
        for width, height in SIZES:
            page = browser.new_page(viewport={"width": width, "height": height})
            page.goto(url)
            expect(page.locator(".health")).to_have_text("Working", timeout=60_000)
            page.wait_for_timeout(2500)
            yield Image.open(io.BytesIO(page.screenshot()))
            page.close()


def side_by_side(pictures):
    width = sum(each.width + GAP for each in pictures) - GAP
    sheet, left = Image.new("RGBA", (width, pictures[0].height)), 0
    for picture in pictures:
        outline = Image.new("L", picture.size)
        ImageDraw.Draw(outline).rounded_rectangle((0, 0, *picture.size), GAP, fill=255)
        sheet.paste(picture, (left, 0), outline)
        left += picture.width + GAP
    return sheet


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        side_by_side(list(screenshots(Path(name)))).save(
            ROOT / "docs/pictures/control.png", optimize=True
        )
