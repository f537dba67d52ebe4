"""A show's models, and what each of their nodes holds."""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element

from icestrand_contract.errors import shorten
from icestrand_contract.layout.xlights.custom_grid import check_grid_sizes, find_grid
from icestrand_contract.layout.xlights.errors import TooLarge

from .attributes import Attributes, CannotImport
from .files import MODELS_FILE, read_xml, too_large
from .nodes import Nodes, count_nodes

MAX_MODELS = 10_000
MAX_SHOW_STRINGS = 100_000

_PIXEL_TYPE = re.compile(r"([RGBW]{3,5}) Nodes|[34] Channel ([RGBW]{3,4})")
_PIXEL_COLORS = (sorted("rgb"), sorted("rgbw"), sorted("rgbww"))
_ONE_CHANNEL_TYPES = ("Single Color", "Strobes", "Node Single Color")
_PICTURES = ("Image", "Label")
_MOST_OLD_SETTINGS = 20


@dataclass(frozen=True, kw_only=True)
class ModelShape:
    """What a model takes of the show's channels."""

    nodes: Nodes
    width: int  # channels a node
    colors: str | None  # what those hold, such as "grb"; None where the nodes are no pixels
    dumb: bool  # a whole string has one colour

    @property
    def unused_channels(self) -> int:
        """The channels before its first node, where a custom model's grid has no number 1."""
        return self.nodes.first * self.width


@dataclass(frozen=True, kw_only=True, eq=False)
class ShowModel:
    name: str
    kind: str
    attributes: Attributes
    connection: Attributes  # its port, and what the controller does to its pixels
    shape: ModelShape | CannotImport
    has_namesake: bool  # an earlier model of the file, which this one replaces

    @property
    def string_type(self) -> str:
        return _string_type(self.attributes)

    def no_pixels_error(self) -> CannotImport:
        what = f"{shorten(self.kind)} of {shorten(self.string_type)}"
        return CannotImport(f"it is a {what}, and no RGB or RGBW pixels")


def read_models(folder: Path) -> list[ShowModel]:
    """The show's models. Like xLights, this keeps the last of each name, and none without one."""
    path = folder / MODELS_FILE
    elements = read_xml(path, "xrgb").findall("models/model")
    if len(elements) > MAX_MODELS:
        raise too_large(path, f"{MAX_MODELS:,} models")
    listed = [(Attributes(element.attrib), _connection(element)) for element in elements]
    try:
        check_grid_sizes(find_grid(attributes.text) for attributes, _ in listed)
    except TooLarge as limit:
        raise too_large(path, limit) from None

    models: dict[str, ShowModel] = {}
    strings = 0
    for attributes, connection in listed:
        if name := attributes.text("name"):
            model = models[name] = _model(attributes, connection, has_namesake=name in models)
            if isinstance(model.shape, ModelShape):
                strings += len(model.shape.nodes.strings)
        if strings > MAX_SHOW_STRINGS:
            raise too_large(path, f"{MAX_SHOW_STRINGS:,} strings")
    return list(models.values())


def _connection(model: Element) -> Attributes:
    """A model's port and its settings. Old files have them in one attribute, as "WS2811:3"."""
    if (element := model.find("ControllerConnection")) is not None and element.attrib:
        return Attributes(element.attrib)
    parts = model.get("ControllerConnection", "").split(":", _MOST_OLD_SETTINGS)
    settings = dict(part.partition("=")[::2] for part in parts if "=" in part)
    settings |= zip(("Protocol", "Port"), (part for part in parts if "=" not in part))
    return Attributes(settings)


def _model(attributes: Attributes, connection: Attributes, *, has_namesake: bool) -> ShowModel:
    kind = attributes.text("DisplayAs")
    shape: ModelShape | CannotImport
    try:
        shape = _shape(kind, attributes)
    except CannotImport as error:
        shape = error
    return ShowModel(
        name=attributes.text("name"),
        kind=kind,
        attributes=attributes,
        connection=connection,
        shape=shape,
        has_namesake=has_namesake,
    )


def _shape(kind: str, model: Attributes) -> ModelShape:
    """A model's nodes and their size. Also if they are no pixels: others may start behind it."""
    if kind == "Channel Block" or kind.lower().startswith("dmx"):
        channels = model.integer("NumChannels", "DmxChannelCount", "parm1", default=1, low=1)
        return ModelShape(nodes=Nodes((range(channels),)), width=1, colors=None, dumb=True)

    string_type = _string_type(model)
    pixel = _PIXEL_TYPE.fullmatch(string_type)
    colors = (pixel[1] or pixel[2]).lower() if pixel else None
    if colors and sorted(colors) in _PIXEL_COLORS:
        width = len(colors)
    elif string_type.startswith(_ONE_CHANNEL_TYPES):
        width = 1
    elif string_type == "Superstring":
        width = next(n for n in count(1) if f"SuperStringColour{n}" not in model)
    else:
        raise CannotImport(f"its string type {shorten(string_type)} is unknown")
    if kind in _PICTURES:
        return ModelShape(nodes=Nodes((range(1),)), width=width, colors=None, dumb=True)
    dumb = not (string_type.endswith(" Nodes") or string_type == "Node Single Color")
    nodes = count_nodes(kind, model, dumb=dumb)
    return ModelShape(nodes=nodes, width=width, colors=colors, dumb=dumb)


def _string_type(model: Attributes) -> str:
    return model.text("StringType", "RGB Nodes")
