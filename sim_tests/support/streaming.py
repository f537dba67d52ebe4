"""Streams frames from the host library into the gateware, and times them at the decoded pins."""

from dataclasses import dataclass

from .cable_faults import REPLY_SECONDS, start_seconds
from .lockstep import compiled, flat, host


@dataclass(frozen=True)
class Streamed:
    """Times are simulated, so no load on the computer changes them."""

    frames_per_second: float
    worst_lag: float  # seconds from a call of `show` to that frame's first pulse
    packet_bytes: float  # a frame's mean size on the wire, without its padding


def stream(source, frames, spi=False):
    """Each frame is a (strips, length, channels) array, and must reach the strips exactly."""
    rig, calls, sizes = compiled(source, latency=REPLY_SECONDS), [], []
    with host(rig, nap=0.0005, spi=spi) as (leds, cable):
        leds.show(leds.frame())
        leds.flush()
        rig.refreshes.clear()
        (cable.spi or cable).tamper = lambda data: sizes.append(len(data.strip(b"\0"))) or data
        for frame in frames:
            calls.append(rig.seconds)
            leds.show(frame)
        packet_bytes = sum(sizes) / len(frames)
        leds.flush()
    assert [flat(each) for each in rig.refreshes] == [frame.tolist() for frame in frames]

    starts = start_seconds(rig.refreshes)
    return Streamed(
        frames_per_second=(len(frames) - 1) / (starts[-1] - starts[0]),
        worst_lag=(starts - calls).max(),
        packet_bytes=packet_bytes,
    )
