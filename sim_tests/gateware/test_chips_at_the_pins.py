"""The chips that are more than three plain bytes, from the host library to the board's pins."""

import numpy as np
import pytest

from sim_tests.support import wire
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import compiled, flat, host, is_black, run

# For each chip: a pixel as a frame holds it, and the bytes that a strip of one LED must get.
# Written out here, so that they do not depend on the chip table that host and models share.
ON_THE_WIRE = {
    "ws2814": ((1, 2, 3, 4), "04 01 02 03"),
    "ws2805": ((1, 2, 3, 4, 5), "01 02 03 04 05"),
    "ws2816": ((0x1122, 0x3344, 0x5566), "3344 1122 5566"),
    "ucs8903": ((0x1122, 0x3344, 0x5566), "1122 3344 5566"),
    "ucs8904": ((0x1122, 0x3344, 0x5566, 0x7788), "1122 3344 5566 7788"),
    "gs8208": ((1, 2, 3), "01 02 03"),
    "tm1814": ((1, 2, 3, 4), "1b1b1b1b e4e4e4e4 04 01 02 03"),
    "ws2801": ((1, 2, 3), "01 02 03"),
}
CHIPS = [*ON_THE_WIRE, "hd108"]
BLANK_AFTER = 0.15
# The GS8208 and the TM1814 ask for the repeats.
BOARD = layout(*(strip(chip, 1) for chip in CHIPS), link={"blank_after": BLANK_AFTER})
REPEAT_SECONDS = 0.1


class Wires:
    """Records a rig's edges, and reads the bits from them without the LED models."""

    def __init__(self, rig):
        self._design = rig.design
        self._edges = []
        rig.probe = lambda cycle, inputs, edges: self._edges.append(edges)

    def data(self, chip):
        lane = CHIPS.index(chip)
        edges = self._at(self._design.pins.lanes[lane])
        for lanes, pin in zip(self._design.clocks, self._design.pins.clocks):
            if lane in lanes:
                rises = self._at(pin)[::2]
                return bytes(np.packbits(np.searchsorted(edges, rises) % 2))
        pulses = edges[1::2] - edges[::2]
        return bytes(np.packbits(pulses / self._design.clock_hz > 500e-9))

    def _at(self, pin):
        return np.concatenate([edges[pin] for edges in self._edges])


def lit_frame():
    pixels = [pixel for pixel, _ in ON_THE_WIRE.values()] + [(0x1122, 0x3344, 0x5566)]
    return [np.array([pixel], np.uint16 if max(pixel) > 255 else np.uint8) for pixel in pixels]


@pytest.fixture(scope="module")
def lit():
    """The wires during one frame, and the strips after it."""
    rig = compiled(BOARD)
    with host(rig) as (leds, _):
        run(rig, 0.005)  # past the black of power-up
        wires = Wires(rig)
        leds.show(lit_frame())
        leds.flush()
    return wires, rig.refreshes[-1]


@pytest.mark.parametrize("chip", ON_THE_WIRE)
def test_each_chip_gets_its_own_bytes_within_its_limits(lit, chip):
    wires, refresh = lit
    pixel, wire = ON_THE_WIRE[chip]
    assert wires.data(chip) == bytes.fromhex(wire)
    assert refresh[CHIPS.index(chip)].pixels.tolist() == [list(pixel)]


@pytest.mark.slow
def test_chips_bring_their_own_repeats_which_are_not_counted_and_obey_blank_after():
    rig = compiled(BOARD)
    with host(rig) as (leds, cable):
        leds.show(lit_frame())
        leds.flush()
        first = len(rig.refreshes) - 1
        cable.clock.suspend(BLANK_AFTER + REPEAT_SECONDS + 0.01)  # or it would keep them lit
        assert wire.reports(rig.replies)[-1].shown == 1  # it replies when it has gone dark
        shown, repeated, dark, still_dark = rig.refreshes[first:]
    assert flat(shown) == flat(repeated) == flat(lit_frame())
    assert is_black(dark) and is_black(still_dark)
    for before, after in ((shown, repeated), (dark, still_dark)):
        seconds = (after[0].start_ns - before[0].start_ns) * 1e-9
        assert seconds == pytest.approx(REPEAT_SECONDS, rel=0.001)


@pytest.mark.slow
def test_the_boards_own_black_keeps_the_tm1814s_header_and_some_gain_for_the_hd108():
    rig = compiled(BOARD)
    with host(rig) as (leds, _):
        leds.show(lit_frame())
        leds.flush()
    run(rig, BLANK_AFTER - 0.01)
    wires = Wires(rig)
    run(rig, 0.02)
    assert wires.data("tm1814") == bytes.fromhex("1b1b1b1b e4e4e4e4 00000000")
    # After the start frame: a 1, three gains of 00001, and no colour.
    assert wires.data("hd108")[16:24] == bytes.fromhex("8421 0000 0000 0000")


def test_an_hd108_with_no_gain_can_still_be_sent_black():
    rig = compiled(BOARD)
    with host(rig) as (leds, _):
        leds.set_gain(CHIPS.index("hd108"), 0)
        for frame in (lit_frame(), leds.frame()):
            leds.show(frame)
            leds.flush()
    assert is_black(rig.refreshes[-1]) and rig.refreshes[-1][-1].gains.any()
