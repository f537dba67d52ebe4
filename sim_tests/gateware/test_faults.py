import pytest

from sim_tests.support.faults import Campaign, SpiCampaign
from sim_tests.support.layouts import MIXED
from sim_tests.support.lockstep import compiled, each_board_slow_on_gateware, flat, host, noise


def test_each_fault_once_in_plain_frames_and_once_in_video():
    campaign = Campaign(seed=1)
    tally = campaign.run(2 * len(campaign.faults))
    assert tally["resent by flush"] and tally["damage to a video frame"]


@pytest.mark.slow
def test_campaign():
    campaign = Campaign(seed=1)
    tally = campaign.run(20 * len(campaign.faults))
    assert tally["resent by flush"] > 20
    assert tally["damage to an LZ4 block"] > 15 and tally["damage to a video frame"] > 50


@pytest.mark.slow
def test_campaign_on_spi():
    campaign = SpiCampaign(seed=1)
    tally = campaign.run(4 * len(campaign.faults))
    assert tally["bytes_on_the_uart"] == tally["select_rises_within_a_byte"] == 4
    assert tally["damage to an LZ4 block"] and tally["damage to a video frame"]


@pytest.mark.slow
@pytest.mark.parametrize("duty", [0.4, 0.5, 0.6])
@pytest.mark.parametrize("rate", [0.98, 1.0003, 1.02])
def test_skewed_baud_and_duty_cycle(rate, duty):
    rig = compiled(MIXED)
    rig.to_board.bit_cycles /= rate
    rig.to_board.duty = duty
    with host(rig) as (leds, _):
        before = leds.status().link_errors
        frames = [noise(leds.strips, seed) for seed in range(20)]
        for frame in frames:
            leds.show(frame)
        leds.flush()
        assert leds.status().link_errors == before
    assert flat(rig.refreshes[-1]) == flat(frames[-1])


@each_board_slow_on_gateware
def test_flush_does_not_take_an_old_frame_for_a_lost_one_when_the_tags_wrap(board):
    rig = board(MIXED)
    with host(rig, eager=True) as (leds, cable):
        leds.show(noise(leds.strips, 1))
        for _ in range(254):
            leds.status()
        cable.tamper = lambda _: b""
        leds.show(lost := noise(leds.strips, 2))
        cable.tamper = None
        leds.flush()
    assert flat(rig.refreshes[-1]) == flat(lost)
