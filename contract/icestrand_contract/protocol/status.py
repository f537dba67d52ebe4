"""The status reply: its fields, and how they are packed and parsed."""

from dataclasses import dataclass

from .packets import Packet, Reply

# A status reply's body: the size of each field in bytes. They are little-endian.
STATUS_FIELDS = {
    "refusal": 1,
    "busy": 1,
    "frame_tag": 1,
    "table_tag": 1,
    "frames_shown": 4,
    "frames_dropped": 2,
    "link_errors": 2,
    "requests_refused": 2,
}


@dataclass(frozen=True, kw_only=True)
class Status:
    """The board's counters since it started. The first wraps at 2**32, the others at 2**16."""

    frames_shown: int
    frames_dropped: int
    link_errors: int
    requests_refused: int


@dataclass(frozen=True, kw_only=True)
class Report:
    """A whole status reply."""

    tag: int  # of the last whole request
    refusal: int  # a `Refusal`, or one of a newer board
    busy: int  # 1 until the strips have had the newest frame in full
    frame_tag: int  # of the frame being shown
    table_tag: int  # of the newest gamma table
    status: Status


def pack_report(report: Report) -> Packet:
    """The reply as a board sends it. A counter that is too large for its field wraps."""
    values = vars(report) | vars(report.status)
    body = b"".join(
        (values[name] % 256**size).to_bytes(size, "little") for name, size in STATUS_FIELDS.items()
    )
    return Packet(Reply.STATUS, report.tag, body)


def parse_report(packet: Packet) -> Report | None:
    """None unless the packet is a status with every field. A newer board may append more."""
    if packet.kind != Reply.STATUS or len(packet.body) < sum(STATUS_FIELDS.values()):
        return None
    values, at = {}, 0
    for name, size in STATUS_FIELDS.items():
        values[name] = int.from_bytes(packet.body[at : at + size], "little")
        at += size
    status = Status(**{name: values.pop(name) for name in Status.__dataclass_fields__})
    return Report(tag=packet.tag, status=status, **values)


def counter_rise(name: str, before: Status, after: Status) -> int:
    """By how much that counter has risen, also if it has wrapped."""
    rise: int = getattr(after, name) - getattr(before, name)
    return rise % (1 << 8 * STATUS_FIELDS[name])
