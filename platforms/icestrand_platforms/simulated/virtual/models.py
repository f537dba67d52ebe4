"""What the LED models have in common. They use the chips' figures, and none of the gateware."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.errors import IcestrandError
from icestrand_contract.layout.model import Lane, StripSpec

Nanoseconds = NDArray[np.floating[Any]]
Pixels = NDArray[Any]  # (LEDs, channels) of uint8 or uint16

ROUNDING_NS = 0.01


class WaveformError(IcestrandError):
    """A simulated pin broke its chip's datasheet."""


@dataclass(frozen=True)
class Shown:
    """One frame as one strip took it, with a row for each real LED."""

    start_ns: float
    pixels: Pixels
    gains: Pixels | None = None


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


def in_color_order(strip: StripSpec, wire: Pixels) -> Pixels:
    """Sorts the columns from the wire's order into R, G, B, W."""
    return wire[:, np.argsort(["rgbw".index(color) for color in strip.order], kind="stable")]
