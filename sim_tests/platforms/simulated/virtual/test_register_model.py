"""The shift register's model, on waveforms drawn here from its datasheet's figures."""

import numpy as np
import pytest

from icestrand_platforms import WaveformError
from icestrand_platforms.simulated.virtual.register_model import RegisterModel

CLEAR = "00000000"


def wires(*fills, period=40, high=20, setup=20, latch_after=20, latch_high=20):
    """The edges at SER, SRCLK and RCLK. Each fill is its bits, first one first, and a latch."""
    data, shift, latch = [], [], []
    level, now = "0", 100.0
    for fill in fills:
        for bit in fill:
            now += period
            if bit != level:
                data.append(now - setup)
                level = bit
            shift += [now, now + high]
        latch += [now + latch_after, now + latch_after + latch_high]
    return np.array(data), np.array(shift), np.array(latch)


def outputs(model, data, shift, latch):
    (register,) = model.feed([data], shift, latch)
    return [edges.tolist() for edges in register]


def test_the_last_bit_shifted_is_qas_and_outputs_follow_the_latch():
    model = RegisterModel([[False] * 8])
    edges = outputs(model, *wires(CLEAR, "10000011", "10000001"))
    assert model.cleared_ns == 450.5
    assert edges == [[770.5], [770.5, 1090.5], [], [], [], [], [], [770.5]]


def test_it_does_not_matter_where_the_edges_are_cut():
    lines = wires(CLEAR, "00000101", "00000010")
    whole = outputs(RegisterModel([[False] * 3]), *lines)
    for cut in range(95, 1100, 35):
        model = RegisterModel([[False] * 3])
        first = outputs(model, *(line[line < cut] for line in lines))
        second = outputs(model, *(line[line >= cut] for line in lines))
        assert [a + b for a, b in zip(first, second)] == whole


def test_an_inverted_strip_must_be_cleared_to_high():
    assert outputs(RegisterModel([[False, True]]), *wires("00000010")) == [[], []]
    with pytest.raises(WaveformError, match="before it is cleared"):
        outputs(RegisterModel([[False, True]]), *wires(CLEAR))


BAD = {
    "seven shifts leave what it powered up with": (wires(CLEAR[1:]), "before it is cleared"),
    "set-up": (wires(CLEAR, "01", setup=2), "2 ns from a rising"),
    "hold": (wires(CLEAR, "01", setup=39), "1 ns from a rising"),
    "clock rate": (wires(CLEAR, period=11.5, high=5.75), "87.0 MHz"),
    "short high": (wires(CLEAR, high=5), "shift clock has a pulse of only 5.0"),
    "short low": (wires(CLEAR, high=35), "shift clock has a pulse of only 5.0"),
    "short latch": (wires(CLEAR, latch_high=5), "latch clock has a pulse of only 5.0"),
    "clocks tied together": (wires(CLEAR, latch_after=0), "only 0.0 ns after the shift"),
}


@pytest.mark.parametrize(("lines", "message"), BAD.values(), ids=BAD)
def test_rejects(lines, message):
    with pytest.raises(WaveformError, match=message):
        outputs(RegisterModel([[False] * 8]), *lines)
