"""The link test: counts how many packets of noise reach a board damaged."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from icestrand_contract.protocol.packets import Request
from icestrand_contract.protocol.usb_chips import LIKELY_BAUDS

from ..boards.session import Session
from ..link.replies import link_errors_since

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


def probe_link(session: Session, seconds: float) -> LinkResult:
    """Fills the wire for `seconds` with noise that the board checks and does not show."""
    link, description = session.link, session.description
    packets = ceil(seconds / description.byte_seconds / _PROBE_BYTES)
    rng = np.random.default_rng(0)
    before = link.ask().status.link_errors
    for _ in range(packets):
        link.send(Request.PROBE, rng.bytes(_PROBE_BYTES))
        link.wait(link.has_room)
    errors = link_errors_since(before, link.ask().status)
    # Damage can split a packet in two, and the board counts both halves.
    return LinkResult(description.baud, packets, min(errors, packets))
