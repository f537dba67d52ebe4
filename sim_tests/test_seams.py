"""The features in combination, on random layouts, against what the manual says the LEDs show."""

import json
import random
import re
import shlex
from itertools import islice

import numpy as np
import pytest

from icestrand_platforms import PreviewBoard
from sim_tests.support import installations as manual
from sim_tests.support import wire, xlights_shows
from sim_tests.support.bridge_rigs import send, until
from sim_tests.support.command import invoke
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import (
    compiled,
    flat,
    footage,
    host,
    hosts,
    is_black,
    modelled,
    requests_in,
    run,
)
from sim_tests.support.network_packets import sacn
from sim_tests.support.serving import run_serve

EVERYTHING = layout(
    strip("ws2811", 5, skip=2, group=2, reverse=True),
    strip("ws2805", 9, after=0),
    strip("sk6812-rgbw", 7, after=1, skip=1),
    strip("ucs8904", 9, group=2),
    strip("tm1814", 11, skip=1),
    strip("ws2801", 20, skip=3),
    strip("gs8208", 12),
    strip("ws2812b", 20, fanout=True, skip=1),
    strip("ws2814", 6, after=7, group=3),
    strip("ws2811", 30, fanout=True),
    strip("ws2816", 5),
    link={"repeat_hz": 100, "blank_after": 0.1},
)
SEEDS = range(12)


def draw(seed):
    """Every third layout has dither."""
    rng = random.Random(seed)
    return rng, manual.draw_layout(rng, dither=seed % 3 == 0)


def light(rig):
    """Each LED's values, as a mean over the dither's cycle."""
    count = 2**rig.design.dither_bits
    if count > 1:
        rig.refreshes.clear()
        run(rig, (count + 2) / rig.design.refresh_hz)
    refreshes = [[shown.pixels for shown in refresh] for refresh in rig.refreshes[-count:]]
    return [np.mean(strip, axis=0) for strip in zip(*refreshes)]


def play(rig, source):
    """Shows a little video from a new host. Returns its last frame, and the LEDs' light."""
    with host(rig, source, nap=0.002) as (leds, _):
        frames = list(islice(footage(leds.strips, seed=1), 3))
        for frame in frames:
            leds.show(frame)
        leds.flush()
        assert leds.status().requests_refused == 0
        return frames[-1], light(rig)


def check_rewiring(rig, built, source, tolerance=0):
    frame, leds = play(rig, source)
    wanted = [*manual.on_the_wire(source, manual.expected(source, frame)), b""]
    for data, sent in zip(wanted, manual.on_the_wire(built, leds)):
        padded = data.ljust(len(sent), b"\0")
        np.testing.assert_allclose(list(sent), list(padded), atol=tolerance)


@pytest.mark.parametrize("seed", SEEDS)
def test_colour_settings_reach_every_real_led(seed):
    rng, built = draw(seed)
    source = manual.draw_colors(rng, built)
    frame, leds = play(modelled(built), source)
    # With dither, a strip's own settings are rounded to an entry of the board's gamma table.
    tolerance = 2.2 if built["color"]["dither"] else 0.51
    for shown, wanted in zip(leds, manual.expected(source, frame), strict=True):
        np.testing.assert_allclose(shown, wanted, atol=tolerance)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_budget_counts_every_real_led_with_or_without_the_layout(seed):
    rng, built = draw(seed)
    black = [np.zeros((manual.led_count(each), 3)) for each in built["strips"]]
    max_amps = 2 * manual.amps(built, black)
    built["power"] = {"max_amps": max_amps}
    # With dither, a step for each channel is kept free for the board's rounding.
    one_step = manual.amps(built, [values + 1 for values in black]) - manual.amps(built, black)
    usable = max_amps - one_step * built["color"]["dither"]
    rig = modelled(built)
    for source in (None, manual.draw_colors(rng, built)):
        _, leds = play(rig, source)
        assert 0.9 * usable < manual.amps(built, leds) <= max_amps


