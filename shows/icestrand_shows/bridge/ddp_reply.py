"""The replies to DDP's status and config queries, by which xLights finds a controller."""

import json
import struct
from importlib.metadata import version
from itertools import pairwise

from icestrand.pixels.channels import ShowChannels

from .numbering import RGB

CONFIG_ID, STATUS_ID = 250, 251
_HEADER = struct.Struct(">BxxB4xH")
_LAST_REPLY = 0x45  # version 1, a reply, and no more of it follows
_MAX_BYTES = 1023  # xLights reads 1,024, and needs a zero after the text


def replies(channels: ShowChannels) -> dict[int, bytes]:
    """The reply for each ID."""
    status = {"man": "icestrand", "mod": "bridge", "ver": version("icestrand"), "push": True}
    return {STATUS_ID: _reply(STATUS_ID, {"status": status}), CONFIG_ID: _config(channels)}


def _config(channels: ShowChannels) -> bytes:
    """xLights takes three channels for each light of each port, and the sum must be all of ours.

    So the strips are ports where that adds up and fits. Otherwise one port stands for them all.
    """
    spans = channels.spans
    in_a_row = all(one.stop == other.start for one, other in pairwise([range(0), *spans]))
    if in_a_row and all(strip.channels == RGB for strip in channels.strips):
        reply = _ports([strip.length for strip in channels.strips])
        if len(reply) <= _MAX_BYTES:
            return reply
    return _ports([-(-channels.extent.stop // RGB)])


def _ports(lights: list[int]) -> bytes:
    # xLights wants the numbers as strings. `ts` counts a port's strings after its first.
    ports = [{"port": str(n), "ts": "0", "l": str(count)} for n, count in enumerate(lights, 1)]
    return _reply(CONFIG_ID, {"config": {"ports": ports}})


def _reply(source: int, document: object) -> bytes:
    text = json.dumps(document, separators=(",", ":")).encode()
    return _HEADER.pack(_LAST_REPLY, source, len(text)) + text
