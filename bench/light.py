"""Refresh rates and the dithered gamma curve, from decoded pins.

The sections are `rates` and `curve`.
"""

import numpy as np

from sim_tests.support.cable_faults import REPLY_SECONDS
from sim_tests.support.lockstep import compiled, host, run

from . import scenes
from .running import on_all_cores, print_table, run_sections
from .walls import LINK_BYTES, STRIPS, wall

PLAIN = {"gamma": 2.2}
SMOOTH = PLAIN | {"dither": True, "interpolate": True}
EXACT = 255 * (np.arange(256) / 255) ** 2.2
FRAMES = 12
REFRESHES = 16  # one whole cycle of four dither bits


def rate_row(length):
    """While noise streams at the top rate."""
    rig = compiled(wall(length, color=SMOOTH), latency=REPLY_SECONDS)
    with host(rig, nap=0.0005) as (leds, cable):
        leds.show(leds.frame())
        leds.flush()
        rig.refreshes.clear()
        start, written = rig.seconds, cable.written
        for number in range(FRAMES):
            leds.show(scenes.noise(number, (STRIPS, length, 3)))
        cable.clock.run_until(lambda: not cable.is_writing, 1)
        sent = cable.written - written - rig.to_board.waiting_bytes
        busy = sent / LINK_BYTES / (rig.seconds - start)
        starts = [refresh[0].start_ns for refresh in rig.refreshes]
        leds.flush()
        dropped = leds.status().frames_dropped
    hz = 1e9 / np.diff(starts).mean()
    return f"24 x {length}", f"{hz:.1f}", rig.design.dither_bits, f"{busy:.1%}", dropped


def outputs(color):
    """What the pins sent, indexed by refresh, by input, and by that input's 18 channels."""
    source = wall(64, color=color)
    rig = compiled(source)
    with host(rig, source) as (leds, _):
        leds.show(np.tile(np.arange(256, dtype=np.uint8).repeat(3), 6).reshape(24, 64, 3))
        leds.flush()
        del rig.refreshes[:-1]
        run(rig, 0.04)
    refreshes = rig.refreshes[:REFRESHES]  # only one, without dither
    pixels = np.array([[shown.pixels for shown in refresh] for refresh in refreshes])
    return pixels.reshape(-1, 6, 256, 3).swapaxes(1, 2).reshape(-1, 256, 18)


def rates():
    headings = "strips", "refresh, Hz", "dither bits", "link in use", "frames dropped"
    print_table(headings, on_all_cores(rate_row, [(64,), (256,), (400,)]))


def curve():
    sent = on_all_cores(outputs, [(SMOOTH,), (PLAIN,)])
    curves = {name: each.mean(axis=0) for name, each in zip(("dithered", "8 bits"), sent)}
    print_table(
        ("24 x 64, gamma 2.2", "worst error, steps", "distinct levels", "ever falls"),
        (
            (
                name,
                f"{abs(mean - EXACT[:, None]).max():.3f}",
                len(set(mean[:, 0])),
                "yes" if (np.diff(mean, axis=0) < 0).any() else "no",
            )
            for name, mean in curves.items()
        ),
    )


if __name__ == "__main__":
    run_sections(rates, curve)
