"""What the strips show, judged at a preview board, as senders and controls come and go."""

import numpy as np
import pytest
from PIL import Image

from icestrand_shows.control import performance
from sim_tests.support.bridge_rigs import (
    SkippingClock,
    grey,
    preview,
    rgb,
    rgbw,
    shown,
    shows,
    until,
)
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.layouts import layout
from sim_tests.support.remote_control import controlled, solid

RED, GREEN, BLUE, BLACK = b"\xff\0\0", b"\0\xff\0", b"\0\0\xff", bytes(3)
SCENES = [solid("red", "#ff0000"), solid("green", "#00ff00")]


@pytest.fixture
def board():
    with preview(rgb(1)) as board:
        yield board


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return SkippingClock(monkeypatch)


def test_the_list_loops_until_a_scene_is_chosen(board):
    scenes = [solid("same", "#ff0000", 0.1), solid("Same", "#00ff00", 0.1)]
    with controlled(board, scenes=scenes) as service:
        for color in (RED, GREEN, RED):
            until(lambda color=color: color in shown(board)[-2:])
        service.change(scene="Same 2")
        until(lambda: shown(board)[-12:] == [GREEN] * 12)
        until(lambda: service.desk.showing == "Playing Same 2")
        service.change(effect="solid", color="#0000ff")
        shows(board, BLUE)
        service.change(effect=None)
        until(lambda: RED in shown(board)[-2:])


@pytest.mark.parametrize("blank_after", [None, 1000])
def test_a_sender_has_the_strips_until_it_goes_quiet(board, clock, blank_after):
    with controlled(board, scenes=SCENES, blank_after=blank_after) as service:
        shows(board, RED)
        service.send(BLUE)
        shows(board, BLUE)
        until(lambda: service.desk.activity.sender)  # or the skip could overtake the director
        clock.skip(blank_after or clock.SOURCE_SECONDS)
        shows(board, RED)
        until(lambda: service.desk.showing == "Playing red")
    frames = shown(board)
    assert BLACK not in frames[frames.index(BLUE) :]


def test_with_nothing_to_play_the_black_of_blank_after_shows(board, clock):
    with controlled(board, blank_after=1000) as service:
        service.send(BLUE)
        shows(board, BLUE)
        clock.skip(1000)
        shows(board, BLACK)


def test_controls_apply_to_a_senders_still_frame(board):
    with controlled(board, scenes=SCENES, blank_after=1000) as service:
        service.send(grey(200))
        shows(board, grey(200))
        first = len(shown(board)) - 1
        service.change(brightness=51, scene="green")
        shows(board, grey(40))
        until(lambda: service.desk.showing == "Live from DDP 127.0.0.1")
        service.change(on=False)
        shows(board, BLACK)
        service.send(grey(100))
        until(lambda: service.director.bridge.tally.frames_in == 2)
        service.change(on=True)
        shows(board, grey(20))
    assert set(shown(board)[first:]) <= {grey(200), grey(40), BLACK, grey(20)}


def test_with_nothing_chosen_it_is_a_plain_bridge(board, clock):
    with controlled(board) as service:
        service.send(grey(9))
        shows(board, grey(9))
        clock.skip(clock.SOURCE_SECONDS)
        until(lambda: not service.director.bridge.sender and not service.desk.activity.sender)
        assert shown(board) == [grey(9)]
        service.change(color="#ff0000")
        shows(board, RED)
        service.change(effect=None)
        shows(board, BLACK)


@pytest.mark.parametrize("smoothing", [{}, {"dither": True}], ids=["plain", "dither"])
def test_brightness_multiplies_the_layouts_and_never_breaks_the_budget(smoothing):
    # A WS2812B takes 20 mA a colour and 1 mA at rest.
    tables = {"power": {"max_amps": 1}, "color": {"brightness": 0.5} | smoothing}

    def amps(frame):
        return 0.1 + 0.02 * sum(frame) / 255

    with (
        preview(rgb(100), **tables) as board,
        controlled(
            board, scenes=[solid("white", "#ffffff")], layouts=[layout(rgb(100), **tables)]
        ) as service,
    ):
        for _ in range(2):
            service.change(brightness=20)
            shows(board, bytes([10] * 300))
            service.change(brightness=255)
            until(lambda: amps(board.last_frame()[0].tobytes()) > 0.9)
    assert max(map(amps, shown(board))) <= 1


