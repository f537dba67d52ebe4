"""Turns the strings on a controller's ports into strips, and checks them against its channels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from icestrand_contract.chips.table import Chip
from icestrand_contract.errors import shorten
from icestrand_contract.layout.strips import MAX_LENGTH, MAX_STRIPS

from ..names import StripNames, clean_name
from ..report import ImportReport, Remarks
from ..show.controllers import ShowController
from ..show.files import Attributes, CannotImport
from ..show.models import ModelShape
from ..show.ports import PortString
from .chips import choose_pixel

# Some controllers apply these to the later models on a port too, and some do not.
_MAY_CARRY_ON = {
    "brightness": "brightness",
    "gamma": "gamma",
    "colorOrder": "colour order",
    "groupCount": "group count",
}

_MOST_GAPS = 5


@dataclass(frozen=True, kw_only=True)
class ImportedStrip:
    """One [[strips]] table, but for its pin."""

    name: str
    chip: Chip
    order: str
    length: int
    channel: int  # counted from 1 at the controller's first
    skip: int
    group: int
    reverse: bool
    brightness: float
    gamma: float

    @property
    def channels(self) -> range:
        return range(self.channel, self.channel + self.length * len(self.order))


class StripMaker:
    def __init__(self, controller: ShowController, chip: Chip | None, report: ImportReport) -> None:
        """`chip` is the user's --chip."""
        self._controller = controller
        self._chip = chip
        self._report = report
        self._names = StripNames()

    def chain(self, port: int, strings: Sequence[PortString]) -> Iterator[ImportedStrip]:
        """A port's strips, up to a string that cannot be imported: what follows has no place."""
        last: PortString | None = None
        last_strip: ImportedStrip | None = None
        end_nulls = 0
        for index, string in enumerate(strings):
            if last and string.channels and string.channels.start < last.channels.stop:
                # xLights leaves it off the port too.
                reason = f"it shares channels with {shorten(last.model.name)} on port {port}"
                self._report.leave_out(string.model.name, reason, string.number)
                continue
            try:
                strips = self._strips(string)
                nulls_behind = _count(string.model.connection, "endNullNodes")
            except CannotImport as error:
                self._leave_out_rest(port, strings[index:], error)
                break
            if last:
                self._remark_on_carrying(last, string)
            if last_strip and end_nulls:
                strips = _behind_nulls(last_strip, end_nulls, strips)
            for strip in strips:
                yield replace(strip, name=self._names.take(strip.name))
            last, last_strip, end_nulls = string, strips[-1], nulls_behind

    def _leave_out_rest(
        self, port: int, strings: Sequence[PortString], error: CannotImport
    ) -> None:
        first, *later = strings
        self._report.leave_out(first.model.name, error, first.number)
        for string in later:
            reason = string.fault or f"it comes after {shorten(first.model.name)} on port {port}"
            self._report.leave_out(string.model.name, reason, string.number)

    def _strips(self, string: PortString) -> list[ImportedStrip]:
        model, connection = string.model, string.model.connection
        if string.fault:
            raise string.fault
        assert isinstance(model.shape, ModelShape)
        if not model.shape.colors:
            what = f"{shorten(model.kind)} of {shorten(model.string_type)}"
            raise CannotImport(f"it is a {what}, and no RGB or RGBW pixels")
        length = len(string.channels) // model.shape.width
        if length > MAX_LENGTH:
            raise CannotImport(f"it has {length:,} nodes, and a strip has at most {MAX_LENGTH:,}")

        if spare := model.shape.nodes.spare:
            self._report.remarks.add(
                f"its strands leave out the last {spare} of each string's nodes, as in xLights. "
                "If those LEDs exist and a strip is chained behind them, add them to its `skip`.",
                model.name,
            )

        brightness, gamma = self._brightness_and_gamma(connection)
        chip, order = choose_pixel(model, model.shape.colors, self._chip, self._report.remarks)
        name = clean_name(model.name) or "model"
        strip = ImportedStrip(
            name=f"{name} {string.number}" if string.number else name,
            chip=chip,
            order=order,
            length=length,
            channel=string.channels.start - self._controller.channels.start + 1,
            skip=_count(connection, "nullNodes"),
            group=max(1, _count(connection, "groupCount")),
            reverse=bool(connection.integer("reverse", default=0, high=1)),
            brightness=brightness,
            gamma=gamma,
        )
        fold = _count(connection, "zigZag")
        if not 1 < fold < length * strip.group:
            return [strip]
        runs = _zigzag(strip, fold)
        self._report.remarks.add(
            "a layout has no zigzag, so each run is a strip, and every other one is reversed.",
            model.name,
        )
        return runs

    def _brightness_and_gamma(self, connection: Attributes) -> tuple[float, float]:
        """A model's brightness and gamma. Under full control, the controller has defaults."""
        percent, gamma = 100.0, 1.0
        controller = self._controller.attributes
        if controller.flag("FullxLightsControl"):
            percent = _percent(controller, "DefaultBrightnessUnderFullControl", percent)
            gamma = _gamma(controller, "DefaultGammaUnderFullControl", gamma)
        return _percent(connection, "brightness", percent) / 100, _gamma(connection, "gamma", gamma)

    def _remark_on_carrying(self, before: PortString, string: PortString) -> None:
        for attribute, words in _MAY_CARRY_ON.items():
            if attribute in before.model.connection and attribute not in string.model.connection:
                self._report.remarks.add(
                    f"the {words} of the model before it on its port is not carried on, "
                    "though some controllers do so. Copy it in the layout if yours did.",
                    string.model.name,
                )


