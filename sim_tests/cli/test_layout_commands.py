"""The commands that need no board: init, plan, boards, chips, and the help."""

import json
import re
import subprocess
from importlib.metadata import version

import pytest

from icestrand_cli.main import icestrand
from icestrand_contract.chips.table import CHIPS
from sim_tests.support.command import COMMAND, invoke
from sim_tests.support.layouts import ROOT, SMALL_TOML

MIXED = ROOT / "examples/icebreaker-mixed.toml"
BOARDS = ["icebreaker", "upduino-v3", "hx8k-breakout", "icestick", "icesugar"]


def planned(path="layout.toml"):
    return json.loads(invoke("plan", path, "--json"))


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("chip", ["SK6812RGBW", "sk9826"])
def test_init_writes_a_layout_that_plans(board, chip):
    invoke("init", "--board", board.upper(), "--chip", chip, "--count", 2, "--length", 7)
    plan = planned()
    assert (plan["board"], [strip["length"] for strip in plan["strips"]]) == (board, [7, 7])


@pytest.mark.parametrize("chip", CHIPS)
def test_init_works_for_every_chip_and_asks_for_repeats(chip):
    invoke("init", "--chip", chip)
    plan = planned()
    assert plan["link"]["repeat_hz"] == 10 and plan["warnings"] == []
    if chip in ("apa102", "sk9822"):
        assert plan["strips"][0]["clock"]["hz"] == 6e6


@pytest.mark.parametrize("chip", ["lc8812b", "ws2816", "sk9826", "apa102", "ws2801"])
def test_each_commented_setting_works_once_uncommented(folder, chip):
    invoke("init", "--chip", chip, "--count", 1)
    text, plain = (folder / "layout.toml").read_text(), planned()
    settings = re.findall(r"^# (\w+ = .*)$", text, re.MULTILINE)
    assert len(settings) >= 10
    for setting in settings:
        (folder / "layout.toml").write_text(text.replace("# " + setting, setting))
        assert planned().keys() == plain.keys()


def test_init_replaces_nothing_unasked_and_writes_nothing_impossible(folder):
    (folder / "layout.toml").write_text("mine")
    assert "--force" in invoke("init", code=1)
    assert "at most 24 strips" in invoke("init", "--force", "--count", 25, code=1)
    assert (folder / "layout.toml").read_text() == "mine"
    invoke("init", "--force")
    assert len(planned()["strips"]) == 8
    assert "No such file or directory" in invoke("init", "nowhere/a.toml", code=1)


def test_plan_prints_wiring_waveforms_ram_rate_and_current():
    output = invoke("plan", MIXED)
    for pattern in (
        r"\n0 +façade +PMOD1A pin 1 +lc8812b +300",
        r"\n22 +cove +PMOD2 pin 9 +sk9826 +300 +PMOD2 pin 10, 12 MHz",
        r"\nlc8812b +1208 +312 +604 +138 +300",
        r"RAM: 2 frames of 22,110 bytes",
        r"Frame rate: 54\.0 frames/s .* limited by the link",
        r"Current: 252\.5 A at worst, 6\.2 A when black",
        r"Strips 20, 21, 22: 45\.6 A at worst, held to 20 A",
    ):
        assert re.search(pattern, output), output
    assert "pmod_" not in output and output.count("252.5") == 1
    assert "Warning" not in output


def test_plan_says_that_video_beats_the_worst_case_only_with_compression(folder):
    wall = 'board = "icebreaker"\n[[strips]]\nchip = "lc8812b"\nlength = 900\ncount = 24\n'
    (folder / "a.toml").write_text(wall)
    output = invoke("plan", "a.toml")
    manual = (ROOT / "docs/3-reference/link.md").read_text(encoding="utf-8")
    assert re.search(r"```text\n(.*?)```", manual, re.DOTALL)[1] in output
    assert "Video and effects are compressed and go faster" in output
    (folder / "a.toml").write_text(wall + "[link]\ncompression = false")
    assert "faster" not in invoke("plan", "a.toml")


