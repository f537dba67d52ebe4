"""The whole bridge, between sockets on loopback and a preview board."""

import json
import socket
import sys
from contextlib import ExitStack, suppress

import pytest

from icestrand import IcestrandError
from icestrand_shows.bridge.bridge import Bridge
from icestrand_shows.bridge.network import sockets
from icestrand_shows.bridge.settings import BridgeSettings
from sim_tests.support.bridge_rigs import (
    LOOPBACK,
    PATIENCE,
    SkippingClock,
    connect,
    grey,
    open_bridge,
    preview,
    rgb,
    rgbw,
    send,
    shown,
    shows,
    until,
)
from sim_tests.support.network_packets import (
    PUSH,
    QUERY,
    TERMINATED,
    art_dmx,
    art_poll,
    ddp,
    opc,
    sacn,
)

STRIPS = rgb(1, 2)


@pytest.fixture
def board():
    with preview(STRIPS) as board:
        yield board


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return SkippingClock(monkeypatch)


@pytest.fixture
def bridge(board):
    with open_bridge(board) as bridge:
        yield bridge
        assert bridge.running


def told(bridge, text):
    return until(lambda: [each for each in bridge.tally.take_notices() if text in each])


def opc_client(bridge):
    return socket.create_connection((LOOPBACK, bridge.ports["opc"]), timeout=PATIENCE)


def test_every_protocol_reaches_the_board_over_udp(board, bridge):
    for protocol, packet, level, source in [
        ("ddp", ddp(0, grey(1, 1), PUSH), 1, "DDP 127.0.0.1"),
        ("sacn", sacn(1, grey(2, 2), name=b"desk"), 2, "sACN 127.0.0.1 (desk)"),
        ("artnet", art_dmx(0, grey(3, 3)), 3, "Art-Net 127.0.0.1"),
        ("opc", opc(0, grey(4, 4)), 4, "OPC 127.0.0.1"),
    ]:
        send(bridge.ports[protocol], b"", b"\xff" * 60_001, packet)
        shows(board, grey(level, level))
        assert bridge.tally.source == source
    tally = bridge.tally
    until(lambda: tally.frames_out == 4)
    assert (tally.frames_in, tally.frames_out, tally.dropped, tally.errors) == (4, 4, 0, 8)


def test_an_incomplete_frame_needs_no_further_packet_to_be_shown(board, bridge):
    send(bridge.ports["ddp"], ddp(3, grey(7)))
    assert until(lambda: shown(board)) == [grey(0, 7)]


def test_a_console_that_polls_learns_the_address_and_the_universe(board):
    with open_bridge(board, artnet_universe=0x1234) as bridge:
        with socket.socket(type=socket.SOCK_DGRAM) as console:
            console.settimeout(PATIENCE)
            console.bind((LOOPBACK, 0))
            console.sendto(art_poll(), (LOOPBACK, bridge.ports["artnet"]))
            reply = console.recv(1000)
    assert socket.inet_ntoa(reply[10:14]) == LOOPBACK
    assert (reply[18], reply[19], reply[190]) == (0x12, 3, 4)


def test_a_ddp_query_is_answered_to_its_asker(bridge):
    with socket.socket(type=socket.SOCK_DGRAM) as asker:
        asker.settimeout(PATIENCE)
        asker.sendto(ddp(0, b"", QUERY, target=250), (LOOPBACK, bridge.ports["ddp"]))
        assert len(json.loads(asker.recv(1024)[10:])["config"]["ports"]) == 2


def test_chains_null_pixels_groups_and_every_kind_of_chip_reach_the_right_leds():
    strips = [
        rgb(2, skip=1, group=2, name="trunk"),
        rgbw(1, after="trunk"),
        {"chip": "ws2805", "length": 1},
        {"chip": "ws2816", "length": 1},
        {"chip": "lc8812b-3535", "length": 1},
    ]

    def leds():
        return [pixels.tolist() for pixels in board.last_frame()]

    trunk = [[0, 0, 0], [1, 2, 3], [1, 2, 3], [4, 5, 6], [4, 5, 6]]
    with preview(*strips) as board, open_bridge(board) as bridge:
        send(bridge.ports["sacn"], sacn(1, range(1, 22)))
        wide = [16 * 257, 17 * 257, 18 * 257]
        raw = [trunk, [[7, 8, 9, 10]], [[11, 12, 13, 14, 15]], [wide], [[19, 20, 21]]]
        until(lambda: leds() == raw)
        send(bridge.ports["ddp"], ddp(0, range(1, 19), PUSH))
        wide = [13 * 257, 14 * 257, 15 * 257]
        from_rgb = [trunk, [[7, 8, 9, 0]], [[10, 11, 12, 0, 0]], [wide], [[16, 17, 18]]]
        until(lambda: leds() == from_rgb)


