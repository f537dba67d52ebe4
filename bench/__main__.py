"""`python -m bench` runs every part, and `python -m bench rates spi` some.

The parts run one at a time, since many are timed by the wall. One that misses its aim, or fails,
does not stop the rest. Those are named at the end, after each part's duration.
"""

import subprocess
import sys
import time

from .running import print_table

# In the order of their sections in docs/4-internals/figures.md.
NAMES = (
    *("spi", "video", "rates", "fanout", "builds", "host", "mapping", "light", "faults", "cable"),
    *("soak", "preview", "bridge", "control", "sequence", "effects", "stored", "simulator"),
)


def main(names):
    if unknown := [name for name in names if name not in NAMES]:
        sys.exit(f"There is no part {unknown[0]}. Choose from {', '.join(NAMES)}.")
    missed, durations = [], {}
    for name in names or NAMES:
        print(f"## {name}\n", flush=True)
        start = time.monotonic()
        if subprocess.run([sys.executable, "-m", f"bench.{name}"]).returncode:
            missed.append(name)
        durations[name] = time.monotonic() - start
        print(f"{name} took {durations[name]:,.0f} s.\n", flush=True)
    durations["all"] = sum(durations.values())
    print("## durations\n")
    print_table(("part", "minutes"), ((name, f"{s / 60:.1f}") for name, s in durations.items()))
    if missed:
        sys.exit(f"These parts missed an aim or failed: {', '.join(missed)}.")
    print("No part missed an aim.")


if __name__ == "__main__":
    main(sys.argv[1:])
