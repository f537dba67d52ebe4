"""What a `Connection` hands its frames to: open boards, or the recording of a stored show."""

from collections.abc import Sequence
from typing import Protocol

from icestrand_contract.layout.model import Color, LayoutSpec, StripSpec
from icestrand_contract.protocol.status import Status

from .values import Values


class Member(Protocol):
    """One board's settings, which apply from its next frame on."""

    layout: LayoutSpec
    color: Color

    def change_layout(self, layout: LayoutSpec) -> None: ...


class Destination(Protocol):
    """Takes frames for one or more boards. `Boards` documents each member."""

    closed: bool

    @property
    def members(self) -> Sequence[Member]: ...
    @property
    def strips(self) -> Sequence[StripSpec]: ...
    @property
    def timeout(self) -> float: ...
    @property
    def amps(self) -> float | None: ...
    def show(self, channels: Values) -> None: ...
    def flush(self) -> None: ...
    def statuses(self) -> Sequence[Status]: ...
    def close(self, patience: float = 0) -> None: ...
