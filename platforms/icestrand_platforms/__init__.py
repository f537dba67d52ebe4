"""The generator, and the boards that its gateware runs on. docs/api.md is the reference."""

from .boards.declarations import Board
from .generator import build, plan, verilog
from .simulated.preview.board import PreviewBoard
from .simulated.virtual.board import VirtualBoard
from .simulated.virtual.models import WaveformError

__all__ = ["Board", "PreviewBoard", "VirtualBoard", "WaveformError", "build", "plan", "verilog"]
