"""Turns the strings on a port into chains of strips."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from icestrand_contract.chips.table import Chip
from icestrand_contract.errors import LayoutError, shorten
from icestrand_contract.layout.strips import MAX_CHANNEL, MAX_LENGTH

from ..names import clean_name
from ..report import ImportReport
from ..show.attributes import Attributes, CannotImport
from ..show.controllers import ShowController
from ..show.models import ModelShape
from ..show.ports import Port, PortString
from .chains import Chain, ImportedStrip
from .chips import choose_pixel

MAX_RUNS = 1024
MAX_IMPORTED_STRIPS = 4096

# Some controllers apply these to the later models on a port too, and some do not.
_MAY_CARRY_ON = {
    "brightness": "brightness",
    "gamma": "gamma",
    "colorOrder": "colour order",
    "groupCount": "group count",
}


class StripMaker:
    """Makes the strips of one import, and bounds their number. `chip` is the user's --chip."""

    def __init__(self, chip: Chip | None, report: ImportReport) -> None:
        self._chip = chip
        self._report = report
        self._strips_made = 0

    def chains(self, port: Port, strings: Sequence[PortString]) -> Iterator[Chain]:
        """A port's chain, and more for the strings whose place on that port is unknown."""
        spare = Port(port.controller)
        chain: Chain | None = None
        last: PortString | None = None  # of that chain
        left_out = ""  # a model that takes up the wire before the next string
        for string in strings:
            name = string.model.name
            try:
                link = self._link(port, string)
            except CannotImport as error:
                self._report.leave_out(name, error, string.number)
                left_out = name
                continue

            if last and string.channels.start < last.channels.stop:
                # xLights leaves it off the port too.
                cause = f"it shares channels with {shorten(last.model.name)} on its port"
                self._report.remarks.add_chosen_pin(cause, name)
                yield replace(link, port=spare)
                continue
            if left_out or string.why_off_port:
                cause = f"it comes after {shorten(left_out)}, which is not imported"
                self._report.remarks.add_chosen_pin(string.why_off_port or cause, name)
                if chain:
                    yield chain
                chain, left_out = replace(link, port=spare), ""
            elif chain and last:
                self._remark_on_carrying(last, string)
                chain = chain.followed_by(link)
            else:
                chain = link
            last = string
        if chain:
            yield chain

    def _link(self, port: Port, string: PortString) -> Chain:
        """One string as a chain of its own."""
        self._count_strips(1)  # also if it is then left out
        end_nulls = _count(string.model.connection, "endNullNodes")
        strips = self._strips(string, port.controller)
        self._count_strips(len(strips) - 1)
        return Chain(port, tuple(strips), end_nulls)

    def _count_strips(self, strips: int) -> None:
        self._strips_made += strips
        if self._strips_made > MAX_IMPORTED_STRIPS:
            raise LayoutError(
                f"these models have more than {MAX_IMPORTED_STRIPS:,} strips. "
                "Import fewer controllers at a time, or share the models among more."
            )

    def _strips(self, string: PortString, controller: ShowController | None) -> list[ImportedStrip]:
        model, connection = string.model, string.model.connection
        if string.fault:
            raise string.fault
        assert isinstance(model.shape, ModelShape)
        if not model.shape.colors:
            raise model.no_pixels_error()
        length = len(string.channels) // model.shape.width
        group = max(1, _count(connection, "groupCount"))
        if (leds := length * group) > MAX_LENGTH:
            raise CannotImport(f"it has {leds:,} LEDs, and a string has at most {MAX_LENGTH:,}")
        if string.channels[-1] > MAX_CHANNEL:
            raise CannotImport(f"it ends past channel {MAX_CHANNEL:,}, which is a layout's last")

        if model.shape.nodes.first and not string.why_off_port:
            self._report.remarks.add(
                "its grid's numbers do not start at 1, so xLights lights later channels than it "
                "gives the port. The strip has the port's. Number the grid from 1 in xLights.",
                model.name,
            )
        if spare := model.shape.nodes.spare:
            self._report.remarks.add(
                f"its strands leave out the last {spare} of each string's nodes, as in xLights. "
                "If those LEDs exist and a strip is chained behind them, add them to its `skip`.",
                model.name,
            )

        brightness, gamma = _brightness_and_gamma(connection, controller)
        chip, order = choose_pixel(model, model.shape.colors, self._chip, self._report.remarks)
        name = clean_name(model.name) or "model"
        strip = ImportedStrip(
            name=f"{name} {string.number}" if string.number else name,
            chip=chip,
            order=order,
            length=length,
            channel=string.channels.start,
            skip=_count(connection, "nullNodes"),
            group=group,
            reverse=bool(connection.integer("reverse", default=0, high=1)),
            brightness=brightness,
            gamma=gamma,
        )
        fold = _count(connection, "zigZag")
        if not 1 < fold <= leds // 2:
            return [strip]
        runs = _zigzag(strip, fold)
        self._report.remarks.add(
            "a layout has no zigzag, so each run is a strip, and every other one is reversed.",
            model.name,
        )
        return runs

    def _remark_on_carrying(self, before: PortString, string: PortString) -> None:
        for attribute, words in _MAY_CARRY_ON.items():
            if attribute in before.model.connection and attribute not in string.model.connection:
                self._report.remarks.add(
                    f"the {words} of the model before it on its port is not carried on, "
                    "though some controllers do so. Copy it in the layout if yours did.",
                    string.model.name,
                )


