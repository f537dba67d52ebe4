"""`[standalone]` and `[spi]`: their pins, their refusals, and what the board then says."""

import json
import zlib

import pytest

from icestrand import LayoutError
from icestrand_contract.protocol.description import decode_description, encode_description
from icestrand_platforms import plan
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.toolchain.built_in import differences
from sim_tests.support.layouts import ROOT, layout, strip

PI = {"clock": "PMOD1A pin 1", "data": "PMOD1A pin 2", "select": "PMOD1A pin 3"}
ADAPTER = {"rx": "marked 26", "tx": "marked 27"}


@pytest.mark.parametrize(
    ("board", "pins", "mebibytes"),
    [  # from the schematics
        ("icebreaker", ["16", "15", "14", "17"], 16),
        ("icesugar", ["16", "15", "14", "17"], 8),
        ("hx8k-breakout", ["R12", "R11", "P12", "P11"], 4),
    ],
)
def test_each_boards_flash(board, pins, mebibytes):
    standalone = plan(layout(strip(), board=board, standalone={}))["standalone"]
    assert list(standalone["flash"].values()) == pins
    assert (standalone["flash_bytes"], standalone["resume_after"]) == (mebibytes << 20, 5)


def test_the_icebreakers_own_button_and_spi_take_no_strips_pin():
    full = strip(count=24)
    assert (
        plan(layout(full, standalone={"button": "10"}))["standalone"]["button"]["package"] == "10"
    )
    spi = plan(layout(full, spi={}))["spi"]
    assert [spi[line]["package"] for line in PI] == ["15", "14", "11"]
    assert (spi["hz"], spi["usb"]) == (30_000_000, True)


def test_strips_make_way_for_named_pins():
    summary = plan(layout(strip(), spi=PI, standalone={"button": "PMOD1A pin 4"}))
    assert summary["strips"][0]["pin"]["label"] == "PMOD1A pin 7"


def test_plan_gives_both_rates():
    summary = plan(layout(strip(length=180, count=120, fanout=True), spi={}))
    assert summary["rate"]["frames_per_second"] == pytest.approx(1.2e6 / 64_800, rel=0.01)
    assert summary["spi"]["rate"]["frames_per_second"] == pytest.approx(3.75e6 / 64_800, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"board": "upduino-v3", "standalone": {}}, "outputs would fight"),
        ({"board": "upduino-v3", "standalone": {}, "link": ADAPTER}, "outputs would fight"),
        ({"board": "icestick", "standalone": {}}, "too few logic cells to play a stored show"),
        ({"standalone": {}, "spi": {}}, "would both drive them.*Name three free pins"),
        ({"board": "icesugar", "spi": {}}, "no SPI from its USB chip"),
        ({"spi": {}, "link": {"rx": "38", "tx": "43"}}, "through an adapter"),
        ({"spi": {"clock": "4"}}, "data: missing. Name all"),
        ({"spi": {"hz": 33e6}}, "out of range"),
        ({"spi": PI | {"data": "PMOD1A pin 1"}}, "used twice"),
        ({"spi": PI, "standalone": {"button": "4"}}, "used twice"),
        ({"standalone": {"button": "15"}}, "pin 15 is the flash's"),
        ({"standalone": {"button": "6"}}, "taken by the UART"),
        ({"board": "upduino-v3", "spi": {"clock": "35", "data": "26", "select": "27"}}, "PLL"),
        ({"standalone": {"resume_after": 0.001}, "link": {"baud": 115_200}}, "between frames"),
        (
            {
                "board": str(ROOT / "examples/own_board/tinyfpga_bx.py"),
                "standalone": {},
            },
            "declares no flash",
        ),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(LayoutError, match=message):
        plan(layout(strip()) | keys)


@pytest.mark.parametrize(("blank_after", "told"), [(None, 3), (1, 1), (9, 3)])
def test_a_host_that_knows_no_stored_show_is_told_a_blank_after(blank_after, told):
    link = {"blank_after": blank_after} if blank_after else {}
    source = layout(strip(), link=link, standalone={"resume_after": 3, "button": "10"}, spi=PI)
    built = make_plan(source).design.description
    body = encode_description(built)
    assert json.loads(zlib.decompress(body))["layout"]["link"]["blank_after"] == told
    settings = decode_description(body).layout.settings
    assert settings.blank_after == blank_after
    assert settings.standalone == built.layout.settings.standalone
    assert settings.spi == built.layout.settings.spi


def test_a_build_without_them_is_stale_and_the_other_way_round():
    plain, both = plan(layout(strip())), plan(layout(strip(pins=["38"]), standalone={}, spi=PI))
    for one, other in ((plain, both), (both, plain)):
        assert set(differences(one, other)) == {"pins", "[spi]", "[standalone]"}
