"""The models of all that is wired to a design's pins: shift registers, and strips."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from icestrand_contract.layout.model import clocked_format
from icestrand_gateware.output.schedule import Schedule

from ..refresh import Refresh, Shown
from .clocked_model import FramedModel, LatchedModel
from .models import Chain, Nanoseconds, WaveformError
from .register_model import RegisterModel
from .rz_model import RzModel
from .sampling import ClockEdges


class Strips:
    """Decodes a design's pins into refreshes.

    `pins` has their levels at `powered_ns`, when reset ends. Those must be the idle ones.
    """

    def __init__(self, schedule: Schedule, powered_ns: float, pins: Sequence[int]) -> None:
        self._schedule = schedule
        self._lanes = lanes = schedule.layout.lanes
        self._clocks = [ClockEdges() for _ in schedule.clocks]
        self._registers = registers_of(schedule)
        self._models = [self._model(number, powered_ns) for number in range(len(lanes))]
        self._waiting: list[deque[Chain]] = [deque() for _ in lanes]

        idle = dict.fromkeys(range(len(pins)), False)
        for number, pin in schedule.pins.lanes.items():
            idle[pin] = lanes[number].head.part.invert
        for pin, name in enumerate(schedule.pin_names):
            with _blaming(name, powered_ns):
                if pins[pin] != idle[pin]:
                    raise WaveformError("the line is not idle in reset")

    def feed(self, edges: Sequence[Nanoseconds], now: float) -> list[Refresh]:
        """Takes each pin's edges up to `now`. Returns the refreshes that all strips have ended."""
        pins = self._schedule.pins
        for clock, pin in zip(self._clocks, pins.clocks):
            clock.feed(edges[pin])
        lines = {number: edges[pin] for number, pin in pins.lanes.items()}
        if pins.registers:
            lines |= self._through_registers(edges, now)

        for number, model in enumerate(self._models):
            with _blaming(f"strip {self._lanes[number].numbers[0]}", now):
                self._waiting[number] += model.feed(lines[number], now)
        return [self._next_refresh() for _ in range(min(map(len, self._waiting)))]

    def _model(self, number: int, powered_ns: float) -> RzModel | FramedModel | LatchedModel:
        lane = self._lanes[number]
        if form := clocked_format(lane.head):
            clock = next(c for c, on in zip(self._clocks, self._schedule.clocks) if number in on)
            clock.last_fall = powered_ns
            return (FramedModel if form.start_bits else LatchedModel)(lane, form, clock)
        model = RzModel(lane, short_ones=self._schedule.short_ones)
        model.idle_from_ns = powered_ns
        return model

    def _through_registers(
        self, edges: Sequence[Nanoseconds], now: float
    ) -> dict[int, Nanoseconds]:
        """The edges at the registers' outputs, by lane."""
        pins = self._schedule.pins
        with _blaming("the shift registers", now):
            outputs = self._registers.feed(
                [edges[pin] for pin in pins.registers],
                edges[pins.shift_clock],
                edges[pins.latch_clock],
            )
        lines: dict[int, Nanoseconds] = {}
        for numbers, register in zip(self._schedule.registers, outputs):
            lines.update(zip(numbers, register))
        for number in lines:
            if isinstance(model := self._models[number], RzModel):
                model.idle_from_ns = self._registers.cleared_ns
        return lines

    def _next_refresh(self) -> Refresh:
        by_number: dict[int, Shown] = {}
        for lane, waiting in zip(self._lanes, self._waiting):
            by_number.update(zip(lane.numbers, waiting.popleft()))
        return [by_number[number] for number in sorted(by_number)]


def registers_of(schedule: Schedule) -> RegisterModel:
    lanes = schedule.layout.lanes
    return RegisterModel([[lanes[n].head.part.invert for n in on] for on in schedule.registers])


@contextmanager
def _blaming(part: str, now: float) -> Iterator[None]:
    try:
        yield
    except WaveformError as error:
        raise WaveformError(
            f"{part}, by {now / 1e6:.3f} ms: {error}. "
            "This is a fault in the gateware: please report it with the layout."
        ) from None
