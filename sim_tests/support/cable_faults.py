"""Faults of the cable and of the board, staged in simulated time."""

import numpy as np

from . import wire
from .lockstep import hosts, modelled

REPLY_SECONDS = 0.016  # an FTDI chip's latency timer
FAULTS = (
    *("lose a byte", "flip a bit", "lose a request", "lose a table", "lose the replies"),
    *("damage all", "cut", "stall", "stall and lose the replies", "restart", "suspend"),
)


def stage(fault, cable, seconds, rng):
    """Starts one of `FAULTS`, or "unplug". It lasts that many seconds, or until `heal`."""
    clock, rig = cable.clock, cable.rig
    end = clock.now() + seconds

    def during(change):
        return lambda data: change(data) if clock.now() < end else data

    def once(change, is_meant=lambda data: len(data.strip(b"\0")) > 12):  # not a poll
        def tamper(data):
            if not is_meant(data):
                return data
            cable.tamper = None
            return change(data)

        return tamper

    def spoil(data, replacement):
        at = rng.randrange(len(data) - len(data.lstrip(b"\0")), len(data.rstrip(b"\0")))
        return data[:at] + replacement(data[at]) + data[at + 1 :]

    def without_a_byte(data):
        return spoil(data, lambda _: b"")

    def is_a_table(data):
        return wire.unstuffed(data.lstrip(b"\0")[:8])[1] == wire.TABLE

    if fault == "lose a byte":
        cable.tamper = once(without_a_byte)
    elif fault == "flip a bit":
        cable.tamper = once(lambda data: spoil(data, lambda x: bytes([x ^ 1 << rng.randrange(8)])))
    elif fault == "lose a request":
        cable.tamper = once(lambda _: b"")
    elif fault == "lose a table":
        cable.tamper = once(without_a_byte, is_a_table)
    elif fault == "damage all":
        cable.tamper = during(without_a_byte)
    elif fault == "cut":
        cable.tamper = cable.tamper_replies = during(lambda _: b"")
    elif fault == "lose the replies":
        cable.tamper_replies = during(lambda _: b"")
    elif fault == "stall":
        cable.stall(seconds)
    elif fault == "stall and lose the replies":
        cable.stall(seconds)
        cable.tamper_replies = lambda _: setattr(cable, "tamper_replies", None) or b""
    elif fault == "restart":
        rig.reset()
    elif fault == "suspend":
        clock.suspend(seconds)
    else:
        assert fault == "unplug"
        cable.plugged = False
        clock.run(seconds)
        if rng.random() < 0.7:  # else it has a supply of its own
            rig.reset()
        cable.plugged = True


def heal(cable):
    cable.tamper = cable.tamper_replies = None
    cable.stall(0)


def start_seconds(refreshes):
    """The model's refreshes know their start, which spares working out their pixels."""
    starts = [(each if hasattr(each, "start_ns") else each[0]).start_ns for each in refreshes]
    return np.array(starts) * 1e-9


def skews_after_a_pause(source, scene, buffer_bytes, moment, seconds=0.01, count=8):
    """Two boards stream flat out, and at `moment` USB pauses for one of them.

    Returns how far apart they start each of `count` frames, from the first after the pause.
    """
    rigs = [modelled(source, latency=REPLY_SECONDS) for _ in range(2)]
    with hosts(rigs, nap=0.0005) as (leds, cables):
        for cable in cables:
            cable.buffer_bytes = buffer_bytes
        cables[1].stall(seconds, start=moment)
        number = 0
        while np.sum(start_seconds(rigs[0].refreshes) > moment + seconds) < count:
            leds.show(2 * scene(rigs[0].design.layout.strips, number))
            number += 1
        leds.flush()
    steady, paused = (start_seconds(rig.refreshes) for rig in rigs)
    return abs(steady - paused)[steady > moment + seconds][:count]
