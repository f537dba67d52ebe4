"""From a layout to everything that a build needs, or to a refusal."""

from dataclasses import dataclass, replace

from icestrand_contract.chips.table import RzLimits
from icestrand_contract.errors import LayoutError
from icestrand_contract.layout.loading import LayoutLike, load_spec
from icestrand_contract.layout.model import BuiltLane, LayoutSpec, Pulses, refusal
from icestrand_contract.protocol.usb_chips import LIKELY_BAUDS, USB_CHIPS, UsbChip
from icestrand_gateware.design import Design
from icestrand_gateware.link.uart import MIN_DIVISOR

from ..boards.declarations import Board, find_board
from ..boards.devices import DEVICES, Device
from ..boards.pinout import Pinout
from ..boards.pll import Dividers, find_dividers
from .capacity import check_fits, is_crowded, shortage
from .wiring import Wiring, wire

BUILT_IN = {"board": "icebreaker", "strips": [{"chip": "lc8812b", "length": 256, "count": 24}]}
BUILT_IN_NOTICE = (
    "No layout given, so this is the built-in one: iCEBreaker, 24 x 256 LC8812B. "
    "For your own strips, name a layout file."
)
# The receiver takes 2%; this leaves half of that for the crystals and the edges.
_BAUD_TOLERANCE = 0.01
_SPI_SHARE = 2 / 3  # of the FPGA's clock


@dataclass(frozen=True)
class Plan:
    layout: LayoutSpec
    board: Board
    device: Device
    pinout: Pinout
    pll: Dividers
    wiring: Wiring
    design: Design
    notes: list[str]  # whole sentences, about what had to give way

    @property
    def usb_chip(self) -> UsbChip:
        return _usb_chip(self.layout, self.board)


def make_plan(source: LayoutLike) -> Plan:
    layout = load_spec(source)
    board = find_board(layout)
    device, pinout, settings = DEVICES[board.platform.device], Pinout(board), layout.settings
    if not (pll := find_dividers(pinout.clock_hz)):
        cause = f"the PLL cannot run from {pinout.clock_hz / 1e6:g} MHz"
        raise refusal(layout, "board", f"{cause}. Give the board a clock of 10 to 133 MHz.")
    if settings.smoothing and not device.sprams:
        cause = f"dither and interpolate need an UP5K, and {board.name} has none"
        raise refusal(layout, "[color]", f"{cause}. Remove them, or use an icebreaker.")
    wiring = wire(layout, pinout)
    inputs = {key: pin.package for key, pin in wiring.sources.inputs.items()}
    for key, pin in {"[link]: rx": wiring.rx, **inputs}.items():
        if pin == device.pll_pad:
            cause = f"pin {pin} can only be an output while the PLL runs"
            swap = ", or swap rx and tx" if pin == wiring.rx else ""
            raise refusal(layout, key, f"{cause}. Use another pin{swap}.")
    _check_spi_rate(layout, pll.hz)
    design = Design(
        layout=layout,
        clock_hz=pll.hz,
        baud=_baud(layout, _usb_chip(layout, board), pll.hz),
        compression=settings.compression is not False,
        video=settings.compression is not False,
        clocks=tuple(map(tuple, wiring.clocks.values())),
        registers=tuple(map(tuple, wiring.registers.values())),
    )
    try:
        design, notes = _settle(design, wiring, device), []
    except LayoutError as error:
        # A long 1 only widens the choice of parts, so it must not cost a layout that works.
        if not _long_ones(layout):
            raise
        design = _settle(replace(design, short_ones=True), wiring, device)
        notes = _short_ones_notes(design, error)
    return Plan(layout, board, device, pinout, pll, wiring, design, notes)


