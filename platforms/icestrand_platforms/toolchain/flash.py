"""Reads a build's folder, and checks that it is the one to flash."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from serial.tools.list_ports import comports

from icestrand_contract.errors import BuildError
from icestrand_contract.layout.loading import LayoutLike
from icestrand_contract.protocol.usb_chips import USB_CHIPS

from ..planning.plan import make_plan
from ..planning.summary import Summary, summarize
from .build import BITSTREAM, REPORT
from .built_in import BUDGET, built_in, differences, holds_budget


@dataclass(frozen=True)
class Build:
    """A folder that `build` wrote, checked to be whole."""

    folder: Path
    bitstream: Path
    board: str
    bridge: str
    programmers: dict[str, list[str]]
    report: Summary

    @property
    def lacks_its_budget(self) -> bool:
        """Whether its layout had a current budget, which the board will not know."""
        return bool(built_in(self.report)[BUDGET]) and not holds_budget(self.report)

    @property
    def loses_its_port(self) -> bool:
        """Whether flashing removes the serial port, as it does on an FT232H, with one channel."""
        return self.bridge == "ft232h"


def read_build(folder: Path) -> Build:
    if folder.suffix.lower() == ".toml" and not folder.is_dir():
        raise BuildError(f"{folder} is a layout. Name the folder that `icestrand build` wrote.")
    folder = folder.parent if folder.name == BITSTREAM else folder
    bitstream = (folder / BITSTREAM).resolve()
    try:
        report: Summary = json.loads((folder / REPORT).read_bytes())
        results = report["build"]
        intact = hashlib.sha256(bitstream.read_bytes()).hexdigest() == results["sha256"]
        built_in(report)  # for its errors: the rest of the report must be whole too
        board, bridge, programmers = report["board"], results["bridge"], results["programmers"]
        found = Build(folder, bitstream, board, bridge, programmers, report)
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise BuildError(
            f"{folder} holds no whole build ({error}). Run `icestrand build`, or name its folder."
        ) from None
    if not intact:
        raise BuildError(
            f"{bitstream} is not the file that was built. Run `icestrand build` again."
        )
    return found


def check_target(build: Build, *, board: str | None, layout: LayoutLike | None) -> None:
    """Refuses a build for another board than the one named, laid out or plugged in."""
    if board:
        _check_board(build, board.lower())
    if layout:
        _check_layout(build, layout)
    # Naming the board overrides this, since a programmer can hide a board's serial port.
    if not board:
        _check_plugged_in(build)


def _check_board(build: Build, wanted: str) -> None:
    if wanted != build.board:
        raise BuildError(
            f"this build is for {build.board}, not {wanted}. Build a layout for {wanted}."
        )


def _check_layout(build: Build, layout: LayoutLike) -> None:
    plan = make_plan(layout)
    _check_board(build, plan.board.name)
    if changed := differences(build.report, summarize(plan)):
        raise BuildError(
            f"this is not a build of {plan.layout.source} as it is now: they differ in "
            f"{', '.join(changed)}. Build it, or leave out --layout to flash this build."
        )


def _check_plugged_in(build: Build) -> None:
    usb_ids = {(port.vid, port.pid) for port in comports()}
    plugged = [name for name, chip in USB_CHIPS.items() if chip.usb_id in usb_ids]
    if plugged and build.bridge not in (*plugged, "other"):
        raise BuildError(
            f"this build is for {build.board}, whose USB bridge is an {build.bridge}, but what is "
            f"plugged in has an {plugged[0]}. Build for that board, or insist with "
            f"--board {build.board}."
        )
