"""`icestrand play`, from the command line to the strips of a simulated board."""

import os
import signal
import subprocess
from contextlib import suppress

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from icestrand import Connection, LinkError
from icestrand_cli.main import icestrand
from icestrand_platforms import PreviewBoard, VirtualBoard
from icestrand_shows.scenes.player import Player
from sim_tests.support.bridge_rigs import PATIENCE, until
from sim_tests.support.command import invoke, started
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.layouts import SMALL_TOML
from sim_tests.support.player_rigs import Clock, Stop


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    path = tmp_path_factory.mktemp("play") / "leds.toml"
    path.write_text(SMALL_TOML)
    return path


@pytest.fixture(params=[PreviewBoard, pytest.param(VirtualBoard, marks=pytest.mark.slow)])
def board(layout, request):
    with request.param(layout) as board:
        yield board


def play(port, *arguments, **options):
    command = ["play", "--port", port, f"--timeout={PATIENCE}", *arguments]
    return CliRunner().invoke(icestrand, command, catch_exceptions=False, **options)


def channels(frame):
    return np.concatenate(frame, axis=None).tolist()


def assert_played(board, expected):
    """A busy machine may skip frames, but neither the first nor the last, and keeps their order."""
    lit = [values for values in map(channels, board.frames()) if any(values)]
    numbers = [expected.index(values) for values in lit]
    assert numbers == sorted(numbers)
    assert (numbers[0], numbers[-1]) == (0, len(expected) - 1)


@pytest.mark.parametrize("board", [VirtualBoard], indirect=True)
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
        (["a.png", "missing.gif"], "missing.gif: No such file"),
        (["a.png", "--color", "red"], "--color is for --effect and --text"),
        (["--effect", "fire", "--fit", "cover"], "--fit is for picture and video"),
        (["--effect", "fyre"], "Did you mean 'fire'?"),
        (["--effect", "fire", "--speed", "nan"], "out of range"),
        (["--text", "Hi", "--color", "reddish"], "is not a colour"),
        (["--text", ""], "it is empty"),
    ],
)
def test_mistakes_are_reported_before_the_port_is_opened(folder, arguments, message):
    (folder / "cut.fseq").write_bytes(b"PSEQ")
    Image.new("RGB", (1, 1)).save("a.png")
    result = play(str(folder / "no such port"), *arguments)
    assert result.exit_code == 1
    assert message in result.stderr


@pytest.mark.parametrize("arguments", [[], ["--color", "red"], ["a.png", "--effect", "fire"]])
def test_it_takes_one_kind_of_scene(arguments):
    assert "Give FILE, --effect or --text" in invoke("play", *arguments, code=2)


@pytest.fixture
def preview(layout):
    with PreviewBoard(layout) as board:
        yield board


def test_an_effect_stays_lit_until_off(preview):
    result = play(preview.port, "--effect", "solid", "--color", "#ff8000", "--seconds", "0.1")
    assert result.exit_code == 0
    assert channels(preview.last_frame()) == [255, 128, 0] * 6
    invoke("off", "--port", preview.port, "--timeout", PATIENCE)
    assert channels(preview.last_frame()) == [0] * 18


def test_a_playlist_and_a_file_play_in_turn_and_end_dark(preview, folder):
    (folder / "list.toml").write_text('[[scenes]]\neffect = "solid"\ncolor = "blue"\nseconds = 0.1')
    write_fseq(folder / "b.fseq", [b"\2" * 18] * 2)
    assert play(preview.port, "list.toml", "b.fseq", "--off").exit_code == 0
    assert_played(preview, [[0, 0, 255] * 6, [2] * 18])
    assert channels(preview.last_frame()) == [0] * 18


def playing(board, *arguments, **options):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = "play", "--port", board.port, "--timeout", PATIENCE, *arguments
    return started(*command, **pipes | options)


def lights_up(board):
    until(lambda: any(any(channels(frame)) for frame in board.frames()))


@pytest.mark.parametrize(
    ("arguments", "stop"), [(["--effect", "solid"], signal.SIGTERM), (["-"], signal.SIGINT)]
)
def test_off_after_a_signal_even_while_standard_input_stalls(preview, arguments, stop):
    with playing(preview, *arguments, "--off") as process:
        process.stdin.write(b"\7" * 18)
        process.stdin.flush()
        lights_up(preview)
        process.send_signal(stop)
        assert (process.wait(PATIENCE), process.stderr.read()) == (130, b"")
    assert channels(preview.last_frame()) == [0] * 18


