"""`icestrand serve` as a bridge. It is a process of its own only where it has to get signals."""

import re
import signal
import sys

import pytest

from sim_tests.support.bridge_rigs import (
    PATIENCE,
    PROTOCOLS,
    SkippingClock,
    grey,
    noise,
    preview,
    rgb,
    rgbw,
    send,
    shown,
    shows,
    until,
)
from sim_tests.support.command import invoke
from sim_tests.support.layouts import SMALL_TOML
from sim_tests.support.network_packets import PUSH, art_dmx, ddp, sacn
from sim_tests.support.serving import run_serve, serve_in_thread
from sim_tests.support.viewers import URL, watch

ANY_PORTS = [f"--protocol={name}:0" for name in PROTOCOLS]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def serve(board, *arguments):
    return serve_in_thread(*arguments, "--port", board.port)


def rows(text):
    return [re.split(r"  +", line.strip()) for line in text.splitlines()]


def test_it_prints_what_to_enter_in_a_sender_and_who_can_reach_it():
    with preview(rgb(200, name="[roof]"), rgbw(150)) as board:
        with serve(board, *ANY_PORTS) as serving:
            output = serving.output()
    assert [[row[0], row[-1]] for row in rows(output)[2:6]] == [
        ["DDP", "1200 channels from offset 0"],
        ["sACN", "universes 1 to 3, 510 channels each"],
        ["Art-Net", "universes 0 to 2, 510 channels each"],
        ["OPC", "1200 bytes on channel 0, or one strip on its own channel"],
    ]
    assert ["0 [roof]", "200 RGB", "0-599", "1:1-2:90", "0:1-1:90", "1"] in rows(output)
    assert ["1", "150 RGBW", "600-1199", "2:91-3:180", "1:91-2:180", "2"] in rows(output)
    for words in ("Listening on 127.0.0.1", "--listen 0.0.0.0", "no authentication"):
        assert words in output
    assert "can use DDP or OPC: give it 350 pixels" in output


def test_the_options_choose_protocols_and_move_channels():
    protocols = ["--protocol=Art-Net:0", "--protocol=sacn:0", "--protocol=ddp:0"]
    moves = ["--artnet-universe=7", "--sacn-universe=9", "--universe-size=3,6", "--ddp-offset=60"]
    with preview(rgb(2)) as board, serve(board, *protocols, *moves) as serving:
        for title, packets, frame in [
            ("Art-Net", [art_dmx(7, grey(1)), art_dmx(8, grey(2))], grey(1, 2)),
            ("sACN", [sacn(9, grey(3)), sacn(10, grey(4))], grey(3, 4)),
            ("DDP", [ddp(60, grey(5, 6))], grey(5, 6)),
        ]:
            send(serving.port(title), *packets)
            until(lambda frame=frame: frame in shown(board))
        assert ["0", "2 RGB", "7:1-8:3", "9:1-10:3", "60-65"] in rows(serving.output())
        assert "universes 9 to 10: 1 of 3, then 1 of 6 channels" in serving.output()
        assert "OPC" not in serving.output()


def test_two_boards_with_channels_a_universe_for_each_strip_and_blanking(tmp_path, monkeypatch):
    clock = SkippingClock(monkeypatch)
    arguments = ["--protocol=sacn:0", "--universe-per-strip", "--blank-after=1000"]
    for name, channel in (("left", 1000), ("right", 1)):
        path = tmp_path / f"{name}.toml"
        table = f'chip = "ws2812b"\nlength = 200\nchannel = {channel}'
        path.write_text(f'board = "icebreaker"\nname = "{name}"\n[[strips]]\n{table}\n')
        arguments.append(f"--layout={path}")
    with (
        preview(rgb(200), name="left") as left,
        preview(rgb(200), name="right") as right,
        serve(right, *arguments, "--port", left.port) as serving,
    ):
        output = serving.output()
        assert "universes 1 to 4, a new one for each strip, up to 510 channels each" in output
        assert ["0", "left", "200 RGB", "3:1-4:90"] in rows(output)
        assert ["1", "right", "200 RGB", "1:1-2:90"] in rows(output)
        send(
            serving.port("sACN"), *(sacn(n, grey(n) * (170 if n % 2 else 30)) for n in range(1, 5))
        )
        shows(left, grey(3) * 170 + grey(4) * 30)
        shows(right, grey(1) * 170 + grey(2) * 30)
        clock.skip(1000)
        shows(left, bytes(600))
        shows(right, bytes(600))
        right.close()
        serving.prints(r"\| no board: right \|")


