"""What a simulated board's strips show in one refresh, which is one pass over all their LEDs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.model import StripSpec

Pixels = NDArray[Any]  # (LEDs, channels) of uint8 or uint16


@dataclass(frozen=True)
class Shown:
    """One frame as one strip took it, with a row for each real LED."""

    start_ns: float
    pixels: Pixels
    gains: Pixels | None = None


Refresh = Sequence[Shown]  # for each strip


def in_color_order(strip: StripSpec, wire: Pixels) -> Pixels:
    """Sorts the columns from the wire's order into R, G, B, W."""
    return wire[:, np.argsort(["rgbw".index(color) for color in strip.order], kind="stable")]
