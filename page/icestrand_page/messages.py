"""The three messages that the browser gets. static/main.js tells them apart."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.layout.geometry import place
from icestrand_contract.layout.model import LayoutSpec
from icestrand_contract.layout.shape import Points

from .needs import BoardView, Figures, LedValues

_DECIMALS = 6


def installation_message(boards: Sequence[BoardView]) -> str:
    """The boards, their strips, and where each pixel hangs. static/scene.js reads it."""
    layouts = [board.layout for board in boards]
    hidden = np.concatenate([_unused_pixels(layout) for layout in layouts])
    scene = {
        "boards": [
            {
                "name": _board_name(board.layout),
                "port": board.port,
                "strips": _describe_strips(board),
            }
            for board in boards
        ],
        "points": _centred(place(*layouts).upright).round(_DECIMALS).ravel().tolist(),
        "hidden": np.flatnonzero(hidden).tolist(),
    }
    return json.dumps({"scene": scene}, separators=(",", ":"))


def frame_message(frames: Sequence[LedValues]) -> bytes:
    """Every real LED of every board in turn, with 16-bit values little-endian."""
    return b"".join(
        strip.astype(f"<u{strip.itemsize}", copy=False).tobytes()
        for frame in frames
        for strip in frame
    )


def figures_message(figures: Sequence[Figures]) -> str:
    """A row of the bar for each board."""
    return json.dumps({"readings": [asdict(each) for each in figures]})


def _board_name(layout: LayoutSpec) -> str:
    from_file = layout.source != "layout"
    return layout.name or PurePath(layout.source if from_file else layout.board).name


def _describe_strips(board: BoardView) -> list[dict[str, Any]]:
    layout = board.layout
    strips = {}
    for lane in layout.lanes:
        leds_before = 0
        for number, strip in zip(lane.numbers, lane.strips):
            strips[number] = {
                "name": strip.name,
                "pin": board.pin_labels[number],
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


def _unused_pixels(layout: LayoutSpec) -> NDArray[np.bool_]:
    unused = np.zeros(sum(strip.length for strip in layout.strips), bool)
    if layout.settings.map:
        unused |= np.isnan(layout.settings.map.points).any(axis=1)
    return unused


def _centred(points: Points) -> Points:
    """The points, moved and scaled to lie around the origin and at most 1 from it."""
    centred: Points = points - (points.min(axis=0) / 2 + points.max(axis=0) / 2)
    centred /= np.abs(centred).max() or 1  # first, so that the squares cannot overflow
    return centred / (float(np.linalg.norm(centred, axis=1).max()) or 1)
