"""Lets a thread at either end of a cable run as soon as its bytes are due."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Python lets a busy thread keep the others waiting for 5 ms. At 12 Mbaud, the buffer of a USB
# chip runs dry in less than one.
_SWITCH_SECONDS = 0.0002

_lock = threading.Lock()
_intervals_before: list[float] = []


@contextmanager
def quick_thread_switches() -> Iterator[None]:
    """Shortens Python's switch interval, until the last such block in any thread is left."""
    with _lock:
        _intervals_before.append(sys.getswitchinterval())
        sys.setswitchinterval(min(_SWITCH_SECONDS, _intervals_before[0]))
    try:
        yield
    finally:
        with _lock:
            before = _intervals_before.pop()
            if not _intervals_before:
                sys.setswitchinterval(before)
