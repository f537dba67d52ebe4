"""Encodes a report as a status packet."""

from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal
from amaranth.lib import wiring
from amaranth.lib.crc.catalog import CRC32_ISO_HDLC
from amaranth.lib.wiring import In, Out

from icestrand_contract.protocol.description import STATUS_ROOM
from icestrand_contract.protocol.packets import CRC_BYTES, VERSION, Reply

from ..idioms import delayed
from .status import Report

_DATA_BYTES = 2 + Report.size // 8  # the version and the kind come first


class StatusEncoder(wiring.Component):
    """Writes `report` into a RAM as a whole packet, with its CRC and COBS-encoded.

    A COBS code counts the bytes up to the next zero, so it is known only afterwards. Each byte
    goes to its own address, except a zero: that leaves a gap for the next code, and the code
    before it is written instead. The end of the packet counts as one more zero. The delimiter's
    place is never written, so the RAM must start with zeros.

    Ports:
        start: A pulse, in whose cycle `report` is read.
        report: What to encode.
        addr, w_data, w_en: The RAM's write port.
        done: Pulses after the last write.

    Attributes:
        latency: The cycles from `start` to `done`.
    """

    start: In(1)
    report: In(Report)
    addr: Out(range(STATUS_ROOM))
    w_data: Out(8)
    w_en: Out(1)
    done: Out(1)

    latency = 11 * (_DATA_BYTES + CRC_BYTES + 1) + 1

    def elaborate(self, platform: object) -> Module:
        m = Module()
        position = Signal.like(self.addr, reset_less=True)  # of the byte in hand
        code_position = Signal.like(position)
        code = Signal.like(position)
        in_crc = delayed(m, position > _DATA_BYTES)
        at_end = delayed(m, position == _DATA_BYTES + CRC_BYTES + 1)

        # The data goes a bit at a time from `snapshot`, past the CRC, into `byte`.
        packet = Cat(Const(VERSION, 8), Const(Reply.STATUS, 8), self.report)
        snapshot = Signal(len(packet), reset_less=True)
        byte = Signal(8, reset_less=True)
        bit = Signal(3)
        shifting = Signal()
        crc = CRC32_ISO_HDLC(data_width=1).create()
        m.submodules.crc = ResetInserter(self.start)(crc)
        m.d.comb += crc.valid.eq(shifting)
        # Feeding the CRC its own top bit makes it a plain shift register, which reads it out.
        m.d.comb += crc.data.eq(Mux(in_crc, ~crc.crc[0], snapshot[0]))
        with m.If(self.start):
            m.d.sync += snapshot.eq(packet)
        with m.Elif(shifting):
            m.d.sync += snapshot.eq(snapshot >> 1)
        with m.If(shifting):
            m.d.sync += byte.eq(Cat(byte[1:], crc.data ^ in_crc))
            m.d.sync += bit.eq(bit + 1)

        is_zero = delayed(m, (byte == 0) | at_end)
        m.d.comb += self.addr.eq(Mux(is_zero, code_position, position))
        m.d.comb += self.w_data.eq(Mux(is_zero, code, byte))

        m.d.sync += self.done.eq(0)
        with m.FSM():
            with m.State("IDLE"):
                m.d.sync += position.eq(1)
                m.d.sync += code_position.eq(0)
                m.d.sync += code.eq(1)
                with m.If(self.start):
                    m.next = "SETTLE"
            with m.State("SETTLE"):  # `in_crc` and `at_end` catch up with `position`
                m.d.sync += shifting.eq(1)
                m.next = "SHIFT"
            with m.State("SHIFT"):  # eight bits, and a cycle more for `is_zero`
                with m.If(bit == 7):
                    m.d.sync += shifting.eq(0)
                with m.If(~shifting):
                    m.next = "STORE"
            with m.State("STORE"):
                m.d.comb += self.w_en.eq(1)
                m.d.sync += position.eq(position + 1)
                m.d.sync += code.eq(code + 1)
                with m.If(is_zero):
                    m.d.sync += code_position.eq(position)
                    m.d.sync += code.eq(1)
                with m.If(at_end):
                    m.d.sync += self.done.eq(1)
                    m.next = "IDLE"
                with m.Else():
                    m.next = "SETTLE"
        return m
