"""The manual's samples run, its commands parse, and its links lead somewhere.

Each page runs top to bottom in a folder of its own. A preview board of the newest layout stands
where a real one would be plugged in; a page that is about the gateware starts a virtual one itself.

A block that starts with a file's name, as in `# show.py`, becomes that file, and any other TOML
block becomes leds.toml. A comment above a block changes how it is run:

    <!-- not run: the reason -->
    <!-- keeps running -->        as in a second terminal, until the end of the page
"""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import sysconfig
from contextlib import ExitStack, contextmanager

import pytest
from PIL import Image

from icestrand_cli.main import icestrand
from icestrand_platforms import PreviewBoard
from icestrand_platforms.planning.plan import make_plan
from sim_tests.support.bridge_rigs import until
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.layouts import ROOT, SMALL_TOML
from sim_tests.support.tools import require

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
FENCE = re.compile(r"(?:<!-- ([^\n]*) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
PICTURES = (".gif", ".png", ".svg")
MANUALS_PORT = "7000"  # replaced by a free one, since pages run side by side
# Finds only the preview board, and waits as long as a busy machine needs.
PLUG_IN = """
import os, types, serial.tools.list_ports, icestrand.connection as c
board = types.SimpleNamespace(device=os.environ["BOARD"], vid=0x403, pid=0x6014, location=None)
serial.tools.list_ports.comports = lambda: [board]
c.DEFAULT_TIMEOUT = c.connect.__kwdefaults__["timeout"] = 120
"""


def text(page):
    return page.read_text(encoding="utf-8")


@each_page
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in text(PAGES[0])] == []


def test_the_pages_that_the_code_names_exist():
    sources = [*ROOT.glob("*/icestrand*/**/*.py"), *ROOT.glob("sim_tests/**/*.py")]
    named = {name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", text(path))}
    assert len(named) > 5
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_every_command_line_parses_even_where_it_cannot_run():
    blocks = [code for page in PAGES for _, _, code in FENCE.findall(text(page))]
    lines = re.findall(r"(?:^\s*|bin/)icestrand (\w.*)", "\n".join(blocks), re.MULTILINE)
    assert len(lines) > 20
    for line in lines:
        name, *arguments = shlex.split(line, comments=True)
        icestrand.get_command(None, name).make_context(
            name, arguments, **icestrand.context_settings
        )


def test_every_picture_is_on_a_page():
    manual = "".join(map(text, PAGES))
    pictures = [each.name for each in (ROOT / "docs").rglob("*") if each.suffix in PICTURES]
    assert [name for name in pictures if f"{name})" not in manual] == []


def add_the_readers_files(folder, page):
    (folder / "leds.toml").write_text(SMALL_TOML)
    Image.new("RGB", (8, 8), "red").save(folder / "logo.png")
    write_fseq(folder / "show.fseq", [bytes(20_000)])
    shutil.copytree(ROOT / "examples/xlights_tree", folder / "examples/xlights_tree")
    if "video.mp4" in text(page):
        require(shutil.which("ffmpeg"), "ffmpeg")
        video = ["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=duration=0.5", "video.mp4"]
        subprocess.run(video, cwd=folder, check=True, timeout=120)


def readers_environment(folder):
    (folder / "sitecustomize.py").write_text(PLUG_IN)
    return os.environ | {
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
        "PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")])),
    }


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def file_name(kind, code):
    """Of a block that is to be saved, and not run."""
    if named := re.match(r"# (\w+\.(?:py|toml))\n", code):
        return named[1]
    return "leds.toml" if kind == "toml" else None


def is_playlist(path):
    return "[[scenes]]" in text(path)


def run(kind, code, folder, environment):
    program = ["bash", "-eo", "pipefail"] if kind == "sh" else [sys.executable]
    layouts = [path for path in folder.glob("*.toml") if not is_playlist(path)]
    newest = max(layouts, key=lambda path: path.stat().st_mtime_ns)
    with PreviewBoard(newest, keep=1) as board:
        done = subprocess.run(
            [*program, "-c", code],
            cwd=folder,
            env=environment | {"BOARD": board.port},
            capture_output=True,
            timeout=600,
        )
    assert done.returncode == 0, code + done.stdout.decode() + done.stderr.decode()


@contextmanager
def running(line, folder, environment):
    log = folder / "log"
    with log.open("w") as file:
        process = subprocess.Popen(shlex.split(line), cwd=folder, env=environment, stdout=file)
    try:
        until(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, line
        yield
    finally:
        process.kill()
        process.wait(30)


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if "```" in text(p)], ids=lambda page: page.stem)
def test_the_samples_run(page, tmp_path):
    add_the_readers_files(tmp_path, page)
    environment = readers_environment(tmp_path)
    samples = re.sub(rf"\b{MANUALS_PORT}\b", str(free_port()), text(page))
    with ExitStack() as terminals:
        for comment, kind, code in FENCE.findall(samples):
            if name := file_name(kind, code):
                (tmp_path / name).write_text(code, encoding="utf-8")
                if kind == "toml" and not is_playlist(tmp_path / name):
                    make_plan(tmp_path / name)
            elif comment == "keeps running":
                terminals.enter_context(running(code, tmp_path, environment))
            elif kind in ("sh", "python") and not comment.startswith("not run: "):
                run(kind, code, tmp_path, environment)
