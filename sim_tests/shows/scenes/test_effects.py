import colorsys

import numpy as np
import pytest

from icestrand_shows.scenes.demos.tree import tree_layout
from icestrand_shows.scenes.effects.effect import Effect
from icestrand_shows.scenes.effects.patterns import PATTERNS
from icestrand_shows.scenes.effects.pixels import locate
from icestrand_shows.scenes.stage import Stage
from sim_tests.support.layouts import ROOT
from sim_tests.support.player_rigs import play
from sim_tests.support.videos import wall

pytestmark = pytest.mark.filterwarnings("error")
each_effect = pytest.mark.parametrize("name", PATTERNS)
A_YEAR = 365 * 86_400


def rows(length, count, **tables):
    return wall(length, count, **tables).stage


STRIP, WALL, TREE = rows(60, 1), rows(32, 16), Stage([tree_layout()])
COLUMN = rows(60, 1, matrix={"width": 1, "height": 60})


def film(name, stage, times=np.arange(0, 18, 1.3), **options):  # noqa: B008
    """A (times, pixels, 3) array from 0 to 1."""
    effect, pixels = Effect(PATTERNS[name], **options), locate(stage)
    frames = [effect.draw(stage, pixels, float(time)).channels for time in times]
    return np.reshape(frames, (len(times), -1, 3)) / 0xFFFF


@each_effect
@pytest.mark.parametrize(
    "stage", [STRIP, COLUMN, WALL, TREE], ids=["strip", "column", "wall", "3D"]
)
def test_it_is_bright_and_moves_on_every_shape(name, stage):
    frames = film(name, stage)
    assert frames.max() > 0.7
    assert (frames.max(axis=(0, 2)) > 0.05).mean() > 0.7
    assert (frames.std(axis=0).mean() > 0.03) == (name != "solid")
    assert (frames.std(axis=1).mean() > 0.01) == (name != "solid")


@each_effect
@pytest.mark.parametrize("size", [(1, 1), (2, 1), (1, 2), (2, 2)])
def test_the_smallest_layouts_light_up(name, size):
    assert film(name, rows(*size)).max() > 0.05


@each_effect
def test_it_takes_a_colour(name):
    red, green = (film(name, WALL, color=c).mean(axis=(0, 1)) for c in [(1, 0, 0), (0, 1, 0)])
    assert red[0] > red[1] and green[1] > green[0]


@each_effect
def test_speed_scales_time_and_each_run_is_the_same(name):
    assert np.array_equal(film(name, WALL, [1, 3], speed=2.5), film(name, rows(32, 16), [2.5, 7.5]))


@pytest.mark.parametrize("name", sorted(set(PATTERNS) - {"solid"}))
def test_after_a_year_it_still_moves_in_steps_finer_than_8_bits(name):
    frames = film(name, WALL, A_YEAR + 1.1 + np.arange(6) / 1000)
    steps = np.abs(np.diff(frames, axis=0))
    assert ((steps > 0) & (steps < 0.5 / 255)).any(axis=(1, 2)).all()
    assert steps.mean() < 0.01


def test_fire_burns_at_the_foot_of_a_wall():
    top, *_, foot = film("fire", WALL).reshape(-1, 16, 32 * 3).mean(axis=(0, 2))
    assert foot > 5 * top


def test_it_plays_at_the_stages_rate():
    leds = play(Effect(PATTERNS["rainbow"]), seconds=0.2)
    assert leds.times == pytest.approx(np.arange(6) / 30)


@each_effect
def test_the_manual_has_it(name):
    assert f"`{name}`" in (ROOT / "docs/3-reference/scenes.md").read_text(encoding="utf-8")


def mapped(folder, x, y):
    np.savetxt(path := folder / "points.csv", np.column_stack([x, y]), "%.4f", ",")
    return rows(len(x), 1, map={"file": str(path)})


def fewest_hues(stage):
    """Of red, yellow, green, cyan, blue and magenta, in any frame of a rainbow."""
    return min(
        len({round(6 * colorsys.rgb_to_hsv(*color)[0]) % 6 for color in frame})
        for frame in film("rainbow", stage, range(8))
    )


@pytest.mark.parametrize("size", [(60, 1), (32, 16), (16, 16), (16, 18), (8, 40)])
def test_a_rainbow_has_every_hue_at_once_on_a_wall(size):
    assert fewest_hues(rows(*size)) == 6


def test_a_rainbow_has_every_hue_at_once_on_a_ring(tmp_path):
    angles = np.arange(90) * np.pi / 45
    assert fewest_hues(mapped(tmp_path, np.cos(angles), np.sin(angles))) == 6


@pytest.mark.parametrize("slope", [-1.67, -1, 1, 1.67])
def test_bands_run_along_a_stair_rail_whichever_way_it_rises(tmp_path, slope):
    rail = mapped(tmp_path, np.arange(90), slope * np.arange(90))
    assert fewest_hues(rail) == 6
    assert film("chase", rail).max(axis=(1, 2)).min() > 0.5


@each_effect
def test_a_dim_colour_makes_it_dim(name):
    assert film(name, WALL, color=(0.1, 0, 0.1)).max() < 0.3


def test_ripples_start_from_the_last_pixel_too():
    assert film("ripple", rows(2, 1)).max(axis=(0, 2)).min() > 0.3
