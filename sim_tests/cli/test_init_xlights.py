"""`icestrand init --xlights`, and that the commands it prints light the right LEDs."""

import random
import re
import shlex
from contextlib import ExitStack
from pathlib import Path

import pytest

from icestrand import load_layout
from icestrand_platforms import PreviewBoard
from sim_tests.support.bridge_rigs import PATIENCE, send, until
from sim_tests.support.command import invoke
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.network_packets import PUSH, art_dmx, ddp, sacn
from sim_tests.support.serving import serve_in_thread
from sim_tests.support.xlights_shows import controller, line, write_show

BEFORE = controller("Before", 100, ip="192.0.2.1")
IMPORT = ("init", "--xlights", "show", "--controller", "Box")

# The controller has the show's channels 101 to 190.
MODELS = [
    line("tree", 3, strings=2, wiring={"colorOrder": "GRB", "nullNodes": 1, "endNullNodes": 2}),
    line("star", 2, ">tree:1", 2, StringType="GRBW Nodes", wiring={"nullNodes": 1}),
    line("eave", 2, "131", 4, wiring={"reverse": 1, "groupCount": 2, "nullNodes": 3}),
    line("panel", 6, "!Box:40", 5, wiring={"zigZag": 2, "nullNodes": 1}),
    line("fence", 4, "!Box:61", 6, wiring={"zigZag": 2, "reverse": 1, "colorOrder": "BRG"}),
    line("glow", 1, "!Box:88", 7, wiring={"brightness": 50, "gamma": 2}),
]
SHOW = random.Random(16).randbytes(200)


def wire_bytes():
    """What a pixel controller sends for `SHOW`, port after port, worked out by hand."""

    def leds(*first_channels, order=(0, 1, 2)):
        return bytes(SHOW[first - 1 + index] for first in first_channels for index in order)

    ports = [
        bytes(3) + leds(101, 104, 107, order=(1, 0, 2)),
        bytes(3) + leds(110, 113, 116, order=(1, 0, 2)) + bytes(6),
        bytes(4) + leds(119, 123, order=(0, 1, 2, 3)),  # the star, still on port 2
        bytes(9) + leds(134, 134, 131, 131),
        bytes(3) + leds(140, 143, 149, 146, 152, 155),
        leds(167, 170, 164, 161, order=(2, 0, 1)),
        bytes(round(127.5 * (level / 255) ** 2) for level in leds(188)),
    ]
    return b"".join(ports)


def import_box(box):
    """The two commands that the import prints, without the program's name."""
    write_show(Path("show"), MODELS, [BEFORE, box])
    return printed_commands(invoke(*IMPORT))


def printed_commands(output):
    return [shlex.split(words) for words in re.findall(r"^  icestrand (.*)", output, re.MULTILINE)]


def watch(board):
    frames = []
    board.monitor.listeners.append(lambda refresh: frames.append(bytes(refresh.frame)))
    return frames


def test_the_play_command_puts_a_sequence_on_the_right_leds(folder):
    (folder / "show").mkdir()
    write_fseq(folder / "show" / "Carol of the Bells.fseq", [SHOW])
    _, play = import_box(controller("Box", 90))
    with PreviewBoard("layout.toml") as board:
        frames = watch(board)
        invoke(*play, "--port", board.port, "--timeout", PATIENCE)
    assert frames[-1] == wire_bytes()


@pytest.mark.parametrize(
    ("box", "packets"),
    [
        (controller("Box", 90), [ddp(0, SHOW[100:190], PUSH, kind=0)]),
        (controller("Box", 90, keep=1), [ddp(100, SHOW[100:190], PUSH, kind=0)]),
        (
            controller("Box", 18, 42, 30, protocol="E131", universe=40),
            [sacn(40, SHOW[100:118]), sacn(41, SHOW[118:160]), sacn(42, SHOW[160:190])],
        ),
        (
            controller("Box", 50, 40, protocol="ArtNET", universe=300),
            [art_dmx(300, SHOW[100:150]), art_dmx(301, SHOW[150:190])],
        ),
    ],
    ids=["ddp", "ddp-keeping-numbers", "sacn", "artnet"],
)
def test_the_serve_command_puts_a_senders_channels_on_the_right_leds(box, packets):
    serve, _ = import_box(box)
    assert "--listen" not in serve
    serve[serve.index("--protocol") + 1] += ":0"  # on a free port
    with PreviewBoard("layout.toml") as board:
        frames = watch(board)
        with serve_in_thread(*serve[1:], "--port", board.port) as serving:
            send(int(serving.prints(r"UDP (\d+)")[1]), *packets)
            until(lambda: wire_bytes() in frames)


