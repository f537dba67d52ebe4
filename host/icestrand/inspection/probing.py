"""The link test: counts how many packets of noise reach a board damaged."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from icestrand_contract.protocol.status import counter_rise
from icestrand_contract.protocol.usb_chips import LIKELY_BAUDS

from ..boards.board import OpenBoard
from ..boards.group import Boards

_PROBE_BYTES = 1024


@dataclass(frozen=True)
class LinkResult:
    baud: int
    packets: int
    errors: int

    @property
    def lower_baud(self) -> int:
        return next((baud for baud in LIKELY_BAUDS if baud < self.baud), max(9600, self.baud // 2))

    def __str__(self) -> str:
        return (
            f"{self.errors} of {self.packets} packets damaged ({self.errors / self.packets:.2%}) "
            f"in {self.packets * _PROBE_BYTES:,} bytes at {self.baud:,} baud"
        )


def probe_link(boards: Boards, board: OpenBoard, seconds: float) -> LinkResult:
    """Fills the wire for `seconds` with noise that the board checks and does not show."""
    description, number = board.description, boards.members.index(board)
    packets = ceil(seconds / description.byte_seconds / _PROBE_BYTES)
    rng = np.random.default_rng(0)
    before = boards.statuses()[number]
    for _ in range(packets):
        boards.probe(board, rng.bytes(_PROBE_BYTES))
    errors = counter_rise("link_errors", before, boards.statuses()[number])
    # Damage can split a packet in two, and the board counts both halves.
    return LinkResult(description.baud, packets, min(errors, packets))
