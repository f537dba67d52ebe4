"""Which strips a port gets, with which settings, and on which pin."""

import tomllib

import pytest

from icestrand_contract.errors import LayoutError
from icestrand_platforms import plan
from sim_tests.support.xlights_shows import controller, line, model

RGBW = {"StringType": "RGBW Nodes"}


def test_models_on_a_port_are_chained_in_the_order_of_their_channels(imported):
    result = imported(
        line("star", 5, "!Box:61", 2, ModelChain=">tree"),
        line("tip", 1, "!Box:100", 2, ModelChain=">star"),
        line("tree", 10, strings=2),
    )
    assert result.values("name", "after", "pins") == [
        ("tree 1", None, ["pmod_0:1"]),
        ("tree 2", None, ["pmod_0:2"]),
        ("star", "tree 2", None),
        ("tip", "star", None),
    ]
    assert "chain" not in result.remarks
    assert result.imported.why_unbuildable is None


def test_a_chain_that_runs_in_a_circle_yields_to_the_channels(imported):
    result = imported(line("b", 1, "4", ModelChain=">a"), line("a", 1, "1", ModelChain=">b"))
    assert result.values("name", "after") == [("a", None), ("b", "a")]
    assert "'a': the model chain disagrees" in result.remarks


@pytest.mark.parametrize("spelling", [str, str.lower, lambda name: name[0].upper() + name[1:]])
def test_a_ports_settings_in_either_letter_case(imported, spelling):
    settings = {"nullNodes": 2, "groupCount": 3, "reverse": 1, "brightness": 35, "gamma": "2,2"}
    wiring = {spelling(key): value for key, value in (settings | {"colorOrder": "BRG"}).items()}
    result = imported(line("prop", 10, strings=2, wiring=wiring))
    keys = ("length", "skip", "group", "reverse", "brightness", "gamma", "order")
    assert result.values(*keys) == [(10, 2, 3, True, 0.35, 2.2, "brg")] * 2


@pytest.mark.parametrize(("control", "expected"), [("TRUE", (0.3, 1.8)), ("FALSE", (None, None))])
def test_the_controllers_defaults_count_under_full_control(imported, control, expected):
    defaults = {"DefaultBrightnessUnderFullControl": 30, "DefaultGammaUnderFullControl": 1.8}
    result = imported(
        line("plain", 1),
        line("own", 1, "4", 2, wiring={"Brightness": 100, "gamma": 2}),
        controllers=[controller(FullxLightsControl=control, **defaults)],
    )
    assert result.values("brightness", "gamma") == [expected, (None, 2)]


def test_settings_do_not_carry_on_along_a_port_and_that_is_said(imported):
    result = imported(line("a", 1, wiring={"brightness": 50}), line("b", 1, "4"))
    assert result.values("brightness") == [0.5, None]
    assert "'b': the brightness of the model before it" in result.remarks


def test_end_nulls_lie_before_the_next_model(imported):
    result = imported(
        line("a", 1, wiring={"endNullNodes": 2}),
        line("b", 1, "4", wiring={"nullNodes": 1, "endNullNodes": 5}),
        line("c", 1, "7", wiring={"endNullNodes": 9}, **RGBW),
    )
    assert result.values("name", "chip", "skip", "group", "brightness") == [
        ("a", "ws2811", None, None, None),
        ("b", "ws2811", 3, None, None),
        ("b end", "ws2811", None, 5, 0),
        ("c", "sk6812-rgbw", None, None, None),
    ]


@pytest.mark.parametrize(
    ("wiring", "reason"),
    [
        ({"Port": 0}, "no port"),
        ({"Port": 5000}, "Port is '5000'"),
        ({"Protocol": "DMX"}, "'DMX' port"),
        ({"Protocol": "LED Panel Matrix"}, "not on a pixel port"),
        ({"Protocol": "lpd6803"}, "no chip 'lpd6803'"),
        ({"SmartRemote": 2}, "smart remote on port 2"),
        ({"ts": 2}, "smart Ts"),
        ({"zigZag": 4}, "zigzag of 4"),
        ({"zigZag": 5, "groupCount": 2}, "zigzag of 5"),
        ({"brightness": 150}, "brightness is '150'"),
        ({"gamma": "nan"}, "gamma is 'nan'"),
        ({"nullNodes": -1}, "nullNodes is '-1'"),
        ({"colorOrder": "RGBW"}, "'RGBW' does not suit RGB Nodes"),
    ],
)
def test_what_cannot_be_wired_is_listed_and_moves_no_other_port(imported, wiring, reason):
    result = imported(line("a", 1), line("bad", 10, "4", 2, wiring=wiring), line("c", 1, "99", 3))
    assert result.values("name", "pins") == [("a", ["pmod_0:1"]), ("c", ["pmod_0:3"])]
    assert reason in result.left_out
    assert "# - 'bad': " in result.imported.text


@pytest.mark.parametrize(
    "middle",
    [
        line("middle", 1, "!Box:4", StringType="Single Color Red"),
        model("middle", "Hologram", "4"),
        line("middle", 1, ">nobody:1", Controller="Box", ModelChain=">first"),
    ],
)
def test_what_follows_a_missing_model_does_not_move_up_the_wire(imported, middle):
    result = imported(line("last", 1, "50"), middle, line("first", 1))
    assert result.values("name") == ["first"]
    assert "'last': it comes after 'middle' on port 1." in result.left_out


