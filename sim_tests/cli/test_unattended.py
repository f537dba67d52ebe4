"""`play` and `serve` under signals, replugs and stalls, and the log of -v."""

import re
import signal
import subprocess
import sys

import pytest

from icestrand_cli.main import icestrand
from sim_tests.support.bridge_rigs import PATIENCE, grey, preview, rgb, send, shown, shows, until
from sim_tests.support.command import invoke, started
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.network_packets import PUSH, ddp
from sim_tests.support.serving import run_serve

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@posix_only
def test_a_loop_outlives_a_replug_and_takes_sigterm_as_ctrl_c(tmp_path):
    write_fseq(tmp_path / "a.fseq", [grey(1), grey(2)])
    with preview(rgb(1)) as board:
        options = "--loop", "--reconnect", "--port", board.port, "--timeout", PATIENCE
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with started("play", "a.fseq", *options, text=True, **pipes) as process:
            until(lambda: shown(board))
            board.unplug()
            board.plug_in()
            before = len(shown(board))
            until(lambda: len(shown(board)) > before + 3)
            process.send_signal(signal.SIGTERM)
            output, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130 and "Traceback" not in output
    assert re.search(r"Waiting for the board.*The board is back.*Frames: \d+ shown", output, re.S)


@posix_only
def test_serve_stops_cleanly_and_counts_nothing_while_its_board_is_silent(tmp_path):
    with (
        preview(rgb(1)) as board,
        run_serve(tmp_path, "--protocol=ddp:0", "--timeout=86400", "--port", board.port) as serving,
    ):
        send(serving.port("DDP"), ddp(0, grey(1), PUSH))
        shows(board, grey(1))
        board.stall()
        send(serving.port("DDP"), *(ddp(0, grey(n), PUSH) for n in range(2, 99)))
        assert serving.stop() == 0  # so it has not waited for its timeout
    assert "Traceback" not in serving.output()
    assert re.search(r"Stopped. frames: \d+ in, [01] out", serving.output())


@pytest.mark.parametrize("command", ["info", "-v info", "info -v", "info -vv"])
def test_the_log(command):
    with preview(rgb(1)) as board:
        output = invoke(*command.split(), "--port", board.port, "--timeout", PATIENCE)
    assert bool(re.search(r"\d\d:\d\d\.\d{3} icestrand .*pyserial", output)) == ("-v" in command)
    assert (f"{board.port}: found icebreaker" in output) == ("-v" in command)
    assert ("polled with STATUS" in output) == ("-vv" in command)


def test_a_command_line_that_was_parsed_but_not_run_doubles_no_line():
    icestrand.make_context("icestrand", ["info"])
    with preview(rgb(1)) as board:
        output = invoke("info", "-v", "--port", board.port, "--timeout", PATIENCE)
    assert output.count(f"{board.port}: found icebreaker") == 1
