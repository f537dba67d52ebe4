"""Draws panels.png from icestrand's own mapping."""

from icestrand_contract.layout.geometry import pixel_points
from icestrand_contract.layout.loading import load_spec

SIDE, ACROSS, DOWN = 4, 3, 2
WALLS = [
    {},
    {"serpentine": True},
    {"along": "columns", "serpentine": True, "start": "bottom-left"},
    {"serpentine": True, "panels_along": "columns"},
    {"serpentine": True, "panels_serpentine": True},
    {"serpentine": True, "panels_start": "bottom-right"},
    {"serpentine": True, "rotate": 90},
    {"serpentine": True, "panels_serpentine": True, "rotate": [0, 0, 0, 180, 180, 180]},
    {"serpentine": True, "panels_along": "columns", "panels_serpentine": True}
    | {"rotate": [0, 0, 180, 180]},
]


def draw_wall(axes, keys):
    width, height = SIDE * ACROSS, SIDE * DOWN
    layout = {
        "board": "icebreaker",
        "strips": [{"chip": "ws2812b", "length": width * height}],
        "matrix": {"width": width, "height": height, "panel": [SIDE, SIDE], **keys},
    }
    panels = pixel_points(load_spec(layout))[:, :2].reshape(ACROSS * DOWN, -1, 2)
    for number, wire in enumerate(panels, 1):
        (left, top), (right, bottom) = wire.min(axis=0) - 0.42, wire.max(axis=0) + 0.42
        axes.fill_between([left, right], top, bottom, color="0.92")
        axes.plot(*wire.T, ".-", color="tab:blue", linewidth=1, markersize=4)
        dot = {"boxstyle": "circle,pad=0.2", "color": "tab:red"}
        axes.text(*wire[0], number, color="white", size=9, ha="center", va="center", bbox=dot)
    settings = [f"{key} = {value!r}".lower().replace("'", '"') for key, value in keys.items()]
    caption = "\n".join(settings) or "the defaults"
    axes.text(-0.4, height, caption, family="monospace", size=9, va="top")
    axes.set(xlim=(-0.7, width - 0.3), ylim=(height + 2.6, -0.7), aspect="equal")
    axes.axis("off")


def make(path):
    from matplotlib.figure import Figure  # here, since the tests lack the bench extra

    figure = Figure(figsize=(10, 9), layout="constrained")
    for axes, keys in zip(figure.subplots(3, 3).flat, WALLS):
        draw_wall(axes, keys)
    figure.savefig(path, dpi=90)
