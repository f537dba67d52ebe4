"""Whatever arrives, a receiver neither fails, nor sticks, nor grows."""

import random
import tracemalloc
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icestrand_shows.bridge.protocols.opc import take_messages
from sim_tests.support import network_packets as p
from sim_tests.support.bridge_rigs import PROTOCOLS, Rig, grey

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=100)
few, levels = st.integers(0, 4), st.binary(max_size=12)
SOUND = {
    "ddp": st.builds(
        p.ddp,
        st.integers(0, 12),
        levels,
        st.sampled_from([0, p.PUSH, p.TIMECODE]),
        kind=st.sampled_from([0, 0x0B, 0x1B, 0x23]),
    ),
    "sacn": st.builds(p.sacn, few, levels, few, source=few, priority=few, sync=few)
    | st.builds(p.sacn_sync, few, source=few),
    "artnet": st.builds(p.art_dmx, few, levels, few)
    | st.builds(p.art_poll, few, few)
    | st.just(p.art_sync()),
    "opc": st.builds(p.opc, few, levels),
}
WHOLE = grey(1, 2, 3)
WHOLE_IN = {
    "ddp": [p.ddp(0, WHOLE)],
    "sacn": [p.sacn(n, grey(n)) for n in (1, 2, 3)],
    "artnet": [p.art_dmx(n - 1, grey(n)) for n in (1, 2, 3)],
    "opc": [p.opc(0, WHOLE)],
}


@st.composite
def damaged(draw, sound):
    """Random bytes alone would never get past a header."""
    packet = draw(sound)
    at = draw(st.integers(0, len(packet)))
    junk = draw(st.binary(max_size=3))
    return p.patched(packet, at, junk) if junk else packet[:at]


@cache
def traffic(protocol):
    """Lists of a packet, its sender and the pause after it."""
    packets = SOUND[protocol] | damaged(SOUND[protocol]) | st.binary(max_size=700)
    steps = st.tuples(packets, st.sampled_from("12"), st.sampled_from([0, 0.01, 0.2, 3]))
    return st.lists(steps, max_size=12)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@seeded
@given(data=st.data())
def test_after_any_packets_a_sound_frame_is_shown(protocol, data):
    rig = Rig(protocol)
    for packet, host, seconds in data.draw(traffic(protocol)):
        errors = rig.tally.errors
        shown = rig.send(packet, host=f"127.0.0.{host}")
        assert not shown or rig.tally.errors == errors
        rig.wait(seconds)
    assert all(len(frame) == 9 for frame in rig.frames)
    rig.wait(5)
    assert rig.send(*WHOLE_IN[protocol]) == [WHOLE]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_packet_cut_before_its_data_is_an_error(protocol):
    rig, packet = Rig(protocol), WHOLE_IN[protocol][0]
    sizes = range(packet.rindex(grey(1)) + 1)
    assert rig.send(*(packet[:size] for size in sizes)) + rig.wait(1) == []
    assert rig.tally.errors == len(sizes)


@seeded
@given(st.lists(st.builds(p.opc, few, st.binary(max_size=300), few)), st.integers(1, 400))
def test_a_tcp_stream_gives_the_same_messages_however_it_is_cut(messages, size):
    stream, found = bytearray(), []
    for piece in p.pieces(b"".join(messages), size):
        stream += piece
        found += take_messages(stream)
    assert (found, stream) == (messages, b"")


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_ever_new_senders_and_addresses_take_no_more_memory(protocol):
    rig, generator = Rig(protocol), random.Random(1)

    def flood(numbers):
        for n in numbers:
            packets = {
                "ddp": [p.ddp(n % 9, b"x"), p.ddp(n, b"x"), p.ddp(0, b"x", target=n % 256)],
                "sacn": [
                    p.sacn(1, b"x", source=n, sync=n, name=b"%d" % n),
                    p.sacn(n, b"x"),
                    p.sacn_sync(n, source=n),
                ],
                "artnet": [p.art_dmx(0, b"x"), p.art_dmx(n, b"x"), p.art_sync()],
                "opc": [p.opc(n % 256, b"x")],
            }[protocol]
            rig.send(*packets, generator.randbytes(n % 60), host=f"127.0.{n // 256}.{n % 256}")
            rig.frames.clear()
            rig.sources.clear()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = flood(range(1, 300)), flood(range(300, 1800))
    finally:
        tracemalloc.stop()
    assert late - early < 10_000  # less than one pointer for each sender
    assert len(rig.joined) < 25
