"""Stored shows, written from docs/4-internals/protocol.md alone."""

from . import wire

ADDRESS, HEADER_BYTES, TAG = 0x40000, 64, 255


def timed(kind, body, milliseconds):
    return b"\x46" + wire.packet(kind, TAG, body)[2:] + milliseconds.to_bytes(2, "big")


def untimed(kind, body):
    return b"\x54" + wire.packet(kind, TAG, body)[2:]


def show_bytes(*scenes):
    """Each scene is a list of records. The header, which only the tools read, is left blank."""
    bodies = [b"".join(records) + b"\x45" for records in scenes]
    starts = [ADDRESS + HEADER_BYTES]
    for body in bodies[:-1]:
        starts.append(starts[-1] + 5 + len(body))
    following = [*starts[1:], starts[0]]
    parts = [b"\xa1" + at.to_bytes(3, "big") + b"\0" + body for at, body in zip(following, bodies)]
    return b"\xff" * HEADER_BYTES + b"".join(parts)
