import struct
import zlib
from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from icestrand import LinkError, Status
from icestrand.link.replies import ReplyParser
from sim_tests.support import wire
from sim_tests.support.random_examples import examples

GOOD = wire.packet(0x81, 7, struct.pack("<4BI3H", 3, 1, 5, 6, 70_000, 2, 300, 4))
STATUS = Status(frames_shown=70_000, frames_dropped=2, link_errors=300, requests_refused=4)


@examples(300)
@given(st.binary(max_size=600), st.integers(1, 40))
def test_the_next_reply_is_found_after_any_garbage_in_any_pieces(garbage, piece):
    parser, data = ReplyParser(), garbage + GOOD
    (report,) = (r for at in range(0, len(data), piece) for r in parser.feed(data[at : at + piece]))
    assert (report.tag, report.refusal, report.busy) == (7, 3, 1)
    assert (report.frame_tag, report.table_tag, report.status) == (5, 6, STATUS)


@examples(300)
@given(
    st.sampled_from([0x81, 0x82, 0x83, 1]),
    st.sampled_from([1, 1, 1, 0, 2]),
    st.binary(max_size=40)
    | st.text('{}[]":,layout0', max_size=40).map(str.encode).map(zlib.compress),
)
def test_a_valid_crc_on_nonsense_gives_at_worst_a_link_error(kind, version, body):
    parser = ReplyParser()
    with suppress(LinkError):
        found = parser.feed(wire.packet(kind, 1, body, version))
        assert len(found) == (kind == 0x81 and len(body) >= 14)
    assert parser.feed(GOOD)[0].status == STATUS


def test_bytes_without_a_delimiter_do_not_pile_up():
    parser = ReplyParser()
    for _ in range(100):
        assert parser.feed(b"x" * 10_000) == []
    assert len(parser._rest) < 20_000
