"""However a program ends, its last frame reaches the strips, and nothing is left behind."""

import gc
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import numpy as np
import pytest
import serial

import icestrand
from icestrand import LinkError
from icestrand.connection import open_connection
from icestrand_platforms import PreviewBoard
from sim_tests.support.bridge_rigs import PATIENCE, until
from sim_tests.support.layouts import WIDE
from sim_tests.support.lockstep import host, hosts, is_black, modelled, noise, sender_of
from sim_tests.support.usb_rigs import shorten_timeout

TIMEOUT = 2
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@contextmanager
def dark_afterwards(*rigs):
    """As users write it. Time stands still once the host stops waiting, so the rest is lost."""
    with hosts(rigs, timeout=TIMEOUT, nap=0.0005) as (leds, cables), leds:
        try:
            leds.show(noise(leds.strips, 0))
            leds.flush()
            yield leds, cables
        finally:
            leds.show(leds.frame())


@pytest.mark.parametrize("error", [KeyboardInterrupt, SystemExit, ZeroDivisionError])
def test_after_an_error(error):
    rig = modelled(WIDE)
    with pytest.raises(error), dark_afterwards(rig):
        raise error
    assert [is_black(refresh) for refresh in rig.refreshes] == [True, False, True]


@pytest.mark.parametrize("waits", [0, 1, 5, 20])
@pytest.mark.parametrize("boards", [1, 2])
def test_after_a_ctrl_c_while_show_waits(boards, waits):
    def interrupt(news, seconds):
        nonlocal waits
        if (waits := waits - 1) < 0:
            del clock.wait
            raise KeyboardInterrupt
        wait(news, seconds)

    rigs = [modelled(WIDE) for _ in range(boards)]
    with pytest.raises(KeyboardInterrupt), dark_afterwards(*rigs) as (leds, cables):
        clock = cables[0].clock
        wait, clock.wait = clock.wait, interrupt
        for number in range(1, 30):
            leds.show(noise(leds.strips, number))
    for rig in rigs:
        _, *lit, last = map(is_black, rig.refreshes)
        assert last and not any(lit)


def test_black_that_is_damaged_on_its_way_is_sent_again():
    def damage_once(data):
        cable.tamper = None
        return data[:6] + data[7:]

    rig = modelled(WIDE)
    with pytest.raises(KeyboardInterrupt), dark_afterwards(rig) as (_, (cable,)):
        cable.tamper = damage_once
        raise KeyboardInterrupt
    assert is_black(rig.refreshes[-1])


def test_a_silent_board_neither_hides_the_error_nor_keeps_another_lit():
    rigs = modelled(WIDE), modelled(WIDE)
    with pytest.raises(ZeroDivisionError), dark_afterwards(*rigs) as (_, cables):
        cables[0].tamper = lambda _: b""
        raise ZeroDivisionError
    assert is_black(rigs[1].refreshes[-1])
    assert rigs[0].seconds < TIMEOUT + 0.2


def test_a_board_that_has_timed_out_is_not_waited_for_again():
    rig = modelled(WIDE)
    with pytest.raises(LinkError, match=f"has not answered for {TIMEOUT:g} s"):
        with host(rig, timeout=TIMEOUT, nap=0.001) as (leds, cable), leds:
            cable.tamper = lambda _: b""
            leds.show(leds.frame())
    assert rig.seconds < TIMEOUT + 0.2


def test_close_lets_a_frame_arrive_but_hardly_waits_for_a_silent_board():
    rigs = modelled(WIDE), modelled(WIDE)
    with hosts(rigs, timeout=60, nap=0.0005) as (leds, cables):
        cables[0].tamper = lambda _: b""
        leds.show(noise(leds.strips, 0))
        leds.close()
    assert not is_black(rigs[1].refreshes[-1])
    assert rigs[0].seconds < 0.6


def test_flush_after_closing_fails_only_if_the_frame_is_missing():
    with host(modelled(WIDE)) as (leds, _):
        with leds:
            leds.show(leds.frame())
        leds.flush()
    with host(modelled(WIDE), nap=0.001) as (leds, cable):
        cable.tamper = lambda _: b""
        leds.show(leds.frame())
        leds.close()
        with pytest.raises(LinkError, match="is closed"):
            leds.flush()


@contextmanager
def program(board, text):
    """Runs it with `leds` open and a lit `frame`, and goes on once it has printed a line."""
    opening = """
import signal, sys, icestrand
leds = icestrand.connect(sys.argv[1], timeout=100)
frame = leds.frame()
frame.channels[:] = 9
"""
    command = [sys.executable, "-X", "dev", "-c", opening + text, board.port]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            assert process.stdout.readline(), process.stderr.read()
            yield process
        finally:
            process.kill()


def test_a_program_that_ends_without_closing_waits_for_its_frame():
    text = "print(flush=True); input(); leds.show(frame); print('shown', flush=True)"
    with PreviewBoard(WIDE) as board, program(board, text) as process:
        board.stall()
        print(file=process.stdin, flush=True)
        assert process.stdout.readline() == "shown\n"
        board.restart()
        board.resume()
        assert process.communicate(timeout=60) == ("", "")
        assert (board.last_frame()[0] == 9).all()


