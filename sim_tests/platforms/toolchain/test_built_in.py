"""Which changes to a layout make `flash --layout` refuse a build of it."""

import hashlib
import json
from pathlib import Path

import pytest

from icestrand_platforms import plan
from icestrand_platforms.toolchain.built_in import differences
from sim_tests.support.command import invoke
from sim_tests.support.layouts import layout, strip

WITHOUT_BUDGET = Path(__file__).with_name("build-without-budget.toml")
CHIP = {"name": "mine", "t0h": [200, 400], "t1h": [600, 900]}


def changed(first=None, second=None, chip=None, **tables):
    strips = strip("mine") | (first or {}), strip("sk9826") | (second or {})
    return plan(layout(*strips, chips=[CHIP | (chip or {})], **tables))


@pytest.mark.parametrize(
    ("change", "fact"),
    [
        ({"name": "left"}, "name"),
        ({"power": {"max_amps": 1}}, "current budget"),
        ({"power": {"supplies": [{"strips": [1], "max_amps": 1}]}}, "current budget"),
        ({"first": {"length": 5}}, "strips"),
        ({"first": {"skip": 1}}, "strips"),
        ({"first": {"group": 2}}, "strips"),
        ({"chip": {"invert": True}}, "strips"),
        ({"chip": {"order": "grbw"}}, "strips"),
        ({"chip": {"t1h": [700, 1000]}}, "[[chips]]"),
        ({"first": {"pins": ["pmod_2:1"]}}, "pins"),
        ({"second": {"clock": "pmod_2:1"}}, "pins"),
        ({"first": {"fanout": True}}, "fanout"),
        ({"first": {"latch_us": 500}}, "latch_us"),
        ({"second": {"clock_hz": 6e6}}, "clock_hz"),
        ({"link": {"baud": 3_000_000}}, "baud"),
        ({"link": {"compression": False}}, "compression"),
        ({"link": {"blank_after": 1}}, "blank_after"),
        ({"link": {"repeat_hz": 10}}, "repeat_hz"),
        ({"color": {"dither": True}}, "dither"),
        ({"color": {"interpolate": True}}, "interpolate"),
    ],
    ids=str,
)
def test_a_change_to_what_is_built_in_is_named(change, fact):
    assert fact in differences(changed(), changed(**change))
    assert differences(changed(**change), changed(**change)) == []


def test_the_hosts_settings_need_no_build():
    first, second = {"order": "rgb", "reverse": True, "name": "wall"}, {"gain": 3}
    assert differences(changed(), changed(first, second, color={"gamma": 2.2})) == []
    dither = {"dither": True}
    assert differences(changed(color=dither), changed(first, color=dither)) == ["order"]


def test_a_build_whose_report_has_no_name_is_known_by_its_layout(tmp_path, monkeypatch):
    monkeypatch.setattr("icestrand_platforms.toolchain.flash.comports", list)
    monkeypatch.setattr("shutil.which", lambda name, path: name)
    report = json.loads(WITHOUT_BUDGET.with_suffix(".json").read_bytes())
    report["build"]["sha256"] = hashlib.sha256(b"stand-in").hexdigest()
    (tmp_path / "report.json").write_text(json.dumps(report))
    (tmp_path / "top.bin").write_bytes(b"stand-in")

    output = invoke("flash", tmp_path, "--layout", WITHOUT_BUDGET, "--dry-run")
    assert "openFPGALoader -b ice40_generic" in output
    assert "current budget applies only to a host that is given the layout" in output

    edited = tmp_path / "edited.toml"
    edited.write_text(WITHOUT_BUDGET.read_text().replace("1.5", "2"))
    invoke("flash", tmp_path, "--layout", edited, "--dry-run")
    edited.write_text(WITHOUT_BUDGET.read_text().replace("30", "31"))
    assert "differ in strips" in invoke("flash", tmp_path, "--layout", edited, code=4)
