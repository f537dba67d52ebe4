"""What every `BoardView` must work out about its strips: pins' labels, gains and current."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from icestrand_contract.chips.table import MAX_GAIN
from icestrand_contract.layout.model import (
    LayoutSpec,
    StripSpec,
    channel_amps,
    clocked_format,
    idle_amps,
    worst_amps,
)

from .needs import Snapshot, SupplyLoad

_NEAR = 0.99  # the host stops dimming within this share of a budget


def pin_words(label: str) -> str:
    """A pin's label from `plan`, to follow "on". An UPduino's is only "marked 26"."""
    return label if "pin" in label else f"the pin {label}"


def register_words(label: str, register: int, output: str) -> str:
    """The words for an output of a shift register, which the pin with that label feeds."""
    return f"register {register}, {output}, behind {pin_words(label)}"


def gain_shares(strip: StripSpec) -> list[float]:
    """For each channel, the share of its full light that the strip's gain lets through."""
    if not clocked_format(strip):
        return [1.0] * strip.channels
    full = channel_amps(replace(strip, gain=(MAX_GAIN, MAX_GAIN, MAX_GAIN)))
    return [amps / most for amps, most in zip(channel_amps(strip), full)]


def current(layout: LayoutSpec, snapshot: Snapshot | None) -> tuple[float, SupplyLoad | None]:
    """The board's whole current, and the load of the supply that is nearest to its budget."""
    snapshot = snapshot or Snapshot(layout.strips, ())
    lit = [0.0] * len(layout.strips)
    for number, (strip, values) in enumerate(zip(snapshot.strips, snapshot.values)):
        lit[number] = float(values.sum(axis=0) / np.iinfo(values.dtype).max @ channel_amps(strip))

    loads = []
    for place, supply in enumerate(layout.settings.supplies):
        strips = [snapshot.strips[number] for number in supply.strips]
        amps = idle_amps(strips) + sum(lit[number] for number in supply.strips)
        if snapshot.dimmed is None:
            dimmed = _looks_dimmed(layout, strips, amps, supply.max_amps)
        else:
            dimmed = snapshot.dimmed[place]
        loads.append(SupplyLoad(amps, supply.max_amps, len(strips) == len(lit), dimmed))

    fullest = max(loads, key=lambda each: (each.dimmed, each.amps / each.max_amps), default=None)
    return idle_amps(layout.strips) + sum(lit), fullest


def _looks_dimmed(
    layout: LayoutSpec, strips: Sequence[StripSpec], amps: float, max_amps: float
) -> bool:
    """A guess, for a simulated board, which gets a frame and not how that was made.

    After dimming, one more step of each channel would break the budget. Where the board rounds,
    the host keeps a second step spare.
    """
    idle, worst = idle_amps(strips), worst_amps(strips)
    steps = (2 if layout.settings.smoothing else 1) * (worst - idle) / 255
    return _NEAR * max_amps - steps < amps <= max_amps and idle < amps and max_amps < worst
