"""One receiver under a clock that the test sets, and a whole bridge on loopback."""

import random
import socket
import time
from functools import partial
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from icestrand.boards.opening import open_boards
from icestrand_contract.layout.loading import load_spec
from icestrand_platforms import PreviewBoard
from icestrand_shows.bridge.bridge import Bridge
from icestrand_shows.bridge.frames.channel_map import ChannelMap
from icestrand_shows.bridge.protocols.artnet import ArtnetReceiver
from icestrand_shows.bridge.protocols.ddp import DdpReceiver
from icestrand_shows.bridge.protocols.opc import OpcReceiver
from icestrand_shows.bridge.protocols.receiver import ReplyQueue
from icestrand_shows.bridge.protocols.sacn import SacnReceiver
from icestrand_shows.bridge.settings import BridgeSettings
from icestrand_shows.bridge.tally import Tally
from sim_tests.support.layouts import layout, strip

PROTOCOLS = ("ddp", "sacn", "artnet", "opc")
LOOPBACK = "127.0.0.1"
PATIENCE = 120  # seconds for any one event. Only a test that fails waits this long


def rgb(length, count=1, **keys):
    return strip("ws2812b", length, count=count, **keys)


def rgbw(length, count=1, **keys):
    return strip("sk6812-rgbw", length, count=count, **keys)


class Rig:
    """By default three strips of one pixel, each its own universe. No socket is opened."""

    def __init__(self, protocol, strips=None, *, chips=(), **choices):
        settings = (
            BridgeSettings(**choices) if strips else BridgeSettings(universe_sizes=(3,), **choices)
        )
        spec = load_spec(layout(*strips or [rgb(1, 3)], chips=list(chips)))
        self.map = ChannelMap(spec.strips, settings)
        self.tally, self.now = Tally(), 1000.0
        self.frames, self.sources, self.joined, self.replies = [], [], [], []
        reply_queue = ReplyQueue(lambda packet, asker: self.replies.append((packet, asker)))
        kind = {
            "ddp": partial(DdpReceiver, reply_queue=reply_queue),
            "sacn": partial(SacnReceiver, join=self.joined.append),
            "artnet": partial(
                ArtnetReceiver, reply_queue=reply_queue, own_address=lambda _: "127.0.0.9"
            ),
            "opc": OpcReceiver,
        }[protocol]
        self._receiver = kind(self.map, self.tally, self._show)

    def send(self, *packets, host="127.0.0.1"):
        """Returns the frames that these packets brought out."""
        before = len(self.frames)
        for packet in packets:
            self._receiver.receive(packet, (host, 5000), self.now)
        return self.frames[before:]

    def wait(self, seconds):
        """Returns the frames that came out meanwhile."""
        before = len(self.frames)
        self.now += seconds
        self._receiver.tick(self.now)
        return self.frames[before:]

    def notices(self):
        return "\n".join(self.tally.take_notices())

    def _show(self, channels, source, now):
        self.frames.append(channels)
        self.sources.append(source)


def preview(*strips, port=None, **tables):
    """A preview board. `port` is that of a closed one, whose place it takes."""
    tcp_port = int(port.rpartition(":")[2]) if port else 0
    return PreviewBoard(layout(*strips, **tables), tcp_port=tcp_port)


def shown(board):
    """The channels of each frame since power-up, for strips of 8 bits."""
    return [np.concatenate(frame, axis=None).tobytes() for frame in board.frames()[1:]]


def shows(board, frame):
    until(lambda: shown(board)[-1:] == [frame])


def grey(*levels):
    return bytes(level for level in levels for _ in range(3))


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def open_bridge(*boards, protocols=PROTOCOLS, **choices):
    """On ports that the system picks, so that no test meets another program."""
    return Bridge(connect(*boards), BridgeSettings(ports=dict.fromkeys(protocols, 0), **choices))


def connect(*boards, timeout=PATIENCE):
    ports = [board.port for board in boards]
    return open_boards(ports, (), baud=12_000_000, timeout=timeout, reconnect=True)


class SkippingClock:
    """The clock of the bridge and the director, which the test can put forward.

    Their time-outs become so long that only `skip` reaches them, however busy the computer is.
    """

    SOURCE_SECONDS = LONE_STRIP_SECONDS = 10_000

    def __init__(self, monkeypatch):
        self._skipped = 0
        clock = SimpleNamespace(
            perf_counter=lambda: time.perf_counter() + self._skipped,
            monotonic=lambda: time.monotonic() + self._skipped,
            time=time.time,
            sleep=time.sleep,
        )
        for name, value in {
            "bridge.bridge.time": clock,
            "bridge.network.listener.time": clock,
            "bridge.network.datagrams.time": clock,
            "control.director.time": clock,
            "bridge.bridge.SOURCE_SECONDS": self.SOURCE_SECONDS,
            "control.director.LONE_STRIP_SECONDS": self.LONE_STRIP_SECONDS,
        }.items():
            monkeypatch.setattr(f"icestrand_shows.{name}", value)

    def skip(self, seconds):
        self._skipped += seconds


def ignoring_pauses():
    """A context in which no pause ends a frame, for a sender that a busy computer may hold up."""
    return patch("icestrand_shows.bridge.frames.assembler._PAUSE_SECONDS", PATIENCE)


def send(port, *packets):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        for packet in packets:
            udp.sendto(packet, (LOOPBACK, port))


def until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.005)
    return result
