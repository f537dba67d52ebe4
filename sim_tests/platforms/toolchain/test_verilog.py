"""The Verilog export: its header, its behaviour in Icarus Verilog, and another FPGA's synthesis."""

import json
import re
import subprocess

import pytest
from amaranth.back.verilog import convert

import icestrand_gateware
from icestrand_platforms import plan, verilog
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.toolchain.tools import run_tool
from icestrand_platforms.toolchain.verilog import _header
from sim_tests.support import icarus, wire
from sim_tests.support.layouts import WIDE, layout, strip
from sim_tests.support.lockstep import flat, run

# As a user would write them, by position.
CONNECTIONS = """
    reg clk = 0;
    always #10_416.667 clk = !clk;
    wire [{tx}:0] outputs;
    icestrand dut(clk, reset, rx, outputs[{tx}], outputs[{tx} - 1:0]);
"""
COMPONENTS = {
    "RzTransmitter": {"lengths": [3], "period": 58, "t0h": 15, "t1h": 29, "latch": 100},
    "FanOutTransmitter": {"lengths": [3], "period": 60, "t0h": 16, "t1h": 32, "latch": 100},
    "ClockedShifter": {"chip": "sk9826", "lengths": [2], "divisor": 4},
    "Framebuffer": {"size": 16},
    "SpiReceiver": {},
    "UartReceiver": {"divisor": 4},
    "UartTransmitter": {"divisor": 4},
}


def header(text):
    return text.partition("\nmodule ")[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [icarus.PLAIN, icarus.SMOOTHED, icarus.FANNED_OUT],
    ids=["plain", "smoothed", "fanned out"],
)
def test_the_host_drives_the_verilog(source, tmp_path):
    icarus.require_icarus()
    text = verilog(source)
    assert "SB_" not in text and re.findall(r"^module (\w+)", text, re.M) == ["icestrand"]
    pin_count = int(re.search(r"output \[(\d+):0\] pins;", text)[1]) + 1
    with icarus.icarus_rig(source, tmp_path, text, CONNECTIONS.format(tx=pin_count)) as rig:
        icarus.check_that_frames_arrive(rig)


def test_the_verilog_shows_a_frame(tmp_path):
    icarus.require_icarus()
    source = layout(strip("apa102", 1, order="rgb"), link={"compression": False})
    with icarus.icarus_rig(source, tmp_path, verilog(source), CONNECTIONS.format(tx=2)) as rig:
        run(rig, 30e-6)  # it hears nothing in reset
        rig.to_board.write(wire.packet(wire.FRAME, 7, b"\xff\1\2\3"))
        run(rig, 100e-6)
    assert list(map(flat, rig.refreshes)) == [[[[0, 0, 0]]], [[[1, 2, 3]]]]
    assert wire.reports(rig.replies)[-1].frame_tag == 7


@pytest.mark.slow
def test_the_verilog_plays_a_stored_show_and_takes_spi(tmp_path):
    icarus.require_icarus()
    text = verilog(icarus.ALL_SOURCES)
    assert "SB_" not in text and "sampled on both edges" in header(text)
    more = "spi_clock, spi_data, spi_select, flash_select, flash_clock, to_flash, from_flash, 1'b1"
    connections = CONNECTIONS.format(tx=2).replace(":0]);", f":0], {more});")
    icarus.check_all_sources(tmp_path, text, connections)


def test_the_header_gives_the_clock_and_each_bit_and_names_stay_text(tmp_path):
    icarus.require_icarus()
    name = "façade */ `define x\u2028endmodule \\"
    text = verilog(layout(strip(name=name), strip("sk9826", 5, count=2), name=name))
    for pattern in (
        r"clk +48 MHz",
        r"rx .* 12,000,000 baud",
        r"pins\[0\] +strip 0 'façade \*/ `define x.*': 4 x lc8812b",
        r"pins\[2\] +strip 2: 5 x sk9826",
        r"pins\[3\] +the 12 MHz clock of strips 1, 2",
    ):
        assert re.search(pattern, header(text)), header(text)
    for line in header(text).splitlines():
        assert line.startswith("//") and not line.endswith("\\")

    # Alone, and as Verilog-2001.
    (tmp_path / "a.v").write_text(text, encoding="utf-8")
    subprocess.run(["iverilog", "-g2001", "a.v"], cwd=tmp_path, check=True, timeout=300)


def test_the_header_follows_chains_and_registers():
    text = "\n".join(_header(make_plan(icarus.FANNED_OUT)))
    for pattern in (
        r"pins\[0\] +strip 9 'direct': 1 x ws2811\.",
        r"pins\[0\] +strip 10: 1 x sk6812-rgbw, on the end of strip 9",
        r"pins\[1\] +strip 11: 1 x tm1814, idle high",
        r"pins\[2\] +strip 7: 2 x ws2811, on QH of register 0",
        r"pins\[3\] +strip 8: 2 x ws2811, on QA of register 1",
        r"pins\[4\] +the shift clock",
        r"pins\[5\] +the latch clock",
    ):
        assert re.search(pattern, text), text


@pytest.mark.slow
def test_an_ecp5_keeps_the_frames_in_block_ram(tmp_path):
    (tmp_path / "a.v").write_text(verilog(WIDE), encoding="utf-8")
    script = "read_verilog a.v; synth_ecp5 -top icestrand; check -assert; tee -o a.json stat -json"
    run_tool("yosys", ["-q", "-p", script], tmp_path)
    cells = json.loads((tmp_path / "a.json").read_text())["design"]["num_cells_by_type"]
    assert plan(WIDE)["frame_bytes"] == 4608
    # Each of two frames fills three blocks of 2 KiB. A few more hold the queue and the replies.
    assert 6 <= cells["DP16KD"] <= 10
    assert cells["TRELLIS_FF"] < 2000 and cells.get("TRELLIS_DPR16X4", 0) < 100


@pytest.mark.slow
@pytest.mark.parametrize("name", icestrand_gateware.__all__)
def test_amaranth_converts_each_public_component(name, monkeypatch):
    monkeypatch.setenv("AMARANTH_USE_YOSYS", "builtin")  # not one that happens to be on PATH
    component = getattr(icestrand_gateware, name)(**COMPONENTS[name])
    assert "module mine(" in convert(component, name="mine")
