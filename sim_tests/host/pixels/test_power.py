"""The budget, against currents worked out again from the bytes that are sent."""

import random

import numpy as np
import pytest

import icestrand
from icestrand_contract.chips.table import CHIPS
from icestrand_contract.layout.loading import load_spec
from icestrand_platforms import PreviewBoard
from sim_tests.support.encoding import encode
from sim_tests.support.layouts import layout, strip

# Milliamps for each byte on the wire when full, and for an idle LED.
DATASHEETS = {"lc8812b": ([12, 12, 12], 0.5), "sk6812-rgbw": ([12, 12, 12, 18], 1)}


def strip_amps(tables, data, gamma=1.0):
    """`gamma` is what the FPGA applies to single-wire strips."""
    amps = []
    for table in tables:
        if table["chip"] == "sk9826":
            header, size = int.from_bytes(data[:2], "big"), 2 + 6 * table["length"]
            full = [1.68 + 0.56 * (header >> shift & 31) for shift in (10, 5, 0)]
            shares, idle = np.frombuffer(data[2:size], ">u2") / 65535, 3.6
        else:
            full, idle = DATASHEETS[table["chip"]]
            size = len(full) * table["length"]
            shares = (np.frombuffer(data[:size], np.uint8) / 255) ** gamma
        amps.append(((shares.reshape(-1, len(full)) * full).sum() + idle * table["length"]) / 1000)
        data = data[size:]
    return np.array(amps)


def encoded(source, frame):
    return encode(load_spec(source), frame).data


def random_case(rng):
    tables = [
        strip(rng.choice([*DATASHEETS, "sk9826"]), rng.randint(20, 200))
        for _ in range(rng.randint(1, 4))
    ]
    values = np.random.default_rng(rng.getrandbits(32))
    dtype = rng.choice([np.uint8, np.uint16])
    full = np.iinfo(dtype).max
    least = rng.choice([0, full // 2, full])
    frame = []
    for table in tables:
        if table["chip"] == "sk9826":
            table["gain"] = [rng.randint(0, 31) for _ in range(3)]
        shape = table["length"], 4 if table["chip"] == "sk6812-rgbw" else 3
        frame.append(values.integers(least, full, shape, dtype, endpoint=True))
    return tables, frame


@pytest.mark.parametrize("seed", range(150))
def test_a_frame_is_dimmed_just_enough(seed):
    rng = random.Random(seed)
    tables, frame = random_case(rng)
    color = {"gamma": rng.choice([1, 2.2, 2.8]), "dither": seed % 3 == 0}
    gamma = color["gamma"] if color["dither"] else 1
    plain = encoded(layout(*tables, color=color), frame)
    idle = strip_amps(tables, encoded(layout(*tables), [0 * pixels for pixels in frame])).sum()
    wanted = strip_amps(tables, plain, gamma).sum()
    budget = idle + rng.uniform(0.15, 1.2) * (wanted - idle)
    dimmed = encoded(layout(*tables, color=color, power={"max_amps": budget}), frame)
    if wanted <= budget * 0.9999:
        assert dimmed == plain
    else:
        # The FPGA's table is rounded to 16 bits.
        assert (
            0.95 * budget
            <= strip_amps(tables, dimmed, gamma).sum()
            <= budget * (1 + 1e-4 * (gamma > 1))
        )


def test_a_budget_finer_than_one_step_gives_black_and_not_too_much():
    white = [np.full((100, 3), 255, np.uint8)]
    assert not any(encoded(layout(strip(length=100), power={"max_amps": 0.051}), white))


def test_a_supply_dims_only_its_own_strips_and_the_boards_budget_holds_too():
    tables = [strip(length=100, name="Wall"), strip(length=100), strip(length=100, name="wall")]
    white = np.full((3, 100, 3), 255, np.uint8)
    power = {"supplies": [{"strips": ["wall"], "max_amps": 2}]}
    amps = strip_amps(tables, encoded(layout(*tables, power=power), white))
    assert 1.95 < amps[0] + amps[2] <= 2
    assert amps[1] == pytest.approx(3.65)
    amps = strip_amps(tables, encoded(layout(*tables, power=power | {"max_amps": 4}), white))
    assert 3.9 < amps.sum() <= 4


def test_the_last_frames_estimate_follows_gamma_and_gain():
    tables = [strip("sk6812-rgbw", 10), strip("sk9826", 10)]
    source = layout(*tables, color={"gamma": 2})
    with (
        PreviewBoard(source) as board,
        icestrand.connect(board.port, layout=source, timeout=120) as leds,
    ):
        assert leds.amps is None
        frame = leds.frame()
        frame.channels[:] = 200
        sent = []
        for gain in (31, [0, 7, 20]):
            leds.set_gain(1, gain)
            leds.show(frame)
            leds.flush()
            sent.append(board.monitor.newest().frame)
            assert leds.amps == pytest.approx(strip_amps(tables, sent[-1]).sum())
    assert sent[0] != sent[1]


def test_every_real_led_counts():
    tree = [strip(length=10, skip=20, group=3), strip("sk6812-rgbw", 5, after=0, brightness=0.5)]
    real = [strip(length=50), strip("sk6812-rgbw", 5)]
    white = [np.full((10, 3), 255), np.full((5, 4), 255)]
    assert strip_amps(real, encoded(layout(*tree), white)).sum() > 1.2
    amps = strip_amps(real, encoded(layout(*tree, power={"max_amps": 0.5}), white)).sum()
    assert 0.49 < amps <= 0.5


@pytest.mark.parametrize("chip", sorted(CHIPS))
def test_each_chip_is_held_to_its_budget(chip):
    loaded = load_spec(layout(strip(chip, 50), power={"max_amps": 0.5}))
    part = loaded.strips[0].part
    levels = encode(loaded, [np.ones((50, len(part.order)))]).levels
    full_ma = [part.white_ma if color == "w" else part.color_ma for color in part.colors]
    shares = levels.reshape(50, -1) / (256**part.value_bytes - 1)
    assert 480 < (shares * full_ma).sum() + 50 * part.idle_ma <= 500


def test_a_host_with_no_layout_keeps_the_boards_budgets_and_a_given_layout_decides():
    tables = [strip(length=100), strip("sk9826", 20, gain=[3, 9, 20]), strip(length=100)]
    power = {"max_amps": 2, "supplies": [{"strips": [1, 2], "max_amps": 0.5}]}

    def drawn(given):
        with icestrand.connect(board.port, layout=given, timeout=120) as leds:
            leds.show([np.ones((table["length"], 3)) for table in tables])
        return strip_amps(tables, board.monitor.newest().frame)

    with PreviewBoard(layout(*tables, power=power)) as board:
        amps = drawn(None)
        assert 1.95 < amps.sum() <= 2 and amps[1:].sum() <= 0.5
        assert 2.9 < drawn(layout(*tables, power={"max_amps": 3})).sum() <= 3
        assert drawn(layout(*tables)).sum() > 7
