"""A simulated board's TCP port on loopback, for one host at a time."""

import select
import socket
from contextlib import suppress

from icestrand_contract.errors import LinkError

_HOST = "127.0.0.1"


def listen(tcp_port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, tcp_port))
    except OSError as error:
        raise LinkError(f"cannot listen on port {tcp_port}: {error}. Pick another one.") from None


class Server:
    """Carries bytes to and from the host. A second host waits until the first has left.

    `socket_bytes` bounds what the system holds for the board, as a serial driver would.
    """

    def __init__(self, tcp_port: int, socket_bytes: int | None = None) -> None:
        self._listener = listen(tcp_port)
        self._client: socket.socket | None = None
        if socket_bytes:
            self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, socket_bytes)
        self.url = "socket://{}:{}".format(*self._listener.getsockname())

    @property
    def connected(self) -> bool:
        return self._client is not None

    def receive(self, most: int, wait_seconds: float) -> bytes:
        """What the host has sent, which may be nothing."""
        if not select.select([self._client or self._listener], [], [], wait_seconds)[0]:
            return b""
        if not self._client:
            with suppress(ConnectionError):
                self._client, _ = self._listener.accept()
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        data = b""
        with suppress(OSError):
            data = self._client.recv(most)
        if not data:
            self.hang_up()
        return data

    def send(self, data: bytes) -> None:
        if self._client:
            # As with a real bridge, replies that nobody reads are lost.
            with suppress(OSError):
                self._client.send(data)

    def hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None

    def close(self) -> None:
        self.hang_up()
        self._listener.close()
