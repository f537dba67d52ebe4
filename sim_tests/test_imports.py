"""What is slow to load stays unloaded until it is needed. import-linter cannot see that."""

import subprocess
import sys

import pytest


def loaded_by(code):
    code += "\nimport sys; print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", code], text=True, timeout=300).split()


def test_importing_the_library_loads_no_fpga_tools():
    loaded = loaded_by("import icestrand")
    assert "icestrand" in loaded
    assert not {"amaranth", "PIL", "rich", "click"} & set(loaded)
    assert not {"concurrent", "csv"} & set(loaded)  # slow to import, and seldom needed


@pytest.mark.parametrize(
    "module",
    [
        "icestrand_shows",
        "icestrand_page.server",
        "icestrand_cli.commands.play",
        "icestrand_cli.commands.serve",
    ],
)
def test_a_show_on_real_boards_loads_no_amaranth(module):
    loaded = loaded_by(f"import icestrand_cli.main, {module}")
    assert module in loaded and "amaranth" not in loaded


def test_a_preview_board_loads_the_web_server_only_for_its_page():
    start = "from icestrand_platforms import PreviewBoard\nwith PreviewBoard() as board: "
    assert "aiohttp" not in loaded_by(start + "board.last_frame()")
    assert "aiohttp" in loaded_by(start + "board.url")
