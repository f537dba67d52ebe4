"""The link test and the patterns of `icestrand test`, on the gateware."""

import re
from itertools import count, groupby

import numpy as np
import pytest

from icestrand import LayoutError
from icestrand.inspection.checkup import run_checkup
from icestrand.inspection.patterns import patterns
from icestrand.inspection.probing import probe_link
from icestrand_contract.chips.table import CHIPS
from sim_tests.support.layouts import MIXED, WIDE, layout, strip
from sim_tests.support.lockstep import boards_on, compiled, each_board_slow_on_gateware, modelled


def test_noise_is_checked_but_not_shown_and_damage_is_counted():
    rig, writes = compiled(MIXED), count()
    with boards_on([rig]) as (boards, (cable,)):
        (board,) = boards.members
        clean = probe_link(boards, board, 0.01)
        assert (clean.packets, clean.errors) == (12, 0)

        def damage_every_fourth(data):
            spoil = len(data) > 1000 and next(writes) % 4 == 0
            return data[:500] + data[501:] if spoil else data

        cable.tamper = damage_every_fourth
        noisy = probe_link(boards, board, 0.01)
    assert (noisy.errors, noisy.lower_baud) == (3, 6_000_000)
    assert len(rig.refreshes) == 1


def letters(pixels):
    names = {(1, 1, 1): "W", (1, 0, 0): "R", (0, 1, 0): "G", (0, 0, 1): "B", (0, 0, 0): "."}
    return "".join(names[tuple(pixel)] for pixel in (pixels > 0).tolist())


@each_board_slow_on_gateware
def test_each_strip_shows_its_number_and_then_the_colours_at_a_low_current(board):
    rig = board(WIDE)
    with boards_on([rig], [WIDE | {"color": {"gamma": 2.8, "brightness": 0.1}}]) as (boards, _):
        for _, frame in patterns(boards):
            boards.show(frame.channels)
            assert boards.amps < 2
        boards.flush()
        with pytest.raises(LayoutError, match=r"no strip 24. Use 0 to 23"):
            next(patterns(boards, 24))
    numbers, *colors = ([letters(s.pixels) for s in refresh] for refresh in rig.refreshes[1:])
    assert [numbers[n].rstrip(".") for n in (0, 3, 10, 23)] == ["W", "W.GGG", "WR", "WRR.GGG"]
    assert colors == [[letter * 64] * 24 for letter in "RGBW"]


def test_one_strip_alone_and_white_from_the_white_die():
    rig = modelled(MIXED)
    with boards_on([rig]) as (boards, _):
        white = dict(patterns(boards, 2))["white"]
    assert [bool(pixels.any()) for pixels in white] == [False, False, True, False, False]
    assert (white[2] > 0).tolist() == [[False, False, False, True]] * 5


def shown_by_checkup(source, given=None):
    """Each pattern at the LEDs, and what was said."""
    rig, said = modelled(source), []
    with boards_on([rig], [given]) as (boards, _):
        run_checkup(boards, said.append, hold=0, link_seconds=0, only=None)
    shown = [[each.pixels for each in refresh] for refresh in rig.refreshes[1:]]
    # Some chips have their frames repeated.
    return [next(alike) for _, alike in groupby(shown, str)], said


@pytest.mark.parametrize("chip", CHIPS)
def test_every_chip_shows_each_pattern(chip):
    shown, _ = shown_by_checkup(layout(strip(chip, 4, count=2)))
    lit = [refresh[1] > 0 for refresh in shown if refresh[1].any()]
    numbers, red, green, blue, white, _ = lit
    assert numbers.any(axis=1).tolist() == [True, False, True, False]
    dies = [np.flatnonzero(color.all(axis=0)).tolist() for color in (red, green, blue, white)]
    whites = list(range(3, white.shape[1])) or [0, 1, 2]
    assert dies == [[0], [1], [2], whites]


def test_chains_null_pixels_and_a_strips_own_gamma_within_the_budget():
    source = layout(
        strip("sk6812", 100, name="trunk", skip=2, group=2, gamma=3, brightness=0.01),
        strip("sk6812-rgbw", 3, after="trunk"),
        power={"max_amps": 0.5},
    )
    for given in (None, source):
        (numbers, *_, white, _), said = shown_by_checkup(source, given)
        assert letters(numbers[0]).rstrip(".") == "..WW"
        assert (numbers[1] > 0).tolist() == [[0, 0, 0, 1], [0, 0, 0, 0], [0, 1, 0, 0]]
        assert letters(white[0]) == ".." + "W" * 200
        amps = [float(figure) for figure in re.findall(r"\(([\d.]+) A\)", " ".join(said))]
        assert len(amps) == 5 and max(amps) <= 0.5
