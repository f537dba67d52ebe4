"""Reads every socket, and hands what arrives to its protocol's receiver."""

import selectors
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from math import inf

from ..frames.assembler import ShowFrame
from ..frames.channel_map import ChannelMap
from ..protocols.artnet import ArtnetReceiver
from ..protocols.ddp import DdpReceiver
from ..protocols.opc import OpcReceiver, is_web, take_messages
from ..protocols.receiver import Address, Receiver, ReplyQueue
from ..protocols.sacn import SacnReceiver
from ..settings import TITLES
from ..tally import Tally
from .datagrams import BATCH, ReadBatch, batch_reader
from .multicast import MulticastGroups
from .sockets import address_towards, lost_packets, open_udp, open_udp_and_tcp, reply

_TICK_SECONDS = 0.025
# Inside a frame, a wake-up for each packet would cost more than the packets do.
_GATHER_SECONDS = 0.0003
_READ_BYTES = 1 << 16  # from a TCP stream
_BATCHES_A_TURN = 4  # from one socket, before the others get a turn
_MAX_CLIENTS = 16
_LOSS_CHECK_SECONDS = 1.0


@dataclass
class _OpcClient:
    """A TCP connection to the OPC port."""

    receiver: Receiver
    address: Address
    heard: float
    stream: bytearray = field(default_factory=bytearray)  # less than one message


class Listener:
    """Owns the sockets and the receivers of the protocols that are on. One thread polls it."""

    def __init__(self, channel_map: ChannelMap, tally: Tally, show: ShowFrame) -> None:
        settings = channel_map.settings
        self.ports: dict[str, int] = {}
        self._tally = tally
        self._receivers: list[Receiver] = []
        self._clients: dict[socket.socket, _OpcClient] = {}
        self._udp: dict[str, socket.socket] = {}
        self._due = self._loss_check_due = 0.0
        self._heard_until = 0.0  # every datagram that arrived before this time has been handled
        with ExitStack() as self._opened:
            self._selector = self._opened.enter_context(selectors.DefaultSelector())
            for protocol, port in settings.ports.items():
                self._open(protocol, settings.listen, port, channel_map, show)
            self._opened = self._opened.pop_all()

    def poll(self) -> float:
        """Waits a moment for packets, and handles them. Returns the time up to which it has all."""
        # A time-out counts only up to a time before the sockets were read, so that a stall of
        # our own never passes for a sender's silence.
        self._heard_until = before = time.perf_counter()
        ready = self._selector.select(min(self._due - before, _TICK_SECONDS))
        for key, _ in ready:
            key.data()
        self._due = min(receiver.tick(self._heard_until) for receiver in self._receivers)
        caught_up = self._heard_until == before
        if ready and caught_up and self._due < inf:
            time.sleep(_GATHER_SECONDS)
        if before >= self._loss_check_due:
            self._loss_check_due = before + _LOSS_CHECK_SECONDS
            self._check_losses()
        return self._heard_until

    def clear(self) -> None:
        """Forgets the levels that the senders have set."""
        for receiver in self._receivers:
            receiver.clear()

    def close(self) -> None:
        for tcp in self._clients:
            tcp.close()
        self._opened.close()

    def _open(
        self, protocol: str, host: str, port: int, channel_map: ChannelMap, show: ShowFrame
    ) -> None:
        common = channel_map, self._tally, show
        if protocol == "opc":
            udp, tcp = open_udp_and_tcp(protocol, host, port, self._tally)
            self._opened.enter_context(tcp)
        else:
            udp = open_udp(protocol, host, port, self._tally)
        self._opened.enter_context(udp)
        port = self.ports[protocol] = udp.getsockname()[1]
        self._udp[protocol] = udp
        receiver: Receiver
        if protocol == "ddp":
            receiver = DdpReceiver(*common, ReplyQueue(partial(reply, udp)))
        elif protocol == "sacn":
            groups = self._opened.enter_context(closing(MulticastGroups(udp, self._tally)))
            receiver = SacnReceiver(*common, groups.join)
        elif protocol == "artnet":
            # Some consoles poll from one port and listen on Art-Net's own.
            reply_queue = ReplyQueue(partial(reply, udp, also_at_port=port))
            receiver = ArtnetReceiver(*common, reply_queue, partial(address_towards, udp))
        else:
            receiver = OpcReceiver(*common)
            self._watch(tcp, partial(self._accept, tcp, receiver))
        self._watch(udp, partial(self._read_datagrams, batch_reader(udp), receiver))
        self._receivers.append(receiver)

    def _watch(self, sock: socket.socket, handler: Callable[[], None]) -> None:
        self._selector.register(sock, selectors.EVENT_READ, handler)

    def _read_datagrams(self, read_batch: ReadBatch, receiver: Receiver) -> None:
        for _ in range(_BATCHES_A_TURN):
            datagrams = read_batch()
            for packet, sender, arrival in datagrams:
                receiver.receive(packet, sender, arrival)
            if len(datagrams) < BATCH:
                return
        # More may be waiting, which arrived at any time after the last that was read.
        self._heard_until = min(self._heard_until, arrival)

    def _check_losses(self) -> None:
        for protocol, udp in self._udp.items():
            if lost_packets(udp):
                self._tally.warn(
                    "lost packets",
                    f"the system has dropped {TITLES[protocol]} packets, so parts of frames came "
                    "late. Run sysctl -w net.core.rmem_max=4194304, and start the bridge again.",
                )

    def _accept(self, listener: socket.socket, receiver: Receiver) -> None:
        try:
            tcp, address = listener.accept()
        except OSError:  # the client has given up already
            return
        if len(self._clients) == _MAX_CLIENTS:
            # A client that lost its power never says goodbye, so the quietest makes room.
            self._drop(min(self._clients, key=lambda each: self._clients[each].heard))
        tcp.setblocking(False)
        self._clients[tcp] = _OpcClient(receiver, address, time.perf_counter())
        self._watch(tcp, partial(self._read_stream, tcp))

    def _read_stream(self, tcp: socket.socket) -> None:
        if not (client := self._clients.get(tcp)):  # it made room earlier in this poll
            return
        try:
            data = tcp.recv(_READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        client.heard = time.perf_counter()
        client.stream += data
        if is_web(client.stream):
            self._tally.warn(
                "opc web",
                f"refused a WebSocket or other web client from {client.address[0]} on the OPC "
                "port. Have it send plain OPC, over TCP or UDP.",
            )
            self._drop(tcp)
            return
        for message in take_messages(client.stream):
            client.receiver.receive(message, client.address, client.heard)
        if not data:
            self._drop(tcp)

    def _drop(self, tcp: socket.socket) -> None:
        if self._clients.pop(tcp).stream:
            self._tally.errors += 1  # it ended inside a message
        self._selector.unregister(tcp)
        tcp.close()
