"""Reading datagrams in batches, and timing them by their arrival."""

import socket
import sys
import time
from contextlib import closing
from functools import partial

import pytest

from icestrand_shows.bridge.network import datagrams
from icestrand_shows.bridge.network.datagrams import BATCH, batch_reader
from icestrand_shows.bridge.network.listener import Listener
from icestrand_shows.bridge.tally import Tally
from sim_tests.support.bridge_rigs import LOOPBACK, PATIENCE, Rig, grey, noise, rgb, send, until
from sim_tests.support.network_packets import sacn

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells arrival times")


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((LOOPBACK, 0))
        udp.setblocking(False)
        yield udp


@pytest.fixture(params=["this system's", "one by one"])
def read(request, udp):
    if request.param == "one by one":
        return partial(datagrams._read_one_by_one, udp)
    return batch_reader(udp)


@pytest.fixture
def stamped(udp, monkeypatch):
    """A reader, once Linux has begun to stamp arrivals: it does so a moment after it is asked."""
    monkeypatch.setattr(datagrams, "_MAX_AGE_SECONDS", PATIENCE)  # a busy computer reads late
    read = batch_reader(udp)
    until(lambda: age_after(0.02, udp, read) >= 0.019)
    return read


def age_after(seconds, udp, read):
    send(udp.getsockname()[1], b"x")
    time.sleep(seconds)
    now = time.perf_counter()
    ((_, _, arrival),) = read()
    return now - arrival


def read_all(read, count):
    found = []
    until(lambda: found.extend(read()) or len(found) >= count)
    return found


def test_datagrams_come_whole_and_in_order_each_with_its_own_sender(udp, read):
    largest = 65_507 if sys.platform == "linux" else 9000
    with socket.socket(type=udp.type) as one, socket.socket(type=udp.type) as other:
        one.bind((LOOPBACK, 0))
        other.bind((LOOPBACK, 0))
        # The second round finds the slots full of the first.
        for sizes in ([638, largest, 0, 1, 1450], [3, 0, 700]):
            sent = [(noise(size, size), other if size % 2 else one) for size in sizes]
            start = time.perf_counter()
            for packet, sender in sent:
                sender.sendto(packet, udp.getsockname())
            found = read_all(read, len(sent))
            assert [each[:2] for each in found] == [(p, s.getsockname()) for p, s in sent]
            assert all(start - 0.001 < arrival <= time.perf_counter() for *_, arrival in found)
            assert read() == []


def test_what_does_not_fit_a_batch_comes_in_the_next(udp, read):
    packets = [b"%d" % number for number in range(BATCH + 5)]
    send(udp.getsockname()[1], *packets)
    first = until(read)
    assert len(first) <= BATCH
    rest = read_all(read, len(packets) - len(first))
    assert [packet for packet, *_ in first + rest] == packets


@linux_only
def test_a_datagram_that_is_read_late_has_the_time_of_its_arrival(udp, stamped):
    until(lambda: age_after(0.1, udp, stamped) >= 0.099)  # again, if we were held up in reading


@linux_only
@pytest.mark.parametrize("step", [-3600, 3600])
def test_setting_the_clock_does_not_move_an_arrival(udp, stamped, monkeypatch, step):
    time_of_day = time.time
    monkeypatch.setattr(time, "time", lambda: time_of_day() + step)
    assert -PATIENCE < age_after(0, udp, stamped) <= 0


@linux_only
def test_a_backlog_that_takes_several_turns_to_read_tears_no_frame(stamped, monkeypatch):
    monkeypatch.setattr("icestrand_shows.bridge.network.listener._BATCHES_A_TURN", 1)
    universes = range(1, BATCH + 7)
    rig = Rig("sacn", [rgb(len(universes))], universe_sizes=(3,), ports={"sacn": 0})
    frames = [[sacn(each, grey(number), number) for each in universes] for number in (1, 2)]

    def read_two_frames_late():
        """What is shown, or None if we were held up within a frame, as no sender may be."""
        shown = []
        with closing(Listener(rig.map, Tally(), lambda frame, *_: shown.append(frame))) as listener:
            for packets in frames:
                start = time.perf_counter()
                send(listener.ports["sacn"], *packets)
                if time.perf_counter() > start + 0.05:
                    return None
                time.sleep(0.15)  # longer than any silence that ends a frame

            def poll_slowly():
                listener.poll()
                time.sleep(0.02)  # as if another thread held us up
                return len(shown) >= 2

            until(poll_slowly)
        return shown

    assert until(read_two_frames_late) == [grey(1) * len(universes), grey(2) * len(universes)]
