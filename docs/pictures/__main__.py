"""`python -m docs.pictures` makes every picture again, and `python -m docs.pictures wall.png` one.

Run it from the project's folder. It needs the test and bench extras, Chromium, ffmpeg and a C++
compiler.
"""

import sys
from pathlib import Path

from . import control, dither, effects, fanout, panels, pattern, pmod, recipes, room, tree, wiring

FOLDER = Path(__file__).parent
# Each function writes its picture to the path that it is given.
MAKERS = {
    "control.png": control.make,
    "dither.png": dither.make,
    "effects.png": effects.make,
    "fanout.svg": fanout.make,
    "panels.png": panels.make,
    "pmod.svg": pmod.make,
    "preview.gif": tree.make,
    "room.svg": room.make,
    "sculpture.png": recipes.make_sculpture,
    "test-pattern.svg": pattern.make,
    "two-boards.png": recipes.make_two_boards,
    "wall.png": recipes.make_wall,
    "wiring-12v.svg": wiring.make_12v,
    "wiring-5v.svg": wiring.make_5v,
}


def main(names):
    if unknown := [name for name in names if name not in MAKERS]:
        sys.exit(f"There is no picture {unknown[0]}. Choose from {', '.join(MAKERS)}.")
    for name in names or MAKERS:
        MAKERS[name](FOLDER / name)
        print(f"Wrote {name}: {(FOLDER / name).stat().st_size / 1000:,.0f} kB.", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
