"""Unlike boards that act as one."""

import json
import random
from itertools import islice

import numpy as np
import pytest

from icestrand_platforms import PreviewBoard
from icestrand_shows import play, record
from sim_tests.support import installations as manual
from sim_tests.support.cable_faults import FAULTS, REPLY_SECONDS, heal, stage
from sim_tests.support.command import invoke
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.installations import EVERYTHING
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import flat, footage, hosts, modelled, run


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_unlike_boards_keep_in_step_and_get_over_a_damaged_frame(seed):
    drawn = manual.draw_layout(random.Random(seed))
    sources = [drawn | {"link": {}}, EVERYTHING | {"link": {"baud": 3_000_000}}]
    rigs = [modelled(source, latency=0.016) for source in sources]
    with hosts(rigs, sources, nap=0.001) as (leds, cables):
        frames = list(islice(footage(leds.strips, seed), 12))
        for number, frame in enumerate(frames):
            cables[1].tamper = (lambda data: data.replace(b"\1", b"\2")) if number == 3 else None
            leds.show(frame)
        cables[0].clock.run(0.03)
        assert leds.status().requests_refused, "no frame built on the damaged one"

    split = len(sources[0]["strips"])
    starts = []
    for rig, source, part in zip(rigs, sources, (slice(split), slice(split, None))):
        wanted = [flat(map(np.round, manual.expected(source, frame[part]))) for frame in frames]
        lit = [refresh for refresh in rig.refreshes if flat(refresh) != flat(rig.refreshes[0])]
        assert all(flat(refresh) in wanted for refresh in lit)
        starts.append(next(each[0].start_ns for each in lit if flat(each) == wanted[-1]))
    assert abs(starts[0] - starts[1]) < 2e6


def draw_wall(rng):
    """Three layouts side by side, each a row lower. Two have SPI, and two a stored show."""
    spi, standalone = {"spi": manual.SPI_PINS}, {"standalone": {"resume_after": 0.1}}
    sources, left = [], 0
    for top, tables in enumerate([spi, standalone, spi | standalone]):
        source = manual.draw_smoothed(rng, rng.choice(list(manual.SMOOTHING)))
        matrix = manual.draw_matrix(rng, source) | {"offset": [left, top]}
        left += matrix["width"]
        sources.append(source | tables | {"matrix": matrix})
    return sources


def powered_up(source, folder):
    if "standalone" not in source:
        return modelled(source, latency=REPLY_SECONDS)
    with record(source, folder) as leds:
        play(leds, {"effect": "rainbow", "seconds": 0.1})
    return modelled(source, folder / "show.bin", latency=REPLY_SECONDS)


@pytest.mark.parametrize("seed", range(6))
def test_each_board_comes_to_show_its_part_of_the_newest_picture(seed, tmp_path):
    rng, noise = random.Random(seed), np.random.default_rng(seed)
    sources = draw_wall(rng)
    rigs = [powered_up(source, tmp_path) for source in sources]
    for rig in rigs:
        run(rig, 0.05)
    with hosts(rigs, sources, spi=True, reconnect=True, timeout=2, nap=0.002) as (leds, cables):
        width, height = leds.image_size
        for fault in rng.sample([*FAULTS, "unplug"], 4):
            stage(fault, rng.choice(cables), rng.choice([0.003, 0.15]), rng)
            for _ in range(2):
                picture = noise.integers(0, 256, (height, width, 3), np.uint8)
                leds.show_image(picture)
        for cable in cables:
            heal(cable)
        leds.flush()
        run(rigs[0], 0.05)  # a cycle of the dither

    for rig, source in zip(rigs, sources):
        wanted = manual.expected(source, manual.frame_of(source, picture))
        for shown, values in zip(manual.light(rig), wanted, strict=True):
            np.testing.assert_allclose(shown, values, atol=0.51)


def write_layout(path, source):
    tables = [
        "[[strips]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in each.items())
        for each in source["strips"]
    ]
    path.write_text('board = "icebreaker"\n' + "".join(tables))
    return path


def test_a_sequence_with_gaps_and_mirrors_across_two_boards(tmp_path):
    left = layout(
        strip("ws2811", 5, skip=2, group=2, reverse=True, channel=101),
        strip("ws2805", 4, after=0),
        strip("ucs8904", 3, channel=101),
        strip("ws2812b", 20, fanout=True, channel=400),
    )
    right = layout(strip("tm1814", 6, skip=1), strip("ws2801", 7, channel=104))
    data = np.random.default_rng(1).integers(0, 256, 500, np.uint8)
    places = [(100, 5, 3), (115, 4, 5), (100, 3, 4), (399, 20, 3), (459, 6, 4), (103, 7, 3)]
    frame = [data[at : at + pixels * size].reshape(pixels, size) for at, pixels, size in places]

    with PreviewBoard(left) as first, PreviewBoard(right) as second:
        invoke(
            *("play", write_fseq(tmp_path / "show.fseq", [data.tobytes()]), "--timeout", 120),
            *("--layout", write_layout(tmp_path / "left.toml", left), "--port", first.port),
            *("--layout", write_layout(tmp_path / "right.toml", right), "--port", second.port),
        )
        shown = first.last_frame() + second.last_frame()
    wanted = manual.expected(left, frame[:4]) + manual.expected(right, frame[4:])
    assert flat(shown) == flat(map(np.round, wanted))
