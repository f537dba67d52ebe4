"""Parses the bytes that a board sends."""

from icestrand_contract.errors import LinkError
from icestrand_contract.protocol.description import Description, decode_description
from icestrand_contract.protocol.packets import DELIMITER, VERSION, Packet, Reply, decode
from icestrand_contract.protocol.status import Report, parse_report

__all__ = ["ReplyParser", "Report"]

_MAX_REPLY_BYTES = 1 << 14


class ReplyParser:
    """Finds the replies in a stream of bytes. It skips whatever is damaged or unknown."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[Report | Description]:
        *pieces, rest = (self._rest + data).split(DELIMITER)
        self._rest = rest[-_MAX_REPLY_BYTES:]
        packets = filter(None, map(decode, pieces))
        return [reply for packet in packets if (reply := _parse(packet))]


def _parse(packet: Packet) -> Report | Description | None:
    if packet.kind not in (Reply.STATUS, Reply.DESCRIPTION):
        return None
    if packet.version != VERSION:
        raise LinkError(
            f"the board speaks protocol version {packet.version}, and this icestrand speaks "
            f"{VERSION}. Upgrade icestrand, or build and flash the board with this one."
        )
    if packet.kind == Reply.DESCRIPTION:
        return decode_description(packet.body)
    return parse_report(packet)