def _check_spi_rate(layout: LayoutSpec, clock_hz: float) -> None:
    """A board of the user's own may have a slower clock than the format's limit allows for."""
    most = int(clock_hz * _SPI_SHARE)
    if (spi := layout.settings.spi) and spi.hz > most:
        cause = f"a clock of {clock_hz / 1e6:g} MHz cannot receive {spi.hz:,}"
        raise refusal(layout, "[spi]: hz", f"{cause}. Use {most:_} or less.")


def _settle(design: Design, wiring: Wiring, device: Device) -> Design:
    """Completes the design, leaves out what is optional and does not fit, and checks it."""
    design = replace(design, layout=replace(design.layout, built=_built_lanes(design, wiring)))
    if shortage(design, device) or is_crowded(design, device):
        design = replace(design, video=False)
    if design.layout.settings.compression is None and shortage(design, device):
        design = replace(design, compression=False)
    if shortage(design, device):
        # Strips' names are the one long thing in the description that a host can do without.
        strips = tuple(replace(strip, name="") for strip in design.layout.strips)
        nameless = replace(design, layout=replace(design.layout, strips=strips))
        if not shortage(nameless, device):
            design = nameless
    check_fits(design, device)
    design.check()
    return design


def _built_lanes(design: Design, wiring: Wiring) -> tuple[BuiltLane, ...]:
    built = []
    for number, lane in enumerate(design.layout.lanes):
        pin, pulses = wiring.data[lane.numbers[0]], None
        if waveform := design.lane_waveforms.get(number):
            cycles = waveform.period, waveform.t0h, waveform.t1h
            pulses = Pulses(*(round(each * 1e9 / design.clock_hz) for each in cycles))
        built.append(BuiltLane(pin_names=(pin.name, pin.package, pin.label), pulses=pulses))
    return tuple(built)


def _long_ones(layout: LayoutSpec) -> dict[str, float]:
    """The chips whose older parts ask for a longer 1 than current ones do, and how long, in ns."""
    return {
        strip.chip: signal.t1h[0]
        for strip in layout.strips
        if isinstance(signal := strip.part.signal, RzLimits) and signal.short_t1h
    }


def _short_ones_notes(design: Design, obstacle: LayoutError) -> list[str]:
    layout = design.layout
    wanted = _long_ones(layout)
    shortfalls = {
        f"{strip.chip} gets {ns:.0f} ns, and older ones ask for {wanted[strip.chip]:g}": None
        for number, waveform in design.lane_waveforms.items()
        for strip in layout.lanes[number].strips
        if (ns := waveform.t1h * 1e9 / design.clock_hz) < wanted.get(strip.chip, 0)
    }
    if not shortfalls:
        return []
    cause = str(obstacle).removeprefix(f"{layout.source}: ")
    return [
        f"A 1 is high for only as long as current parts need: {'; '.join(shortfalls)}. "
        f"A longer 1 does not work here. {cause}"
    ]


def _usb_chip(layout: LayoutSpec, board: Board) -> UsbChip:
    """With pins of its own, the link goes through an adapter of which nothing is known."""
    return USB_CHIPS["other" if layout.settings.rx else board.bridge]


def _baud(layout: LayoutSpec, usb_chip: UsbChip, clock_hz: float) -> int:
    def error(baud: int) -> float:
        """Between the bridge's real rate and the nearest one that the FPGA makes."""
        ours = clock_hz / max(MIN_DIVISOR, round(clock_hz / baud))
        return max(abs(rate / ours - 1) for rate in (baud, usb_chip.actual_baud(baud)))

    working = [baud for baud in LIKELY_BAUDS if error(baud) <= _BAUD_TOLERANCE]
    baud = layout.settings.baud or next(baud for baud in working if baud <= usb_chip.baud)
    if error(baud) > _BAUD_TOLERANCE:
        raise refusal(
            layout,
            "[link]: baud",
            f"the USB bridge and a {clock_hz / 1e6:g} MHz clock cannot both make {baud:,}: they "
            f"are {error(baud):.1%} off. Use {min(working, key=lambda b: abs(b - baud)):_}.",
        )
    return baud
