"""Prints a plan's summary, for `plan` and `build`.

A pin is always called by its label, which is where to find it on the board. Layouts take it too.
"""

from icestrand_platforms.planning.summary import Summary

from .output import print_table, say

_RESOURCES = {"logic_cells": "logic cells", "block_rams": "block RAMs", "sprams": "SPRAMs"}
_WAVEFORM_COLUMNS = {
    "period_ns": "period, ns",
    "t0h_ns": "0 high, ns",
    "t1h_ns": "1 high, ns",
    "margin_ns": "margin, ns",
    "latch_us": "latch, us",
}


def print_wiring(summary: Summary) -> None:
    name = f', named "{summary["name"]}"' if summary["name"] else ""
    say(f"Board: {summary['board']} ({summary['device']}){name}.")
    if summary["note"]:
        say(f"  {summary['note']}")
    _print_link(summary["link"])
    if spi := summary["spi"]:
        _print_spi(spi)
    if standalone := summary["standalone"]:
        _print_standalone(standalone)
    say()
    rows = [_wiring_row(number, strip) for number, strip in enumerate(summary["strips"])]
    headings = [heading for heading in rows[0] if any(row[heading] != "" for row in rows)]
    print_table(headings, ([row[heading] for heading in headings] for row in rows))
    if fanout := summary["fanout"]:
        _print_registers(fanout)


def print_picture(summary: Summary) -> None:
    picture = summary["picture"]
    size = f"{picture['width']} x {picture['height']}"
    if summary["map"]:
        say(f"Picture: {size}, over the map {summary['map']['file']}.")
        right, down = picture["axes"]
        say(f"  In it, {right} runs right and {down} runs down. `axes` under [map] changes that.")
    else:
        say(f"Picture: {size}, {'the matrix' if summary['matrix'] else 'a row for each strip'}.")
    if outside := picture["pixels_outside"]:
        total = sum(strip["length"] for strip in summary["strips"])
        say(f"  Outside it, and dark in pictures: {outside:,} of the {total:,} pixels.")


def print_waveforms(summary: Summary) -> None:
    rows = [
        (chip, *(times[key] for key in _WAVEFORM_COLUMNS))
        for chip, times in summary["waveforms"].items()
    ]
    if rows:
        print_table(("chip", *_WAVEFORM_COLUMNS.values()), rows)
    if any(times["margin_ns"] == 0 for times in summary["waveforms"].values()):
        say("A margin of 0 is allowed: one time is exactly at its datasheet's limit.")


def print_estimates(summary: Summary) -> None:
    needs = ", ".join(
        f"{need['used']} of {need['available']} {need['what']}" for need in summary["estimates"]
    )
    say(f"RAM: {summary['buffers']} frames of {summary['frame_bytes']:,} bytes.")
    say(f"Estimated use: {needs}, at {summary['clock_hz'] / 1e6:g} MHz.")


def print_results(report: Summary) -> None:
    results = report["build"]
    used = ", ".join(
        f"{count['used']} of {count['available']} {_RESOURCES[name]}"
        for name, count in results["resources"].items()
    )
    reached_mhz, needed_mhz = results["reached_hz"] / 1e6, report["clock_hz"] / 1e6
    say(f"Used: {used}.")
    say(f"Clock: reached {reached_mhz:.1f} MHz, needs {needed_mhz:g}.")


def print_rate(summary: Summary) -> None:
    rate, color, link = summary["rate"], summary["color"], summary["link"]
    if spi := summary["spi"]:
        say(f"Frame rate by SPI: {_rate_text(spi['rate'])}.")
    say(f"Frame rate{' by the UART' if spi else ''}: {_rate_text(rate)}.")
    if rate["limited_by"] == "link" and link["compression"]:
        faster = "Video and effects" if link["video"] else "Effects with plain colours"
        say("  That is the worst case, for frames of noise.")
        say(f"  {faster} are compressed and go faster, up to the strips' {rate['refresh_hz']:.1f}.")
    if color["dither_bits"] or color["interpolate"]:
        say(f"  The strips refresh without pause at {rate['refresh_hz']:.0f} Hz.")
    elif link["repeat_hz"]:
        say(f"  With no new frame, the last one is repeated at {link['repeat_hz']:g} Hz.")
    if bits := color["dither_bits"]:
        slowest = rate["refresh_hz"] / 2**bits
        added = "1 bit" if bits == 1 else f"{bits} bits"
        say(f"  Dither adds {added}; its slowest flicker is {slowest:.0f} Hz.")
    if color["interpolate"]:
        say("  Interpolation delays the light by one frame.")


