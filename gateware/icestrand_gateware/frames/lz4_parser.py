"""Reads the sequences of an LZ4 block."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from icestrand_contract.protocol.lz4 import LENGTH_GOES_ON, MIN_MATCH

from ..idioms import delayed
from ..ports import Bytes


class Lz4Parser(wiring.Component):
    """Tells literals from the other bytes of a block for up to `size` bytes. Reset it for each.

    A block is a run of sequences, and the last one stops after its literals:

        token | more literal length | literals | offset, low | offset, high | more match length

    The token's two nibbles are the two lengths. After a nibble of 15, bytes add to the length
    until one is below 255. A match repeats what was written `offset` bytes earlier.

    Ports:
        i: The block. Each byte holds from a cycle before `valid`, and none comes during a match.
        expects_literal: The next byte is a literal.
        match: Pulses when a match should be copied.
        offset: That match's distance.
        count_down: Pulse it for each byte of a literal or a match.
        exhausted: No such byte is left. It follows `count_down` by three cycles.
        may_end: A block may end here.
        too_long: A length has grown past any frame.

    Attributes:
        latency: The cycles from a sequence's last byte to `match`.
    """

    i: In(Bytes)
    expects_literal: Out(1)
    match: Out(1)
    offset: Out(16)
    count_down: In(1)
    exhausted: Out(1)
    may_end: Out(1)
    too_long: Out(1)

    latency = 1

    def __init__(self, size: int) -> None:
        self._size = size
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        byte, got = self.i.payload, self.i.valid
        last_length_byte = delayed(m, byte != 0xFF)
        match_nibble = Signal(4, reset_less=True)
        offset = Signal(16, reset_less=True)
        m.d.comb += self.offset.eq(offset)

        # One adder serves every change of the count: each goes through `step`. The count's top
        # bit catches a length that would otherwise wrap around to a good one.
        count = Signal(max(self._size.bit_length(), 9) + 1, reset_less=True)
        step = Signal(signed(9), reset_less=True)
        m.d.sync += count.eq(count + step)
        m.d.sync += step.eq(Mux(self.count_down, -1, 0))
        m.d.comb += self.exhausted.eq(delayed(m, count == 0))

        m.d.sync += self.match.eq(0)
        with m.FSM():
            with m.State("TOKEN"), m.If(got):
                m.d.sync += count.eq(byte[4:])
                m.d.sync += match_nibble.eq(byte[:4])
                with m.If(byte[4:] == LENGTH_GOES_ON):
                    m.next = "LITERAL_LENGTH"
                with m.Else():
                    m.next = "LITERALS"
            with m.State("LITERAL_LENGTH"):
                m.d.comb += self.too_long.eq(count[-1])
                with m.If(got):
                    m.d.sync += step.eq(byte)
                    with m.If(last_length_byte):
                        m.next = "LITERALS"
            with m.State("LITERALS"):  # and, once they are used up, the offset's low byte
                m.d.comb += self.expects_literal.eq(~self.exhausted)
                m.d.comb += self.may_end.eq(self.exhausted)
                with m.If(got & self.exhausted):
                    m.d.sync += offset[:8].eq(byte)
                    m.d.sync += step.eq(MIN_MATCH)
                    m.next = "OFFSET_HIGH"
            with m.State("OFFSET_HIGH"), m.If(got):
                m.d.sync += offset[8:].eq(byte)
                m.d.sync += step.eq(match_nibble)
                with m.If(match_nibble == LENGTH_GOES_ON):
                    m.next = "MATCH_LENGTH"
                with m.Else():
                    m.d.sync += self.match.eq(1)
                    m.next = "TOKEN"
            with m.State("MATCH_LENGTH"):
                m.d.comb += self.too_long.eq(count[-1])
                with m.If(got):
                    m.d.sync += step.eq(byte)
                    with m.If(last_length_byte):
                        m.d.sync += self.match.eq(1)
                        m.next = "TOKEN"
        return m