@pytest.mark.parametrize("seed", SEEDS)
def test_other_strips_play_video_on_a_flashed_board(seed):
    rng, built = draw(seed)
    check_rewiring(modelled(built), built, manual.draw_rewiring(rng, built))


def test_white_balance_on_a_dithered_pin_that_was_built_for_a_mixed_chain():
    color = {"dither": True, "white_balance": [1, 0.8, 0.5, 0.7]}
    built = layout(strip("ws2811", 3), strip("ws2814", 4, after=0), color=color)
    check_rewiring(modelled(built), built, layout(strip("ws2811", 8), color=color), tolerance=1)


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_unlike_boards_keep_in_step_and_get_over_a_damaged_frame(seed):
    sources = [draw(seed)[1] | {"link": {}}, EVERYTHING | {"link": {"baud": 3_000_000}}]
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
            *("play", write_fseq(tmp_path / "show.fseq", [data.tobytes()])),
            *("--layout", write_layout(tmp_path / "left.toml", left), "--port", first.port),
            *("--layout", write_layout(tmp_path / "right.toml", right), "--port", second.port),
        )
        shown = first.last_frame() + second.last_frame()
    wanted = manual.expected(left, frame[:4]) + manual.expected(right, frame[4:])
    assert flat(shown) == flat(map(np.round, wanted))


def test_an_imported_show_behind_registers_takes_universes_of_unequal_sizes(tmp_path):
    line = xlights_shows.line
    sizes = [510, 90, *[30] * 28, 40]
    models = [
        line("Roof", 200, "!Box:1", 1, wiring={"nullNodes": 2, "reverse": 1}),
        line("Icicles", 10, ">Roof:1", 2, strings=28, wiring={"groupCount": 2}),
        line("Star", 10, ">Icicles:1", 29, StringType="RGBW Nodes", ModelChain=">Icicles"),
        line("Copy", 10, "@Icicles:1", 30),
    ]
    box = xlights_shows.controller("Box", *sizes, protocol="E131", universe=7)
    show = xlights_shows.write_show(tmp_path / "show", models, [box])
    path = tmp_path / "box.toml"
    output = invoke("init", path, "--xlights", show, "--controller", "Box")
    printed = re.search("icestrand serve (.*)", output)[1]
    arguments = shlex.split(printed.replace("--protocol sacn", "--protocol sacn:0"))

    data = np.random.default_rng(1).integers(0, 256, sum(sizes), np.uint8)
    icicles = data[600:1440].reshape(28, 10, 3)
    roof = np.vstack([np.zeros((2, 3)), data[:600].reshape(200, 3)[::-1]])
    wanted = [roof, *icicles.repeat(2, axis=1), data[1440:].reshape(10, 4), icicles[0]]
    universes = np.split(data, np.cumsum(sizes)[:-1])
    with (
        PreviewBoard(path) as board,
        run_serve(tmp_path, *arguments, "--port", board.port) as serve,
    ):
        send(serve.port("sACN"), *(sacn(7 + n, each.tobytes()) for n, each in enumerate(universes)))
        until(lambda: flat(board.last_frame()) == flat(wanted))


@pytest.mark.slow
def test_the_gateware_plays_video_as_built_and_rewired_then_repeats_and_goes_dark():
    rig = compiled(EVERYTHING, latency=0.016)
    check_rewiring(rig, EVERYTHING, manual.draw_rewiring(random.Random(1), EVERYTHING))

    with host(rig, EVERYTHING, nap=0.001) as (leds, cable):
        written = bytearray()
        cable.tamper = lambda data: written.extend(data) or data
        for frame in islice(footage(leds.strips, seed=2), 3):
            leds.show(frame)
        leds.flush()
    assert wire.FRAME_VIDEO in dict(requests_in(written))

    rig.refreshes.clear()
    run(rig, 0.05)
    wanted = flat(map(np.round, manual.expected(EVERYTHING, frame)))
    assert len(rig.refreshes) >= 4 and all(flat(each) == wanted for each in rig.refreshes)
    run(rig, 0.07)
    assert is_black(rig.refreshes[-1])
