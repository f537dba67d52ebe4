"""The generator as a library: what `icestrand plan`, `build` and `verilog` do."""

import os
from pathlib import Path
from typing import Any

from icestrand_contract.layout.loading import LayoutLike
from icestrand_contract.layout.table import TableReader

from .planning.plan import make_plan
from .planning.summary import summarize
from .toolchain import build as bitstream
from .toolchain.tools import Progress, quiet
from .toolchain.verilog import export

MAX_SEED = 2**31 - 1


def plan(layout: LayoutLike) -> dict[str, Any]:
    """Checks a layout, and returns the data of `icestrand plan --json`. It runs no FPGA tool."""
    return summarize(make_plan(layout))


def build(
    layout: LayoutLike,
    out: str | os.PathLike[str],
    seed: int = 1,
    *,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Builds a layout's bitstream into the folder `out`, and returns the data of its report.json.

    `seed` is the placer's, and `progress` is told of each step. A build that fails or misses
    timing raises `BuildError`, and leaves the build before it in place.
    """
    seed = TableReader({}, "build", ()).as_integer("seed", seed, 1, MAX_SEED)
    return bitstream.build(make_plan(layout), Path(out), seed=seed, progress=progress or quiet)


def verilog(layout: LayoutLike, *, progress: Progress | None = None) -> str:
    """A layout's controller as one plain Verilog module, `icestrand`.

    The comment at its top describes the ports. `progress` is told of slow steps.
    """
    return export(make_plan(layout), progress or quiet)
