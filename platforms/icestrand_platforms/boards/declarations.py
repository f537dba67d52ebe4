"""The supported boards, and boards of the user's own."""

import runpy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from amaranth_boards.ice40_hx8k_b_evn import ICE40HX8KBEVNPlatform
from amaranth_boards.icebreaker import ICEBreakerPlatform
from amaranth_boards.icestick import ICEStickPlatform
from amaranth_boards.icesugar import ICESugarPlatform
from amaranth_boards.upduino_v3 import UpduinoV3Platform

from icestrand_contract.errors import LayoutError, shorten, suggest
from icestrand_contract.layout.model import LayoutSpec, refusal
from icestrand_contract.protocol.usb_chips import USB_CHIPS

from .devices import DEVICES

PROGRAMMERS = ("openfpgaloader", "iceprog", "icesprog")
# A show starts at 256 KiB, and an address has 24 bits.
_FLASH_SIZES = [1 << bits for bits in range(19, 25)]


@dataclass(frozen=True, kw_only=True)
class Board:
    """An iCE40 board. Pins are package pins. docs/3-reference/boards.md describes each field."""

    name: str
    platform: Any  # an Amaranth platform class
    clock: str | None = None
    uart: tuple[str, str] | None = None
    bridge: str = "other"
    labels: Mapping[str, str] = field(default_factory=dict)
    reserved: Sequence[str] = ()
    hold_high: Sequence[str] = ()
    flash_bytes: int = 0
    usb_spi: tuple[str, str, str] | None = None
    programmers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    note: str = ""

    def __post_init__(self) -> None:
        for what, word, known in (
            ("device", getattr(self.platform, "device", ""), tuple(DEVICES)),
            ("bridge", self.bridge, tuple(USB_CHIPS)),
            *(("programmer", name, PROGRAMMERS) for name in self.programmers),
        ):
            if word not in known:
                raise LayoutError(f"{what} {word!r} is unsupported. {suggest(str(word), known)}")
        if self.flash_bytes not in (0, *_FLASH_SIZES):
            raise LayoutError("flash_bytes must be a power of two, from 1 << 19 to 1 << 24.")
        clocks = [each.name for each in self.platform.resources if each.clock]
        if (self.clock or self.platform.default_clk) not in clocks:
            raise LayoutError(f"the PLL needs a clock pin. Set clock to one of {clocks}.")


def _ftdi(*cable: str) -> dict[str, Sequence[str]]:
    return {"openfpgaloader": ("-b", "ice40_generic", *cable, "-f", "--verify"), "iceprog": ()}


BOARDS = {
    board.name: board
    for board in (
        Board(
            name="icebreaker",
            platform=ICEBreakerPlatform,
            bridge="ft2232h",
            labels={
                "pmod_0": "PMOD1A pin {n}",
                "pmod_1": "PMOD1B pin {n}",
                "pmod_2": "PMOD2 pin {n}",
            },
            flash_bytes=16 << 20,
            usb_spi=("15", "14", "11"),
            programmers=_ftdi(),
            note="PMOD2 is shared with the snap-off LEDs and buttons: snap them off to use it.",
        ),
        Board(
            name="upduino-v3",
            platform=UpduinoV3Platform,
            clock="clk12",
            uart=("15", "14"),
            bridge="ft232h",
            labels=dict.fromkeys(("j_0", "j_1"), "marked {pin}"),
            # The flash's select. The USB chip's DTR# drives it too, so R8 alone pulls it high.
            reserved=("16",),
            flash_bytes=4 << 20,
            programmers=_ftdi("-c", "ft232"),
            note="Short the jumper R16 (OSC), which brings the 12 MHz clock to pin 20. "
            "Use the GND next to pin 23: on v3.0 the other GND and 12M have each other's label.",
        ),
        Board(
            name="hx8k-breakout",
            platform=ICE40HX8KBEVNPlatform,
            bridge="ft2232h",
            labels={f"j_{j}": f"J{j} pin {{n}}" for j in (1, 2, 3, 4)},
            flash_bytes=4 << 20,
            programmers=_ftdi(),
            note="Set the jumpers J6 and J7 for programming the flash.",
        ),
        Board(
            name="icestick",
            platform=ICEStickPlatform,
            bridge="ft2232h",
            labels={"pmod_0": "J2 pin {n}", "j_1": "J1 pin {n}", "j_3": "J3 pin {n}"},
            flash_bytes=4 << 20,
            programmers=_ftdi(),
        ),
        Board(
            name="icesugar",
            platform=ICESugarPlatform,
            bridge="icelink",
            labels={f"pmod_{p}": f"PMOD{p + 1} pin {{n}}" for p in range(4)},
            reserved=("9", "10", "11"),  # the second USB socket
            flash_bytes=8 << 20,
            programmers={"icesprog": ()},
            note="Keep the jumpers J1, J3 and J5 as shipped. To use PMOD4, take the switches' "
            "jumpers off. Pmod pins 7, 8, 9 and 10 are 12, 11, 10 and 9 in the maker's files.",
        ),
    )
}


def find_board(layout: LayoutSpec) -> Board:
    if layout.board in BOARDS:
        return BOARDS[layout.board]
    if not layout.board.lower().endswith(".py"):
        cure = suggest(layout.board, BOARDS)
        raise refusal(layout, "board", f"{shorten(layout.board)} is unknown. {cure}")
    path = Path(layout.source).parent / layout.board
    try:
        board = runpy.run_path(str(path)).get("board")
    except Exception as error:  # the user's own code
        cause = f"{type(error).__name__}: {error}"
        raise refusal(layout, "board", f"cannot load {path}. Mend it: {cause}") from None
    if not isinstance(board, Board):
        raise refusal(layout, "board", f"{path} defines no board. Add `board = Board(...)` to it.")
    return board