def test_plan_says_when_the_video_decoder_is_left_out():
    invoke("init", "--board", "hx8k-breakout", "--chip", "sk9822", "--count", 2, "--length", 1109)
    assert "the video decoder is left out" in " ".join(invoke("plan", "layout.toml").split())


def test_plan_explains_a_margin_of_0(folder):
    for chip, explained in (("ws2812b", True), ("lc8812b", False)):
        invoke("init", "--force", "--chip", chip)
        assert ("A margin of 0 is allowed" in invoke("plan", "layout.toml")) == explained


def test_plan_names_an_adapters_pins_as_it_names_the_strips(folder):
    (folder / "a.toml").write_text(SMALL_TOML + '[link]\nrx = "pmod_1:1"\ntx = "38"')
    assert "its TX on PMOD1B pin 1 and its RX on PMOD1B pin 2" in invoke("plan", "a.toml")


def test_plan_prints_the_name_repeats_and_warnings(folder):
    text = 'name = "left"\n' + SMALL_TOML + "[link]\nrepeat_hz = 2.5\n"
    (folder / "a.toml").write_text(text + '[[strips]]\nchip = "apa102"\nlength = 600')
    output = invoke("plan", "a.toml")
    assert 'named "left"' in output and "repeated at 2.5 Hz" in output
    assert "Warning: Strip 2 runs 600 apa102 at 12 MHz" in output


def test_plan_shows_chains_null_pixels_groups_and_registers(folder):
    text = """
        board = "icebreaker"
        strips = [
            {chip = "lc8812b", length = 5, count = 9, fanout = true},
            {chip = "lc8812b", length = 7, after = 8, skip = 2, group = 3},
        ]
    """
    (folder / "a.toml").write_text(text)
    output = invoke("plan", "a.toml")
    for pattern in (
        r"length +null pixels +LEDs a pixel",
        r"\n1 +register 0, QB \(pin 1\) +lc8812b +5",
        r"\n8 +register 1, QA \(pin 15\)",
        r"\n9 +the end of strip 8 +lc8812b +7 +2 +3",
        r"\nregister 1 +SER \(pin 14\) +PMOD1A pin 2",
        r"SRCLK \(pin 11\) +PMOD1A pin 3",
        r" RCLK \(pin 12\) +PMOD1A pin 4",
    ):
        assert re.search(pattern, output), output
    assert output.count("PMOD1A pin 1") == 1


def test_plan_says_when_a_1_is_too_short_for_older_parts(folder):
    (folder / "a.toml").write_text(SMALL_TOML)
    assert "Warning" not in invoke("plan", "a.toml")
    brisk = '[[chips]]\nname = "brisk"\nt0h = [200, 400]\nt1h = [600, 900]\nperiod = [1200, 1260]'
    (folder / "a.toml").write_text(f'{SMALL_TOML}[[strips]]\nchip = "brisk"\nlength = 1\n{brisk}')
    assert re.search(r"Warning: .*ws2812b gets 6\d\d ns.* 750", invoke("plan", "a.toml"))


def test_verilog_writes_a_file_but_never_over_the_layout(folder):
    (folder / "a.toml").write_text(SMALL_TOML)
    assert "that is the layout" in invoke("verilog", "a.toml", "--out", "./a.toml", code=2)
    assert (folder / "a.toml").read_text() == SMALL_TOML
    invoke("verilog", "a.toml", "--out", "leds.v")
    assert "\nmodule icestrand(clk, rst, rx, tx, pins);\n" in (folder / "leds.v").read_text()


def test_plan_states_the_dither_bits_and_the_delay():
    output = invoke("plan", ROOT / "examples/icebreaker-smooth-24x64.toml")
    assert "Dither adds 4 bits" in output
    assert "delays the light by one frame" in output


