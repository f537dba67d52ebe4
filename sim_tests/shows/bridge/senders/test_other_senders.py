"""Senders that we did not write, through the bridge and the virtual board to the decoded pins."""

import asyncio

import numpy as np
import pytest
import sacn
from ddp import ID, DDPConnection, PixelConfig
from stupidArtnet import StupidArtnet

from icestrand_platforms import VirtualBoard
from sim_tests.support.bridge_rigs import LOOPBACK, ignoring_pauses, noise, open_bridge, until
from sim_tests.support.network_packets import pieces

pytestmark = pytest.mark.slow

# GRB on the wire, and 1,500 channels: three universes, or two DDP packets.
LAYOUT = {"board": "icebreaker", "strips": [{"chip": "ws2812b", "length": 125, "count": 4}]}
FRAMES = [noise(1500, seed) for seed in range(3)]


@pytest.fixture
def board():
    with ignoring_pauses(), VirtualBoard(LAYOUT, tcp_port=0) as board:
        yield board


def lit(board):
    decoded = (np.concatenate(frame, axis=None).astype(np.uint8) for frame in board.frames())
    return [channels.tobytes() for channels in decoded if channels.any()]


def check(board, bridge, send_frame):
    """Each frame reaches the pins in turn, and nothing else does."""
    for frame in FRAMES:
        send_frame(frame)
        until(lambda frame=frame: frame in lit(board))
    assert list(dict.fromkeys(lit(board))) == FRAMES
    assert (bridge.tally.errors, bridge.tally.take_notices()) == (0, [])


def test_the_sacn_package(board, monkeypatch):
    with open_bridge(board, protocols=["sacn"]) as bridge:
        monkeypatch.setattr("sacn.sending.sender_socket_udp.DEFAULT_PORT", bridge.ports["sacn"])
        sender = sacn.sACNsender(LOOPBACK, bind_port=0, universeDiscovery=False)
        for universe in (1, 2, 3):
            sender.activate_output(universe)
            sender[universe].destination = LOOPBACK
            sender[universe].per_address_priority = (100,) * 512

        def send_frame(frame):
            for universe, levels in enumerate(pieces(frame, 510), 1):
                sender[universe].dmx_data = tuple(levels)
            # One turn of its thread, which could wake between universes. flush() would multicast.
            sender._sender_handler.on_periodic_callback(0)

        check(board, bridge, send_frame)


@pytest.mark.parametrize("sync", [False, True], ids=["plain", "ArtSync"])
def test_stupidartnet(board, sync):
    with open_bridge(board, protocols=["artnet"]) as bridge:
        options = {"port": bridge.ports["artnet"], "source_address": (LOOPBACK, 0)}
        senders = [
            StupidArtnet(LOOPBACK, universe, size, artsync=sync and universe == 2, **options)
            for universe, size in enumerate((510, 510, 480))
        ]

        def send_frame(frame):
            for sender, levels in zip(senders, pieces(frame, 510)):
                sender.set(levels)
                sender.show()

        check(board, bridge, send_frame)


def test_python_led_ddp(board):
    with open_bridge(board, protocols=["ddp"]) as bridge, asyncio.Runner() as runner:
        target = f"{LOOPBACK}:{bridge.ports['ddp']}"
        opening = DDPConnection.create(target, PixelConfig.default(), ID.DEFAULT, f"{LOOPBACK}:0")
        sender = runner.run(opening)
        check(board, bridge, lambda frame: runner.run(sender.write(frame)))
        runner.run(sender.close())
