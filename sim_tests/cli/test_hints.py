import pytest

from sim_tests.support.command import invoke


@pytest.mark.parametrize("command", ["preview", "sim", "plan", "build", "verilog", "init"])
def test_a_layout_given_as_an_option(command):
    assert f"icestrand {command} FILE" in invoke(command, "--layout", "a.toml", code=2)


@pytest.mark.parametrize("command", ["info", "test", "serve"])
@pytest.mark.parametrize("file", ["a.toml", "WALL.TOML"])
def test_a_layout_given_as_an_argument(command, file):
    assert "with --layout FILE" in invoke(command, file, code=2)


@pytest.mark.parametrize(
    ("command", "hint"), [("store", "--stored"), ("test", "with --port"), ("off", "with --port")]
)
def test_a_preview_asked_of_a_command_that_has_none(command, hint):
    assert hint in invoke(command, "--preview", code=2)


def test_an_effect_given_as_a_file():
    assert "give --effect fire" in invoke("play", "fire", code=1)
