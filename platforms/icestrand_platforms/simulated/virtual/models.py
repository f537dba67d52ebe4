"""What the LED models have in common. They use the chips' figures, and none of the gateware."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.errors import IcestrandError
from icestrand_contract.layout.model import Lane, StripSpec

from ..refresh import Shown, in_color_order

Nanoseconds = NDArray[np.floating[Any]]

ROUNDING_NS = 0.01


class WaveformError(IcestrandError):
    """A simulated pin broke its chip's datasheet."""


Chain = list[Shown]  # one frame, for each strip of a lane


def wire_bytes(strip: StripSpec) -> int:
    """The bytes of colour that a strip's LEDs keep for themselves."""
    return strip.leds * strip.channels * strip.part.value_bytes


def share_out(lane: Lane, data: NDArray[np.uint8], start_ns: float) -> Chain:
    """Gives each LED of each strip its bytes, nearest first."""
    chain = []
    for strip in lane.strips:
        own, data = np.split(data, [wire_bytes(strip)])
        size = strip.part.value_bytes
        wire = own.view(f">u{size}").astype(f"u{size}").reshape(strip.leds, -1)
        chain.append(Shown(start_ns, in_color_order(strip, wire)))
    return chain
