"""Subscribes to sACN's multicast groups."""

import errno
import socket
import struct
import sys

from ..settings import EVERY_INTERFACE
from ..tally import Tally


class MulticastGroups:
    """The groups that a socket has joined.

    Only a socket that is bound to every interface hears multicast, so no other one joins.

    Linux lets a socket join 20 groups, but hands it the packets of groups that other sockets
    joined. So spare sockets hold the rest, and one socket still gets all packets in their order.
    """

    def __init__(self, udp: socket.socket, tally: Tally) -> None:
        self._sockets = [udp]
        self._tally = tally
        self._joined: set[int] = set()
        self._interfaces = _interfaces() if udp.getsockname()[0] == EVERY_INTERFACE else []

    def join(self, universe: int) -> None:
        if universe in self._joined:
            return
        self._joined.add(universe)
        group = bytes((239, 255)) + universe.to_bytes(2, "big")
        errors = []
        for interface in self._interfaces:
            try:
                self._add(group + interface)
            except OSError as error:
                errors.append(error)
        # Some interfaces have no IPv4, so only a failure on all of them counts.
        if errors and len(errors) == len(self._interfaces):
            self._tally.warn(
                "multicast",
                f"cannot join the multicast group of sACN universe {universe}: "
                f"{errors[0].strerror}. Check the network, or have the sender use unicast.",
            )

    def close(self) -> None:
        for spare in self._sockets[1:]:
            spare.close()

    def _add(self, request: bytes) -> None:
        try:
            self._sockets[-1].setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        except OSError as error:
            if error.errno != errno.ENOBUFS or sys.platform != "linux":
                raise
            self._sockets.append(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            self._sockets[-1].setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)


def _interfaces() -> list[bytes]:
    """The end of a membership request for each interface, or else for the default one."""
    default = socket.inet_aton(EVERY_INTERFACE)
    if sys.platform != "linux":
        return [default]
    # A show's network is often not the one with the default route.
    return [default + struct.pack("i", index) for index, _ in socket.if_nameindex()]
