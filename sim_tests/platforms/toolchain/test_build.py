import json
import os
import shutil

import pytest

import icestrand_platforms
from icestrand import BuildError, LayoutError
from icestrand_platforms.planning.capacity import needs
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.toolchain import build as building
from sim_tests.support.layouts import EXAMPLES, ROOT, layout, strip

OWN_BOARD = ROOT / "examples/own_board"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow
def test_a_board_of_ones_own_builds_the_same_anywhere_and_a_failure_changes_nothing(
    tmp_path, monkeypatch
):
    elsewhere = shutil.copytree(OWN_BOARD, tmp_path / "mes répertoires")
    environment = dict(os.environ)
    report = icestrand_platforms.build(OWN_BOARD / "layout.toml", str(tmp_path / "a"))
    plan = make_plan(elsewhere / "layout.toml")
    building.build(plan, elsewhere / "b")
    first, second = contents(tmp_path / "a"), contents(elsewhere / "b")
    assert sorted(first) == ["report.json", "top.bin", "top.json", "top.pcf", "top.tim"]
    assert first["top.bin"] == second["top.bin"] and b"\x7e\xaa\x99\x7e" in first["top.bin"][:20]
    assert json.loads(first["report.json"]) == report
    assert report["board"] == "tinyfpga-bx" and report["strips"][0]["pin"]["label"] == "pin 3"
    assert dict(os.environ) == environment

    # Setting nextpnr's own check aside shows that ours stops a slow design too.
    placed = {"fmax": {"clk": {"constraint": 48.0, "achieved": 47.9}}}
    monkeypatch.setattr(
        building,
        "run_tool",
        lambda _, __, work, ___: (work / "placed.json").write_text(json.dumps(placed)),
    )
    with pytest.raises(BuildError, match=r"reaches 47.9 MHz.*--seed"):
        building.build(plan, elsewhere / "b")
    assert contents(elsewhere / "b") == second


def test_a_constraint_other_than_the_plls_rate_is_a_failure():
    with pytest.raises(BuildError, match="not one clock of 48 MHz"):
        building.reached_hz({"fmax": {"clk": {"constraint": 12.0, "achieved": 60.0}}}, 48e6)


def test_a_failing_tool_is_quoted(tmp_path):
    with pytest.raises(BuildError, match=r"yosys failed: ERROR: .*nonsense"):
        building.run_tool("yosys", ["-p", "nonsense"], tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "defines no board"),
        ("import", "SyntaxError"),
        ("from icestrand_platforms import Board\nBoard(name='x', platform=int)", "unsupported"),
    ],
)
def test_a_bad_board_file_is_refused(tmp_path, text, message):
    (tmp_path / "mine.py").write_text(text)
    with pytest.raises(LayoutError, match=message):
        make_plan(layout(strip(), board=str(tmp_path / "mine.py")))


@pytest.mark.slow
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_meets_timing_within_its_estimate(path, tmp_path):
    plan = make_plan(path)
    results = building.build(plan, tmp_path)["build"]
    assert results["reached_hz"] >= 48e6
    sprams, blocks, cells = (need.used for need in needs(plan.design, plan.device))
    used = {name: count["used"] for name, count in results["resources"].items()}
    assert used.get("sprams", 0) == sprams and used["block_rams"] <= blocks
    assert 0.85 * cells <= used["logic_cells"] <= cells
    if plan.board.name == "upduino-v3":
        assert "16" not in (tmp_path / "top.pcf").read_text().split()


SPI_PINS = {"clock": "J2 pin 1", "data": "J2 pin 2", "select": "J2 pin 3"}
FULL_STICKS = {
    "every pin": layout(strip(length=30, count=24), link={"repeat_hz": 10, "blank_after": 2}),
    "SPI": layout(strip(length=30, count=16), spi=SPI_PINS),
    "clocked": layout(strip("apa102", 20, count=7)),
    "registers": layout(strip(length=10, count=40, fanout=True)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FULL_STICKS)
def test_an_icestick_that_is_nearly_full_can_be_placed(name, tmp_path):
    plan = make_plan(FULL_STICKS[name] | {"board": "icestick"})
    assert needs(plan.design, plan.device)[-1].used > 0.9 * plan.device.cells
    assert building.build(plan, tmp_path)["build"]["reached_hz"] >= 48e6
