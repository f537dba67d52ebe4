"""The library's `plan`, `build` and `verilog`, as far as they need no FPGA tool."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

import icestrand_platforms
from icestrand import BuildError, LayoutError, load_layout
from sim_tests.support.command import invoke
from sim_tests.support.layouts import ROOT, TINY

MIXED = ROOT / "examples/icebreaker-mixed.toml"


@pytest.mark.parametrize("source", [MIXED, str(MIXED), load_layout(MIXED)], ids=type)
def test_plan_gives_the_data_that_the_command_prints(source):
    assert icestrand_platforms.plan(source) == json.loads(invoke("plan", MIXED, "--json"))


@pytest.mark.parametrize("seed", [0, 2**31, 1.5, "1 --force", None])
def test_a_bad_seed_is_refused_before_any_work(tmp_path, seed):
    with pytest.raises(LayoutError, match="seed"):
        icestrand_platforms.build(TINY, tmp_path / "out", seed)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("bits", "processor", "cause"),
    [(32, "armv7l", "32-bit"), (32, "aarch64", "32-bit"), (64, "riscv64", "riscv64")],
)
def test_a_computer_that_cannot_run_the_tools_is_told_so(
    tmp_path, monkeypatch, bits, processor, cause
):
    tools = "icestrand_platforms.toolchain.tools"
    monkeypatch.setattr(f"{tools}.sys", SimpleNamespace(maxsize=2 ** (bits - 1) - 1))
    monkeypatch.setattr(f"{tools}.platform", SimpleNamespace(machine=lambda: processor))
    for command in ("build", "verilog"):
        output = invoke(command, MIXED, "--out", tmp_path / "out", code=4)
        assert cause in output and "64-bit PC" in output
    with pytest.raises(BuildError, match=cause):
        icestrand_platforms.verilog(TINY)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_all_but_the_tools_works_where_wasmtime_does_not_load(tmp_path):
    code = """if True:
        import sys
        sys.modules["wasmtime"] = None  # importing it now fails
        from icestrand_cli.main import icestrand
        for line in ("--help", "init", "plan layout.toml", "boards", "chips"):
            icestrand(line.split(), standalone_mode=False)
    """
    output = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, text=True, timeout=300
    )
    assert "Frame rate" in output and "sk9826" in output
