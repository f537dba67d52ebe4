"""Starts all that controls the service from afar: the page, WLED's API, and mDNS."""

from contextlib import ExitStack, closing
from ipaddress import IPv4Address

from icestrand.boards.group import Boards
from icestrand_page.server import Page

from .desk import Desk
from .memory import Memory, state_file
from .on_page import board_views
from .wled.api import WledApi
from .wled.device import Device

_WLED_PORT = 80


def service_name(listen: str, port: int) -> str:
    """What tells this service from others on the computer, for its identity and its saved choices.

    Opening a service to the network does not make it another. But several may share port 80, which
    Home Assistant needs, each on an address of its own.
    """
    address = IPv4Address(listen)
    return str(port) if address.is_loopback or address.is_unspecified else f"{address}-{port}"


class Remote:
    """The web side of `serve`. It runs until `close`, and needs no board to start.

    A `port` of 0 is any free one. A service on such a port is a new one each time, so it
    remembers nothing.
    """

    def __init__(self, desk: Desk, listen: str, port: int) -> None:
        name = service_name(listen, port)
        self._device = device = Device(desk, name)
        self._addresses: list[str] = []  # for other computers
        with ExitStack() as cleanup:
            if port:
                cleanup.enter_context(closing(Memory(state_file(name), desk)))
            routes = WledApi(desk, device).routes()
            self.page = Page(
                [], port, listen=listen, controls=desk, routes=routes, names=[device.host_name]
            )
            cleanup.callback(self.page.close)
            self._is_announced = not IPv4Address(listen).is_loopback
            if self._is_announced:
                from .wled.announcer import Announcer, own_addresses  # zeroconf is slow to load

                self._addresses = own_addresses(listen)
                cleanup.enter_context(closing(Announcer(device, listen, self.page.port)))
            self._cleanup = cleanup.pop_all()

    def attach(self, boards: Boards, rgb_pixels: int) -> None:
        self.page.show(board_views(boards))
        self._device.attach(boards, rgb_pixels)

    def notes(self) -> list[str]:
        """The lines that tell the user where to find the page."""
        port = self.page.port
        urls = [f"http://{address}:{port}/" for address in self._addresses] or [self.page.url]
        lines = [f"Watch and control it at {' or '.join(urls)}"]
        if self._is_announced:
            lines.append(
                f"It is announced as the WLED device {self._device.host_name}, and has no password."
            )
            if port != _WLED_PORT:
                lines.append(f"Home Assistant and LedFx need --web-port {_WLED_PORT}.")
        return lines

    def close(self) -> None:
        self._cleanup.close()
