"""`serve` on layouts and boards that have many features at once."""

import random
import re
import shlex

import numpy as np

from icestrand_platforms import PreviewBoard
from icestrand_shows import play, record
from sim_tests.support import installations as manual
from sim_tests.support import xlights_shows
from sim_tests.support.bridge_rigs import send, until
from sim_tests.support.command import invoke
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import flat
from sim_tests.support.network_packets import sacn
from sim_tests.support.remote_control import ask, controlled, solid
from sim_tests.support.serving import run_serve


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


def lit_colors(board):
    return {"rgbww"[column] for pixels in board.pixels() for column in pixels.nonzero()[1]}


def test_scenes_and_controls_win_over_a_stored_show_after_each_replug(tmp_path):
    chain = strip("ws2811", 40, skip=1, group=2), strip("ws2814", 20, after=0, reverse=True)
    sign = layout(*chain, standalone={}, color={"dither": True, "gamma": 2.2})
    sign = manual.with_budget(sign, 4)
    pole = layout(strip("ucs8903", 5), strip("ws2801", 1))
    pole = manual.draw_shape(random.Random(1), pole, "pole", tmp_path)
    with record(sign, tmp_path) as leds:
        play(leds, {"effect": "solid", "color": "blue", "seconds": 1})

    with PreviewBoard(sign, stored=tmp_path / "show.bin") as first, PreviewBoard(pole) as second:

        def check(*colors):
            """For each board. Power-up starts the first one's stored show, so it must be mended."""
            wanted = list(map(set, colors))
            until(lambda: [lit_colors(first), lit_colors(second)] == wanted)
            assert manual.amps(sign, first.last_frame()) <= sign["power"]["max_amps"]
            first.unplug()
            first.restart()
            until(lambda: lit_colors(first) == {"b"})
            first.plug_in()
            until(lambda: lit_colors(first) == wanted[0])

        until(lambda: lit_colors(first) == {"b"})
        scenes = [solid("evening", "red")]
        with controlled(first, second, scenes=scenes, layouts=[sign, pole]) as service:
            check("r", "r")
            assert ask(service.url, "/json/state", {"seg": [{"col": [[0, 255, 0]]}]}).status == 200
            check("g", "g")
            service.change(strip=3)
            check("", "rgb")
            service.change(on=False)
            check("", "")
