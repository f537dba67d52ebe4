"""`python -m bench` runs to its end and reports every part."""

import re
import subprocess
import sys

import pytest

from bench.__main__ import NAMES
from bench.running import run_sections
from sim_tests.support.layouts import ROOT


def run_bench(folder, parts, *arguments):
    """The real bench/__main__.py, over stand-ins for its parts."""
    package = folder / "bench"
    package.mkdir()
    (package / "__init__.py").touch()
    for name in ("__main__.py", "running.py"):
        (package / name).write_bytes((ROOT / "bench" / name).read_bytes())
    for name in NAMES:
        (package / f"{name}.py").write_text(f"print('figures of {name}')\n{parts.get(name, '')}")
    command = [sys.executable, "-m", "bench", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_parts_that_miss_their_aim_or_crash_are_named_and_stop_no_other(tmp_path):
    missing, crashing = NAMES[0], NAMES[2]
    done = run_bench(tmp_path, {missing: "raise SystemExit('Too slow.')", crashing: "1 / 0"})
    assert re.findall(r"## (\w+)\n\nfigures of \1\n", done.stdout) == list(NAMES)
    assert done.returncode == 1
    assert done.stderr.endswith(f"missed an aim or failed: {missing}, {crashing}.\n")


def test_it_succeeds_if_every_part_does_and_gives_their_durations(tmp_path):
    done = run_bench(tmp_path, {"host": "import time; time.sleep(1)"}, "spi", "host")
    assert (done.returncode, done.stderr) == (0, "")
    seconds = dict(re.findall(r"(\w+) took (\d+) s", done.stdout))
    assert list(seconds) == ["spi", "host"] and int(seconds["host"]) >= 1
    assert re.findall(r"\| (\w+) \| \d+\.\d \|", done.stdout) == ["spi", "host", "all"]


def test_an_unknown_part_is_refused_before_any_runs(tmp_path):
    done = run_bench(tmp_path, {}, "spi", "sock")
    assert (done.returncode, done.stdout) == (1, "")
    assert "no part sock" in done.stderr and "soak" in done.stderr


def test_every_benchmark_is_a_part():
    files = (ROOT / "bench").glob("[!_]*.py")
    runnable = {path.stem for path in files if "__main__" in path.read_text(encoding="utf-8")}
    assert runnable == set(NAMES)


def slow():
    print("slow")
    return ["the rate", "the lag"]


def aimless():
    print("aimless")


def test_a_missed_aim_is_named_and_stops_no_other_section(capsys):
    with pytest.raises(SystemExit, match="missed their aim: the rate; the lag"):
        run_sections(slow, aimless, names=[])
    assert capsys.readouterr().out == "slow\naimless\n"


def test_only_the_named_sections_run(capsys):
    run_sections(slow, aimless, names=["aimless"])
    with pytest.raises(SystemExit, match=r"no section fast\. Choose from slow, aimless"):
        run_sections(slow, aimless, names=["slow", "fast"])
    assert capsys.readouterr().out == "aimless\n"
