"""The stored show, the button and the SPI port, on both boards as users start them."""

import socket

import pytest

from icestrand import LayoutError
from icestrand_platforms import PreviewBoard, VirtualBoard
from sim_tests.support import wire
from sim_tests.support.bridge_rigs import until
from sim_tests.support.layouts import PAIR, SIGN, WIRED, layout
from sim_tests.support.stored_shows import show_bytes, timed

each_board = pytest.mark.parametrize("kind", [PreviewBoard, VirtualBoard])


def comes_to_show(board, level):
    return until(lambda: (board.pixels()[1] == level).all(), 120)


@each_board
def test_the_button_steps_through_a_stored_show_and_a_restart_begins_it_again(kind, tmp_path):
    scenes = [[timed(wire.FRAME, bytes([level]) * 48, 65_000)] for level in (10, 20)]
    (tmp_path / "show.bin").write_bytes(show_bytes(*scenes))
    with kind(SIGN, stored=tmp_path / "show.bin") as board:
        assert comes_to_show(board, 10)
        board.press_button()
        assert comes_to_show(board, 20)
        board.restart()
        assert comes_to_show(board, 10)


@each_board
def test_the_spi_port_is_plain_tcp(kind):
    with kind(WIRED) as board:
        host, port = board.spi_port.removeprefix("socket://").split(":")
        with socket.create_connection((host, int(port)), timeout=60) as spi:
            spi.sendall(wire.packet(wire.FRAME, 1, bytes([30]) * 48))
            assert comes_to_show(board, 30)


def test_what_the_layout_lacks_is_named(tmp_path):
    with pytest.raises(LayoutError, match=r"Add a line \[standalone\]"):
        PreviewBoard(layout(PAIR), stored=tmp_path / "show.bin")
    with PreviewBoard(layout(PAIR)) as board:
        with pytest.raises(LayoutError, match=r"\[spi\]: missing"):
            board.spi_port  # noqa: B018
        with pytest.raises(LayoutError, match="button: missing"):
            board.press_button()
