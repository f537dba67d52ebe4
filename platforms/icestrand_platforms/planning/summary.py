"""A plan as plain data, for `icestrand plan` and a build's report. Its keys may only grow."""

import json
from dataclasses import asdict
from typing import Any

from icestrand_contract.layout.geometry import NO_PIXEL, place
from icestrand_contract.layout.model import idle_amps, worst_amps
from icestrand_contract.protocol.description import Description

from .advice import warnings_for
from .capacity import needs
from .plan import Plan

Summary = dict[str, Any]

_STRIP_KEYS = ("name", "chip", "length", "order", "reverse", "skip", "group", "leds", "after")


def summarize(plan: Plan) -> Summary:
    design, settings = plan.design, plan.layout.settings
    summary = {
        "board": plan.board.name,
        "name": plan.layout.name,
        "device": plan.board.platform.device,
        "note": plan.board.note,
        "clock_hz": design.clock_hz,
        "link": _link(plan),
        "spi": _spi(plan),
        "standalone": _standalone(plan),
        "strips": _strips(plan),
        "fanout": _fanout(plan),
        "waveforms": _waveforms(plan),
        "frame_bytes": design.frame_bytes,
        "buffers": design.buffers,
        "estimates": [asdict(need) for need in needs(design, plan.device) if need.available],
        "rate": _rate(plan, design.description),
        "color": {
            **asdict(settings.color),
            "dither_bits": design.dither_bits,
            "interpolate": settings.interpolate,
        },
        "power": _power(plan),
        "matrix": asdict(settings.matrix) if settings.matrix else None,
        "map": {"file": points.file, "format": points.format} if (points := settings.map) else None,
        "picture": _picture(plan),
        "warnings": warnings_for(plan),
    }
    # Through JSON, so that the library's result equals the command's: lists, and no tuples.
    plain: Summary = json.loads(json.dumps(summary))
    return plain


def _link(plan: Plan) -> Summary:
    design, wiring, settings = plan.design, plan.wiring, plan.layout.settings
    adapter = None
    if settings.rx:
        pins = {pin.package: pin for pin in plan.pinout.free}
        adapter = {"rx": asdict(pins[wiring.rx]), "tx": asdict(pins[wiring.tx])}
    return {
        "baud": design.baud,
        "rx": wiring.rx,
        "tx": wiring.tx,
        "adapter": adapter,
        "compression": design.compression,
        "video": design.description.video_ns > 0,
        "blank_after": settings.blank_after,
        "repeat_hz": plan.layout.repeat_hz,
    }


def _spi(plan: Plan) -> Summary | None:
    spi, pins = plan.layout.settings.spi, plan.wiring.sources.spi
    if not spi or not pins:
        return None
    rate = _rate(plan, plan.design.description.over_spi())
    return {"hz": spi.hz, "usb": spi.pins is None, **asdict(pins), "rate": rate}


def _standalone(plan: Plan) -> Summary | None:
    standalone, sources = plan.layout.settings.standalone, plan.wiring.sources
    if not standalone or not sources.flash:
        return None
    return {
        "resume_after": standalone.resume_after,
        "button": asdict(sources.button) if sources.button else None,
        "flash": sources.flash._asdict(),
        "flash_bytes": plan.board.flash_bytes,
    }


def _strips(plan: Plan) -> list[Summary]:
    entries = {
        number: _strip(plan, number, lane_number)
        for lane_number, lane in enumerate(plan.layout.lanes)
        for number in lane.numbers
    }
    return [entries[number] for number in sorted(entries)]


def _strip(plan: Plan, number: int, lane_number: int) -> Summary:
    """A strip's entry. A chained strip has the pins of the strip at the head of its chain."""
    strip, wiring = plan.layout.strips[number], plan.wiring
    entry = {key: getattr(strip, key) for key in _STRIP_KEYS}
    entry["inverted"] = strip.part.invert
    entry["pin"] = asdict(wiring.data[number])
    if tap := wiring.taps.get(number):
        entry["fanout"] = asdict(tap)
    if clock := wiring.clock_of(number):
        entry["clock"] = asdict(clock) | {"hz": plan.design.clock_rate(lane_number)}
        entry["gain"] = strip.gain
    return entry


def _fanout(plan: Plan) -> Summary | None:
    wiring = plan.wiring
    if not (wiring.shift_clock and wiring.latch_clock):
        return None
    return {
        "registers": [asdict(pin) for pin in wiring.registers],
        "clock": asdict(wiring.shift_clock),
        "latch": asdict(wiring.latch_clock),
    }


def _waveforms(plan: Plan) -> Summary:
    design = plan.design
    ns = 1e9 / design.clock_hz
    return {
        chip: {
            "period_ns": round(wave.period * ns),
            "t0h_ns": round(wave.t0h * ns),
            "t1h_ns": round(wave.t1h * ns),
            "margin_ns": round(wave.margin_ns),
            "latch_us": round(design.latch_cycles * ns / 1000),
        }
        for chip, wave in design.waveforms.items()
    }


def _rate(plan: Plan, described: Description) -> Summary:
    frames = 1 / described.frame_seconds
    return {
        "frames_per_second": frames,
        "pixels_per_second": frames * sum(strip.length for strip in plan.layout.strips),
        "limited_by": "link" if described.noise_bytes > described.slot_bytes else "strips",
        "refresh_hz": plan.design.refresh_hz,
    }


def _power(plan: Plan) -> Summary:
    strips = plan.layout.strips
    return {
        "idle_amps": idle_amps(strips),
        "worst_amps": worst_amps(strips),
        "supplies": [
            asdict(supply) | {"worst_amps": worst_amps(strips[n] for n in supply.strips)}
            for supply in plan.layout.settings.supplies
        ],
    }


def _picture(plan: Plan) -> Summary:
    """The size and the axes of pictures, and how many pixels take no colour from them."""
    placement = place(plan.layout)
    width, height = placement.size
    outside = int((placement.spots == NO_PIXEL).sum())
    axes = ["-" * axis.backwards + "xyz"[axis.column] for axis in placement.axes]
    return {"width": width, "height": height, "pixels_outside": outside, "axes": axes}
