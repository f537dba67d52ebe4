"""Multicast, broadcast and the usual ports, each scene in a network namespace of its own."""

import socket
import sys
from pathlib import Path

import pytest
import sacn

import icestrand
from icestrand_shows.bridge.bridge import Bridge
from icestrand_shows.bridge.settings import BridgeSettings
from sim_tests.support import network_packets as packets
from sim_tests.support.bridge_rigs import (
    LOOPBACK,
    PATIENCE,
    connect,
    grey,
    noise,
    preview,
    rgb,
    shown,
    until,
)
from sim_tests.support.namespace import run_in_namespace

UNIVERSES = 45  # Linux lets a socket join 20 groups


def serve(board, **choices):
    return Bridge(connect(board), BridgeSettings(**choices))


def multicast_on_more_groups_than_one_socket_may_join(board):
    sender = sacn.sACNsender(LOOPBACK, bind_port=0, universeDiscovery=False, sync_universe=999)
    for universe in range(1, UNIVERSES + 1):
        sender.activate_output(universe)
        sender[universe].multicast = True
    frames = [noise(3 * UNIVERSES, seed) for seed in range(3)]
    with serve(board, listen="0.0.0.0", universe_sizes=(3,)) as bridge:
        for frame in frames:
            for universe, levels in enumerate(packets.pieces(frame, 3), 1):
                sender[universe].dmx_data = tuple(levels)
            sender.flush()
            until(lambda frame=frame: frame in shown(board))
        assert bridge.tally.take_notices() == []


def a_sync_is_heard_on_its_own_group(board):
    with serve(board, listen="0.0.0.0") as bridge, socket.socket(type=socket.SOCK_DGRAM) as udp:

        def send(level):
            levels = grey(level) * UNIVERSES
            udp.sendto(packets.sacn(1, levels, level, sync=999), ("239.255.0.1", 5568))

        send(1)
        until(lambda: shown(board))
        udp.sendto(packets.sacn_sync(999), ("239.255.3.231", 5568))
        send(2)  # held for the next sync, and so replaced before it is ever a frame
        send(3)
        udp.sendto(packets.sacn_sync(999), ("239.255.3.231", 5568))
        until(lambda: shown(board)[-1][0] == 3)
    assert bridge.tally.frames_in == 2


def a_broadcast_poll_is_answered_on_the_consoles_port(board):
    with serve(board, listen="0.0.0.0"), socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("127.0.0.2", 6454))
        listener.settimeout(PATIENCE)
        with socket.socket(type=socket.SOCK_DGRAM) as console:
            console.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            console.bind(("127.0.0.2", 0))
            console.sendto(packets.art_poll(), ("127.255.255.255", 6454))
        assert listener.recv(1000)[8:14] == b"\x00\x21" + socket.inet_aton(LOOPBACK)


def a_broadcast_ddp_query_is_answered(board):
    with serve(board, listen="0.0.0.0"), socket.socket(type=socket.SOCK_DGRAM) as asker:
        asker.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        asker.settimeout(PATIENCE)
        asker.sendto(packets.ddp(0, b"", packets.QUERY, target=251), ("127.255.255.255", 4048))
        assert b'"man":"icestrand"' in asker.recv(1024)


def by_default_only_the_usual_ports_on_loopback_are_open(board):
    with serve(board):
        bound = {
            kind: {line.split()[1] for line in Path("/proc/net", kind).read_text().splitlines()[1:]}
            for kind in ("udp", "tcp")
        }
    address = f"{int.from_bytes(socket.inet_aton(LOOPBACK), sys.byteorder):08X}"
    assert bound["udp"] == {f"{address}:{port:04X}" for port in (4048, 5568, 6454, 7890)}
    assert f"{address}:{7890:04X}" in bound["tcp"]


def an_address_of_another_computer_is_refused(board):
    with pytest.raises(icestrand.IcestrandError, match="one of this computer's addresses"):
        serve(board, listen="192.0.2.1")


SCENES = (
    multicast_on_more_groups_than_one_socket_may_join,
    a_sync_is_heard_on_its_own_group,
    a_broadcast_poll_is_answered_on_the_consoles_port,
    a_broadcast_ddp_query_is_answered,
    by_default_only_the_usual_ports_on_loopback_are_open,
    an_address_of_another_computer_is_refused,
)


def on_a_board(name):
    with preview(rgb(UNIVERSES)) as board:
        globals()[name](board)


@pytest.mark.slow
@pytest.mark.parametrize("scene", [scene.__name__ for scene in SCENES])
def test_in_a_namespace(scene):
    run_in_namespace(on_a_board, scene)
