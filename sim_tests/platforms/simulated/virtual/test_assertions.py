"""The gateware's spacing rules stop both simulators."""

import pytest

from icestrand_contract.protocol.packets import Packet, Request, encode
from sim_tests.support.layouts import TINY
from sim_tests.support.lockstep import compiled, drain, interpreted


@pytest.mark.parametrize(
    "make_rig",
    [interpreted, pytest.param(compiled, marks=pytest.mark.slow)],
    ids=["amaranth", "c++"],
)
def test_a_broken_rule_fails_the_simulation(make_rig, monkeypatch):
    # At 12 Mbaud, bytes come 40 cycles apart.
    monkeypatch.setattr("icestrand_gateware.link.packets.BODY_SPACING", 42)
    # Its own name keeps this gateware apart from the sound one, which is remembered by its layout.
    rig = make_rig(TINY | {"name": "broken"})
    rig.to_board.write(encode(Packet(Request.FRAME, 1, bytes(10))))
    with pytest.raises(AssertionError, match="received bytes must be 50 cycles apart"):
        drain(rig)
