"""Runs the `icestrand` command."""

import signal
import subprocess
import sys
from contextlib import contextmanager

from click.testing import CliRunner

from icestrand_cli.main import icestrand

COMMAND = [sys.executable, "-m", "icestrand_cli"]


def heed_ctrl_c():
    """A `preexec_fn`, since a shell's background job inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def started(*arguments, **options):
    """The command as a process, which is killed if it outlasts the block. `options` are Popen's."""
    options = {"preexec_fn": heed_ctrl_c} | options
    with subprocess.Popen([*COMMAND, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def invoke(*arguments, code=0):
    """Its output. An exception, which a user would see as a traceback, fails the test."""
    result = CliRunner().invoke(icestrand, [*map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output
