"""The RAM behind one frame buffer."""

from collections.abc import Callable

from amaranth import Array, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from icestrand_contract.protocol.description import BLOCK_RAM_BYTES

from ..idioms import block_ram, delayed

# Makes a RAM of so many bytes, which has `ram_port` flipped as its signature.
RamMaker = Callable[[int], wiring.Component]


def ram_port(size: int) -> wiring.Signature:
    """One port of bytes. `r_data` follows `addr` by two cycles, unless `w_en` was high."""
    return wiring.Signature(
        {
            "addr": Out(range(max(size, 2))),
            "w_data": Out(8),
            "w_en": Out(1),
            "r_data": In(8),
        }
    )


class Ram(wiring.Component):
    """`size` bytes of inferred RAM, in blocks of `block` bytes.

    Left to itself, Yosys rounds up to more block RAMs than a small FPGA has.

    Ports:
        addr: The byte to read or write.
        w_data, w_en: Write it.
        r_data: What was read.

    Attributes:
        latency: The cycles from `addr` to `r_data`. Any other frame RAM must have the same.
    """

    latency = 2

    def __init__(self, size: int, *, block: int = BLOCK_RAM_BYTES, init: bytes = b"") -> None:
        self._size = size
        self._block = block
        self._init = init
        super().__init__(ram_port(size).flip())

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = self._block.bit_length() - 1
        within, which = self.addr[:bits], self.addr[bits:]
        words = []
        for number, start in enumerate(range(0, self._size, self._block)):
            init = self._init[start : start + self._block]
            write, word = block_ram(m, f"block{number}", within, depth=self._block, init=init)
            m.d.comb += write.addr.eq(within)
            m.d.comb += write.data.eq(self.w_data)
            m.d.comb += write.en.eq(self.w_en & (which == number))
            words.append(word)
        m.d.comb += self.r_data.eq(delayed(m, Array(words)[delayed(m, which)]))
        return m
