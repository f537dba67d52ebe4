"""Tells the user what a virtual board is waiting for, when the program has no way of its own."""

import gc
import sys
from contextlib import AbstractContextManager, nullcontext


def announce(step: str) -> None:
    with _past_pytest():
        if sys.stderr:
            print(f"icestrand: {step}", file=sys.stderr, flush=True)


def _past_pytest() -> AbstractContextManager[object]:
    """Suspends pytest's capture, which would hold output back for a test of several minutes.

    Its configuration is found by a search, since a plugin would load in every project's tests.
    """
    if pytest := sys.modules.get("pytest"):
        for thing in gc.get_objects():
            if type(thing) is pytest.Config and (
                capture := thing.pluginmanager.get_plugin("capturemanager")
            ):
                uncaptured: AbstractContextManager[object] = capture.global_and_fixture_disabled()
                return uncaptured
    return nullcontext()
