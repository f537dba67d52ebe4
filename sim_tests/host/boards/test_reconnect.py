"""With `reconnect`, a board that is late or gone holds up no other, and is taken back."""

import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import icestrand
from icestrand import LinkError
from icestrand.link.port import Port
from icestrand_platforms import PreviewBoard
from sim_tests.support.bridge_rigs import until
from sim_tests.support.cable_faults import REPLY_SECONDS, heal, stage, start_seconds
from sim_tests.support.layouts import WIDE, layout, strip
from sim_tests.support.lockstep import flat, host, hosts, modelled, noise, run
from sim_tests.support.tools import slow_cases
from sim_tests.support.usb_rigs import usb_ports

LEFT, RIGHT = (layout(strip(), name=name) for name in ("left", "right"))


@pytest.mark.parametrize("fault", ["stall", *slow_cases("cut"), "unplug"])
@pytest.mark.parametrize("seed", [0, *slow_cases(1, 2)])
def test_the_other_board_loses_no_frame_and_hardly_waits(fault, seed):
    rng, source = random.Random(seed), layout(strip(length=900, count=4))
    rigs = [modelled(source, latency=REPLY_SECONDS) for _ in range(2)]
    with hosts(rigs, nap=0.002, timeout=1, reconnect=True) as (leds, (_, cable)):
        for number in range(100):
            if number == 10:
                run(rigs[0], rng.uniform(0, 0.027))
                if fault == "unplug":
                    cable.plugged = False
                else:
                    stage(fault, cable, 60, rng)
            leds.show(frame := noise(leds.strips, number))
        heal(cable)
        cable.plugged = True
        run(rigs[0], 0.3)
    assert len(rigs[0].refreshes) == 101
    assert np.diff(start_seconds(rigs[0].refreshes[1:])).max() < 0.15
    assert flat(rigs[1].refreshes[-1]) == flat(frame[4:])


def test_with_no_board_show_keeps_its_pace_and_flush_gives_up_for_now():
    rig = modelled(WIDE)
    with host(rig, nap=0.002, reconnect=True) as (leds, cable):
        cable.plugged = False
        for number in range(100):
            leds.show(frame := noise(leds.strips, number))
        assert 0.3 < rig.seconds < 0.5
        with pytest.raises(LinkError, match="lost the board"):
            leds.flush()
        cable.plugged = True
        leds.flush()
    assert flat(rig.refreshes[-1]) == flat(frame)


def test_flush_gives_up_on_a_board_that_comes_back_only_to_hang_again():
    def hang_at_a_frame(data):
        nonlocal hung
        hung |= len(data) > 100
        return b"" if hung else data

    def reopen():
        nonlocal hung
        hung = False

    rig, hung = modelled(WIDE), False
    with host(rig, nap=0.005, timeout=2, reconnect=True) as (leds, cable):
        cable.tamper, cable.close = hang_at_a_frame, reopen
        leds.show(noise(leds.strips, 1))
        with pytest.raises(LinkError, match="has not answered"):
            leds.flush()
    assert rig.seconds < 2 * 2 + 0.5


def test_the_frame_outlives_a_plug_that_bounces(monkeypatch):
    def gone_again(*_):
        monkeypatch.undo()
        raise LinkError("lost the board again")

    rig = modelled(WIDE)
    with host(rig, nap=0.002, reconnect=True) as (leds, cable):
        cable.plugged = False
        leds.show(frame := noise(leds.strips, 1))
        # The board answers, and its port goes while it is being set up.
        monkeypatch.setattr(Port, "set_write_timeout", gone_again)
        cable.plugged = True
        run(rig, 0.3)
    assert flat(rig.refreshes[-1]) == flat(frame)


def test_a_board_is_taken_back_on_another_port_and_a_stranger_is_not(monkeypatch, caplog):
    plug_in = usb_ports(monkeypatch)
    with PreviewBoard(LEFT) as left, PreviewBoard(RIGHT) as right, PreviewBoard(RIGHT) as back:
        plug_in(left.port)
        plug_in(right.port)
        with (
            PreviewBoard(WIDE) as stranger,
            icestrand.connect_all([LEFT, RIGHT], timeout=30, reconnect=True) as leds,
        ):
            right.unplug()
            plug_in(stranger.port)
            leds.show(frame := noise(leds.strips, 1))
            until(lambda: caplog.messages and flat(left.last_frame()) == flat(frame[:1]))
            plug_in(back.port)
            until(lambda: flat(back.last_frame()) == flat(frame[1:]))
        assert len(stranger.frames()) == 1
    lost, found = caplog.messages
    assert lost.startswith("Waiting for the board: board 'right': lost the board")
    assert found == "The board 'right' is back."


def test_a_board_that_is_missing_at_the_start_is_waited_for(caplog):
    with ThreadPoolExecutor() as threads, PreviewBoard(LEFT) as board:
        board.unplug()
        opening = threads.submit(icestrand.connect, board.port, timeout=30, reconnect=True)
        try:
            until(lambda: "Waiting for the board: cannot open" in caplog.text)
        finally:
            board.plug_in()
        with opening.result(60) as leds:
            assert [each.board for each in leds.layouts] == ["icebreaker"]