def _count(connection: Attributes, name: str) -> int:
    return connection.integer(name, default=0, high=MAX_LENGTH)


def _percent(attributes: Attributes, name: str, default: float) -> float:
    return attributes.number(name, default=default, low=0, high=100)


def _gamma(attributes: Attributes, name: str, default: float) -> float:
    return attributes.number(name, default=default, low=0.1, high=5)


def _zigzag(strip: ImportedStrip, fold: int) -> list[ImportedStrip]:
    """The runs of a string that turns back after every `fold` pixels, nearest first."""
    if strip.length % fold or strip.group > 1 or strip.length // fold > MAX_STRIPS:
        raise CannotImport(
            f"its zigzag of {fold} does not cut it into at most {MAX_STRIPS} equal runs of single "
            "LEDs. Let the model's strands do the zigzag in xLights"
        )
    runs = [
        replace(
            strip,
            name=f"{strip.name} run {number + 1}",
            length=fold,
            channel=strip.channel + number * fold * len(strip.order),
            skip=0,
            reverse=strip.reverse != (number % 2 == 1),
        )
        for number in range(strip.length // fold)
    ]
    if strip.reverse:
        runs.reverse()
    return [replace(runs[0], skip=strip.skip), *runs[1:]]


def _behind_nulls(
    before: ImportedStrip, nulls: int, strips: list[ImportedStrip]
) -> list[ImportedStrip]:
    """`strips`, moved behind the null pixels at the end of `before`.

    The first strip skips them if it has the same chip. Otherwise they become a dark strip.
    """
    first, *later = strips
    if before.chip is first.chip:
        return [replace(first, skip=first.skip + nulls), *later]
    name = f"{before.name} end"
    dark = replace(before, name=name, length=1, group=nulls, skip=0, reverse=False, brightness=0)
    return [dark, *strips]


def check_totals(
    controller: ShowController, strips: Sequence[ImportedStrip], remarks: Remarks
) -> str:
    """A sentence on how many of the controller's channels the strips use, and which not."""
    size = len(controller.channels)
    gaps = []
    reached = 1  # the first channel that no strip so far has
    for strip in sorted(strips, key=lambda strip: strip.channel):
        if strip.channel > reached:
            gaps.append(range(reached, strip.channel))
        reached = max(reached, strip.channels.stop)
        if strip.channels.stop > size + 1:
            remarks.add(
                f"it runs past the controller's {size:,} channels, so its end gets no data, or "
                "another controller's. Give the controller more channels in xLights.",
                strip.name,
            )
    if reached <= size:
        gaps.append(range(reached, size + 1))

    if reached > size + 1:
        return f"The strips need {reached - 1:,} channels, but the controller has only {size:,}."
    if not gaps:
        return f"The strips use all {size:,} of the controller's channels."
    unused = [f"{gap[0]}-{gap[-1]}" if len(gap) > 1 else str(gap[0]) for gap in gaps[:_MOST_GAPS]]
    return (
        f"The strips use {size - sum(map(len, gaps)):,} of the controller's {size:,} channels. "
        f"Unused: {', '.join(unused)}{' and more' if len(gaps) > _MOST_GAPS else ''}."
    )
