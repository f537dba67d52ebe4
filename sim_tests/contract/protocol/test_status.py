import struct
from dataclasses import replace

from icestrand_contract.protocol.packets import Packet
from icestrand_contract.protocol.status import (
    Report,
    Status,
    counter_rise,
    pack_report,
    parse_report,
)

STATUS = Status(frames_shown=70_000, frames_dropped=2, link_errors=300, requests_refused=4)
REPORT = Report(tag=7, refusal=3, busy=1, frame_tag=5, table_tag=6, status=STATUS)
PACKET = Packet(0x81, 7, struct.pack("<4BI3H", 3, 1, 5, 6, 70_000, 2, 300, 4))


def test_a_report_is_packed_and_parsed_as_the_protocol_says():
    assert pack_report(REPORT) == PACKET
    assert parse_report(PACKET) == REPORT


def test_a_longer_body_is_read_but_no_shorter_one_and_no_other_reply():
    assert parse_report(replace(PACKET, body=PACKET.body + b"more")) == REPORT
    assert parse_report(replace(PACKET, body=PACKET.body[:-1])) is None
    assert parse_report(replace(PACKET, kind=0x82)) is None


def test_counters_wrap():
    large = replace(STATUS, frames_shown=2**32 + 70_000, link_errors=2**16 + 300)
    assert pack_report(replace(REPORT, status=large)) == PACKET
    assert counter_rise("link_errors", replace(STATUS, link_errors=2**16 - 5), STATUS) == 305
