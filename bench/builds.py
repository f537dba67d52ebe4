"""Logic cells and timing, from nextpnr.

The sections are `lanes`, `registers`, `sources` and `examples`. They share their builds.
"""

import json
import tempfile
from pathlib import Path
from typing import NamedTuple

from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.toolchain.build import build, reached_hz
from icestrand_platforms.toolchain.tools import run_tool
from sim_tests.support.layouts import EXAMPLES, layout, strip

from .running import on_all_cores, print_table, run_sections
from .walls import wall

LAST_SEED = 5
SOURCES = {
    "`[standalone]` with a button": wall(900, standalone={"button": "10"}),
    "`[spi]`": wall(900, spi={}),
}
# These are placed with every seed.
TIMED = {path.stem: path for path in EXAMPLES} | SOURCES
# Of these only the cells are wanted, and no seed changes those.
COUNTED = {
    "8 lanes": layout(strip(length=256, count=8)),
    "8 plain lanes": layout(strip(length=256, count=8), link={"compression": False}),
    "24 plain lanes": wall(256, link={"compression": False}),
    "8 behind registers": layout(strip(length=120, count=8, fanout=True)),
    "88 behind registers": layout(strip(length=120, count=88, fanout=True)),
}
MHZ_HEADING = f"MHz, seeds 1 to {LAST_SEED}"


class Built(NamedTuple):
    cells: int
    compression: str  # "on" or "off"
    mhz: str  # the lowest and the highest of its seeds


_built = {}  # by the layout's name


def built(*names):
    """The results for those layouts. None is built twice."""
    missing = [name for name in names if name not in _built]
    if missing:
        _built.update(zip(missing, on_all_cores(build_one, [(name,) for name in missing])))
    return [_built[name] for name in names]


def build_one(name):
    plan = make_plan((TIMED | COUNTED)[name])
    with tempfile.TemporaryDirectory() as folder:
        report = build(plan, Path(folder), seed=1)
        rates = [report["build"]["reached_hz"]]
        if name in TIMED:
            rates += [place_again(plan, Path(folder), seed) for seed in range(2, LAST_SEED + 1)]
    return Built(
        cells=report["build"]["resources"]["logic_cells"]["used"],
        compression="on" if report["link"]["compression"] else "off",
        mhz=f"{min(rates) / 1e6:.1f} to {max(rates) / 1e6:.1f}",
    )


def place_again(plan, folder, seed):
    """The clock that `build` would reach with that seed, from the netlist that it left there."""
    platform = plan.board.platform
    device = platform.device.removeprefix("iCE40").lower()
    arguments = [f"--{device}", "--package", platform.package.lower()]
    arguments += ["--json", "top.json", "--pcf", "top.pcf", "--report", "placed.json"]
    run_tool("nextpnr-ice40", [*arguments, "--quiet", "--seed", str(seed)], folder)
    return reached_hz(json.loads((folder / "placed.json").read_bytes()), plan.design.clock_hz)


def lanes():
    results = built("8 plain lanes", "24 plain lanes", "8 lanes", "icebreaker-24x256")
    rows = [
        (few.compression, few.cells, many.cells, f"{(many.cells - few.cells) / 16:.1f}")
        for few, many in (results[:2], results[2:])
    ]
    print_table(("compression", "cells, 8 x 256", "cells, 24 x 256", "cells a lane"), rows)


def registers():
    """The frame grows with the strips, so its wider addresses are counted in their cost."""
    few, *more = built("8 behind registers", "88 behind registers", "icebreaker-fanout-176x120")
    rows = [(8, few.cells, "")]
    for count, each in zip((88, 176), more):
        rows.append((count, each.cells, f"{(each.cells - few.cells) / (count - 8):.1f}"))
    print_table(("strips of 120", "logic cells", "cells for each strip past 8"), rows)


def sources():
    uart_alone, *results = built("icebreaker-24x900", *SOURCES)
    rows = [(name, each.cells - uart_alone.cells, each.mhz) for name, each in zip(SOURCES, results)]
    print_table(("added to 24 x 900", "logic cells", MHZ_HEADING), rows)
    totals = " and ".join(f"{each.cells:,}" for each in results)
    print(f"That makes {totals} cells, from {uart_alone.cells:,} with the UART alone.\n")


def examples():
    names = [path.stem for path in EXAMPLES]
    rows = [
        (name, each.compression, each.cells, each.mhz) for name, each in zip(names, built(*names))
    ]
    print_table(("example", "compression", "logic cells", MHZ_HEADING), rows)


if __name__ == "__main__":
    # The examples come first: they keep every core busy, and each other section uses one of them.
    run_sections(examples, sources, lanes, registers)
