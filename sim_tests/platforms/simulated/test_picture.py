import numpy as np
import pytest
from PIL import Image, ImageSequence

from icestrand import IcestrandError
from icestrand_contract.layout.loading import load_spec
from icestrand_platforms.simulated import picture
from icestrand_platforms.simulated.picture import Recording, as_hung
from sim_tests.support.layouts import layout, strip


def grey(*values):
    return np.array([[value] * 3 for value in values], np.uint8)


def test_a_matrix_is_drawn_as_it_hangs():
    matrix = {
        "width": 3,
        "height": 2,
        "along": "columns",
        "serpentine": True,
        "start": "bottom-left",
    }
    source = load_spec(layout(strip(length=4), strip(length=2, reverse=True), matrix=matrix))
    assert as_hung(source, [grey(1, 2, 3, 4), grey(5, 6)])[..., 0].tolist() == [
        [2, 3, 5],
        [1, 4, 6],
    ]


def test_each_kind_of_led_and_a_short_strip():
    source = load_spec(
        layout(strip("sk6812-rgbw", 2), strip("sk9826", 1), strip("lc8812b-3535", 1))
    )
    frame = [
        np.array([[250, 0, 10, 20], [0, 0, 0, 7]], np.uint8),
        np.array([[65535, 257, 0]], np.uint16),
        np.array([[30, 60, 0]], np.uint8),
    ]
    assert as_hung(source, frame).tolist() == [
        [[255, 20, 30], [7, 7, 7]], [[255, 1, 0], [0, 0, 0]], [[30, 30, 30], [0, 0, 0]]
    ]  # fmt: skip


def test_a_gif_keeps_times_and_stops_growing(tmp_path, monkeypatch):
    monkeypatch.setattr(picture, "MAX_GIF_FRAMES", 3)
    recording = Recording(tmp_path / "a.GIF")
    for seconds, value in ((0, 10), (0.1, 20), (0.105, 30), (0.2, 30), (0.3, 40), (0.4, 50)):
        recording.add(seconds, grey(value)[None])
    recording.save(1)
    with Image.open(tmp_path / "a.GIF") as gif:
        frames = [
            (f.convert("L").getpixel((0, 0)), f.info["duration"])
            for f in ImageSequence.Iterator(gif)
        ]
    assert frames == [(10, 100), (30, 200), (40, 700)] and recording.full


@pytest.mark.parametrize("name", ["a.mp4", "missing/a.gif"])
def test_a_bad_path_is_refused_before_anything_is_recorded(tmp_path, name):
    with pytest.raises(IcestrandError, match="cannot record"):
        Recording(tmp_path / name)