def test_one_strip_of_several_boards_is_lit_alone_for_a_while(clock):
    with (
        preview(rgb(1)) as left,
        preview(rgb(1), rgbw(1)) as right,
        controlled(left, right, scenes=SCENES) as service,
    ):
        service.change(on=False, brightness=1)
        service.change(strip=2)
        shows(right, BLACK + bytes([64] * 4))
        shows(left, BLACK)
        service.change(on=True, brightness=255, strip=0, scene="green")
        shows(left, grey(64))
        # A scene's frame can light the strip before the director has started to count its time.
        until(lambda: service.desk.activity.scene == "green")
        clock.skip(clock.LONE_STRIP_SECONDS)
        shows(left, GREEN)


def test_a_long_strip_that_is_lit_alone_draws_about_an_amp():
    with preview(rgb(900)) as board, controlled(board) as service:
        service.change(strip=0)
        frame = until(lambda: shown(board))[-1]
    assert 0.02 * sum(frame) / 255 == pytest.approx(1, rel=0.1)


def test_a_replugged_board_comes_back_as_it_was_and_the_other_goes_on(tmp_path):
    Image.new("RGB", (1, 1), "red").save(tmp_path / "still.png")
    with (
        preview(rgb(1)) as left,
        preview(rgb(1)) as right,
        controlled(left, right, scenes=[{"file": str(tmp_path / "still.png")}]) as service,
    ):
        shows(right, RED)
        right.unplug()
        service.change(brightness=100)
        shows(left, b"\x64\0\0")
        right.plug_in()
        shows(right, b"\x64\0\0")


def test_a_scene_that_fails_is_named_skipped_and_tried_again(board, tmp_path, monkeypatch):
    monkeypatch.setattr(performance, "RETRY_SECONDS", 0.05)
    write_fseq(path := tmp_path / "clip.fseq", [BLUE] * 3)
    with controlled(board, scenes=[{"file": str(path)}, solid("red", "#ff0000", 0.1)]) as service:
        until(lambda: BLUE in shown(board))
        path.rename(tmp_path / "away")
        assert "clip.fseq" in until(lambda: service.desk.panel().failures)["clip"]
        until(lambda: shown(board)[-10:] == [RED] * 10)
        service.change(scene="clip")
        shows(board, BLACK)
        until(lambda: service.desk.showing == "No scene can play")
        (tmp_path / "away").rename(path)
        shows(board, BLUE)
        until(lambda: not service.desk.panel().failures)
        assert "skipping the scene 'clip'" in str(service.director.bridge.tally.take_notices())


def test_an_effect_goes_on_from_where_it_is_when_its_speed_changes():
    def steps():
        """How much each frame differs from the one before."""
        return np.abs(np.diff([list(frame) for frame in shown(board)], axis=0)).mean(axis=1)

    with preview(rgb(30)) as board, controlled(board) as service:
        service.change(effect="plasma", speed=8)
        until(lambda: shown(board)[5:])
        fast = steps()[:4].max()
        service.change(speed=0.125)
        count = len(shown(board))
        until(lambda: (steps()[count + 7 :] < fast / 10).any())
    assert shown(board).count(shown(board)[0]) == 1


def test_what_a_sender_left_while_it_was_off_does_not_flash_before_the_scenes(board, clock):
    with controlled(board, scenes=SCENES) as service:
        shows(board, RED)
        service.change(on=False)
        shows(board, BLACK)
        service.send(BLUE)
        until(lambda: service.desk.activity.sender)
        clock.skip(clock.SOURCE_SECONDS)
        until(lambda: not service.desk.activity.sender)
        service.change(on=True)
        shows(board, RED)
    assert BLUE not in shown(board)