@pytest.mark.parametrize("terminal", [True, False], ids=["terminal", "journal"])
def test_it_reports_as_it_runs(monkeypatch, terminal):
    SkippingClock(monkeypatch)  # so that the sender is named for as long as it takes
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "200")
    with preview(rgb(2)) as board:
        with serve(board, "--protocol=ddp:0") as serving:
            send(serving.port("DDP"), b"junk", ddp(0, b"{}", target=250), ddp(0, noise(6), PUSH))
            serving.prints(r"DDP 127\.0\.0\.1 \| frames: 1 in")
        assert shown(board) == [noise(6)]
    output = serving.output()
    assert "Warning: dropped a packet from 127.0.0.1 on the DDP port: it is too short" in output
    assert output.endswith(
        "Stopped. frames: 1 in, 1 out, 0 dropped | packets: 1 ignored, 1 errors\n"
    )
    assert ("\x1b[2K" in output) == terminal  # the live line is redrawn in place


@posix_only
def test_it_outlives_the_board_and_stops_cleanly_without_one(folder):
    with (
        preview(rgb(2)) as board,
        run_serve(folder, "--protocol=ddp:0", "--port", board.port) as serving,
    ):
        board.close()
        serving.prints(r"\| no board")
        with preview(rgb(2), port=board.port) as again:
            serving.prints("The board is back")
            send(serving.port("DDP"), ddp(0, noise(6), PUSH))
            assert until(lambda: shown(again)) == [noise(6)]
        until(lambda: serving.output().count("Waiting for the board") == 2)
        assert serving.stop(signal.SIGINT) == 0
    assert "Stopped. frames: 1 in" in serving.output() and "Traceback" not in serving.output()


def test_with_preview_it_feeds_a_page_instead_of_boards(tmp_path):
    for name in ("left", "right"):
        (tmp_path / f"{name}.toml").write_text(SMALL_TOML)
    layouts = "--layout=left.toml", "--layout=right.toml"
    with serve_in_thread("--preview", *layouts, "--protocol=ddp:0") as serving:
        send(serving.port("DDP"), ddp(0, noise(36), PUSH))
        watch(serving.prints(URL)[0], lambda frame: frame == noise(36))
    assert "Stopped. frames: 1 in, 1 out" in serving.output()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--protocol=sacm", "Did you mean 'sacn'?"),
        ("--protocol=ddp:65536", "Give 0 to 65535"),
        ("--protocol=ddp:", "as in ddp:4048"),
        ("--protocol=ddp --protocol=ddp:1", "names ddp twice"),
        ("--protocol=sacn --protocol=artnet:5568", "names port 5568 twice"),
        ("--listen=lights", "one of this computer's IPv4 addresses"),
        ("--listen=239.255.0.1", "0.0.0.0 for all of them and for multicast"),
        ("--sacn-universe=0", "must be 1 to 63999"),
        ("--artnet-universe=32768", "must be 0 to 32767"),
        ("--universe-size=0", "must be 1 to 512"),
        ("--universe-size=513", "must be 1 to 512"),
        ("--universe-size=510,,3", "a list such as 510,258"),
        ("--universe-size=510,3 --universe-per-strip", "one number"),
        ("--blank-after=0", "positive number of seconds"),
        ("--blank-after=nan", "positive number of seconds"),
        ("--ddp-offset=-1", "must be 0 to"),
    ],
)
def test_mistakes_are_reported_before_the_port_is_opened(folder, arguments, message):
    assert message in invoke("serve", "--port", folder / "no such port", *arguments.split(), code=1)


def test_without_a_board_it_does_not_start(folder):
    assert "no such port" in invoke("serve", "--port", folder / "tty", *ANY_PORTS, code=3)


def test_strips_that_run_past_the_last_universe_are_refused():
    with preview(rgb(200)) as board:
        options = "--port", board.port, "--timeout", PATIENCE, *ANY_PORTS
        output = invoke("serve", *options, "--sacn-universe=63999", code=1)
    assert "need 2 universes from 63999, but sACN ends at 63999" in output


@pytest.mark.slow
def test_ctrl_c_at_a_terminal_ends_it_well(folder, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    with (
        preview(rgb(1)) as board,
        run_serve(folder, "--protocol=ddp:0", "--port", board.port) as serving,
    ):
        serving.prints("no sender")
        assert serving.stop(signal.SIGINT) == 0
    assert "Stopped. frames: 0 in" in serving.output()
