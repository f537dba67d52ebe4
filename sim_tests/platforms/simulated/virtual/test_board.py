import os
import socket
import subprocess
import sys

import numpy as np
import pytest
import serial

import icestrand
from icestrand_platforms import VirtualBoard, WaveformError
from icestrand_platforms.simulated.virtual import compiled
from icestrand_platforms.simulated.virtual.rz_model import RzModel
from icestrand_platforms.simulated.virtual.usb import LineIn
from sim_tests.support import lockstep, wire
from sim_tests.support.bridge_rigs import until
from sim_tests.support.layouts import MIXED, TINY, layout, strip
from sim_tests.support.lockstep import flat, noise
from sim_tests.support.tools import require


def test_hosts_take_turns_and_every_frame_is_kept():
    with VirtualBoard(MIXED) as board:
        assert board.port.startswith("socket://127.0.0.1:")
        assert not any(pixels.any() for pixels in board.last_frame())
        sent = []
        for seed in range(3):
            with icestrand.connect(board.port, timeout=120) as leds:
                sent.append(noise(leds.strips, seed))
                leds.show(sent[-1])
            assert flat(board.last_frame()) == flat(sent[-1])
    assert [flat(frame) for frame in board.frames()[1:]] == [flat(frame) for frame in sent]


def test_any_program_can_open_the_port():
    with (
        VirtualBoard(MIXED, latency=0.016) as board,
        serial.serial_for_url(board.port, timeout=120) as port,
    ):
        port.write(wire.packet(wire.STATUS, 77))
        # The board also reports, unasked, that its first black is over. That may come first.
        tags = (wire.reports(port.read_until(b"\0"))[0].tag for _ in range(2))
        assert 77 in tags


@pytest.mark.slow
def test_keep_alives_hold_a_still_scene_until_the_host_leaves():
    with VirtualBoard(TINY | {"link": {"blank_after": 0.1}}, keep=5) as board:
        with icestrand.connect(board.port, timeout=120) as leds:
            leds.show(noise(leds.strips, 1))
            leds.flush()
            later = board._rig.seconds + 0.15
            until(lambda: board._rig.seconds >= later, 300)
            assert board.last_frame()[0].any()
        until(lambda: not board.last_frame()[0].any(), 300)
        assert len(board.frames()) == 3


@pytest.mark.slow
def test_without_a_compiler_it_says_so_and_works(monkeypatch):
    monkeypatch.setenv("CXX", "none")
    with pytest.warns(UserWarning, match="Amaranth's simulator"):
        board = VirtualBoard(layout(strip("apa102", 1)))
    with board, icestrand.connect(board.port, timeout=300) as leds:
        leds.show(np.full((1, 1, 3), 9, np.uint8))
    assert flat(board.last_frame()) == [[[9, 9, 9]]]


@pytest.mark.slow
def test_both_engines_give_the_same_edges():
    edges = []
    for make in (lockstep.compiled, lockstep.interpreted):
        rig = make(TINY)
        rig.probe = lambda cycle, inputs, each: edges.append([times.tolist() for times in each])
        rig.to_board.write(wire.packet(wire.STATUS))
        for cycles in (1, 999, 4000):
            rig.advance(cycles)
    assert edges[:3] == edges[3:] and any(edges[1]) and all(edges[2][:2])


def test_a_compiled_layout_is_cached(monkeypatch):
    lockstep.compiled(MIXED)
    # As in another process, which must make the very same text.
    monkeypatch.setattr(compiled, "_chip_rtlil", compiled._chip_rtlil.__wrapped__)
    monkeypatch.setattr(compiled, "run_tool", None)
    assert lockstep.compiled(MIXED).cycle > 0


def test_a_broken_compiler_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("CXX", "false")
    monkeypatch.setenv("ICESTRAND_CACHE", str(tmp_path))
    with pytest.raises(icestrand.BuildError, match=r"false failed.*Set CXX"):
        VirtualBoard(TINY)


def test_a_waveform_error_reaches_the_user(monkeypatch):
    def reject(*_):
        raise WaveformError("bit 3 is wrong")

    monkeypatch.setattr(RzModel, "feed", reject)
    board = VirtualBoard(MIXED)
    for look in (board.last_frame, board.frames, board.close):
        with pytest.raises(WaveformError, match=r"strip 0.*bit 3"):
            look()


def test_a_taken_port_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        with pytest.raises(icestrand.LinkError, match="Pick another"):
            VirtualBoard(MIXED, tcp_port=taken.getsockname()[1])


def test_replies_wait_for_the_latency_timer():
    line, none = LineIn(bit_cycles=10, latency_cycles=1000), np.zeros(0, int)
    assert line.feed(none, 1) == line.feed(np.array([100, 110, 120, 190]), 900) == b""
    assert line.feed(np.array([900, 990]), 1001) == b"\x01\x00"


def test_a_library_that_does_not_load_is_not_kept(monkeypatch, tmp_path):
    (tmp_path / "cc").write_text("#!/bin/sh\necho junk >chip.so\n")
    (tmp_path / "cc").chmod(0o755)
    monkeypatch.setenv("CXX", str(tmp_path / "cc"))
    monkeypatch.setenv("ICESTRAND_CACHE", str(tmp_path))
    with pytest.raises(icestrand.BuildError, match=r"does not load.*Set CXX"):
        VirtualBoard(TINY)
    assert not list(tmp_path.glob("*.so"))


def test_its_record_cannot_be_changed_by_accident():
    with VirtualBoard(TINY) as board, pytest.raises(ValueError, match="read-only"):
        board.last_frame()[0][:] = 5


@pytest.mark.parametrize(("name", "value"), [("keep", 0), ("latency", 16), ("tcp_port", "x")])
def test_a_bad_option_is_named(name, value):
    with pytest.raises(icestrand.LayoutError, match=f"{name}: "):
        VirtualBoard(TINY, **{name: value})


@pytest.mark.slow
def test_a_first_run_says_what_it_waits_for_although_pytest_captures(tmp_path):
    require(compiled.find_compiler(), "a C++ compiler")
    (tmp_path / "test_show.py").write_text(f"""if True:
        from icestrand_platforms import VirtualBoard
        from icestrand_platforms.simulated.virtual import compiled

        def test_show(monkeypatch):
            monkeypatch.setattr(compiled, "run_tool", lambda *_: __import__("os")._exit(0))
            print("captured")
            VirtualBoard({TINY!r})
    """)
    # The run dies in the middle of its wait, so only what was said at once can be seen.
    environment = os.environ | {"ICESTRAND_CACHE": str(tmp_path)}
    command = [sys.executable, "-m", "pytest", "-q"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, timeout=300)
    assert b"Compiling this layout's simulator" in done.stderr and b"captured" not in done.stdout
