"""What the page is told of an installation, and of each frame. static/scene.js reads both."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.geometry import place
from icestrand_contract.layout.model import LayoutSpec
from icestrand_contract.layout.shape import Points
from icestrand_platforms.planning.plan import Plan
from icestrand_platforms.planning.wiring import Wiring
from icestrand_platforms.simulated.monitor import Refresh
from icestrand_platforms.simulated.served import ServedBoard

_DECIMALS = 6


def describe_scene(boards: Sequence[ServedBoard]) -> dict[str, Any]:
    layouts = [board.monitor.plan.layout for board in boards]
    hidden = np.concatenate([_unused_pixels(layout) for layout in layouts])
    return {
        "boards": [
            {
                "name": _board_name(layout),
                "port": board.port,
                "strips": _describe_strips(board.monitor.plan),
            }
            for board, layout in zip(boards, layouts)
        ],
        "points": _centred(place(*layouts).upright).round(_DECIMALS).ravel().tolist(),
        "hidden": np.flatnonzero(hidden).tolist(),
    }


def frame_message(refreshes: Sequence[Refresh]) -> bytes:
    """Every real LED of every board in turn, with 16-bit values little-endian."""
    return b"".join(
        shown.pixels.astype(f"<u{shown.pixels.itemsize}", copy=False).tobytes()
        for refresh in refreshes
        for shown in refresh
    )


def _board_name(layout: LayoutSpec) -> str:
    from_file = layout.source != "layout"
    return layout.name or PurePath(layout.source if from_file else layout.board).name


def _describe_strips(plan: Plan) -> list[dict[str, Any]]:
    layout = plan.layout
    strips = {}
    for lane in layout.lanes:
        leds_before = 0
        for number, strip in zip(lane.numbers, lane.strips):
            strips[number] = {
                "name": strip.name,
                "pin": _pin(plan.wiring, number),
                "leds_before": leds_before,
                "length": strip.length,
                "skip": strip.skip,
                "group": strip.group,
                "reverse": strip.reverse,
                "colors": strip.part.colors,
                "bytes": strip.part.value_bytes,
                "gamma": strip.tint.gamma or layout.settings.color.gamma,
            }
            leds_before += strip.leds
    return [strips[number] for number in sorted(strips)]


def _pin(wiring: Wiring, strip: int) -> str:
    name = wiring.data[strip].name
    if tap := wiring.taps.get(strip):
        return f"{name}, through register {tap.register}'s {tap.output}"
    return name


def _unused_pixels(layout: LayoutSpec) -> NDArray[np.bool_]:
    unused = np.zeros(sum(strip.length for strip in layout.strips), bool)
    if layout.settings.map:
        unused |= np.isnan(layout.settings.map.points).any(axis=1)
    return unused


def _centred(points: Points) -> Points:
    """Around the origin, and at most 1 from it."""
    centred: Points = points - (points.min(axis=0) / 2 + points.max(axis=0) / 2)
    centred /= np.abs(centred).max() or 1  # first, so that the squares cannot overflow
    return centred / (float(np.linalg.norm(centred, axis=1).max()) or 1)
