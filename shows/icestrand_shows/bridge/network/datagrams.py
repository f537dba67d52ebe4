"""Reads the datagrams that wait on a UDP socket, many at a time.

Four full boards take 19,000 sACN packets a second. Each system call lets go of Python's global
lock, and the boards' threads then keep the reader waiting for it. Linux has `recvmmsg`, which reads
a whole batch in one call. Python's `socket` lacks it, so it is called through ctypes.

Linux also tells when each datagram arrived. That matters because pauses mark the ends of frames:
timed as they are read, a backlog has no pause between its frames, and one wherever we were held up.
"""

import ctypes
import mmap
import socket
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial

from ..protocols.receiver import Address

BATCH = 64  # datagrams
_SLOT_BYTES = 1 << 16  # more than any datagram
_SOCKADDR = struct.Struct(">2xH4s8x")  # a port and an IPv4 address
_SO_TIMESTAMP = 29  # Linux's, which Python does not name
# The sender's address, the header of a control message, and its seconds and microseconds.
_ENVELOPE = struct.Struct(f"{_SOCKADDR.size}s{struct.calcsize('Nii')}xll")
# Arrivals are stamped with the time of day. An age beyond this may be from setting the clock.
_MAX_AGE_SECONDS = 1.0
_REMEMBERED_SENDERS = 64

Datagram = tuple[bytes, Address, float]  # with its sender, and its arrival by `perf_counter`
# Returns up to BATCH datagrams, in order. It does not wait for any.
ReadBatch = Callable[[], list[Datagram]]


def batch_reader(udp: socket.socket) -> ReadBatch:
    """The fastest reader that this system has, for an IPv4 socket that does not block."""
    if sys.platform == "linux":
        with suppress(OSError):  # an emulated Linux may have no timestamps
            return _LinuxReader(udp).read
    return partial(_read_one_by_one, udp)


def _read_one_by_one(udp: socket.socket) -> list[Datagram]:
    datagrams: list[Datagram] = []
    with suppress(OSError):  # no more; or, on Windows, word that a reply of ours was refused
        while len(datagrams) < BATCH:
            packet, sender = udp.recvfrom(_SLOT_BYTES)
            datagrams.append((packet, sender, time.perf_counter()))
    return datagrams


class _Iovec(ctypes.Structure):
    """Linux's `struct iovec`: a buffer."""

    _fields_ = (("base", ctypes.c_void_p), ("size", ctypes.c_size_t))


class _Msghdr(ctypes.Structure):
    """Linux's `struct msghdr`: where to put one datagram, its sender and its timestamp."""

    _fields_ = (
        ("name", ctypes.c_void_p),
        ("name_size", ctypes.c_uint32),
        ("buffers", ctypes.POINTER(_Iovec)),
        ("buffer_count", ctypes.c_size_t),
        ("control", ctypes.c_void_p),
        ("control_size", ctypes.c_size_t),
        ("flags", ctypes.c_int),
    )


class _Mmsghdr(ctypes.Structure):
    """Linux's `struct mmsghdr`: one datagram of a batch, with the length that came."""

    _fields_ = (("header", _Msghdr), ("length", ctypes.c_uint))


class _LinuxReader:
    """Has a slot and an envelope for each datagram of a batch, which `recvmmsg` fills."""

    def __init__(self, udp: socket.socket) -> None:
        udp.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
        self._udp = udp
        self._recvmmsg = ctypes.CDLL(None).recvmmsg
        # Only the pages that a datagram has touched take memory.
        self._slots = mmap.mmap(-1, BATCH * _SLOT_BYTES)
        self._starts = range(0, len(self._slots), _SLOT_BYTES)
        self._envelopes = (ctypes.c_char * _ENVELOPE.size * BATCH)()
        self._messages = (_Mmsghdr * BATCH)()
        for message, envelope, start in zip(self._messages, self._envelopes, self._starts):
            slot = ctypes.c_char.from_buffer(self._slots, start)
            message.header = _Msghdr(
                name=ctypes.addressof(envelope),
                name_size=_SOCKADDR.size,
                buffers=ctypes.pointer(_Iovec(ctypes.addressof(slot), _SLOT_BYTES)),
                buffer_count=1,
                control=ctypes.addressof(envelope) + _SOCKADDR.size,
                control_size=_ENVELOPE.size - _SOCKADDR.size,
            )
        # Every message's `length`, as one view: ctypes takes several times longer to read a field.
        numbers = memoryview(self._messages).cast("B").cast("I")
        step = ctypes.sizeof(_Mmsghdr) // numbers.itemsize
        self._lengths = numbers[_Mmsghdr.length.offset // numbers.itemsize :: step]

    def read(self) -> list[Datagram]:
        count = self._recvmmsg(self._udp.fileno(), self._messages, BATCH, 0, None)
        if count < 0:  # none is waiting
            return []
        time_of_day, now = time.time(), time.perf_counter()
        envelopes = _ENVELOPE.iter_unpack(self._envelopes)
        datagrams = []
        for start, length, envelope in zip(self._starts, self._lengths[:count], envelopes):
            sender, seconds, microseconds = envelope
            age = time_of_day - seconds - microseconds * 1e-6
            arrival = now - age if 0.0 < age < _MAX_AGE_SECONDS else now
            datagrams.append((self._slots[start : start + length], _address(sender), arrival))
        return datagrams


@lru_cache(_REMEMBERED_SENDERS)
def _address(sockaddr: bytes) -> Address:
    port, host = _SOCKADDR.unpack(sockaddr)
    return socket.inet_ntoa(host), port
