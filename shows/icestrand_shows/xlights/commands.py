"""The `serve` and `play` commands that put a controller's channels on its layout.

The layout's channel 1 is the controller's first, and each flag says where that lies.
"""

import os
import shlex
import subprocess
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from icestrand_contract.errors import shorten

from .report import Remarks
from .show.controllers import ControllerOutput, ShowController

_UNIVERSE_PROTOCOLS = {"e131": "sacn", "artnet": "artnet"}
_THIS_COMPUTER = ("127.0.0.1", "localhost")
_EVERY_INTERFACE = "0.0.0.0"


def serve_command(controller: ShowController, layout: Path, remarks: Remarks) -> str:
    words = ["icestrand", "serve", "--layout", str(layout), *_protocol(controller, remarks)]
    if controller.address.lower() not in _THIS_COMPUTER:
        words += ["--listen", _EVERY_INTERFACE]
    return _quoted(words)


def play_command(controller: ShowController, layout: Path, folder: Path) -> str:
    """The command that plays the folder's first sequence, or a placeholder if it has none."""
    sequences = (path for path in folder.glob("*.fseq") if path.name.isprintable())
    sequence = str(min(sequences, default="SEQUENCE.fseq"))
    if sequence.startswith("-"):
        sequence = os.curdir + os.sep + sequence
    start = str(controller.channels.start)
    return _quoted(
        ["icestrand", "play", sequence, "--layout", str(layout), "--start-channel", start]
    )


def _protocol(controller: ShowController, remarks: Remarks) -> list[str]:
    protocol, outputs = controller.protocol.lower(), controller.outputs
    if protocol == "opc":
        return ["--protocol", "opc"]
    if protocol == "ddp":
        offset = controller.channels.start - 1 if outputs[0].keeps_channel_numbers else 0
        return ["--protocol", "ddp", *(["--ddp-offset", str(offset)] if offset else [])]
    if protocol not in _UNIVERSE_PROTOCOLS:
        cause = f"`serve` does not take {shorten(controller.protocol)}"
    elif any(after.universe != before.universe + 1 for before, after in pairwise(outputs)):
        cause = "`serve` takes only universes that follow each other"
    else:
        name = _UNIVERSE_PROTOCOLS[protocol]
        first = [f"--{name}-universe", str(outputs[0].universe)]
        return ["--protocol", name, *first, "--universe-size", _universe_sizes(outputs)]
    remarks.add(
        f"{cause}. Its command is for DDP: in xLights, make this an Ethernet controller with the "
        "protocol DDP, and without Keep Channel Numbers."
    )
    return ["--protocol", "ddp"]


def _universe_sizes(outputs: Sequence[ControllerOutput]) -> str:
    """The shortest --universe-size: `serve` repeats the last size, and takes a short last one."""
    sizes = [len(output.channels) for output in outputs]
    if len(sizes) > 1 and sizes[-1] < sizes[-2]:
        sizes.pop()
    while len(sizes) > 1 and sizes[-1] == sizes[-2]:
        sizes.pop()
    return ",".join(map(str, sizes))


def _quoted(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