def _brightness_and_gamma(
    connection: Attributes, controller: ShowController | None
) -> tuple[float, float]:
    """A model's brightness and gamma. Under full control, the controller has defaults."""
    percent, gamma = 100.0, 1.0
    if controller and controller.attributes.flag("FullxLightsControl"):
        percent = _percent(controller.attributes, "DefaultBrightnessUnderFullControl", percent)
        gamma = _gamma(controller.attributes, "DefaultGammaUnderFullControl", gamma)
    return _percent(connection, "brightness", percent) / 100, _gamma(connection, "gamma", gamma)


def _count(connection: Attributes, name: str) -> int:
    return connection.integer(name, default=0, high=MAX_LENGTH)


def _percent(attributes: Attributes, name: str, default: float) -> float:
    return attributes.number(name, default=default, low=0, high=100)


def _gamma(attributes: Attributes, name: str, default: float) -> float:
    return attributes.number(name, default=default, low=0.1, high=5)


def _zigzag(strip: ImportedStrip, fold: int) -> list[ImportedStrip]:
    """The runs of a string that turns back after every `fold` LEDs, nearest first.

    As in FPP, a last run that is short is not turned.
    """
    if strip.leds > fold * MAX_RUNS:
        raise CannotImport(
            f"its zigzag of {fold} cuts it into more than {MAX_RUNS:,} runs. "
            "Let the model's strands do the zigzag in xLights"
        )
    runs = []
    for number, first in enumerate(range(0, strip.leds, fold)):
        leds = range(first, min(first + fold, strip.leds))
        turned = number % 2 == 1 and len(leds) == fold
        parts = [replace(part, reverse=turned != strip.reverse) for part in _parts(strip, leds)]
        runs += parts[::-1] if turned else parts
    runs = [replace(run, name=f"{strip.name} run {n}") for n, run in enumerate(runs, 1)]
    if strip.reverse:
        runs.reverse()
    return [replace(runs[0], skip=strip.skip), *runs[1:]]


def _parts(strip: ImportedStrip, leds: range) -> Iterator[ImportedStrip]:
    """Strips for these of a strip's LEDs. A group that is only partly among them is one itself."""
    while leds:
        pixel, into_group = divmod(leds.start, strip.group)
        group = min(strip.group - into_group, len(leds))
        length = len(leds) // group if group == strip.group else 1
        yield replace(strip.part(pixel, length), group=group)
        leds = leds[length * group :]
