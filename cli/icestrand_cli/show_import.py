"""What `icestrand init --xlights` prints."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from icestrand_shows.xlights.importing import Imported, list_controllers

from .output import print_table, say


def print_controllers(folder: Path) -> None:
    print_table(
        ("Controller", "Protocol", "Address", "Channels", "Models"),
        (
            (each.name, each.protocol, each.address, _span(each.channels), each.models)
            for each in list_controllers(folder)
        ),
    )
    say("Import one with --controller NAME.")


def print_import(imported: Imported, file: Path) -> None:
    rows = []
    for port, chain in imported.ports.items():
        for number, strip in enumerate(chain):
            pin = imported.port_pins[port].label if number == 0 else "chained"
            pixels = f"{strip.length} {strip.chip.name}"
            rows.append((port, pin, strip.name, pixels, _span(strip.channels)))
    print_table(("Port", "Pin", "Strip", "Pixels", "Channels"), rows)
    say(imported.totals)
    _print_list("Not imported:", imported.left_out)
    _print_list("To check:", imported.remarks)
    say()
    if imported.why_unbuildable:
        say(f"Wrote {file}, whole, but it cannot be built as it is:")
        say(f"  {imported.why_unbuildable}")
        say("Edit it, or share the models among more controllers in xLights, a board for each.")
    else:
        say(f"Wrote {file}. Check it with `icestrand plan {shlex.quote(str(file))}`.")
    say("To take the show live from xLights or FPP, send it to this computer and run:")
    say(f"  {imported.serve}")
    say("To play a rendered sequence:")
    say(f"  {imported.play}")


def _print_list(heading: str, lines: Sequence[str]) -> None:
    if lines:
        say()
        say(heading)
        say("\n".join(f"- {line}" for line in lines))


def _span(channels: range) -> str:
    return f"{channels[0]}-{channels[-1]}" if channels else "none"
