"""The `serve` and `play` commands that put a show's channels on the imported layouts.

Channel 1 of every layout is the first controller's first, and each flag says where that lies.
"""

import os
import shlex
import subprocess
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from icestrand_contract.errors import shorten

from ..bridge.settings import DMX_CHANNELS, EVERY_INTERFACE
from .report import Remarks
from .show.controllers import ControllerOutput, ShowController

_UNIVERSE_PROTOCOLS = {"e131": "sacn", "artnet": "artnet"}
_THIS_COMPUTER = ("127.0.0.1", "localhost")


def serve_command(
    controllers: Sequence[ShowController],
    whole_show: Sequence[ShowController],
    layouts: Sequence[Path],
    remarks: Remarks,
) -> str:
    words = ["icestrand", "serve", *_layout_flags(layouts)]
    words += _protocol(controllers, whole_show, remarks)
    if len(controllers) > 1:
        remarks.add(
            "One `serve` takes the place of all these controllers. xLights reports an error if "
            "they share an address, and docs/2-recipes/xlights.md says how to avoid that."
        )
    if any(each.address.lower() not in _THIS_COMPUTER for each in controllers):
        words += ["--listen", EVERY_INTERFACE]
    return _quoted(words)


def play_command(start_channel: int, layouts: Sequence[Path], folder: Path) -> str:
    """The command that plays the folder's first sequence, or a placeholder if it has none."""
    sequences = (path for path in folder.glob("*.fseq") if path.name.isprintable())
    sequence = str(min(sequences, default="SEQUENCE.fseq"))
    if sequence.startswith("-"):
        sequence = os.curdir + os.sep + sequence
    start = ["--start-channel", str(start_channel)]
    return _quoted(["icestrand", "play", sequence, *_layout_flags(layouts), *start])


def _layout_flags(layouts: Sequence[Path]) -> list[str]:
    return [word for layout in layouts for word in ("--layout", str(layout))]


def _protocol(
    controllers: Sequence[ShowController], whole_show: Sequence[ShowController], remarks: Remarks
) -> list[str]:
    """The flags for what the show sends. If `serve` cannot take that, those for DDP."""
    if not controllers:
        remarks.add(
            "To send the show live, add an Ethernet controller with the protocol DDP in xLights, "
            "with channels for all the models."
        )
        return _ddp(1)
    first, several = controllers[0], len(controllers) > 1
    protocol = first.protocol.lower()
    if any(each.protocol.lower() != protocol for each in controllers):
        cause = "`serve` takes one protocol for all the controllers"
    elif protocol == "ddp":
        keep = [all(out.keeps_channel_numbers for out in each.outputs) for each in controllers]
        # One that starts the show has the same offsets either way.
        if all(kept or each.channels.start == 1 for each, kept in zip(controllers, keep)):
            return _ddp(first.channels.start)
        if not several:
            return _ddp(1)
        cause = "Each controller counts its DDP offsets from 0, so `serve` cannot tell them apart"
    elif protocol == "opc":
        if not several:
            return ["--protocol", "opc"]
        cause = "`serve` takes OPC for only one controller"
    elif protocol in _UNIVERSE_PROTOCOLS:
        # The universes of a controller in between take up their channels too.
        spanned = whole_show[whole_show.index(first) : whole_show.index(controllers[-1]) + 1]
        outputs = [output for each in spanned for output in each.outputs]
        if _follow_on(outputs):
            name = _UNIVERSE_PROTOCOLS[protocol]
            universe = [f"--{name}-universe", str(outputs[0].universe)]
            return ["--protocol", name, *universe, "--universe-size", _universe_sizes(outputs)]
        cause = "`serve` takes only universes that follow each other"
    else:
        cause = f"`serve` does not take {shorten(first.protocol)}"

    which, numbers = ("each", "with") if several else ("this", "without")
    remarks.add(
        f"{cause}. Its command is for DDP: in xLights, make {which} an Ethernet controller with "
        f"the protocol DDP, and {numbers} Keep Channel Numbers. `play` needs no change."
    )
    return _ddp(first.channels.start if several else 1)


def _ddp(start_channel: int) -> list[str]:
    offset = start_channel - 1
    return ["--protocol", "ddp", *(["--ddp-offset", str(offset)] if offset else [])]


def _follow_on(outputs: Sequence[ControllerOutput]) -> bool:
    """Whether these are universes with no gap in their numbers."""
    return (
        bool(outputs)
        and all(0 < len(output.channels) <= DMX_CHANNELS for output in outputs)
        and all(after.universe == before.universe + 1 for before, after in pairwise(outputs))
    )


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
