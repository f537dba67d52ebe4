"""Amaranth components for LED controllers.

docs/4-internals/gateware.md shows how to use them alone.
"""

from .frames.framebuffer import Framebuffer
from .link.sources.spi import SpiReceiver
from .link.uart import UartReceiver, UartTransmitter
from .output.clocked import ClockedShifter
from .output.fanout import FanOutTransmitter
from .output.rz import RzTransmitter

__all__ = [
    "ClockedShifter",
    "FanOutTransmitter",
    "Framebuffer",
    "RzTransmitter",
    "SpiReceiver",
    "UartReceiver",
    "UartTransmitter",
]
