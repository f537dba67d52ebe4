"""A simulated board's USB cable: a TCP port on loopback, which can stall and be unplugged."""

import select
import socket
import sys
import threading
import time
from contextlib import suppress

from icestrand_contract.errors import LinkError

_HOST = "127.0.0.1"
# With the host's own, the socket then holds about as much as a serial driver. So a write blocks.
_SOCKET_BYTES = 2048
_STALLED_NAP_SECONDS = 0.001
_PLUG_SECONDS = 60.0  # for a slow simulator to get round to it


class Cable:
    """Carries bytes to and from one host. A second host waits until the first has left.

    One thread calls `receive` again and again. Any thread may use the rest. `buffer_bytes` is the
    size of the USB chip's buffer in each direction.
    """

    def __init__(self, tcp_port: int, buffer_bytes: int) -> None:
        self.buffer_bytes = buffer_bytes
        listener = _listen(tcp_port)
        self._listener: socket.socket | None = listener
        self._client: socket.socket | None = None
        self._tcp_port = listener.getsockname()[1]
        self.url = f"socket://{_HOST}:{self._tcp_port}"
        self._changed = threading.Condition()
        self._plugged = True
        self._closed = False
        self._stalled_until = 0.0
        self._held_replies = b""

    @property
    def connected(self) -> bool:
        return self._client is not None

    def stall(self, seconds: float) -> None:
        """Carries nothing in either direction for that long from now."""
        self._stalled_until = time.monotonic() + seconds

    def set_plugged(self, plugged: bool) -> None:
        """Returns once the port has gone, or is back."""
        with self._changed:
            self._plugged = plugged
            self._changed.wait_for(
                lambda: self._closed or bool(self._listener) == plugged, _PLUG_SECONDS
            )

    def receive(self, most: int, wait_seconds: float) -> bytes:
        """What the host has sent, which may be nothing."""
        if bool(self._listener) != self._plugged:
            self._follow_plug()
        if not self._listener or self._is_stalled():
            time.sleep(min(wait_seconds, _STALLED_NAP_SECONDS))
            return b""
        if self._held_replies:
            self.send(b"")
        readable, _, _ = select.select([self._client or self._listener], [], [], wait_seconds)
        if not readable or self._is_stalled():
            return b""
        if not self._client:
            self._accept(self._listener)
            return b""
        data = b""
        with suppress(OSError):
            data = self._client.recv(most)
            if sys.platform == "linux":  # or a full socket would wait 40 ms to be acknowledged
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        if not data:
            self._hang_up()
        return data

    def send(self, data: bytes) -> None:
        """As with a real USB chip, replies are lost if nobody reads them or its buffer is full."""
        with self._changed:
            data, self._held_replies = self._held_replies + data, b""
            if self._client and self._is_stalled():
                self._held_replies = data[: self.buffer_bytes]
            elif self._client:
                with suppress(OSError):
                    self._client.send(data)

    def close(self) -> None:
        """Only once `receive` is no longer called."""
        self._closed, self._plugged = True, False
        self._follow_plug()

    def _is_stalled(self) -> bool:
        return time.monotonic() < self._stalled_until

    def _accept(self, listener: socket.socket) -> None:
        with suppress(OSError):  # the host has given up already
            client, _ = listener.accept()
            self._client = client
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _hang_up(self) -> None:
        with self._changed:
            if self._client:
                self._client.close()
            self._client, self._held_replies = None, b""

    def _follow_plug(self) -> None:
        with self._changed:
            self._hang_up()
            self._stalled_until = 0.0
            if self._listener:
                self._listener.close()
            self._listener = _listen(self._tcp_port) if self._plugged else None
            self._changed.notify_all()


def _listen(tcp_port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, tcp_port))
    except OSError as error:
        raise LinkError(f"cannot listen on port {tcp_port}: {error}. Pick another one.") from None
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BYTES)
    return listener
