"""The timing of the outputs: waveforms, clocks, the refresh, and the turns at the RAM."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, log2

from icestrand_contract.chips.table import ClockedFormat
from icestrand_contract.chips.timing import Waveform
from icestrand_contract.layout.model import LayoutSpec, clocked_format, refusal
from icestrand_contract.protocol.frame_order import lane_bytes, table_order

from ..frames.arbiter import Arbiter
from ..frames.sequencer import Sequencer
from ..light.smoother import Smoother
from .bandwidth import Demand, most_lanes, row_cycles
from .clocked import lead_in_bits
from .fanout import RegisterShaper
from .pins import PinMap
from .reader import RowReader
from .rz import PinShaper
from .slicer import BitSlicer
from .waveforms import by_chip, choose_waveforms

MIN_FLICKER_HZ = 25
_MAX_DITHER_BITS = 7
# A row's round trip besides its reads. The last cycle is the transmitter's, to take it over.
_ROW_OVERHEAD = RowReader.latency + Arbiter.latency + 1
# From the end of one refresh to the first request of the next: the transmitters take two cycles
# to stop and two to start.
_SEQUENCER_CYCLES = Sequencer.latency + 4


@dataclass(frozen=True)
class Group:
    """Clocked lanes of one frame format on one clock."""

    strips: tuple[int, ...]
    divisor: int
    bits: int  # the bit times in a frame
    latch: int  # the cycles of rest after it
    # Of the groups that share a clock, which run in step, the longest drives it.
    clock_pin: int | None


@dataclass(frozen=True, kw_only=True)
class Schedule:
    layout: LayoutSpec
    clock_hz: float
    clocks: Sequence[Sequence[int]]  # for each clock pin, the lanes on it
    registers: Sequence[Sequence[int]] = ()  # for each shift register, its lanes from QA on
    short_ones: bool = False  # a 1 may be too short for older parts: see `RzLimits.short_t1h`

    def check(self) -> None:
        """Refuses what the outputs cannot do."""
        if self.layout.settings.smoothing:
            self._check_smoothing()
        self._check_shared_clocks()
        self._check_bandwidth()
        if self.layout.settings.dither:
            self._check_flicker()

    # The pins

    @cached_property
    def pins(self) -> PinMap:
        return PinMap(self.layout, self.clocks, self.registers)

    @property
    def pin_names(self) -> list[str]:
        return self.pins.names

    @property
    def pin_count(self) -> int:
        return len(self.pins.names)

    @property
    def idle_pins(self) -> int:
        return self.pins.idle

    # The single-wire lanes

    @cached_property
    def rz_lanes(self) -> list[int]:
        return [n for n, lane in enumerate(self.layout.lanes) if not clocked_format(lane.head)]

    @cached_property
    def lane_waveforms(self) -> dict[int, Waveform]:
        return choose_waveforms(self.layout, self.clock_hz, short_ones=self.short_ones)

    @cached_property
    def waveforms(self) -> dict[str, Waveform]:
        return by_chip(self.layout, self.lane_waveforms)

    @property
    def period(self) -> int:
        return self.lane_waveforms[self.rz_lanes[0]].period

    @property
    def latch_cycles(self) -> int:
        return self._cycles(max(strip.latch_us for strip in self.layout.strips))

    @property
    def hold_cycles(self) -> int:
        """For how long the shapers need each bit."""
        return RegisterShaper.hold if self.registers else PinShaper.hold

    @property
    def smoothed_orders(self) -> list[str]:
        """The colour order of each lane whose bytes pass through the light."""
        return [table_order(self.layout.lanes[number]) for number in self.rz_lanes]

    @property
    def light_latency(self) -> int:
        return Smoother.latency if self.layout.settings.smoothing else 0

    # The clocked lanes

    @cached_property
    def groups(self) -> list[Group]:
        """Fastest first, which is also their priority at the RAM."""
        groups = [
            group
            for numbers, pin in zip(self.clocks, self.pins.clocks)
            for group in self._groups_on_clock(numbers, pin)
        ]
        return sorted(groups, key=lambda group: group.divisor)

    def clock_rate(self, lane: int) -> float:
        """In Hz, for a clocked lane."""
        return self.clock_hz / next(group.divisor for group in self.groups if lane in group.strips)

    def _groups_on_clock(self, numbers: Sequence[int], pin: int) -> list[Group]:
        lanes = self.layout.lanes
        divisor = max(2, ceil(self.clock_hz / min(lanes[n].head.clock_hz for n in numbers)))
        members = self._by_format(numbers)
        bits = {
            form: lead_in_bits(form) + form.clocks(max(lanes[n].leds for n in same))
            for form, same in members.items()
        }
        longest = max(bits, key=bits.__getitem__)
        return [
            Group(
                tuple(same),
                divisor,
                bits[form],
                latch=self._cycles(form.latch_us),
                clock_pin=pin if form == longest else None,
            )
            for form, same in members.items()
        ]

    def _by_format(self, numbers: Sequence[int]) -> dict[ClockedFormat, list[int]]:
        members: dict[ClockedFormat, list[int]] = {}
        for number in numbers:
            if form := clocked_format(self.layout.lanes[number].head):
                members.setdefault(form, []).append(number)
        return members

    # The refresh

    @cached_property
    def refresh_cycles(self) -> int:
        """The most cycles from the start of one refresh to the start of the next."""
        cycles = [
            _SEQUENCER_CYCLES + group.bits * group.divisor + group.latch for group in self.groups
        ]
        if self.rz_lanes:
            bits = 8 * max(lane_bytes(self.layout.lanes[number]) for number in self.rz_lanes)
            first_row = _SEQUENCER_CYCLES + row_cycles(self._demands[-1], self._demands[:-1])
            waits = ceil(first_row / self.period) + ceil(self.latch_cycles / self.period)
            # One more period gathers the first bit, and one more ends the latch time.
            cycles.append((bits + waits + 2) * self.period)
        return max(cycles)

    @property
    def refresh_hz(self) -> float:
        return self.clock_hz / self.refresh_cycles

    @property
    def dither_bits(self) -> int:
        bits = floor(log2(self.refresh_hz / MIN_FLICKER_HZ))
        return max(0, min(bits, _MAX_DITHER_BITS)) if self.layout.settings.dither else 0

    @property
    def ram_load(self) -> float:
        """The share of cycles in which the outputs read the RAM, while all of them run."""
        return sum(demand.reads / demand.interval for demand in self._demands)

    @cached_property
    def _demands(self) -> list[Demand]:
        """By priority at the RAM."""
        demands = [Demand(each.strips, 1, _ROW_OVERHEAD, 8 * each.divisor) for each in self.groups]
        if self.rz_lanes:
            reads_a_lane = 2 if self.layout.settings.interpolate else 1
            overhead = _ROW_OVERHEAD + self.light_latency + BitSlicer.row_setup
            demands.append(Demand(tuple(self.rz_lanes), reads_a_lane, overhead, 8 * self.period))
        return demands

    def _cycles(self, microseconds: float) -> int:
        return ceil(microseconds * self.clock_hz / 1e6)

    # What cannot work

    def _check_smoothing(self) -> None:
        if not self.rz_lanes:
            cure = "dither and interpolate need single-wire strips. Remove them."
            raise refusal(self.layout, "[color]", cure)
        for strip in self.layout.strips:
            if strip.part.bits > 8:
                cause = f"{strip.chip} takes {strip.part.bits} bits a colour, in two bytes"
            elif strip.part.header:
                cause = f"{strip.chip} takes a header, whose bytes must not change"
            else:
                continue
            raise refusal(
                self.layout,
                strip,
                f"chip: dither and interpolate treat each byte as one colour's level, and {cause}. "
                "Remove them from [color], or put these strips on another board.",
            )

    def _check_shared_clocks(self) -> None:
        for numbers in self.clocks:
            members = self._by_format(numbers)
            for form, same in members.items():
                if form.latch_us and len(members) > 1:
                    strip = self.layout.lanes[same[0]].head
                    raise refusal(
                        self.layout,
                        strip,
                        f"clock: {strip.chip} takes every clock pulse for data, so it cannot "
                        "share a clock with other chips. Give it a clock pin of its own.",
                    )

    def _check_bandwidth(self) -> None:
        for index, demand in enumerate(self._demands):
            ahead = self._demands[:index]
            if (needed := row_cycles(demand, ahead)) <= demand.interval:
                continue
            cures = [f"Use at most {most_lanes(demand, ahead)} lanes here"]
            clocked = index < len(self.groups)
            sharing = self._demands[: len(self.groups)] if clocked else self._demands
            if clocked or row_cycles(demand, []) <= demand.interval:
                divisor = ceil((sum(each.reads for each in sharing) + _ROW_OVERHEAD) / 8)
                slower = ceil(self.clock_hz / divisor)
                cures.append(f"set every clocked strip's clock_hz to {slower:_}")
            if demand.reads_a_lane > 1:
                cures.append("set interpolate = false, which halves the reads")
            raise refusal(
                self.layout,
                self.layout.lanes[demand.lanes[-1]].head,
                f"the RAM cannot feed {len(demand.lanes)} lanes at this speed: a byte for each "
                f"takes {needed} cycles, and there are {demand.interval}. {', or '.join(cures)}.",
            )

    def _check_flicker(self) -> None:
        if self.dither_bits:
            return
        longest = max(lane.leds for lane in self.layout.lanes)
        # What a refresh takes whatever the length: the latch, the first row, and two periods.
        first_row = row_cycles(self._demands[-1], self._demands[:-1])
        fixed = self.latch_cycles + first_row + 4 * self.period
        share = (self.clock_hz / (2 * MIN_FLICKER_HZ) - fixed) / (self.refresh_cycles - fixed)
        raise refusal(
            self.layout,
            "[color]: dither",
            f"these strips refresh at {floor(self.refresh_hz)} Hz, and dither flickers below "
            f"{2 * MIN_FLICKER_HZ}. Use strips of at most {floor(longest * share)} LEDs, "
            "or turn it off.",
        )