@pytest.mark.parametrize(
    ("box", "flags"),
    [
        (controller("Box", 90, ip="192.0.2.2"), "ddp --listen 0.0.0.0"),
        (controller("Box", 90, protocol="OPC"), "opc"),
        (
            controller("Box", 510, 510, protocol="E131"),
            "sacn --sacn-universe 1 --universe-size 510",
        ),
        (controller("Box", 9, 99, protocol="E131"), "sacn --sacn-universe 1 --universe-size 9,99"),
    ],
)
def test_the_serve_command_follows_the_controller(box, flags):
    assert " ".join(import_box(box)[0]) == f"serve --layout layout.toml --protocol {flags}"


@pytest.mark.parametrize(
    ("box", "cause"),
    [
        (controller("Box", 90, protocol="ZCPP"), "does not take 'ZCPP'"),
        (
            controller("Box", 45, 45, protocol="E131").replace('BaudRate="2"', 'BaudRate="7"'),
            "universes that follow each other",
        ),
    ],
)
def test_what_serve_cannot_take_is_said(box, cause):
    write_show(Path("show"), MODELS, [BEFORE, box])
    output = invoke(*IMPORT)
    assert cause in output
    assert "--protocol ddp\n" in output


# Two controllers, with the show's channels 101-2560 and 2651-5110, and another between them.
# An iCEstick holds two of the four long strings. A star with no port lies before the last two.
YARD = [
    line("roof", 400, "!Left:31", strings=2),
    line("shed", 30, "!Between:1"),
    line("fence", 400, "!Right:61", strings=2, wiring={"SmartRemote": 1, "reverse": 1}),
    line("star", 5, "!Right:1", port=0),
]
YARD_SHOW = random.Random(27).randbytes(5110)
UNIVERSES = [510, 510, 510, 510, 420]


def import_yard(board, left, between, right):
    write_show(Path("show"), YARD, [BEFORE, left, between, right])
    choice = ("--controller=Right", "--controller=Left", "--board", board)
    return printed_commands(invoke("init", "--xlights", "show", *choice))


def yard_boards(stack, command):
    """A preview board for each of the command's layouts, and the flags for their ports."""
    boards = [stack.enter_context(PreviewBoard(word)) for word in command if word.endswith(".toml")]
    return boards, [word for board in boards for word in ("--port", board.port)]


def shows_the_yard(boards):
    def pixels(first, count):
        return [list(YARD_SHOW[n : n + 3]) for n in range(first - 1, first - 1 + 3 * count, 3)]

    shown = [strip.tolist() for board in boards for strip in board.last_frame() or ()]
    roof = [pixels(131, 400), pixels(1331, 400)]
    fence = [pixels(2711, 400)[::-1], pixels(3911, 400)[::-1]]
    return shown == [*roof, *fence, pixels(2651, 5)]


@pytest.mark.parametrize(("board", "count"), [("icebreaker", 1), ("icestick", 2)])
def test_a_sequence_lands_on_the_leds_of_several_controllers_and_boards(folder, board, count):
    (folder / "show").mkdir()
    write_fseq(folder / "show" / "yard.fseq", [YARD_SHOW])
    sizes = {"Left": 2460, "Between": 90, "Right": 2460}
    _, play = import_yard(board, *(controller(name, size) for name, size in sizes.items()))
    with ExitStack() as stack:
        boards, ports = yard_boards(stack, play)
        invoke(*play, *ports, "--timeout", PATIENCE)
        assert len(boards) == count
        assert shows_the_yard(boards)


def yard_packets(protocol, first_channel, universe):
    """What xLights sends one controller."""
    for number, size in enumerate(UNIVERSES):
        offset = first_channel - 1 + 510 * number
        data = YARD_SHOW[offset : offset + size]
        push = PUSH if size < 510 else 0
        yield (
            sacn(universe + number, data) if protocol == "E131" else ddp(offset, data, push, kind=0)
        )


@pytest.mark.parametrize("protocol", ["DDP", "E131"])
def test_a_senders_channels_land_on_the_leds_of_several_controllers_and_boards(protocol):
    serve, _ = import_yard(
        "icestick",
        controller("Left", *UNIVERSES, protocol=protocol, universe=3, keep=1),
        controller("Between", 90, protocol=protocol, universe=8, ip="192.0.2.2"),
        controller("Right", *UNIVERSES, protocol=protocol, universe=9, keep=1),
    )
    serve[serve.index("--protocol") + 1] += ":0"  # on a free port
    with ExitStack() as stack:
        boards, ports = yard_boards(stack, serve)
        serving = stack.enter_context(serve_in_thread(*serve[1:], *ports))
        packets = [*yard_packets(protocol, 101, 3), *yard_packets(protocol, 2651, 9)]
        send(int(serving.prints(r"UDP (\d+)")[1]), *packets)
        until(lambda: shows_the_yard(boards))


