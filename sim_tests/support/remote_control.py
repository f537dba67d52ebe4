"""Asks the page's server over HTTP, and runs a whole controlled service in the test's process."""

import http.client
import json
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import urlsplit

from icestrand.boards.opening import open_boards
from icestrand_shows.bridge.settings import BridgeSettings
from icestrand_shows.control.desk import Desk
from icestrand_shows.control.director import Director
from icestrand_shows.control.remote import Remote
from icestrand_shows.control.repertoire import Repertoire
from icestrand_shows.scenes.sources import open_entries
from sim_tests.support.bridge_rigs import PATIENCE, send
from sim_tests.support.network_packets import PUSH, ddp


class Answer(NamedTuple):
    status: int
    body: object


def ask(url, path, body=None, **headers):
    """A GET, or with a body a POST. JSON is coded and decoded."""
    if isinstance(body, dict):
        body = json.dumps(body)
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        data, is_json = response.read(), "json" in response.headers.get("Content-Type", "")
        return Answer(response.status, json.loads(data) if is_json else data)


def solid(name, color, seconds=1000):
    """A playlist's scene."""
    return {"name": name, "effect": "solid", "color": color, "seconds": seconds}


class Service(NamedTuple):
    url: str
    desk: Desk
    director: Director

    def change(self, **wishes):
        assert ask(self.url, "/control", wishes) == (200, {})

    def send(self, channels):
        send(self.director.bridge.ports["ddp"], ddp(0, channels, PUSH))


@contextmanager
def controlled(*boards, scenes=(), layouts=(), **choices):
    """On loopback, and on ports that the system picks."""
    repertoire = Repertoire(open_entries({"scenes": scenes}) if scenes else [])
    desk = Desk(repertoire.menu)
    settings = BridgeSettings(ports={"ddp": 0}, **choices)
    ports = [board.port for board in boards]
    with closing(Remote(desk, settings.listen, 0)) as remote:
        opened = open_boards(ports, layouts, baud=12_000_000, timeout=PATIENCE, reconnect=True)
        with Director(opened, settings, desk, repertoire) as director:
            remote.attach(opened, director.bridge.rgb_pixels)
            yield Service(remote.page.url, desk, director)
