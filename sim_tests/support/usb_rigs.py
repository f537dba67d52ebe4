"""Stand-ins for what surrounds a board: the list of USB ports, and a wire with no delay."""

import struct
from contextlib import contextmanager
from types import SimpleNamespace

from icestrand import Connection
from icestrand.boards.finding import Wanted
from icestrand.boards.group import Boards
from icestrand.link.discovery import Answer
from icestrand.link.port import Port
from icestrand.link.runtime import Runtime

from . import wire


def usb_ports(monkeypatch):
    """Hides the computer's own ports. Gives a function that plugs one in."""
    ports = []
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)

    def plug_in(device, vid=0x0403, pid=0x6010, location=None, **more):
        ports.append(SimpleNamespace(device=device, vid=vid, pid=pid, location=location, **more))

    return plug_in


def shorten_timeout(leds, seconds):
    """A connection that was opened with a short timeout could fail at that on a busy computer."""
    for board in leds._boards.members:
        board.worker.sender.health._timeout = seconds


class _InstantBoard:
    """Grants each request as it is written, and looks no further than its header."""

    def __init__(self):
        self._replies, self._frame_tag = b"", 0

    def write(self, data):
        _, kind, tag = wire.unstuffed(data.lstrip(b"\0")[:8])[:3]
        if kind != wire.STATUS:
            self._frame_tag = tag
        self._replies += wire.packet(0x81, tag, struct.pack("<2xB11x", self._frame_tag))

    def read(self, size):
        data, self._replies = self._replies, b""
        return data

    def close(self):
        pass


class _NoWaiting(Runtime):
    """Runs the workers in the program's thread, and skips the time that they would wait."""

    def __init__(self):
        self._steps, self._now = [], 0.0

    def now(self):
        return self._now

    def start(self, step, wake, name):
        self._steps.append(step)

    def wait(self, news, seconds):
        self._now += min(step() or 0 for step in self._steps)


@contextmanager
def instant_boards(descriptions, layouts):
    """A connection whose `show` takes only the host's own time, the workers' included."""
    wanted = [Wanted(None, layout, None, 1) for layout in layouts]
    answers = [Answer(Port(_InstantBoard(), ""), each, False) for each in descriptions]
    with Connection(Boards(wanted, answers, _NoWaiting())) as leds:
        yield leds
