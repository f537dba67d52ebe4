"""A show's models, and what each of their nodes holds."""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element

from icestrand_contract.errors import LayoutError, shorten

from .files import MODELS_FILE, Attributes, CannotImport, read_xml
from .nodes import Nodes, count_nodes

MAX_MODELS = 10_000
MAX_SHOW_STRINGS = 100_000

_PIXEL_TYPE = re.compile(r"([RGBW]{3,5}) Nodes|[34] Channel ([RGBW]{3,4})")
_PIXEL_COLORS = (sorted("rgb"), sorted("rgbw"), sorted("rgbww"))
_ONE_CHANNEL_TYPES = ("Single Color", "Strobes", "Node Single Color")


@dataclass(frozen=True, kw_only=True)
class ModelShape:
    """What a model takes of the show's channels."""

    nodes: Nodes
    width: int  # channels a node
    colors: str | None  # what those hold, such as "grb"; None where the nodes are no pixels


@dataclass(frozen=True, kw_only=True, eq=False)
class ShowModel:
    name: str
    kind: str
    attributes: Attributes
    connection: Attributes  # its port, and what the controller does to its pixels
    shape: ModelShape | CannotImport

    @property
    def string_type(self) -> str:
        return _string_type(self.attributes)


def read_models(folder: Path) -> list[ShowModel]:
    path = folder / MODELS_FILE
    elements = read_xml(path, "xrgb").findall("models/model")
    too_large = LayoutError(
        f"{path}: a show has at most {MAX_MODELS:,} models and {MAX_SHOW_STRINGS:,} strings. "
        "Import a copy of the show with fewer."
    )
    if len(elements) > MAX_MODELS:
        raise too_large
    models = []
    strings = 0
    for element in elements:
        model = _model(element)
        models.append(model)
        if isinstance(model.shape, ModelShape):
            strings += len(model.shape.nodes.strings)
        if strings > MAX_SHOW_STRINGS:
            raise too_large
    return models


def _model(element: Element) -> ShowModel:
    attributes = Attributes(element)
    connection = Attributes(element.find("ControllerConnection"))
    kind = attributes.text("DisplayAs")
    shape: ModelShape | CannotImport
    try:
        shape = _shape(kind, attributes, connection)
    except CannotImport as error:
        shape = error
    name = attributes.text("name")
    return ShowModel(
        name=name, kind=kind, attributes=attributes, connection=connection, shape=shape
    )


def _shape(kind: str, model: Attributes, connection: Attributes) -> ModelShape:
    """A model's nodes and their size. Also if they are no pixels: others may start behind it."""
    if kind == "Channel Block" or kind.lower().startswith("dmx"):
        channels = model.integer("NumChannels", "DmxChannelCount", "parm1", default=1, low=1)
        return ModelShape(nodes=Nodes((range(channels),)), width=1, colors=None)
    if connection.integer("ts", default=0) > 1:
        raise CannotImport("its strings share ports through smart Ts")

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
    dumb = not (string_type.endswith(" Nodes") or string_type == "Node Single Color")
    return ModelShape(nodes=count_nodes(kind, model, dumb=dumb), width=width, colors=colors)


def _string_type(model: Attributes) -> str:
    return model.text("StringType", "RGB Nodes")