def test_the_strips_go_black_when_the_senders_fall_silent_and_forget_their_levels(board, clock):
    with open_bridge(board, blank_after=1000) as bridge:
        send(bridge.ports["ddp"], ddp(0, grey(1, 2), PUSH))
        shows(board, grey(1, 2))
        clock.skip(1000)
        until(lambda: shown(board)[-2:] == [grey(1, 2), grey(0, 0)])
        told(bridge, "No frame has come for 1000 s")
        send(bridge.ports["ddp"], ddp(3, grey(3), PUSH))
        until(lambda: grey(0, 3) in shown(board))


def test_the_strips_stay_lit_until_blank_after_has_passed(board, clock):
    with open_bridge(board, blank_after=2 * clock.SOURCE_SECONDS) as bridge:
        send(bridge.ports["ddp"], ddp(0, grey(1, 2), PUSH))
        shows(board, grey(1, 2))
        clock.skip(clock.SOURCE_SECONDS)
        until(lambda: bridge.state == "no sender")
    assert shown(board) == [grey(1, 2)]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux counts them")
def test_packets_that_the_system_drops_are_warned_of(board, monkeypatch):
    monkeypatch.setattr("icestrand_shows.bridge.network.sockets._BUFFER_SIZES", (4096,))
    bridge = open_bridge(board)
    send(bridge.ports["ddp"], *[ddp(0, grey(1, 2))] * 100)
    with bridge:
        assert "rmem_max" in told(bridge, "the system has dropped DDP packets")[0]


def test_opc_clients_on_tcp_keep_their_own_streams(board, bridge):
    message = opc(0, grey(1, 2))
    with opc_client(bridge) as slow, opc_client(bridge) as other:
        slow.sendall(message[:5])
        other.sendall(opc(0, b"config", 255) + opc(0, grey(3, 4)) + message[:7])
        shows(board, grey(3, 4))
        slow.sendall(message[5:])
        shows(board, grey(1, 2))
    until(lambda: bridge.tally.errors)
    assert (bridge.tally.frames_in, bridge.tally.errors) == (2, 1)


@pytest.mark.parametrize(
    "opening", [b"GET / HTTP/1.1\r\nUpgrade: websocket\r\n\r\n", b"\x16\x03\x01\x02\x00"]
)
def test_a_websocket_client_on_the_opc_port_is_refused(bridge, opening):
    with opc_client(bridge) as client:
        client.sendall(opening)
        assert client.recv(1) == b""
    assert "plain OPC" in told(bridge, "refused a WebSocket")[0]


def test_the_quietest_of_too_many_clients_makes_room(board, bridge):
    with ExitStack() as stack:
        clients = []
        for number in range(17):
            clients.append(stack.enter_context(opc_client(bridge)))
            for level, client in enumerate((clients[-1], clients[0])):
                client.sendall(opc(0, grey(number, level)))
                shows(board, grey(number, level))
        assert clients[1].recv(1) == b""


def test_a_slow_board_loses_old_frames_and_never_the_newest(board, bridge):
    board.stall()
    for number in range(1, 101):
        send(bridge.ports["ddp"], ddp(0, grey(number, number), PUSH))
        until(lambda sent=number: bridge.tally.frames_in == sent)
    board.resume()
    shows(board, grey(100, 100))
    assert shown(board) == sorted(shown(board))
    until(lambda: bridge.tally.frames_out == len(shown(board)))
    assert bridge.tally.frames_out <= 100 - bridge.tally.dropped < 100


def test_stopping_delivers_the_last_frame_and_frees_the_ports(board, monkeypatch):
    monkeypatch.setattr("icestrand_shows.bridge.bridge._STOP_SECONDS", PATIENCE)
    with open_bridge(board) as bridge:
        board.stall()
        send(bridge.ports["ddp"], *(ddp(0, grey(n, n), PUSH) for n in range(10)))
        until(lambda: bridge.tally.frames_in == 10)
        board.resume()
    assert shown(board)[-1] == grey(9, 9)
    with Bridge(connect(board), BridgeSettings(ports=bridge.ports)) as again:
        assert again.tally.take_notices() == []


