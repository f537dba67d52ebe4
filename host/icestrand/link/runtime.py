"""The clock and the threads that the link runs on."""

import sys
import threading
import time
from collections.abc import Callable

from icestrand_contract.threads import quick_thread_switches

# Does a piece of work. It returns the seconds until the next, or None after the last.
Step = Callable[[], float | None]

_WINDOWS_NAP_SECONDS = 0.001


class Runtime:
    """Real time, and a thread for each worker. A test puts simulated time in its place."""

    def now(self) -> float:
        """It runs on while the computer sleeps, as the boards do."""
        if sys.platform == "win32":
            return time.perf_counter()
        if sys.platform == "linux":
            return time.clock_gettime(time.CLOCK_BOOTTIME)
        return time.clock_gettime(time.CLOCK_MONOTONIC)

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def wait(self, news: threading.Condition, seconds: float) -> None:
        """Lets the workers run until one has news, or the time is up."""
        news.wait(seconds)

    def start(self, step: Step, wake: threading.Event, name: str) -> threading.Thread | None:
        """Calls `step` whenever it is due or `wake` is set. Returns the thread, if it takes one."""
        # A daemon, since Python would wait for any other before it closes forgotten connections.
        thread = threading.Thread(target=_run, args=(step, wake), name=name, daemon=True)
        thread.start()
        return thread


def _run(step: Step, wake: threading.Event) -> None:
    with quick_thread_switches():
        while (seconds := step()) is not None:
            if seconds > 0 and sys.platform == "win32":  # where a wait lasts 16 ms or more
                time.sleep(min(seconds, _WINDOWS_NAP_SECONDS))
            elif seconds > 0:
                wake.wait(seconds)
            wake.clear()
