"""Lists a show's controllers, and imports one of them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from icestrand_contract.errors import LayoutError, shorten
from icestrand_contract.layout.model import LayoutSpec
from icestrand_contract.layout.reader import read_layout
from icestrand_contract.layout.strips import MAX_STRIPS
from icestrand_contract.layout.text import parse_document
from icestrand_platforms.boards.declarations import find_board
from icestrand_platforms.boards.pinout import Pinout
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.planning.starter import settings_text

from .commands import play_command, serve_command
from .layout.pins import PortPins, assign_pins
from .layout.strips import ImportedStrip, StripMaker, check_totals
from .layout.text import comment, setting, strips_text
from .names import clean_name
from .report import ImportReport
from .show.controllers import ShowController, find_controller, read_controllers
from .show.files import show_folder
from .show.models import read_models
from .show.ports import PortString, find_ports
from .show.start_channels import place_models

MAX_IMPORTED_STRIPS = 4 * MAX_STRIPS  # past what a layout allows, so that it can be split by hand
_ANY_CHIP = "ws2811"
_MOST_REASONS = 20

StripsByPort = Mapping[int, Sequence[ImportedStrip]]


@dataclass(frozen=True, kw_only=True)
class ListedController:
    name: str
    protocol: str
    address: str
    channels: range  # of the show, counted from 1
    models: int


@dataclass(frozen=True, kw_only=True)
class Imported:
    """The result of an import: the layout file, and what to tell the user."""

    text: str  # the layout file's
    ports: StripsByPort
    port_pins: Mapping[int, PortPins]
    totals: str
    left_out: list[str]
    remarks: list[str]
    why_unbuildable: str | None  # None if the layout can be built as it is
    serve: str
    play: str


def list_controllers(folder: Path) -> list[ListedController]:
    folder = show_folder(folder)
    controllers = read_controllers(folder)
    placed = place_models(read_models(folder), controllers)
    ends = [controller.channels.stop for controller in controllers]
    models: Counter[int] = Counter()  # by the controller's place in the list
    for placement in placed.values():
        models.update({bisect_right(ends, start) for start in placement.starts})
    return [
        ListedController(
            name=clean_name(controller.name),
            protocol=clean_name(controller.protocol),
            address=clean_name(controller.address),
            channels=controller.channels,
            models=models[index],
        )
        for index, controller in enumerate(controllers)
    ]


def import_controller(
    folder: Path, name: str, *, file: Path, board: str, chip: str | None = None
) -> Imported:
    """The layout for `file`, which is not written here. `chip` is for where the show names none."""
    sample = read_layout(
        {"board": board, "strips": [{"chip": chip or _ANY_CHIP, "length": 1}]}, str(file)
    )
    free_pins = Pinout(find_board(sample)).free
    folder = show_folder(folder)
    controllers = read_controllers(folder)
    controller = find_controller(controllers, name)

    report = ImportReport()
    placed = place_models(read_models(folder), controllers)
    maker = StripMaker(controller, sample.strips[0].part if chip else None, report)
    ports = _chains(controller, find_ports(controller, controllers, placed, report), maker)
    if not ports:
        raise _nothing_to_import(controller, report)

    first_chips = {port: chain[0].chip for port, chain in ports.items()}
    port_pins = assign_pins(first_chips, free_pins, report.remarks)
    strips = [strip for chain in ports.values() for strip in chain]
    totals = check_totals(controller, strips, report.remarks)
    serve = serve_command(controller, file, report.remarks)
    text = _layout_text(controller, sample, ports, port_pins, report)
    return Imported(
        text=text,
        ports=ports,
        port_pins=port_pins,
        totals=totals,
        left_out=report.left_out,
        remarks=report.remarks.lines(),
        why_unbuildable=_why_unbuildable(text, file),
        serve=serve,
        play=play_command(controller, file, folder),
    )


def _chains(
    controller: ShowController, strings: Mapping[int, Sequence[PortString]], maker: StripMaker
) -> StripsByPort:
    """The strips of each port that has any."""
    ports: dict[int, list[ImportedStrip]] = {}
    made = ((port, strip) for port in strings for strip in maker.chain(port, strings[port]))
    for count, (port, strip) in enumerate(made, 1):
        if count > MAX_IMPORTED_STRIPS:
            raise LayoutError(
                f"{shorten(controller.name)} has more than {MAX_IMPORTED_STRIPS:,} strips, and a "
                f"layout at most {MAX_STRIPS}. Share its models among more controllers in xLights."
            )
        ports.setdefault(port, []).append(strip)
    return ports


def _nothing_to_import(controller: ShowController, report: ImportReport) -> LayoutError:
    name = shorten(controller.name)
    if not report.left_out:
        return LayoutError(f"{name} has no models. Put some on its ports in xLights, and save.")
    reasons = report.left_out[:_MOST_REASONS]
    if more := len(report.left_out) - len(reasons):
        reasons.append(f"and {more:,} more")
    return LayoutError("\n  ".join([f"no model of {name} can be imported:", *reasons]))


def _layout_text(
    controller: ShowController,
    sample: LayoutSpec,
    ports: StripsByPort,
    port_pins: Mapping[int, PortPins],
    report: ImportReport,
) -> str:
    return (
        f"# The xLights controller {shorten(controller.name)}. "
        f"Its channel 1 is the show's channel {controller.channels.start}.\n"
        "# Check this file with `icestrand plan`, then run `icestrand build` on it.\n"
        + comment("Not imported:", report.left_out)
        + comment("To check:", report.remarks.lines())
        + "\n"
        + setting("board", sample.board)
        + setting("name", clean_name(controller.name))
        + strips_text(ports, port_pins)
        + "\n"
        + settings_text(sample)
    )


def _why_unbuildable(text: str, file: Path) -> str | None:
    try:
        make_plan(read_layout(parse_document(text, str(file)), str(file)))
    except LayoutError as error:
        return str(error)
    return None