def test_off_when_the_terminal_closes(preview):
    ours, theirs = pytest.importorskip("pty").openpty()

    def log_in():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)  # in case the tests run under nohup
        os.login_tty(theirs)

    options = {"preexec_fn": log_in, "env": os.environ | {"TERM": "xterm"}}
    with playing(preview, "--effect", "solid", "--off", **options) as process:
        os.close(theirs)
        lights_up(preview)
        os.close(ours)
        assert process.wait(PATIENCE) == 130  # and not 1, for output that nobody can read
    assert channels(preview.last_frame()) == [0] * 18


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("inherited", "code"), [(signal.SIG_IGN, 0), (signal.SIG_DFL, 130)], ids=["nohup", "plain"]
)
def test_a_hang_up_ends_the_show_once_and_under_nohup_never(preview, monkeypatch, inherited, code):
    def hang_up_before(call):
        return lambda *arguments: signal.raise_signal(signal.SIGHUP) or call(*arguments)

    for method in ("show", "flush", "close"):
        monkeypatch.setattr(Connection, method, hang_up_before(getattr(Connection, method)))
    former = signal.signal(signal.SIGHUP, inherited)
    try:
        result = play(preview.port, "--effect", "solid", "--seconds", "0.01", "--off")
    finally:
        signal.signal(signal.SIGHUP, former)
    assert (result.exit_code, "Frames: " in result.output) == (code, True)


def interrupt_at_the_first_frame(monkeypatch, then):
    def interrupt(tally):
        then()
        raise KeyboardInterrupt

    real_play = Player.play
    monkeypatch.setattr(Player, "play", lambda player, report: real_play(player, interrupt))


def test_off_survives_a_second_signal(preview, monkeypatch):
    def show(leds, frame):
        signal.raise_signal(signal.SIGTERM)
        real_show(leds, frame)

    real_show = Connection.show
    interrupt_at_the_first_frame(monkeypatch, lambda: monkeypatch.setattr(Connection, "show", show))
    assert play(preview.port, "--effect", "solid", "--off").exit_code == 130
    assert channels(preview.last_frame()) == [0] * 18


def test_it_says_so_if_it_could_not_go_dark(preview, monkeypatch):
    def flush(leds):
        raise LinkError("lost the board.")

    interrupt_at_the_first_frame(
        monkeypatch, lambda: monkeypatch.setattr(Connection, "flush", flush)
    )
    result = play(preview.port, "--effect", "solid", "--off")
    assert (result.exit_code, "may still be lit" in result.stderr) == (130, True)


@pytest.mark.parametrize("table", ["", "[standalone]\nresume_after = 7"])
def test_off_says_if_a_stored_show_will_come_back(folder, table):
    (folder / "leds.toml").write_text(f"{SMALL_TOML}\n{table}")
    with PreviewBoard("leds.toml") as board:
        output = invoke("off", "--port", board.port, "--timeout", PATIENCE)
    assert ("stored show plays again in 7 s" in output) == bool(table)


@pytest.mark.parametrize(
    ("table", "option", "holds"),
    [
        ("", [], False),
        ("", ["--off"], True),
        ("[link]\nblank_after = 2", [], True),
        ("[standalone]", [], True),
    ],
)
def test_a_lone_picture_is_held_if_it_would_go_dark(folder, monkeypatch, table, option, holds):
    def interrupt(player, report):
        player._clock = Clock(stop_at=100)
        with suppress(Stop):
            real_play(player, report)
        waited.append(player._clock.now)

    real_play, waited = Player.play, []
    monkeypatch.setattr(Player, "play", interrupt)
    monkeypatch.setattr(Connection, "status", lambda leds: None)
    (folder / "leds.toml").write_text(f"{SMALL_TOML}\n{table}")
    Image.new("RGB", (1, 1)).save("a.png")
    with PreviewBoard("leds.toml") as board:
        output = play(board.port, "a.png", "--layout", "leds.toml", *option).output
    assert ("until Ctrl-C" in output, waited[0] > 100) == (holds, holds)


def test_the_effects_are_listed():
    assert "Flames that rise" in invoke("effects")
