"""A playlist gives the same light by the UART, by SPI, from the flash and on the page."""

import random
from itertools import groupby
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from icestrand import Connection
from icestrand_shows import play, record
from icestrand_shows.control.on_page import board_views
from icestrand_shows.scenes.effects.patterns import PATTERNS
from icestrand_shows.scenes.player import Player
from icestrand_shows.scenes.sources import open_entries
from icestrand_shows.scenes.stage import Stage
from sim_tests.support import installations as manual
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import boards_on, flat, modelled, run

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # such as a division by zero

SCENE_SECONDS = 0.1
LAST_SECONDS = 0.4  # enough for the fades to end, and for a cycle of the dither


def draw_playlist(rng, folder):
    """A scene of each kind, and a still picture at the end."""
    noise = np.random.default_rng(1)
    first, *more = (Image.fromarray(each) for each in noise.integers(0, 256, (3, 9, 14, 3), "u1"))
    first.save(folder / "still.png")
    first.save(folder / "moving.gif", save_all=True, append_images=more, duration=40)
    write_fseq(folder / "show.fseq", [noise.bytes(300) for _ in range(3)])
    scenes = [
        {"effect": rng.choice(list(PATTERNS)), "speed": 10},
        {"text": "Hé", "speed": 20},
        {"file": str(folder / "moving.gif"), "fit": rng.choice(["cover", "contain"])},
        {"file": str(folder / "show.fseq")},
    ]
    rng.shuffle(scenes)
    timed = [scene | {"seconds": SCENE_SECONDS} for scene in scenes]
    last = {"file": str(folder / "still.png"), "seconds": LAST_SECONDS}
    return {"fade": rng.choice([0, 0.1]), "scenes": [*timed, last]}


def played_live(source, playlist, *, spi):
    """The rig afterwards, and what the page draws."""
    rig = modelled(source)
    with boards_on([rig], [source], spi=spi, nap=0.002) as (boards, (cable,)):
        leds = Connection(boards)
        clock = SimpleNamespace(perf_counter=cable.clock.now, sleep=cable.clock.sleep)
        Player(open_entries(playlist), Stage(leds.layouts), leds, clock=clock).play()
        assert not spi or cable.spi.written > cable.written
        return rig, board_views(boards)[0].newest()


def played_from_flash(source, playlist, folder):
    with record(source, folder) as leds:
        play(leds, playlist)
    rig = modelled(source, folder / "show.bin")
    run(rig, sum(scene["seconds"] for scene in playlist["scenes"]) - 0.01)
    return rig


def distinct(rig):
    return [frame for frame, _ in groupby(map(flat, rig.refreshes))]


@pytest.mark.parametrize("seed", range(2 * len(manual.SHAPES)))
def test_every_way_gives_the_same_light_within_the_budget(seed, tmp_path):
    rng = random.Random(seed)
    smoothing = rng.choice(["dither", "interpolate", "both"]) if seed % 2 else "neither"
    source = manual.draw_colors(rng, manual.draw_smoothed(rng, smoothing))
    source = manual.draw_shape(rng, source, manual.SHAPES[seed // 2], tmp_path)
    source = manual.with_budget(source, 3) | {"spi": manual.SPI_PINS, "standalone": {}}
    playlist = draw_playlist(rng, tmp_path)

    by_uart, on_page = played_live(source, playlist, spi=False)
    by_spi, _ = played_live(source, playlist, spi=True)
    from_flash = played_from_flash(source, playlist, tmp_path)

    assert len(distinct(by_uart)) > 5
    for rig in (by_uart, by_spi, from_flash):
        assert manual.peak_amps(source, rig.refreshes) <= source["power"]["max_amps"]
        assert flat(manual.light(rig)) == flat(manual.light(by_uart))
        if smoothing == "neither":  # else each refresh depends on its moment
            assert distinct(rig) == distinct(by_uart)
    for drawn, shown in zip(on_page.values, manual.light(by_uart), strict=True):
        np.testing.assert_allclose(drawn, shown, atol=0 if smoothing == "neither" else 1)


@pytest.mark.parametrize("length", [1, 2, 30])
@pytest.mark.parametrize("shape", manual.SHAPES)
def test_every_effect_and_a_text_can_be_stored_for_any_shape(shape, length, tmp_path):
    source = layout(strip("ws2814", length), standalone={})
    source = manual.draw_shape(random.Random(1), source, shape, tmp_path)
    scenes = [{"text": "Hé"}, *({"effect": name} for name in PATTERNS), {"effect": "solid"}]
    scenes[-1]["color"] = "#102030"
    playlist = {"scenes": [scene | {"seconds": 0.03} for scene in scenes]}
    rig = played_from_flash(source, playlist, tmp_path)
    assert len(rig.refreshes) == 1 + len(scenes)
    assert flat(rig.refreshes[-1]) == [[[0x10, 0x20, 0x30, 0]] * length]
