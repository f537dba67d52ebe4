"""Who the service says that it is, and WLED's info about its strips.

LedFx reads the number of pixels from that info.
"""

import hashlib
import socket
import time
from contextlib import suppress
from importlib.metadata import version
from math import inf
from pathlib import Path

from icestrand.boards.group import Boards
from icestrand_contract.layout.model import LayoutSpec

from ..desk import Desk
from .state import PALETTES, Json, effect_names

# The release whose API this follows, and the oldest that Home Assistant takes. LedFx reads from
# the build's number that it may send DDP.
_WLED_VERSION, _WLED_BUILD = "0.14.0", 2310130
_RGB = 1  # as a light's capabilities
_AMPS_SECONDS = 0.25  # between estimates, each of which goes through a whole frame


class Device:
    """One service of this computer. Until `attach` it has no strips."""

    def __init__(self, desk: Desk, service: str) -> None:
        # Clients tell devices apart by this. The real MAC address would be the same for two
        # services, and would change with the network interface.
        digest = hashlib.sha256(f"icestrand {_computer()} {service}".encode()).hexdigest()
        self.mac = "02" + digest[:10]  # 02 marks an address that no maker has assigned
        self.name = f"icestrand-{self.mac[6:]}"
        self.host_name = f"{self.name}.local"
        self.pixels = 0
        self._desk = desk
        self._boards: Boards | None = None
        self._release = version("icestrand")
        self._started_at = time.monotonic()
        self._amps, self._amps_at = 0.0, -inf

    def attach(self, boards: Boards, rgb_pixels: int) -> None:
        """Takes the boards once they are found. `rgb_pixels` is how many a sender must send."""
        self._boards, self.pixels = boards, rgb_pixels

    def info(self, address: str, websockets: int) -> Json:
        members = self._boards.members if self._boards else ()
        max_amps = sum(_max_amps(board.layout) for board in members)
        protocol, _, sender = self._desk.activity.sender.partition(" ")
        return {
            "ver": _WLED_VERSION,
            "vid": _WLED_BUILD,
            "brand": "icestrand",
            "product": f"icestrand {self._release}",
            "arch": "ice40",  # a client that does not know it offers no WLED firmware to install
            "name": ", ".join(board.name for board in members if board.name) or "icestrand",
            "mac": self.mac,
            "ip": address,
            "uptime": int(time.monotonic() - self._started_at),
            "leds": {
                "count": self.pixels,
                "pwr": round(1000 * self._recent_amps()),
                "maxpwr": round(1000 * max_amps) if max_amps < inf else 0,
                "maxseg": 1,
                "lc": _RGB,
                "seglc": [_RGB],
                "rgbw": False,  # DDP from LedFx is RGB, and the layout decides about white
                "wv": False,
                "cct": False,
            },
            "live": bool(protocol),
            "lm": protocol,
            "lip": sender.partition(" ")[0],
            "ws": websockets,
            "fxcount": len(effect_names(self._desk.menu)),
            "palcount": len(PALETTES),
            "fs": {"u": 1, "t": 1, "pmt": 0},  # the presets change only with a restart
        }

    def _recent_amps(self) -> float:
        if self._boards and (now := time.monotonic()) > self._amps_at + _AMPS_SECONDS:
            self._amps, self._amps_at = self._boards.amps or 0.0, now
        return self._amps


def _max_amps(layout: LayoutSpec) -> float:
    """The most that a board's budgets allow together. It is infinite if a strip has none."""
    supplies, strips = layout.settings.supplies, len(layout.strips)
    limits = [each.max_amps for each in supplies if len(each.strips) == strips]
    parts = [each for each in supplies if len(each.strips) < strips]  # no strip is on two
    if sum(len(each.strips) for each in parts) == strips:
        limits.append(sum(each.max_amps for each in parts))
    return min(limits, default=inf)


def _computer() -> str:
    """Something that tells this computer from others, and stays the same."""
    with suppress(OSError, ValueError):
        if machine_id := Path("/etc/machine-id").read_text(encoding="ascii").strip():
            return machine_id
    return socket.gethostname()
