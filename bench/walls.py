"""The usual installation of the benchmarks, 24 strips of LC8812B, and its limits."""

from sim_tests.support.layouts import layout, strip

STRIPS = 24
WIDTH, HEIGHT = 150, 144  # of a picture that fills strips of 900, which fill a board
LINK_BYTES = 1.2e6  # a second, at 12 Mbaud


def wall(length, **tables):
    return layout(strip(length=length, count=STRIPS), **tables)


def rgb_wall(length, **tables):
    """With the colours in the frames' own order, so that a board's frame is their bytes."""
    return layout(strip(length=length, count=STRIPS, order="rgb"), **tables)


def write_full_wall(folder, board="icebreaker", shape=None):
    """A layout file with strips of 900. `shape` is a table to go in place of their matrix."""
    path = folder / "wall.toml"
    strips = f'[[strips]]\nchip = "lc8812b"\nlength = 900\ncount = {STRIPS}'
    shape = shape or f"[matrix]\nwidth = {WIDTH}\nheight = {HEIGHT}"
    path.write_text(f'board = "{board}"\n{strips}\n{shape}\n')
    return path


def lc8812b_limit(length):
    """Frames/s: 24 bits an LED, of 58 cycles each, and the latch time."""
    return 1 / (24 * length * 58 / 48e6 + 300e-6)
