"""Faults of the cable and of the board, staged in simulated time."""

import numpy as np

from .lockstep import hosts, modelled

REPLY_SECONDS = 0.016  # an FTDI chip's latency timer


def start_seconds(refreshes):
    return np.array([next(iter(each)).start_ns for each in refreshes]) * 1e-9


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