@pytest.mark.parametrize("meanwhile", [[], [2, 3]], ids=["still scene", "moving scene"])
def test_a_board_that_comes_back_gets_the_newest_frame(board, meanwhile):
    def show(channels):
        boards.show(channels)
        handed_over.append(channels.tobytes())

    boards, handed_over = connect(board), []
    newest = grey(3, 3) if meanwhile else grey(1, 1)
    with Bridge(boards, BridgeSettings(ports={"ddp": 0}), show) as bridge:
        send(bridge.ports["ddp"], ddp(0, grey(1, 1), PUSH))
        shows(board, grey(1, 1))
        board.close()
        told(bridge, "Waiting for the board")
        assert bridge.state.endswith("| no board")
        send(bridge.ports["ddp"], *(ddp(0, grey(n, n), PUSH) for n in meanwhile))
        until(lambda: bridge.tally.frames_in == 1 + len(meanwhile))
        until(lambda: newest in handed_over)
        with preview(STRIPS, port=board.port) as again:
            assert until(lambda: shown(again)) == [newest]
            assert "no board" not in bridge.state
            send(bridge.ports["ddp"], ddp(0, grey(4, 4), PUSH))
            shows(again, grey(4, 4))
        assert bridge.running


def test_a_board_with_other_strips_is_not_fed(board, bridge):
    board.close()
    send(bridge.ports["ddp"], ddp(0, grey(1, 1), PUSH))
    with preview(rgb(2), port=board.port) as other:
        told(bridge, "other strips")
    assert shown(other) == []
    assert "no board" in bridge.state


def test_two_senders_at_once_are_warned_of(board, bridge, monkeypatch):
    monkeypatch.setattr("icestrand_shows.bridge.bridge._FLICKER_SECONDS", 1000)
    for level, protocol in enumerate(["opc", "artnet", "opc"]):
        packet = opc if protocol == "opc" else art_dmx
        send(bridge.ports[protocol], packet(0, grey(level, level)))
        shows(board, grey(level, level))
    assert "OPC 127.0.0.1 and Art-Net 127.0.0.1" in told(bridge, "both sending")[0]


def test_a_backup_that_takes_over_again_is_not_warned_of(board, bridge, monkeypatch):
    monkeypatch.setattr("icestrand_shows.bridge.bridge._FLICKER_SECONDS", 0)
    desk = {"source": 2, "name": b"desk", "priority": 150}
    send(
        bridge.ports["sacn"],
        sacn(1, grey(1, 1), 1),
        sacn(1, grey(2, 2), 1, **desk),
        sacn(1, grey(2, 2), 2, **desk, options=TERMINATED),
        sacn(1, grey(3, 3), 2),
    )
    shows(board, grey(3, 3))
    assert bridge.tally.take_notices() == []


@pytest.mark.parametrize(
    ("protocol", "kind"),
    [("ddp", socket.SOCK_DGRAM), ("sacn", socket.SOCK_DGRAM), ("opc", socket.SOCK_STREAM)],
)
def test_a_port_in_use_is_named_and_the_board_is_let_go(board, protocol, kind):
    boards = connect(board)
    with socket.socket(type=kind) as other:
        other.bind((LOOPBACK, 0))
        port = other.getsockname()[1]
        with pytest.raises(IcestrandError, match=f":{port}: .* --protocol {protocol}:PORT"):
            Bridge(boards, BridgeSettings(ports={protocol: port}))
    with pytest.raises(IcestrandError, match="closed"):
        boards.statuses()


def test_a_picked_port_that_is_in_use_for_tcp_is_picked_again(board, monkeypatch):
    open_udp, picked = sockets.open_udp, []

    def first_one_taken(*arguments):
        udp = open_udp(*arguments)
        picked.append(udp.getsockname()[1])
        if len(picked) == 1:
            with suppress(OSError):  # then it is taken already
                other.bind(udp.getsockname())
                other.listen()
        return udp

    monkeypatch.setattr(sockets, "open_udp", first_one_taken)
    with socket.socket() as other, open_bridge(board, protocols=["opc"]) as bridge:
        assert bridge.ports["opc"] in picked[1:]
        opc_client(bridge).close()


def test_the_port_of_a_console_on_this_computer_is_shared(board):
    with socket.socket(type=socket.SOCK_DGRAM) as console:
        console.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        console.bind((LOOPBACK, 0))
        ports = {"artnet": console.getsockname()[1]}
        with Bridge(connect(board), BridgeSettings(ports=ports)) as bridge:
            assert "another program also has the Art-Net port" in bridge.tally.take_notices()[0]
