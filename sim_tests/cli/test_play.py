"""`icestrand play`, from the command line to the pins of a virtual board."""

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from icestrand_cli.main import icestrand
from icestrand_platforms import VirtualBoard
from icestrand_shows.scenes.player import Player
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.layouts import SMALL_TOML


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    path = tmp_path_factory.mktemp("play") / "leds.toml"
    path.write_text(SMALL_TOML)
    return path


@pytest.fixture
def board(layout):
    with VirtualBoard(layout) as board:
        yield board


def play(port, *arguments, **options):
    command = ["play", "--port", port, "--timeout", "60", *arguments]
    return CliRunner().invoke(icestrand, command, catch_exceptions=False, **options)


def channels(frame):
    return np.concatenate(frame, axis=None).tolist()


def assert_played(board, expected):
    """A busy machine may skip frames, but neither the first nor the last, and keeps their order."""
    lit = [values for values in map(channels, board.frames()) if any(values)]
    numbers = [expected.index(values) for values in lit]
    assert numbers == sorted(numbers)
    assert (numbers[0], numbers[-1]) == (0, len(expected) - 1)


def test_a_picture_whose_name_looks_like_markup(board):
    name = "[bold]été.png"
    Image.frombytes("RGB", (3, 2), bytes(range(1, 19))).save(name)
    result = play(board.port, name)
    assert result.exit_code == 0
    assert result.output == (
        f"{name}: a still picture, shown at 3 x 2.\nFrames: 1 shown, 0 skipped.\n"
    )
    assert channels(board.last_frame()) == list(range(1, 19))


def test_an_animation_with_progress_on_a_terminal(board):
    colors = [(200, 0, 0), (0, 150, 0), (0, 0, 100)]
    first, *rest = (Image.new("RGB", (30, 20), color) for color in colors)
    first.save("a.gif", save_all=True, append_images=rest, duration=30)
    terminal = {"TTY_COMPATIBLE": "1", "TERM": "xterm"}
    result = play(board.port, "a.gif", env=terminal)
    assert result.exit_code == 0
    assert "3/3" in result.stderr
    assert_played(board, [list(color) * 6 for color in colors])


def test_a_sparse_compressed_sequence(board, folder):
    frames = [bytes(range(n, n + 20)) for n in range(1, 6)]
    write_fseq(folder / "a.fseq", frames, packing="zstd", cuts=[2], ranges=[(1000, 8), (1010, 12)])
    result = play(board.port, "a.fseq", "--start-channel", "1003")
    assert result.exit_code == 0
    assert "channels 1003 to 1020" in result.output
    assert_played(board, [[*frame[2:8], 0, 0, *frame[8:18]] for frame in frames])


def test_video_that_ends_inside_a_frame(board):
    result = play(board.port, "-", "--fps", "50", input=bytes(range(60)))
    assert result.exit_code == 1
    assert "3 x 2 at 50 frames/s" in result.stdout
    assert "-s 3x2" in result.stderr
    assert_played(board, [list(range(n, n + 18)) for n in (0, 18, 36)])


def test_a_loop_runs_until_ctrl_c(board, folder, monkeypatch):
    def interrupt_after_five(player, report, real_play=Player.play):
        def count(tally):
            if tally.sent == 5:
                raise KeyboardInterrupt

        real_play(player, count)

    monkeypatch.setattr(Player, "play", interrupt_after_five)
    write_fseq(folder / "a.fseq", [b"\1" * 18, b"\2" * 18])
    result = play(board.port, "a.fseq", "--loop")
    assert result.exit_code == 130
    assert "Frames: 5 shown" in result.output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.gif"], "missing.gif: No such file"),
        (["cut.fseq"], "cut.fseq is damaged: it is cut short"),
        (["a.png", "--fps", "10"], "--fps is for standard input"),
        (["a.png", "--start-channel", "1"], "--start-channel is for FSEQ"),
        (["-", "--start-channel", "4"], "--start-channel is for FSEQ"),
        (["-", "--loop"], "-stream_loop"),
        (["-", "--fps", "0"], "--fps is 0"),
    ],
)
def test_mistakes_are_reported_before_the_port_is_opened(folder, arguments, message):
    (folder / "cut.fseq").write_bytes(b"PSEQ")
    Image.new("RGB", (1, 1)).save("a.png")
    result = play(str(folder / "no such port"), *arguments)
    assert result.exit_code == 1
    assert message in result.stderr
