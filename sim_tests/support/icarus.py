"""The real host on a design in Icarus Verilog: the exported Verilog, a netlist or a bitstream."""

import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import lz4.block
import numpy as np

from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.simulated.virtual.rig import Rig

from . import stored_shows, wire
from .layouts import SPI_PINS, layout, strip
from .lockstep import flat, frames_of, host, is_black, noise, run
from .tools import compile_with_cells, require

PLAIN = layout(
    strip(length=6, latch_us=80),
    strip("sk6812-rgbw", 3, latch_us=80, pins=["pmod_1:2"]),
    strip("sk9826", 4, count=2, clock_hz=24e6),
)
SMOOTHED = PLAIN | {"color": {"dither": True, "interpolate": True}}
# From the iCEBreaker's schematic: the four strips, their clock, and tx.
PLAIN_PINS = (4, 38, 2, 47, 45, 9)
FANNED_OUT = layout(
    strip("ws2811", 2, count=9, fanout=True, pins=["pmod_1:1", "pmod_1:2"]),
    strip("ws2811", 1, pins=["pmod_0:1"], name="direct"),
    strip("sk6812-rgbw", 1, after="direct"),
    strip("tm1814", 1, pins=["pmod_0:2"]),
    fanout={"clock": "pmod_1:3", "latch": "pmod_1:4"},
)
# The two direct lanes, the two registers, their shift and latch clocks, and tx.
FANNED_OUT_PINS = (4, 2, 43, 38, 34, 31, 9)
ALL_SOURCES = layout(
    strip(length=2, count=2, order="rgb", latch_us=80),
    standalone={"button": "10"},
    spi=SPI_PINS,
)
CRYSTAL_PIN, RX_PIN = 35, 6


class IcarusEngine:
    """An engine for `Rig`, on a process that runs icarus_bench.v."""

    def __init__(self, process, outputs):
        self._process = process
        self._row_bytes = (outputs + 7) // 8

    def run(self, inputs):
        print(len(inputs), *inputs, file=self._process.stdin, flush=True)
        times, rows = [], bytearray()
        while (line := self._process.stdout.readline().strip()) != "done":
            assert re.fullmatch(r"\d+ [01]+", line), f"a pin is undefined: {line!r}"
            cycle, bits = line.split()
            times.append(int(cycle))
            rows += int(bits, 2).to_bytes(self._row_bytes, "little")
        return np.array(times, np.int64), np.array(rows, np.uint8).reshape(-1, self._row_bytes)


def require_icarus():
    require(shutil.which("iverilog"), "Icarus Verilog")


def on_an_icebreaker(ports, output_pins):
    """Connections for the module `top`. `ports` has each port's package pins, lowest bit first."""

    def wires(pins):
        return "{" + ", ".join(f"pin[{pin}]" for pin in reversed(pins)) + "}"

    joined = ", ".join(f".{port}({wires(pins)})" for port, pins in ports.items())
    return f"""
        wire [48:1] pin;
        assign pin[{CRYSTAL_PIN}] = crystal;
        assign pin[{RX_PIN}] = rx;
        top dut({joined});
        wire [{len(output_pins) - 1}:0] outputs = {wires(output_pins)};
    """


@contextmanager
def icarus_rig(source, folder, verilog, connections, show=b""):
    """A rig for the layout `source`, on `verilog`. `connections` instantiates that as `dut`."""
    (folder / "top.v").write_text(verilog.replace("SB_PLL40_PAD", "pll_model"), encoding="utf-8")
    (folder / "connections.vh").write_text(connections)
    (folder / "show.hex").write_text(show.ljust(256, b"\xff").hex(" "))
    sprams = re.findall(r"SB_SPRAM256KA (\S+) ", verilog)
    garbage = "".join(f"dut.{name} .mem[address] = $random;\n" for name in sprams)
    (folder / "garbage.vh").write_text(garbage)
    compile_with_cells(folder, Path(__file__).with_name("icarus_bench.v"))

    design = make_plan(source).design
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["vvp", "-n", "a.out"], cwd=folder, **pipes) as process:
        yield Rig(design, IcarusEngine(process, design.pin_count + 1))


def check_that_frames_arrive(rig):
    """Connects, and shows frames that travel in each way, which the strips must decode exactly."""
    run(rig, 30e-6)  # it hears nothing in reset
    with host(rig, timeout=0.004, nap=0.00002) as (leds, _):
        plain = noise(leds.strips, 1)
        compressible = [np.repeat(pixels[:1], len(pixels), axis=0) for pixels in plain]
        for frame in (plain, compressible):
            leds.show(frame)
            leds.flush()
            assert flat(rig.refreshes[-1]) == flat(frame)
        assert vars(leds.status()) == {
            "frames_shown": 2,
            "frames_dropped": 0,
            "link_errors": 0,
            "requests_refused": 0,
        }
    assert is_black(rig.refreshes[0])


def check_all_sources(folder, verilog, connections):
    """Two scenes play from the flash with no host. Then a host takes over, by SPI at 30 MHz."""
    frames = [bytes(range(first, first + 3)) * 4 for first in (10, 100, 200)]
    block = lz4.block.compress(frames[1], store_size=False)
    show = stored_shows.show_bytes(
        [stored_shows.timed(wire.FRAME, frames[0], 1)],
        [stored_shows.timed(wire.FRAME_LZ4, block, 1000)],
    )
    with icarus_rig(ALL_SOURCES, folder, verilog, connections, show) as rig:
        run(rig, 0.00125)
        rig.to_spi.write(wire.packet(wire.FRAME, 7, frames[2]))
        run(rig, 0.0003)
    assert frames_of(rig) == [bytes(12), *frames]
    assert wire.reports(rig.replies)[-1][:4] == (7, 0, 0, 7)
