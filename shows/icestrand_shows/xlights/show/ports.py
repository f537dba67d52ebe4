"""Finds the strings on each port of one controller, nearest first."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from icestrand_contract.errors import shorten

from ..report import ImportReport
from .controllers import ShowController
from .files import CannotImport
from .models import ModelShape, ShowModel
from .start_channels import ModelChannels, start_controller

MAX_PORT = 1024
# These have ports of their own, which are numbered apart from the pixel ports.
_OTHER_PORTS = (
    *("dmx", "opendmx", "lor", "renard", "genericserial", "pixelnet"),
    *("pwm", "virtual matrix", "led panel matrix"),
)
_NO_CONTROLLER = ("No Controller", "Use Start Channel")
_ELSEWHERE = "it starts outside the channels that this controller is sent"


@dataclass(frozen=True, kw_only=True)
class PortString:
    """What one model has on one port."""

    model: ShowModel
    number: int | None  # among the model's strings, from 1; None if it has no others
    channels: range  # of the show; empty if its length is unknown, and from 0 if its start is too
    fault: CannotImport | None = None


def find_ports(
    controller: ShowController,
    controllers: Sequence[ShowController],
    placed: Mapping[ShowModel, ModelChannels],
    report: ImportReport,
) -> dict[int, list[PortString]]:
    """The strings on each port, by its number. One with a fault is kept: it still takes up wire."""
    names = {each.name for each in controllers}
    ports = defaultdict(list)
    for model, placement in placed.items():
        owner = _owner(model, names)
        starts_here = any(start in controller.channels for start in placement.starts)
        try:
            if owner == controller.name or (starts_here and not owner):
                for port, string in enumerate(_strings(model, placement), _first_port(model)):
                    if string.fault or string.channels.start in controller.channels:
                        ports[port].append(string)
                    else:
                        report.leave_out(model.name, _ELSEWHERE, string.number)
            elif starts_here:
                raise CannotImport(f"it has channels here, but is wired to {shorten(owner)}")
            elif placement.fault and not placement.start and not owner:
                raise placement.fault  # it may be any controller's
        except CannotImport as error:
            report.leave_out(model.name, error)

    lost = {model.name for model, placement in placed.items() if placement.fault}
    return {port: _in_wire_order(ports[port], lost, report) for port in sorted(ports)}


def _owner(model: ShowModel, controllers: set[str]) -> str:
    """The controller that a model names as its own, if it does."""
    if (counted_from := start_controller(model)) in controllers:
        return counted_from
    chosen = model.attributes.text("Controller")
    return "" if chosen in _NO_CONTROLLER else chosen


def _first_port(model: ShowModel) -> int:
    protocol = model.connection.text("Protocol")
    if protocol.lower().startswith(_OTHER_PORTS):
        raise CannotImport(f"it is on a {shorten(protocol)} port, and not on a pixel port")
    if not (port := model.connection.integer("Port", default=0, high=MAX_PORT)):
        raise CannotImport("it has no port. Give it one in xLights, if it has LEDs of its own")
    if model.connection.integer("SmartRemote", default=0):
        raise CannotImport(
            f"it is behind a smart remote on port {port}. Give it a plain port in xLights"
        )
    return port


def _strings(model: ShowModel, placement: ModelChannels) -> list[PortString]:
    """A model's strings: one for each port that it takes."""
    ports = 1
    if isinstance(model.shape, ModelShape) and not model.shape.nodes.one_port:
        ports = len(model.shape.nodes.strings)
    if len(placement.strings) > ports:
        placement = _joined(placement)

    unknown = range(placement.start or 0, 0)
    strings = []
    for index in range(ports):
        channels = placement.strings[index] if placement.strings else unknown
        number = index + 1 if ports > 1 else None
        strings.append(
            PortString(model=model, number=number, channels=channels, fault=placement.fault)
        )
    return strings


def _joined(placement: ModelChannels) -> ModelChannels:
    strings = placement.strings
    if any(before.stop != after.start for before, after in pairwise(strings)):
        fault = CannotImport("its strings share a port, but their channels do not follow on")
        return ModelChannels(placement.start, fault=fault)
    return ModelChannels(placement.start, (range(strings[0].start, strings[-1].stop),))


def _in_wire_order(
    strings: list[PortString], lost: set[str], report: ImportReport
) -> list[PortString]:
    """A port's strings, the nearest to the controller first.

    xLights sets up a port in the order of the channels. `ModelChain` only hands those out.
    `lost` has the names of the models whose channels are unknown.
    """
    starts = {string.model.name: string.channels.start for string in strings}

    def position(string: PortString) -> tuple[float, int]:
        start = string.channels.start or starts.get(_chained_to(string), 0) + 0.5
        return start, -len(string.channels)

    ordered: list[PortString] = []
    for string in sorted(strings, key=position):
        chained_to = _chained_to(string)
        before = ordered[-1].model.name if ordered else ""
        if chained_to and chained_to != before and not string.fault:
            if chained_to in lost:
                fault = CannotImport(f"it is chained to {shorten(chained_to)}, of unknown length")
                string = replace(string, fault=fault)
            else:
                report.remarks.add(
                    "the model chain disagrees with the start channels. "
                    "The channels give the order on the port, as in xLights.",
                    string.model.name,
                )
        ordered.append(string)
    return ordered


def _chained_to(string: PortString) -> str:
    """The name of the model that this string follows, or "". Only a first string is chained."""
    chain = string.model.attributes.text("ModelChain")
    return chain[1:].strip() if chain.startswith(">") and string.number in (None, 1) else ""
