"""A show's controllers, and the channels that each is sent."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from icestrand_contract.errors import LayoutError, shorten, suggest

from ..names import clean_name
from .files import NETWORKS_FILE, Attributes, CannotImport, read_xml

MAX_CONTROLLERS = 1000
_PLAYER_ONLY = "Player Only"


@dataclass(frozen=True, kw_only=True)
class ControllerOutput:
    """One universe, or all that DDP or a serial port carries."""

    address: str
    universe: int
    channels: range  # of the show, counted from 1
    keeps_channel_numbers: bool  # DDP offsets count from the show's start, not the controller's


@dataclass(frozen=True, kw_only=True)
class ShowController:
    name: str
    protocol: str  # how the channels reach it: "DDP", "E131", "ArtNET", ...
    address: str
    channels: range  # of the show, counted from 1
    outputs: tuple[ControllerOutput, ...]
    attributes: Attributes


def read_controllers(folder: Path) -> list[ShowController]:
    """All controllers, also inactive ones, in the file's order. Their channels follow on."""
    path = folder / NETWORKS_FILE
    root = read_xml(path, "Networks")
    elements = root.findall("Controller")
    if root.find("network") is not None:
        raise LayoutError(
            f"{path}: it lists outputs and no controllers, as old xLights did. "
            "Open the show in a current xLights, and save it."
        )
    if not elements:
        raise LayoutError(f"{path}: the show has no controller. Add one in xLights, and save.")
    if len(elements) > MAX_CONTROLLERS:
        raise LayoutError(
            f"{path}: a show has at most {MAX_CONTROLLERS:,} controllers. Import a smaller copy."
        )

    controllers = []
    first_channel = 1
    for element in elements:
        try:
            controller = _controller(element, first_channel)
        except CannotImport as error:
            name = shorten(Attributes(element).text("Name"))
            raise LayoutError(f"{path}: controller {name}: {error}. Mend it in xLights.") from None
        controllers.append(controller)
        first_channel = controller.channels.stop
    return controllers


def find_controller(controllers: Sequence[ShowController], name: str) -> ShowController:
    """The controller with exactly this name, or else the one that is listed so, in any case."""
    exact = [each for each in controllers if each.name == name]
    alike = [each for each in controllers if _folded(each.name) == _folded(name)]
    found = exact or alike
    if not found:
        cure = suggest(name, [clean_name(each.name) for each in controllers])
        raise LayoutError(f"the show has no controller {shorten(name)}. {cure}")
    if len(found) > 1:
        raise LayoutError(
            f"{len(found)} controllers are named {shorten(name)}. Rename one in xLights."
        )
    return found[0]


def _folded(name: str) -> str:
    return clean_name(name).casefold()


def _controller(element: Element, first_channel: int) -> ShowController:
    attributes = Attributes(element)
    networks = [Attributes(network) for network in element.findall("network")]
    protocol = attributes.text("Protocol") or (networks[0].text("NetworkType") if networks else "")
    outputs = []
    channel = first_channel
    for network in [] if protocol == _PLAYER_ONLY else networks:
        size = network.integer("MaxChannels", default=0)
        outputs.append(
            ControllerOutput(
                address=network.text("ComPort", attributes.text("IP")),
                universe=network.integer("BaudRate", default=0, low=-1),
                channels=range(channel, channel + size),
                keeps_channel_numbers=network.flag("KeepChannelNumbers"),
            )
        )
        channel += size
    return ShowController(
        name=attributes.text("Name"),
        protocol=protocol,
        address=attributes.text("IP") or (outputs[0].address if outputs else ""),
        channels=range(first_channel, channel),
        outputs=tuple(outputs),
        attributes=attributes,
    )
