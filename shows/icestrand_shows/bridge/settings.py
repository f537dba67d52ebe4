"""The options of `icestrand serve`, with their defaults and their checks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from ipaddress import IPv4Address
from math import inf

from icestrand_contract.errors import IcestrandError, shorten, suggest

PORTS = {"ddp": 4048, "sacn": 5568, "artnet": 6454, "opc": 7890}
TITLES = {"ddp": "DDP", "sacn": "sACN", "artnet": "Art-Net", "opc": "OPC"}
UNIVERSES = {"sacn": range(1, 64000), "artnet": range(1 << 15)}
DMX_CHANNELS = 512
EVERY_INTERFACE = "0.0.0.0"


@dataclass(frozen=True, kw_only=True)
class BridgeSettings:
    listen: str = "127.0.0.1"
    ports: Mapping[str, int] = field(default_factory=PORTS.copy)  # of the protocols that are on
    sacn_universe: int = 1
    artnet_universe: int = 0
    universe_sizes: tuple[int, ...] = ()  # the last is also that of all later universes
    universe_per_strip: bool = False
    ddp_offset: int = 0
    blank_after: float | None = None

    def __post_init__(self) -> None:
        try:
            usable = not IPv4Address(self.listen).is_multicast
        except ValueError:
            usable = False
        if not usable:
            raise IcestrandError(
                f"cannot listen on {shorten(self.listen)}. Give --listen one of this computer's "
                f"IPv4 addresses, or {EVERY_INTERFACE} for all of them and for multicast."
            )
        _check("--sacn-universe", self.sacn_universe, UNIVERSES["sacn"])
        _check("--artnet-universe", self.artnet_universe, UNIVERSES["artnet"])
        _check("--ddp-offset", self.ddp_offset, range(1 << 32))
        for size in self.universe_sizes:
            _check("--universe-size", size, range(1, DMX_CHANNELS + 1))
        if self.universe_per_strip and len(self.universe_sizes) > 1:
            raise IcestrandError(
                "--universe-per-strip works out each universe's size. Give --universe-size one "
                "number, for the largest."
            )
        if self.blank_after is not None and not 0 < self.blank_after < inf:
            raise IcestrandError(
                f"--blank-after must be a positive number of seconds, not {self.blank_after:g}. "
                "Leave it out to keep the last frame."
            )

    @property
    def loopback(self) -> bool:
        return IPv4Address(self.listen).is_loopback


def read_ports(choices: Iterable[str]) -> dict[str, int]:
    """The ports for words such as `ddp` and `sacn:5569`. No words mean every protocol."""
    ports: dict[str, int] = {}
    for choice in choices:
        word, colon, port = choice.partition(":")
        name = word.strip().lower().replace("-", "")
        if name not in PORTS:
            raise IcestrandError(f"there is no protocol {shorten(word)}. {suggest(name, PORTS)}")
        if name in ports:
            raise IcestrandError(f"--protocol names {name} twice. Give each protocol one port.")
        if colon and not (port.isdecimal() and len(port) <= 5 and int(port) < 1 << 16):
            raise IcestrandError(
                f"{shorten(port)} is not a port. Give 0 to 65535, as in {name}:{PORTS[name]}."
            )
        number = int(port) if colon else PORTS[name]
        if number and number in ports.values():
            raise IcestrandError(f"--protocol names port {number} twice. Give each its own port.")
        ports[name] = number
    return ports or PORTS.copy()


def read_sizes(text: str | None) -> tuple[int, ...]:
    """The universe sizes in `510` or `510,258,512`."""
    try:
        return () if text is None else tuple(map(int, text.split(",")))
    except ValueError:
        raise IcestrandError(
            f"--universe-size must be a number, or a list such as 510,258, not {shorten(text)}."
        ) from None


def _check(flag: str, value: int, allowed: range) -> None:
    if value not in allowed:
        raise IcestrandError(f"{flag} must be {allowed[0]} to {allowed[-1]}, not {shorten(value)}.")
