"""Runs a test's function in a new process, in a network namespace that reaches nothing else."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

from sim_tests.support.layouts import ROOT
from sim_tests.support.tools import require

_SET_UP = 'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo && exec "$@"'


def run_in_namespace(function, *arguments):
    """`function` is at the top level of its file, and the arguments suit JSON."""
    require(sys.platform == "linux", "Linux, for a network namespace")
    # Root needs no user namespace, and without one it can still become another user.
    privileges = ["--map-root-user"] if os.geteuid() else []
    unshare = ["unshare", *privileges, "--net", "sh", "-c", _SET_UP, "sh"]
    try:
        subprocess.run([*unshare, "true"], check=True, capture_output=True, text=True, timeout=300)
    except (OSError, subprocess.CalledProcessError) as error:
        require(False, f"a network namespace: {getattr(error, 'stderr', error)}")
    call = [_namespace(), function.__code__.co_filename, function.__name__, json.dumps(arguments)]
    command = [*unshare, sys.executable, "-m", "sim_tests.support.namespace", *call]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=800)
    assert (done.returncode, done.stdout) == (0, "done\n"), done.stderr


def _namespace():
    return str(Path("/proc/self/ns/net").readlink())


if __name__ == "__main__":
    outside, file, name, given = sys.argv[1:]
    if not outside.startswith("net:") or outside == _namespace():
        sys.exit("This runs only in a network namespace of its own.")
    runpy.run_path(file)[name](*json.loads(given))
    print("done")
