"""One open board: its settings, the frames that are made for it, and its worker."""

from icestrand_contract.layout.model import LayoutSpec
from icestrand_contract.protocol.description import Description

from ..link.coding import FrameCoder
from ..link.sender import Offer
from ..link.worker import Worker
from ..pixels.encoder import Encoded, Encoder
from ..pixels.values import Values
from .finding import Wanted


class OpenBoard:
    """Makes one board's frames in the program's thread, for its worker to send."""

    def __init__(self, wanted: Wanted, worker: Worker) -> None:
        self.wanted = wanted
        self.worker = worker
        # The layout that the host was given, or else the board's own.
        self.change_layout(wanted.layout or self.description.layout)
        self.color = self.layout.settings.color
        self._coder = FrameCoder(self.description)
        self.sent: Encoded | None = None  # the newest frame. Any thread may read it.

    @property
    def description(self) -> Description:
        return self.worker.sender.description

    @property
    def name(self) -> str:
        """The layout's name, or else the board's. It is empty if neither has one."""
        return self.layout.name or self.description.layout.name

    @property
    def port_name(self) -> str:
        return self.worker.port.name

    @property
    def amps(self) -> float | None:
        return self.sent.amps() if self.sent else None

    def change_layout(self, layout: LayoutSpec) -> None:
        """Takes the same strips with other settings, from the next frame on."""
        description = self.description
        self._encoder = Encoder(layout, description.layout, description.dither_bits)
        self.layout = layout

    def prepare(self, channels: Values, *, in_step: bool) -> Offer:
        """Does all the slow work on a frame, while the worker is still writing the one before.

        The worker could not do it: it would let the wire run dry meanwhile, and its many short
        steps would each wait for a busy program to give up Python's interpreter lock.
        """
        self.sent = frame = self._encoder.encode(channels, self.color)
        sender = self.worker.sender
        if self._coder.description is not sender.description:  # the board has been found again
            self._coder = FrameCoder(sender.description)
        coded = self._coder.code(frame.data, sender.likely_base())
        if in_step:
            _ = coded.decode_seconds  # which it then remembers
        return Offer(frame, coded)