@pytest.mark.parametrize(
    ("protocols", "cause"),
    [
        (("DDP", "DDP"), "counts its DDP offsets from 0"),
        (("E131", "E131"), "universes that follow each other"),
        (("OPC", "OPC"), "OPC for only one"),
        (("E131", "DDP"), "one protocol for all"),
    ],
)
def test_controllers_that_serve_cannot_tell_apart_are_sent_to_ddp(protocols, cause):
    pair = [controller(name, 90, protocol=kind) for name, kind in zip("AB", protocols)]
    write_show(Path("show"), [line("a", 1, "!A:1"), line("b", 1, "!B:1")], [BEFORE, *pair])
    output = invoke("init", "--xlights", "show", "--all")
    assert re.search(f"{cause}.* DDP, and with Keep Channel Numbers", output)
    assert "--protocol ddp --ddp-offset 100\n" in output


def test_without_a_controller_they_are_listed_and_nothing_is_written(folder):
    write_show(folder / "show", MODELS, [BEFORE, controller("Box", 90), controller("[a]\n", 0)])
    (folder / "layout.toml").write_text("mine")
    output = invoke("init", "--xlights", "show/xlights_networks.xml")
    assert [row.split() for row in output.splitlines()[2:5]] == [
        ["Before", "DDP", "192.0.2.1", "1-100", "0"],
        ["Box", "DDP", "127.0.0.1", "101-190", "6"],
        ["[a]", "DDP", "127.0.0.1", "none", "0"],
    ]
    assert "No layout is written yet" in output
    assert (folder / "layout.toml").read_text() == "mine"


def test_the_file_the_board_and_the_chip_are_the_users(folder):
    write_show(folder / "show", [line("roof", 5), line("lost", 5, wiring={"Protocol": "DMX"})])
    mine = folder / "my tree.toml"
    mine.write_text("mine")
    assert "--force" in invoke(*IMPORT, mine.name, code=1)
    assert "Did you mean" in invoke(*IMPORT, mine.name, "--force", "--board=icestik", code=1)
    assert "is unknown" in invoke(*IMPORT, mine.name, "--force", "--chip=neon", code=1)
    assert mine.read_text() == "mine"

    output = invoke(*IMPORT, mine.name, "--force", "--board=icestick", "--chip=ws2815")
    layout = load_layout(mine)
    assert (layout.board, layout.strips[0].chip) == ("icestick", "ws2815")
    assert '\nname = "Box"\n\n# Port 1' in mine.read_text()
    assert "Not imported:\n- 'lost': it is on a 'DMX' port" in output
    assert "play SEQUENCE.fseq --layout 'my tree.toml' --start-channel 1" in output


def test_the_list_counts_the_models_that_have_no_controller(folder):
    write_show(folder / "show", [line("sign", 5, "500")], [controller("Box", 90)])
    output = invoke("init", "--xlights", "show")
    assert re.search(r"\(no controller\) +1", output)
    assert "--all" in output


def test_no_boards_file_is_replaced_without_force(folder):
    write_show(folder / "show", [line("wall", 400, strings=4)])
    (folder / "layout-2.toml").write_text("mine")
    assert "layout-2.toml exists" in invoke(*IMPORT, "--board=icestick", code=1)
    assert not (folder / "layout.toml").exists()
    assert "shared among 2" in invoke(*IMPORT, "--board=icestick", "--force")
    assert [len(load_layout(name).strips) for name in ("layout.toml", "layout-2.toml")] == [2, 2]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (("init", "--controller=Box"), 2, "needs --xlights"),
        (("init", "--all"), 2, "--all needs --xlights"),
        ((*IMPORT, "--all"), 2, "not both"),
        ((*IMPORT, "--count=4"), 2, "--count does not apply"),
        ((*IMPORT, "--length=60"), 2, "--length does not apply"),
        (IMPORT, 1, "no such folder"),
    ],
)
def test_a_wrong_call_writes_nothing(folder, arguments, code, message):
    assert message in invoke(*arguments, code=code)
    assert not list(folder.iterdir())
