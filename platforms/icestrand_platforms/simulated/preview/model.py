"""A board in simulated time, worked out from event to event instead of from cycle to cycle.

    to_board -> Line -> Dispatcher -> Display -> refreshes
                            |            |
                            +-> Status <-+
                                  |
    replies <----------------- Replier

It knows no socket and no real clock, so the same bytes at the same times give the same result.
"""

from icestrand_gateware.design import Design

from .display import Display
from .light import LazyRefresh
from .line import Line
from .replies import LiveStatus, Replier
from .requests import Dispatcher


class BoardModel:
    """Used like the gateware's `Rig`: write to `to_board` and call `advance`.

    `replies` and `refreshes` then grow. Times are in the design's clock cycles.
    """

    def __init__(self, design: Design, *, latency: float = 0) -> None:
        self.design = design
        self.to_board = Line(design.clock_hz / design.baud)
        self.replies = bytearray()
        self.refreshes: list[LazyRefresh] = []
        self._latency = latency
        self.reset()

    def reset(self) -> None:
        """Starts the board afresh. The bytes that were waiting for the line are lost."""
        design = self.design
        self.to_board.forget_packets()
        self._status = status = LiveStatus()
        self._display = Display(design, status, self.refreshes.append, now=self.cycle)
        self._replier = Replier(
            status,
            design.description_packet,
            byte_cycles=self.to_board.byte_cycles,
            latency_cycles=self._latency * design.clock_hz,
        )
        dispatcher = Dispatcher(design, self.to_board, self._display, self._replier, status)
        # Of those that are due together, the first goes first.
        self._parts: tuple[Dispatcher | Display | Replier, ...]
        self._parts = dispatcher, self._display, self._replier

    @property
    def cycle(self) -> int:
        return self.to_board.cycle

    @property
    def seconds(self) -> float:
        return self.cycle / self.design.clock_hz

    @property
    def next_at(self) -> float:
        """The cycle in which something next happens, unless more is written."""
        return min(self._replier.next_delivery_at, *(part.next_at for part in self._parts))

    def advance(self, cycles: int) -> None:
        now: float = self.cycle
        end = self.cycle + cycles
        while True:
            due = [max(now, part.next_at) for part in self._parts]
            if (now := min(due)) > end:
                break
            self._parts[due.index(now)].step(now)
            if self._status.busy and not self._display.busy:
                self._replier.status_due = True
            self._status.busy = self._display.busy
        self.to_board.cycle = end
        self.replies += self._replier.delivered(end)
