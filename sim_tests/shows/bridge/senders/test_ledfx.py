"""LedFx's own senders, at the usual ports in a network namespace, to a preview board."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from ledfx_senders.artnet import ArtNetSender
from ledfx_senders.ddp import DDPSender
from ledfx_senders.e131 import ChannelLayout, E131Sender
from ledfx_senders.opc import OPCSender

from icestrand_platforms import PreviewBoard
from icestrand_shows.bridge.bridge import Bridge
from icestrand_shows.bridge.settings import BridgeSettings
from sim_tests.support.bridge_rigs import (
    LOOPBACK,
    connect,
    ignoring_pauses,
    preview,
    rgb,
    rgbw,
    shown,
    shows,
    until,
)
from sim_tests.support.layouts import ROOT
from sim_tests.support.namespace import run_in_namespace
from sim_tests.support.serving import run_serve

PIXELS = 600  # two DDP packets, or four universes
FRAMES = np.random.default_rng(1).integers(0, 256, (5, PIXELS, 3), np.uint8)


def artnet(white):
    return ArtNetSender(
        destination=LOOPBACK,
        port=6454,
        universe=0,
        packet_size=512 if white else 510,
        even_packet_size=True,
        dmx_start_address=1,
        pixel_count=PIXELS,
        pixels_per_device=0,
        pre_amble=b"",
        post_amble=b"",
        rgb_order="RGB",
        white_mode="Zero" if white else "None",
        broadcast=False,
    )


def sacn(destination):
    return E131Sender(ChannelLayout(3 * PIXELS), destination=destination, source_name="LedFx")


def serve(board):
    return Bridge(connect(board), BridgeSettings(listen="0.0.0.0"))


def check(sender, *, white):
    """Each frame reaches the strips in turn, and nothing else does."""
    whites = np.zeros((len(FRAMES), PIXELS, int(white)), np.uint8)
    expected = [frame.tobytes() for frame in np.concatenate([FRAMES, whites], axis=2)]
    with ignoring_pauses(), preview((rgbw if white else rgb)(PIXELS // 4, 4)) as board:
        with serve(board) as bridge:
            for frame, channels in zip(FRAMES, expected):
                sender.send(frame)
                shows(board, channels)
        assert shown(board) == expected
        assert (bridge.tally.errors, bridge.tally.take_notices()) == (0, [])
    sender.close()


def check_that_sacn_is_warned_of():
    """LedFx's sACN has only RGB, no way to say so, and pads its universes."""
    sender = sacn(LOOPBACK)
    with preview(rgbw(PIXELS)) as board, serve(board) as bridge:

        def warned():
            sender.send(FRAMES[0])
            return any("as RGB pixels would" in each for each in bridge.tally.take_notices())

        until(warned)
    sender.close()


def play(white):
    check(DDPSender(3 * PIXELS, destination=LOOPBACK), white=white)
    check(OPCSender(PIXELS, destination=LOOPBACK), white=white)
    check(artnet(white), white=white)
    if white:
        check_that_sacn_is_warned_of()
    else:
        check(sacn(LOOPBACK), white=False)
        check(sacn("multicast"), white=False)


@pytest.mark.slow
@pytest.mark.parametrize("white", [False, True], ids=["RGB strips", "RGBW strips"])
def test_every_sender_of_ledfx(white):
    run_in_namespace(play, white)


def light_the_room(folder):
    recipe = (ROOT / "docs/2-recipes/lighting-software.md").read_text(encoding="utf-8")
    layout = Path(folder, "leds.toml")
    layout.write_text(re.search(r"```toml\n(.*?)```", recipe, re.DOTALL)[1])
    arguments = shlex.split(re.search(r"icestrand serve (.*) --preview\n", recipe)[1])
    colors = np.zeros((540, 3), np.uint8)
    colors[0], colors[299], colors[300] = (255, 0, 0), (90, 90, 90), (50, 50, 250)
    left, right = np.zeros((300, 4), np.uint8), np.zeros((240, 4), np.uint8)
    left[-1], left[0], right[0] = (255, 0, 0, 0), (0, 0, 0, 90), (0, 0, 200, 50)
    with (
        PreviewBoard(layout) as board,
        run_serve(folder, *arguments, "--port", board.port) as serve,
    ):
        assert "give it 540 pixels" in serve.output()
        sender = DDPSender(colors.size, destination=LOOPBACK)
        # Again and again, since on a busy computer the black may overtake a single frame.
        until(lambda: left.tobytes() + right.tobytes() in shown(board) or sender.send(colors))
        sender.close()
        shows(board, bytes(540 * 4))
        assert "Warning" not in serve.output()


@pytest.mark.slow
def test_the_manuals_rgbw_room_lights_its_whites_and_goes_black(tmp_path):
    run_in_namespace(light_the_room, str(tmp_path))
