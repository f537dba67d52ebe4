"""Opens the listening sockets, with clear errors, and does what else needs the system's help."""

import errno
import socket
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from icestrand_contract.errors import IcestrandError

from ..protocols.receiver import Address
from ..settings import EVERY_INTERFACE, TITLES
from ..tally import Tally

# A frame arrives as one burst. Linux grants what it can of a size; macOS refuses one too large.
_BUFFER_SIZES = (1 << 19, 1 << 22)
# Senders of these bind the protocol's port too, and may run on this computer.
_SHARED = ("sacn", "artnet")
_PICKS = 20  # how often the system is asked for a free port
_SO_MEMINFO = 55  # Linux's, which Python does not name
_MEMINFO = struct.Struct("32xI")  # eight other counts, then the packets dropped


def open_udp(protocol: str, host: str, port: int, tally: Tally) -> socket.socket:
    with _opening(protocol, host, port, socket.SOCK_DGRAM) as udp:
        for size in _BUFFER_SIZES:
            with suppress(OSError):
                udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
        try:
            udp.bind((host, port))
        except OSError as error:
            if protocol not in _SHARED or error.errno != errno.EADDRINUSE:
                raise
            _share(udp)
            udp.bind((host, port))
            tally.warn(
                f"{protocol} shared",
                f"another program also has the {TITLES[protocol]} port, {port}, and may take the "
                "packets. Unless it is your sender, stop it.",
            )
        if protocol in _SHARED:
            _share(udp)
        return udp


def open_udp_and_tcp(
    protocol: str, host: str, port: int, tally: Tally
) -> tuple[socket.socket, socket.socket]:
    """Opens a UDP and a TCP socket on one port.

    A port that the system picks for UDP may be in use for TCP, so it is asked several times.
    """
    tries_left = _PICKS if port == 0 else 1
    while True:
        udp = open_udp(protocol, host, port, tally)
        try:
            return udp, _open_tcp(protocol, host, udp.getsockname()[1])
        except IcestrandError:
            udp.close()
            tries_left -= 1
            if not tries_left:
                raise


def _open_tcp(protocol: str, host: str, port: int) -> socket.socket:
    with _opening(protocol, host, port, socket.SOCK_STREAM) as tcp:
        if sys.platform != "win32":  # there it would take a port that is in use
            _share(tcp)  # so that a restart need not wait for old connections to die
        tcp.bind((host, port))
        tcp.listen()
        return tcp


def reply(udp: socket.socket, packet: bytes, asker: Address, also_at_port: int = 0) -> None:
    host, port = asker
    for each in {port, also_at_port or port}:
        with suppress(OSError):  # it will ask again
            udp.sendto(packet, (host, each))


def address_towards(udp: socket.socket, peer: Address) -> str:
    """The IP address at which `peer` reaches this socket."""
    own = udp.getsockname()[0]
    if own == EVERY_INTERFACE:
        with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(peer)  # picks a route and sends nothing
            own = probe.getsockname()[0]
    return str(own)


def lost_packets(udp: socket.socket) -> int:
    """How many packets did not fit into the socket's buffer. 0 where the system does not tell."""
    if sys.platform == "linux":
        with suppress(OSError, struct.error):
            counts = udp.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size)
            return int(_MEMINFO.unpack(counts)[0])
    return 0


def _share(sock: socket.socket) -> None:
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)


@contextmanager
def _opening(protocol: str, host: str, port: int, kind: int) -> Iterator[socket.socket]:
    sock = socket.socket(socket.AF_INET, kind)
    sock.setblocking(False)
    try:
        yield sock
    except OSError as error:
        sock.close()
        cure = f"Choose another port (--protocol {protocol}:PORT), or only other protocols."
        if error.errno == errno.EADDRINUSE:
            cure = f"Stop the program that has the port, or give --protocol {protocol}:PORT."
        elif error.errno == errno.EADDRNOTAVAIL:
            cure = f"Give --listen one of this computer's addresses, or {EVERY_INTERFACE}."
        raise IcestrandError(
            f"cannot listen for {TITLES[protocol]} on {host}:{port}: {error.strerror}. {cure}"
        ) from None
