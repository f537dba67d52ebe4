"""The serial line towards the board: which packet arrives when."""

import re
from collections import deque
from dataclasses import dataclass, field
from math import ceil, inf

import numpy as np
from cobs import cobs

from icestrand_contract.protocol.decode_time import Times
from icestrand_contract.protocol.packets import BITS_PER_BYTE, CRC_BYTES

# The board acts on a byte only once it cannot be the CRC. With this many on the line, it has the
# version, the kind, the tag and the body's first byte.
HEAD_BYTES = 1 + 4 + CRC_BYTES
MAX_PACKET_BYTES = 1 << 22  # no more of one is kept, so it counts as damaged

_RUNS = re.compile(rb"\0+|[^\0]+")


@dataclass
class Arrival:
    """The bytes between two delimiters. A time is infinite until the host has sent that far."""

    encoded: bytearray = field(default_factory=bytearray)
    head_at: float = inf
    end_at: float = inf
    last_at: float = 0  # of the last byte that has been sent so far
    done_at: float = 0  # when the board has worked through it, once that is known

    def contents(self, most: int | None = None) -> bytes:
        """The version, kind, tag and body, or their start, as the board sees them.

        It acts on them before it knows whether the packet is whole, so this checks nothing.
        """
        encoded = self.encoded[:most]
        try:
            return bytes(cobs.decode(encoded)[:-CRC_BYTES])
        except cobs.DecodeError:  # the last code promises more bytes than came
            at = 0
            while at + encoded[at] < len(encoded):
                at += encoded[at]
            encoded[at] = len(encoded) - at
            return bytes(cobs.decode(encoded)[:-CRC_BYTES])


class Line:
    """Sends what is written at the line's rate. Times are in the board's clock cycles."""

    def __init__(self, bit_cycles: float) -> None:
        self.bit_cycles = bit_cycles
        self.byte_cycles = BITS_PER_BYTE * bit_cycles
        self.cycle = 0
        self.arrivals: deque[Arrival] = deque()
        self._open: Arrival | None = None
        self._free_at = 0.0

    @property
    def waiting_bytes(self) -> int:
        return max(0, ceil((self._free_at - self.cycle) / self.byte_cycles))

    def write(self, data: bytes) -> None:
        start = max(self._free_at, self.cycle)
        for run in _RUNS.finditer(data):
            at = start + run.start() * self.byte_cycles
            if data[run.start()]:
                self._extend(run.group(), at)
            elif self._open:
                self._open.end_at = at + self.byte_cycles
                self._open = None
        self._free_at = start + len(data) * self.byte_cycles

    def forget_packets(self) -> None:
        """The line stays busy with their bytes, but the board sees none of them."""
        self.arrivals.clear()
        self._open = None

    def queued_at(self, cycle: float) -> int:
        """How many bytes of the packets in `arrivals` have come by then."""
        total = 0
        for arrival in self.arrivals:
            to_come = max(0, arrival.last_at - cycle) / self.byte_cycles
            if to_come > len(arrival.encoded):
                break
            total += max(0, len(arrival.encoded) - CRC_BYTES - int(to_come))
        return total

    def times_of(self, counts: Times) -> Times:
        """When `queued_at` reaches each count. Infinite if the host has not sent that much."""
        totals, times = [0], [0.0]
        for arrival in self.arrivals:
            size = max(0, len(arrival.encoded) - CRC_BYTES)
            totals += totals[-1], totals[-1] + size
            times += arrival.last_at - size * self.byte_cycles, arrival.last_at
        reached: Times = np.interp(counts, totals, times, right=inf)
        return reached

    def _extend(self, data: bytes, at: float) -> None:
        if not self._open:
            self._open = Arrival()
            self.arrivals.append(self._open)
        encoded = self._open.encoded
        if 0 < (lacking := HEAD_BYTES - len(encoded)) <= len(data):
            self._open.head_at = at + lacking * self.byte_cycles
        self._open.last_at = at + len(data) * self.byte_cycles
        encoded += data[: MAX_PACKET_BYTES - len(encoded)]