def print_power(summary: Summary) -> None:
    power = summary["power"]
    say(f"Current: {power['worst_amps']:.1f} A at worst, {power['idle_amps']:.1f} A when black.")
    for supply in power["supplies"]:
        held = f"held to {supply['max_amps']:g} A"
        if len(supply["strips"]) == len(summary["strips"]):
            say(f"  All strips together: {held}.")
        else:
            numbers = ", ".join(map(str, supply["strips"]))
            say(f"  Strips {numbers}: {supply['worst_amps']:.1f} A at worst, {held}.")


def print_warnings(summary: Summary) -> None:
    for warning in summary["warnings"]:
        say(f"Warning: {warning}")


def _rate_text(rate: Summary) -> str:
    return (
        f"{rate['frames_per_second']:.1f} frames/s ({rate['pixels_per_second']:,.0f} pixels/s), "
        f"limited by the {rate['limited_by']}"
    )


def _print_spi(spi: Summary) -> None:
    lines = ("clock", "data", "select")
    way = "with its " + ", ".join(f"{line} on {spi[line]['label']}" for line in lines)
    say(f"SPI: {spi['hz'] / 1e6:g} MHz, {'from the USB chip' if spi['usb'] else way}.")


def _print_standalone(standalone: Summary) -> None:
    megabytes = standalone["flash_bytes"] / 2**20
    say(
        f"Stored show: plays from the {megabytes:g} MiB flash at power-up, and after "
        f"{standalone['resume_after']:g} s without a host."
    )
    if button := standalone["button"]:
        say(f"  For the next scene, a button pulls {button['label']} low.")


def _print_link(link: Summary) -> None:
    way = "over the board's USB"
    if adapter := link["adapter"]:
        way = (
            f"through an adapter, with its TX on {adapter['rx']['label']} "
            f"and its RX on {adapter['tx']['label']}"
        )
    compression = "on" if link["compression"] else "off"
    if link["compression"] and not link["video"]:
        compression += ", but the video decoder is left out"
    say(f"Link: {link['baud']:,} baud {way}; compression {compression}.")


def _print_registers(fanout: Summary) -> None:
    rows = [
        (f"register {number}", "SER (pin 14)", pin["label"])
        for number, pin in enumerate(fanout["registers"])
    ]
    rows.append(("every register", "SRCLK (pin 11)", fanout["clock"]["label"]))
    rows.append(("every register", "RCLK (pin 12)", fanout["latch"]["label"]))
    print_table(("74AHCT595", "input", "from"), rows)


def _wiring_row(number: int, strip: Summary) -> dict[str, object]:
    """A strip's row of the wiring table. A column whose cells are all empty is left out."""
    clock = strip.get("clock") if strip["after"] is None else None
    return {
        "strip": number,
        "name": strip["name"],
        "data": _data_source(strip),
        "chip": strip["chip"],
        "length": strip["length"],
        "null pixels": strip["skip"] or "",
        "LEDs a pixel": strip["group"] if strip["group"] > 1 else "",
        "clock": f"{clock['label']}, {clock['hz'] / 1e6:.3g} MHz" if clock else "",
    }


def _data_source(strip: Summary) -> str:
    if strip["after"] is not None:
        return f"the end of strip {strip['after']}"
    if tap := strip.get("fanout"):
        return f"register {tap['register']}, {tap['output']} (pin {tap['package_pin']})"
    return str(strip["pin"]["label"])
