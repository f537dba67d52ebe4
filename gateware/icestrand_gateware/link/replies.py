"""Sends the board's replies."""

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from icestrand_contract.protocol.description import STATUS_ROOM

from ..idioms import block_ram, delayed
from .status import StatusPort
from .status_packet import StatusEncoder

DESCRIPTION_AT = STATUS_ROOM  # in the reply RAM, after the status


class Replier(wiring.Component):
    """Sends a status, or `description`, which is a packet encoded beforehand.

    Both wait in one RAM, and each is sent up to and with its closing zero. Replies that fall due
    while one is being sent merge into one of each kind.

    Ports:
        describe: A pulse asks for the description.
        status: The report, and the pulse that asks for it.
        o: The bytes for the UART.

    Attributes:
        latency: The cycles from `status.update` to the first byte, if nothing is being sent.
    """

    describe: In(1)
    status: In(StatusPort)
    o: Out(stream.Signature(8))

    latency = 4 + StatusEncoder.latency

    def __init__(self, description: bytes) -> None:
        self._contents = bytes(DESCRIPTION_AT) + description
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        size = len(self._contents)
        position = Signal(range(size + 1), reset_less=True)  # of the byte to send
        write, byte = block_ram(m, "replies", position, depth=size, init=self._contents)
        sent_delimiter = delayed(m, byte == 0)
        m.d.comb += self.o.payload.eq(byte)

        m.submodules.encoder = encoder = StatusEncoder()
        m.d.comb += encoder.report.eq(self.status.report)
        m.d.comb += encoder.start.eq(self.status.sampling)
        m.d.comb += write.addr.eq(encoder.addr)
        m.d.comb += write.data.eq(encoder.w_data)
        m.d.comb += write.en.eq(encoder.w_en)

        description_due = Signal()
        status_due = Signal()
        m.d.sync += self.status.sampling.eq(0)
        with m.FSM():
            with m.State("IDLE"):
                m.d.sync += position.eq(Mux(description_due, DESCRIPTION_AT, 0))
                with m.If(description_due):
                    m.d.sync += description_due.eq(0)
                    m.next = "FETCH"
                with m.Elif(status_due):
                    m.d.sync += self.status.sampling.eq(1)
                    m.next = "ENCODE"
            with m.State("ENCODE"):
                with m.If(encoder.done):
                    m.next = "FETCH"
            with m.State("FETCH"):  # the RAM takes a cycle
                m.next = "SEND"
            with m.State("SEND"):
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    m.next = "ADVANCE"
            with m.State("ADVANCE"):
                m.d.sync += position.eq(position + 1)
                with m.If(sent_delimiter):
                    m.next = "IDLE"
                with m.Else():
                    m.next = "FETCH"

        with m.If(self.describe):
            m.d.sync += description_due.eq(1)
        with m.If(self.status.update):
            m.d.sync += status_due.eq(1)
        with m.Elif(self.status.sampling):
            m.d.sync += status_due.eq(0)
        return m