@posix
@pytest.mark.parametrize("stalled", [False, True], ids=["streaming", "stalled"])
def test_ctrl_c_prints_only_the_programs_own_traceback(stalled):
    text = """
def interrupt(*_):
    leds._boards.members[0].worker.sender.health._timeout = 0.2  # for the wait at its exit
    raise KeyboardInterrupt
signal.signal(signal.SIGINT, interrupt)
print(flush=True)
while True: leds.show(frame)
"""
    with PreviewBoard(WIDE) as board, program(board, text) as process:
        until(lambda: board.last_frame()[0].any())
        if stalled:
            board.stall()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert errors.count("Traceback") == 1 and errors.endswith("KeyboardInterrupt\n")


@posix
def test_a_program_that_is_suspended_for_longer_than_its_timeout_goes_on():
    text = """
import select
from icestrand.link.runtime import Runtime
def an_hour_has_passed(*_, now=Runtime.now):
    Runtime.now = lambda runtime: now(runtime) + 3600
signal.signal(signal.SIGCONT, an_hour_has_passed)
print(flush=True)
while not select.select([sys.stdin], [], [], 0)[0]:
    leds.show(frame)
    leds.flush()
"""
    with PreviewBoard(WIDE, latency=0.016) as board, program(board, text) as process:
        until(lambda: board.last_frame()[0].any())
        board.stall()  # so that it wakes with no reply waiting
        process.send_signal(signal.SIGSTOP)
        os.waitpid(process.pid, os.WUNTRACED)
        process.send_signal(signal.SIGCONT)
        board.pause(0.2)
        assert process.communicate("\n", timeout=60) == ("", "")


@posix
def test_a_forked_child_ends_without_waiting_for_its_parents_board():
    text = """
import os, warnings
warnings.simplefilter("ignore")  # about a fork with threads
leds.close()
leds = icestrand.connect(sys.argv[1], timeout=1000)
leds.show(frame)
if child := os.fork():
    print(flush=True)
    os.waitpid(child, 0)
    leds.flush()
else:
    signal.alarm(50)
    signal.signal(signal.SIGALRM, lambda *_: os._exit(os.write(2, b"the child waits")))
"""
    with PreviewBoard(WIDE) as board, program(board, text) as process:
        assert process.communicate(timeout=60) == ("", "")
        assert process.returncode == 0


def test_a_forgotten_connection_that_its_own_worker_collects_ends_with_its_frame_shown():
    with PreviewBoard(WIDE) as board:
        threads = set(threading.enumerate())
        port = Wedged(serial.serial_for_url(board.port, timeout=0))
        kept = [open_connection(port, timeout=1000)]
        kept[0].show(np.full((24, 64, 3), 9, np.uint8))
        read = port.read
        # The garbage collector runs in whichever thread happens to allocate.
        port.read = lambda size: kept.clear() or read(size)
        until(lambda: set(threading.enumerate()) == threads)
        assert (board.last_frame()[0] == 9).all()


@pytest.mark.skipif(sys.platform != "linux", reason="it counts descriptors in /proc")
@pytest.mark.parametrize("ending", ["close", "forget", "unplug", "stall"])
def test_no_thread_descriptor_or_setting_is_left_behind(ending, patient_close):
    def holdings():
        descriptors = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
        return set(threading.enumerate()), descriptors, sys.getswitchinterval()

    gc.collect()
    before = holdings()
    with PreviewBoard(WIDE) as board:
        boards_threads = set(threading.enumerate())
        leds = icestrand.connect(board.port, timeout=30, reconnect=True)
        leds.show(noise(leds.strips, 0))
        assert len(holdings()[0]) > len(before[0]) and sys.getswitchinterval() < 0.001
        if ending in ("unplug", "stall"):
            getattr(board, ending)()
            leds.show(noise(leds.strips, 1))
        if ending != "forget":
            leds.close()
            assert set(threading.enumerate()) <= boards_threads
        del leds
    until(lambda: holdings() == before)


@pytest.fixture
def patient_close(monkeypatch):
    """Lets `close` wait for its thread for as long as a busy computer takes."""
    monkeypatch.setattr("icestrand.boards.group._THREAD_END_SECONDS", PATIENCE)


class Wedged:
    """A port whose write blocks for good, as on Windows with a board that has hung."""

    def __init__(self, port):
        self.read, self.close, self._write = port.read, port.close, port.write
        self.wedged, self.cancelled = False, threading.Event()

    def write(self, data):
        return self._write(data) if not self.wedged else self.cancelled.wait(60) and 0

    def cancel_write(self):
        self.cancelled.set()


def test_a_write_that_blocks_for_good_is_an_error_and_is_broken_off(patient_close):
    with PreviewBoard(WIDE) as board:
        threads = set(threading.enumerate())
        port = Wedged(serial.serial_for_url(board.port, timeout=0))
        leds = open_connection(port, timeout=1000)
        port.wedged = True
        shorten_timeout(leds, 0.2)
        with pytest.raises(LinkError, match="has not answered"), leds:
            leds.show(leds.frame())
        assert port.cancelled.is_set(), "closing waited for a board that had timed out already"
        assert set(threading.enumerate()) == threads


def test_a_fault_of_ours_in_the_worker_reaches_the_program():
    with host(modelled(WIDE), reconnect=True) as (leds, _):
        sender_of(leds).receive = None
        with pytest.raises(LinkError, match=r"icestrand failed \(TypeError.*report it"):
            leds.status()