def test_a_name_stays_text_even_on_an_ascii_terminal(folder, monkeypatch):
    text = MIXED.read_text(encoding="utf-8").replace("shelves", "[/bold] :smile:")
    (folder / "a.toml").write_text(text, encoding="utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    output = subprocess.check_output([*COMMAND, "plan", "a.toml"], text=True, timeout=120)
    assert "[/bold] :smile:" in output
    assert "fa?ade" in output


def test_a_bad_layout_gives_one_line_and_leaves_a_build_alone(folder):
    (folder / "a.toml").write_text('board = "icebraker"\n[[strips]]\nchip = "sk6812"\nlength = 1')
    (folder / "build").mkdir()
    (folder / "build/top.bin").write_text("good")
    message = "Error: a.toml: board: 'icebraker' is unknown. Did you mean 'icebreaker'?\n"
    for command in ("plan", "build", "verilog", "sim"):
        assert invoke(command, "a.toml", code=1) == message
    assert [path.read_text() for path in (folder / "build").iterdir()] == ["good"]


def test_plan_gives_the_pictures_size_and_the_pixels_outside_it(folder):
    (folder / "a.toml").write_text(SMALL_TOML)
    assert "Picture: 3 x 2, a row for each strip.\nFrame" in invoke("plan", "a.toml")
    (folder / "a.toml").write_text(SMALL_TOML + "[matrix]\nwidth = 1\nheight = 4")
    assert re.search(
        r"Picture: 1 x 4.*\n  Outside it.* 2 of the 6 pixels", invoke("plan", "a.toml")
    )


def test_boards_lists_pins_capacity_and_baud():
    assert re.search(r"icebreaker +iCE40UP5K +24 +21,845 +12,000,000", invoke("boards"))
    assert re.search(r" 39 .* open-drain", invoke("boards", "UPduino-v3"))


def test_chips_lists_sources():
    output = invoke("chips")
    assert re.search(r"sk9826 .* 16 bits, up to 30 MHz, 1024 LEDs +OPSCO", output)
    assert re.search(r"ws2812b .* second-hand", output)
    assert re.search(r"ws2816 .* one wire: 16 bits", output)
    assert re.search(r"tm1814 .* inverted: 8 bits, 0 low .* repeated at", output)


def test_version_and_help():
    assert invoke("--version") == f"icestrand, version {version('icestrand')}\n"
    overview = invoke("--help")
    assert "..." not in overview.partition("Commands:")[2]
    for name in icestrand.list_commands(None):
        assert f"\n  {name} " in overview
        assert f"{name} [OPTIONS]" in invoke(name, "-h")


@pytest.mark.parametrize("name", icestrand.list_commands(None))
def test_each_option_is_explained_and_each_value_has_a_name_and_one_default(name):
    options = invoke(name, "--help").partition("\nOptions:\n")[2]
    for option in re.split(r"\n(?=  -)", options):
        usage, explanation = re.split(r"\s\s+", option.strip(), maxsplit=1)
        explanation = " ".join(explanation.split())
        assert re.match(r"[A-Z].*\.( \[.*\])?$", explanation), option
        assert not re.search("INTEGER|FLOAT|PATH|RANGE", usage), option
        is_flag = usage.split()[-1].startswith("-")
        needs_default = not (is_flag or "[required]" in explanation)
        assert explanation.count("[default: ") == needs_default, option


@pytest.mark.parametrize(
    "command",
    [
        *("test --hold", "test --link-seconds", "flash --timeout"),
        *("preview --seconds", "sim --seconds", "play --effect fire --seconds"),
    ],
)
def test_nan_is_not_a_time(command):
    assert "nan is not a time" in invoke(*command.split(), "nan", code=2)


@pytest.mark.parametrize(
    ("axes", "said"),
    [("", "z runs right and y runs down"), ('axes = ["x", "-z"]', "x runs right and -z runs down")],
)
def test_plan_says_which_way_a_map_lies_in_pictures(folder, axes, said):
    (folder / "a.csv").write_text("x,y,z\n0,0,0\n1,2,5\n")
    strips = 'board = "icebreaker"\n[[strips]]\nchip = "ws2812b"\nlength = 2\n'
    (folder / "a.toml").write_text(f'{strips}[map]\nfile = "a.csv"\n{axes}')
    assert said in invoke("plan", "a.toml")
