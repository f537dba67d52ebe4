"""The virtual board's speed on the built-in layout, with the link full and the pins decoded."""

import os
import subprocess
import tempfile
import time

from icestrand_platforms.planning.plan import BUILT_IN
from sim_tests.support import wire
from sim_tests.support.command import COMMAND
from sim_tests.support.lockstep import compiled, interpreted, run_cycles

from . import scenes
from .running import print_table


def cycles_per_second(rig, cycles):
    for number in range(1 + cycles // 700_000):
        rig.to_board.write(wire.packet(wire.FRAME, 1, scenes.noise(number, 18432).tobytes()))
    run_cycles(rig, 16_000)  # past the first latch time, so that the pins move
    start = time.perf_counter()
    run_cycles(rig, cycles, step=24_000)
    return cycles / (time.perf_counter() - start)


def main():
    fast = cycles_per_second(compiled(BUILT_IN), 20_000_000)
    slow = cycles_per_second(interpreted(BUILT_IN), 50_000)
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        demo = [*COMMAND, "demo"]
        environment = {"ICESTRAND_CACHE": folder}  # so that it compiles its simulator too
        subprocess.run(
            demo, cwd=folder, env=os.environ | environment, check=True, capture_output=True
        )
        seconds = time.perf_counter() - start
    print_table(
        ("what", "result"),
        [
            ("CXXRTL", f"{fast:,.0f} cycles/s"),
            ("Amaranth's simulator", f"{slow:,.0f} cycles/s ({fast / slow:.0f} times slower)"),
            ("`icestrand demo`, with its C++ compile", f"{seconds:.0f} s"),
        ],
    )


if __name__ == "__main__":
    main()
