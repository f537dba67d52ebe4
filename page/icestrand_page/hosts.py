"""Refuses a foreign Host or Origin, since any web site can make a browser send requests here.

A site's own requests carry its Origin. A site that points its name at this computer is its own
origin, but then the Host is that name. So only names that no site can have are let in.
"""

import re
import socket
from collections.abc import Iterable
from ipaddress import IPv4Address

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

# Any port, so that a tunnel works.
_HOST = re.compile(r"(\[::1\]|[\w.-]+?)\.?(:\d{1,5})?", re.ASCII)
_LOOPBACK_NAMES = ("127.0.0.1", "localhost", "[::1]")
# What mDNS and home routers put after a computer's name. Nobody can register these.
_HOME_DOMAINS = ("", ".local", ".lan", ".home", ".home.arpa", ".internal", ".localdomain")


def host_guard(listen: str, other_names: Iterable[str]) -> Middleware:
    """The guard of a server on that address. Beyond loopback it also has `other_names`."""
    names = {listen, *_LOOPBACK_NAMES}
    loopback = IPv4Address(listen).is_loopback
    refusal = f"This page is only for this computer. Open it at {listen}."
    if not loopback:
        computer = socket.gethostname().lower().partition(".")[0]
        names |= {*other_names, *(computer + domain for domain in _HOME_DOMAINS)}
        refusal = f"Open this page by its computer's IP address, or as {computer}.local."

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        found = _HOST.fullmatch(host)
        is_ours = found and (found[1] in names or (not loopback and _is_address(found[1])))
        own_origin = f"http://{host}"
        if not is_ours or request.headers.get("Origin", own_origin).lower() != own_origin:
            raise web.HTTPForbidden(text=refusal)
        return await handler(request)

    return guard


def _is_address(name: str) -> bool:
    try:
        IPv4Address(name)
    except ValueError:
        return False
    return True
