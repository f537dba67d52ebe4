"""Layouts for recorded shows, and a reader of such shows that follows the manual alone."""

import binascii
from collections import namedtuple

import numpy as np

from . import wire
from .layouts import layout, rgb, strip
from .stored_shows import ADDRESS, HEADER_BYTES, TAG

STANDALONE = {"button": "10"}
SIGN = layout(rgb(16, 2), standalone=STANDALONE)
SIGN_TOML = 'board = "icebreaker"\n[standalone]\n[[strips]]\nchip = "ws2812b"\nlength = 16\n'
# These two are compiled. Between them they have each kind of output, and of light.
FANNED = layout(
    strip(length=32, count=3, fanout=True, latch_us=80),
    strip("sk9826", 4),
    standalone=STANDALONE,
    color={"gamma": 2.2},
    power={"max_amps": 1.5},
)
FADING = layout(
    strip(length=16, count=2, latch_us=80),
    strip("apa102", 12),
    standalone=STANDALONE,
    color={"gamma": 2.2, "dither": True, "interpolate": True},
    power={"max_amps": 0.5},
)

Record = namedtuple("Record", "kind body milliseconds")  # which are None for a table


def read_scenes(path):
    """Each scene's records, once round the ring. An empty record adds to the frame before."""
    data, scenes, at = path.read_bytes(), [], HEADER_BYTES
    assert data[:8] == b"ICESHOW\x01" and int.from_bytes(data[8:12], "big") == len(data)
    assert int.from_bytes(data[60:64], "big") == binascii.crc32(data[64:] + data[:60])
    while not scenes or at != HEADER_BYTES:
        assert (data[at], data[at + 4]) == (0xA1, 0)
        scenes.append(_records(data, at + 5))
        at = int.from_bytes(data[at + 1 : at + 4], "big") - ADDRESS
    return scenes


def _records(data, at):
    records = []
    while (mark := data[at]) != 0x45:
        end = data.index(0, at)
        packet = wire.unstuffed(data[at + 1 : end])
        milliseconds = {0x46: int.from_bytes(data[end + 1 : end + 3], "big"), 0x54: None}[mark]
        at = end + (3 if mark == 0x46 else 1)
        if packet:
            assert packet[2] == TAG
            records.append(Record(packet[1], packet[3:-4], milliseconds))
        else:
            last = records.pop()
            records.append(last._replace(milliseconds=last.milliseconds + milliseconds))
    return records


def start_seconds(rig):
    """Of each refresh, without the black one at power-up."""
    return np.array([refresh[0].start_ns for refresh in rig.refreshes[1:]]) * 1e-9
