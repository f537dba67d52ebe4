"""What a board offers a stored show: room, a pace, and the facts that the show must match."""

from typing import NamedTuple

from icestrand_contract.protocol.show_header import Feature, Target, fingerprint
from icestrand_contract.protocol.stored_show import SHOW_ADDRESS
from icestrand_gateware.link.sources.show import ShowPlayer

from .plan import Plan
from .summary import Summary

ERASED = b"\xff"  # what a blank flash holds
_BACKLOG_CYCLES = 1  # the flash waits for each byte to leave the input queue


class FlashPace(NamedTuple):
    """How fast a board reads its flash."""

    byte_seconds: float
    seek_seconds: float  # before each scene


def flash_pace(plan: Plan) -> FlashPace:
    design = plan.design
    byte_cycles = ShowPlayer.byte_cycles + _BACKLOG_CYCLES * design.compression
    return FlashPace(byte_cycles / design.clock_hz, ShowPlayer.latency / design.clock_hz)


def show_room(summary: Summary) -> int:
    """The most bytes that a show may have, on a board with `[standalone]`."""
    return int(summary["standalone"]["flash_bytes"]) - SHOW_ADDRESS


def show_target(summary: Summary) -> Target:
    """What a show must match on this board, from a plan's summary or a build's report.

    Stored shows hold it, so it must never change for a layout.
    """
    link, color = summary["link"], summary["color"]
    has = {
        Feature.LZ4: link["compression"],
        Feature.VIDEO: link["video"],
        Feature.DITHER: color["dither_bits"],
        Feature.INTERPOLATE: color["interpolate"],
    }
    supplies = summary["power"]["supplies"]
    return Target(
        frame_bytes=summary["frame_bytes"],
        strips=fingerprint(map(_strip_row, summary["strips"])),
        budget=fingerprint(
            sorted([round(1000 * each["max_amps"]), *sorted(each["strips"])] for each in supplies)
        ),
        features=Feature(sum(feature for feature, is_there in has.items() if is_there)),
    )


def _strip_row(strip: Summary) -> list[int | str]:
    after = "-" if strip["after"] is None else strip["after"]
    return [*(strip[key] for key in ("chip", "order", "length", "skip", "group")), after]