def test_nor_does_what_is_chained_to_a_later_string_of_it(imported):
    tree = line("tree", 5, "4", 2, strings=4, wiring={"ts": 2})
    result = imported(line("first", 1), tree, line("star", 1, "99", 3, ModelChain=">tree"))
    assert result.values("name") == ["first"]
    assert "'star': it is chained to 'tree', of unknown length." in result.left_out


def test_the_strings_of_a_model_are_listed_in_one_line(imported):
    result = imported(
        line("a", 1), line("tree", 5, "4", 2, strings=16, wiring={"Protocol": "gece"})
    )
    (said,) = result.imported.left_out
    assert said.startswith("'tree', strings 1 to 16: icestrand knows no chip 'gece'")


def test_a_model_may_have_its_strings_on_two_controllers(imported):
    tree = line("tree", 5, "!Before:1", strings=2, Advanced=1, String2="!Box:4")
    both = [controller("Before", 30), controller("Box", 30)]
    result = imported(tree, line("lamp", 1), controllers=both)
    assert result.values("name", "channel", "pins") == [
        ("lamp", 1, ["pmod_0:1"]),
        ("tree 2", 4, ["pmod_0:2"]),
    ]


def test_models_may_mirror_each_other_but_not_on_one_port(imported):
    result = imported(line("inner", 2), line("whole", 10), line("mirror", 10, "@whole:1", 2))
    assert result.values("name", "channel") == [("whole", 1), ("mirror", 1)]
    assert result.left_out == "'inner': it shares channels with 'whole' on port 1."


def test_only_this_controllers_strings_are_taken(imported):
    result = imported(
        line("elsewhere", 5, "!Before:1"),
        line("spills", 5, "!Before:16", 3, strings=2),
        line("tree", 5, "!Box:16", 1, strings=2),
        controllers=[controller("Before", 30), controller("Box", 30), controller("After", 99)],
    )
    assert result.values("name", "channel") == [("tree 1", 16)]
    assert result.imported.left_out == [
        "'spills': it has channels here, but is wired to 'Before'.",
        "'tree', string 2: it starts outside the channels that this controller is sent.",
    ]


@pytest.mark.parametrize(
    ("size", "totals"),
    [
        (45, "use 30 of the controller's 45 channels. Unused: 1-3, 19-29, 45."),
        (43, "need 44 channels, but the controller has only 43."),
    ],
)
def test_the_total_is_checked_against_the_controller(imported, size, totals):
    models = line("a", 5, "4"), line("b", 5, "30", 2)
    result = imported(*models, controllers=[controller("Box", size)])
    assert result.imported.totals == f"The strips {totals}"
    assert ("'b': it runs past" in result.remarks) == (size == 43)


def test_ports_beyond_the_boards_pins_close_up_and_that_is_said(imported):
    result = imported(line("a", 1, port=17), line("b", 1, "4", 48))
    assert result.values("pins") == [["pmod_0:1"], ["pmod_0:2"]]
    assert "no pin for port 48" in result.remarks


def test_more_ports_than_pins_go_behind_shift_registers(imported):
    tree = line("tree", 10, strings=32)
    result = imported(tree, line("star", 5, ">tree:1", 32))
    assert result.values("fanout") == [True] * 32 + [None]
    assert result.imported.port_pins[10].label == "register 1, QB"
    assert "74AHCT595" in result.remarks
    assert result.imported.why_unbuildable is None
    assert imported(tree, board="hx8k-breakout").values("fanout") == [None] * 32


def test_the_table_names_each_register_and_output_as_the_plan_does(imported):
    result = imported(line("tree", 10, strings=13), line("fence", 10, ">tree:1", 20, strings=13))
    taps = [strip["fanout"] for strip in plan(tomllib.loads(result.imported.text))["strips"]]
    labels = [place.label for place in result.imported.port_pins.values()]
    assert labels == [f"register {tap['register']}, {tap['output']}" for tap in taps]


def test_clocked_strips_share_a_clock_and_keep_their_ports_pins(imported):
    result = imported(line("a", 5, strings=2, wiring={"Protocol": "APA102"}), line("b", 5, "99", 3))
    assert result.values("chip", "pins", "clock") == [
        ("apa102", ["pmod_0:1"], "pmod_2:10"),
        ("apa102", ["pmod_0:2"], "pmod_2:10"),
        ("ws2811", ["pmod_0:3"], None),
    ]
    assert result.imported.why_unbuildable is None


def test_a_controller_too_large_for_the_board_is_still_written_whole(imported):
    result = imported(line("wall", 500, strings=8), board="icestick")
    assert result.values("length") == [500] * 8
    assert "block RAMs" in result.imported.why_unbuildable


def test_far_too_many_strips_are_refused(imported):
    with pytest.raises(LayoutError, match="more than 1,024 strips"):
        imported(line("wall", 20, strings=1000, wiring={"zigZag": 2}))


def test_with_nothing_to_import_the_error_has_the_reasons(imported):
    with pytest.raises(LayoutError, match="has no models"):
        imported()
    with pytest.raises(LayoutError, match="can be imported:\n  'prop': it has no port"):
        imported(line("prop", 5, port=0))
