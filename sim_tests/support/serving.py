"""`icestrand serve`: as a process of its own, or in a thread, which starts far sooner."""

import io
import re
import signal
import threading
from concurrent.futures import Future
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from icestrand_cli.main import icestrand
from icestrand_shows.bridge import bridge
from sim_tests.support.bridge_rigs import PATIENCE, until
from sim_tests.support.command import started

_LISTENS = "no sender"


class Serving:
    """What the command has printed so far, which `output()` gives."""

    def __init__(self, output, has_ended):
        self.output, self._has_ended = output, has_ended

    def prints(self, pattern):
        until(lambda: self._has_ended() or re.search(pattern, self.output()))
        found = re.search(pattern, self.output())
        assert found, self.output()
        return found

    def port(self, title):
        return int(self.prints(rf"{title} +(?:TCP, )?UDP (\d+) ")[1])


class ServingProcess(Serving):
    def __init__(self, process, log):
        super().__init__(log.read_text, lambda: process.poll() is not None)
        self.process = process

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)


@contextmanager
def run_serve(folder, *arguments, ready=_LISTENS):
    """Runs it in `folder`, and waits until it prints `ready`: by default, until it listens."""
    log = Path(folder, "log")
    command = "serve", f"--timeout={PATIENCE}", *arguments
    with log.open("w") as file, started(*command, cwd=folder, stdout=file, stderr=file) as process:
        serving = ServingProcess(process, log)
        serving.prints(ready)
        yield serving


def _in_background(function):
    """Its result to come. A pool's thread would hold up the end of the tests if it hung."""
    result = Future()

    def run():
        try:
            result.set_result(function())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result


@contextmanager
def serve_in_thread(*arguments):
    """Waits until it listens. At the block's end it gets a Ctrl-C, and must then end well."""
    stopping, watch = threading.Event(), bridge.Bridge.watch

    def watch_until_stopped(self):
        for notices in watch(self):
            yield notices
            if stopping.is_set():
                raise KeyboardInterrupt

    command = ["serve", f"--timeout={PATIENCE}", *map(str, arguments)]
    with (
        patch.object(bridge.Bridge, "watch", watch_until_stopped),
        patch.multiple(bridge, _WATCH_SECONDS=0.01, _STOP_SECONDS=PATIENCE),
        redirect_stdout(io.StringIO()) as output,
    ):
        exit_code = _in_background(lambda: icestrand.main(command, standalone_mode=False))
        try:
            serving = Serving(output.getvalue, exit_code.done)
            serving.prints(_LISTENS)
            yield serving
        finally:
            stopping.set()
        assert not exit_code.result(PATIENCE)
