"""Streams frames to an icestrand board. docs/api.md is the reference."""

from icestrand_contract.errors import BuildError, FrameError, IcestrandError, LayoutError, LinkError
from icestrand_contract.layout.loading import Layout, Strip, load_layout
from icestrand_contract.layout.model import Color
from icestrand_contract.protocol.status import Status

from .connection import Connection, connect, connect_all
from .pixels.frame import Frame

__all__ = [
    "BuildError",
    "Color",
    "Connection",
    "Frame",
    "FrameError",
    "IcestrandError",
    "Layout",
    "LayoutError",
    "LinkError",
    "Status",
    "Strip",
    "connect",
    "connect_all",
    "load_layout",
]
