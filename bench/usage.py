"""What a process uses, by default this one. It needs Linux."""

import os
import re
from pathlib import Path


def processor_seconds(pid):
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def megabytes(pid="self"):
    return _status_megabytes(pid, "VmRSS")


def peak_megabytes():
    """Not ru_maxrss, which starts from the parent's."""
    return _status_megabytes("self", "VmHWM")


def descriptors():
    return len(list(Path("/proc/self/fd").iterdir()))


def _status_megabytes(pid, field):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+)", status)[1]) * 1024 / 1e6
