"""Imports the tree, and plays its sequence. xLights would render one; grow.fseq is written here."""

from pathlib import Path

from icestrand_platforms import PreviewBoard
from sim_tests.support.command import invoke
from sim_tests.support.fseq_writer import write_fseq

SHOW = Path(__file__).parent
GREENS = [[0, 100 + pixel, 0] for pixel in range(80)]
WHITE = [0, 0, 0, 255]


def write_sequence(path):
    """Green runs along each string of 20 pixels, and then the star lights."""
    porch = [255] * 510  # a sequence holds every controller's channels, and these come first
    frames = []
    for lit in range(1, 21):
        tree = [green if pixel % 20 < lit else [0, 0, 0] for pixel, green in enumerate(GREENS)]
        star = [WHITE if lit == 20 else [0, 0, 0, 0]] * 10
        frames.append(bytes(porch + [level for pixel in tree + star for level in pixel]))
    return write_fseq(path, frames, step=50)


def test_the_sequence_is_the_one_written_here(tmp_path):
    assert (SHOW / "grow.fseq").read_bytes() == write_sequence(tmp_path / "grow.fseq").read_bytes()


def test_the_sequence_ends_on_a_green_tree_and_a_white_star(tmp_path):
    layout = tmp_path / "tree.toml"
    output = invoke("init", layout, "--xlights", SHOW, "--controller", "Tree")
    assert "The strips use all 280 of the controller's channels." in output
    assert "--start-channel 511" in output

    with PreviewBoard(layout) as board:
        options = ["--layout", layout, "--start-channel", 511, "--port", board.port]
        invoke("play", SHOW / "grow.fseq", *options, "--timeout", 120)
        *strings, star = (strip.tolist() for strip in board.last_frame())
    null, wide_null = [0, 0, 0], [0, 0, 0, 0]
    assert strings == [[null, *GREENS[start : start + 20]] for start in (0, 20, 40, 60)]
    assert star == [wide_null] * 2 + [WHITE] * 10
