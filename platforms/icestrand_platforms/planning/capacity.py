"""What a design needs of the FPGA, estimated before synthesis, and what fits if it is too much."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import ceil

from icestrand_contract.layout.model import StripSpec, refusal
from icestrand_contract.protocol.description import BLOCK_RAM_BYTES, reply_blocks
from icestrand_contract.protocol.frame_order import lane_addresses, lane_bytes, strip_bytes
from icestrand_contract.protocol.packets import TABLE_BYTES
from icestrand_gateware.design import Design
from icestrand_gateware.output.reader import stride_blocks
from icestrand_gateware.output.slicer import lanes_per_word

from ..boards.devices import Device
from ..boards.spram import SPRAM_BYTES

_BLOCK_SHAPES = ((256, 16), (512, 8), (1024, 4), (2048, 2))
_ROOMY_SHARE = 0.7  # of the logic cells. An UP5K reaches 57 MHz at 0.66, and 37 MHz when full
# Strips behind registers are mostly flip-flops, which pack badly: an HX1K that is 88% full of them
# cannot be placed.
_PLACING_SLACK = 100


@dataclass(frozen=True)
class Need:
    what: str
    used: int
    available: int


def needs(design: Design, device: Device) -> list[Need]:
    blocks = reply_blocks(len(design.description_packet))
    blocks += _output_blocks(design)
    if design.compression:
        blocks += min(ceil(design.backlog_depth / d) * ceil(9 / w) for d, w in _BLOCK_SHAPES)
    blocks += design.video  # the pixel to the left
    if design.layout.settings.smoothing:
        blocks += 2 * TABLE_BYTES // BLOCK_RAM_BYTES
    buffers = design.buffers * ceil(design.frame_bytes / _bank_bytes(device))
    frame_blocks = 0 if device.sprams else buffers
    return [
        Need("SPRAMs", buffers - frame_blocks, device.sprams),
        Need("block RAMs", blocks + frame_blocks, device.block_rams),
        Need("logic cells", _cells(design, frame_blocks), device.cells),
    ]


def shortage(design: Design, device: Device) -> Need | None:
    return next((need for need in needs(design, device) if need.used > need.available), None)


def is_crowded(design: Design, device: Device) -> bool:
    """Whether the FPGA is so full that optional logic could cost the design its timing."""
    *_, cells = needs(design, device)
    return cells.used > _ROOMY_SHARE * cells.available


def frame_capacity(device: Device) -> int:
    """The bytes of the largest plain frame. The replies and the RZ rows take a block RAM each."""
    return (device.sprams or device.block_rams - 2) // 2 * _bank_bytes(device)


def check_fits(design: Design, device: Device) -> None:
    if not (need := shortage(design, device)):
        return
    layout, strips = design.layout, design.layout.strips

    def most(limit: int, smaller: Callable[[int], Sequence[StripSpec]]) -> int:
        def too_big(size: int) -> bool:
            return shortage(_with_strips(design, smaller(size)), device) is not None

        return bisect_left(range(1, limit), True, key=too_big)

    longest = max(strip.length for strip in strips)
    length = most(longest, lambda n: [replace(s, length=min(s.length, n)) for s in strips])
    count = most(len(strips), lambda n: strips[:n])
    if layout.settings.standalone and need.what == "logic cells" and not (length or count):
        cause = f"{layout.board} has too few logic cells to play a stored show"
        raise refusal(layout, "[standalone]", f"{cause}. Remove it, or use a larger board.")
    cures = [f"strips of at most {length} LEDs"] if length else []
    cures += [f"at most {count} of these strips"] if count else []
    for cure, plainer in (
        ("compression = false", replace(design, compression=False)),
        ("no repeat_hz", _without(design, repeat_hz=None)),
        ("no [spi]", _without(design, spi=None)),
        ("interpolate = false", _without(design, interpolate=False)),
        ("dither = false, interpolate = false", _without(design, dither=False, interpolate=False)),
    ):
        if not shortage(plainer, device):
            cures.append(cure)
            break
    size = "about " if need.what == "logic cells" else ""
    raise refusal(
        layout,
        max(strips, key=strip_bytes),
        f"length: {design.buffers} frames of {design.frame_bytes:,} bytes on {len(strips)} strips "
        f"need {size}{need.used} {need.what}, and {layout.board} has {need.available}. "
        f"Use {', or '.join(cures) or 'a larger board'}.",
    )


def _with_strips(design: Design, strips: Sequence[StripSpec]) -> Design:
    """The design with shorter strips, or with only the first few."""
    layout = replace(design.layout, strips=tuple(strips))
    lanes = len(layout.lanes)

    def remaining(groups: Sequence[Sequence[int]]) -> list[list[int]]:
        return [kept for group in groups if (kept := [n for n in group if n < lanes])]

    return replace(
        design,
        layout=replace(layout, built=layout.built and layout.built[:lanes]),
        clocks=remaining(design.clocks),
        registers=remaining(design.registers),
    )


def _without(design: Design, **options: bool | None) -> Design:
    settings = replace(design.layout.settings, **options)  # type: ignore[arg-type]
    return replace(design, layout=replace(design.layout, settings=settings))


def _bank_bytes(device: Device) -> int:
    return SPRAM_BYTES if device.sprams else BLOCK_RAM_BYTES


def _output_blocks(design: Design) -> int:
    if not design.rz_lanes:
        return 0
    blocks = ceil(lanes_per_word(len(design.rz_lanes), design.period, design.hold_cycles) / 2)
    if design.registers:
        addresses = lane_addresses(design.layout)
        blocks += stride_blocks([addresses[number] for number in design.rz_lanes])
    return blocks


def _cells(design: Design, frame_blocks: int) -> int:
    """Estimates the logic cells, by a fit to built designs. A test holds it to the examples."""
    settings = design.layout.settings
    cells = 800  # the link and the frames, with no option
    cells += 8 * frame_blocks
    cells += 400 * design.compression
    cells += 400 * design.video
    cells += 45 * bool(settings.blank_after)
    cells += 80 * bool(design.layout.repeat_hz)
    cells += 120 * bool(settings.spi)
    cells += 340 * bool(settings.standalone)
    cells += 300 * settings.smoothing
    cells += 500 * settings.interpolate
    return cells + _single_wire_cells(design) + _clocked_cells(design)


def _single_wire_cells(design: Design) -> int:
    if not (lanes := [design.layout.lanes[number] for number in design.rz_lanes]):
        return 0
    fanned = sum(lane.head.fanout for lane in lanes)
    cells = 130 + 4 * (len(lanes) - fanned) + 12 * len({lane_bytes(lane) for lane in lanes})
    if fanned:
        cells += 40 + ceil(2.5 * fanned) + _PLACING_SLACK
    if any(lane.head.part.header for lane in lanes):
        cells += 40
    return cells


def _clocked_cells(design: Design) -> int:
    cells = 0
    for group in design.groups:
        lengths = [design.layout.lanes[number].leds for number in group.strips]
        cells += 130 + 36 * len(lengths) + 20 * len(set(lengths))
    return cells
