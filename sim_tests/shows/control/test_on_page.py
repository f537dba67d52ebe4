"""The page's view of a real board, against what a preview board's LEDs really get."""

from contextlib import closing

import numpy as np
import pytest

from icestrand import Connection
from icestrand.boards.group import Vitals
from icestrand.boards.opening import open_boards
from icestrand_platforms import PreviewBoard
from icestrand_shows.control import on_page
from icestrand_shows.control.on_page import board_views
from sim_tests.support.bridge_rigs import PATIENCE, until
from sim_tests.support.layouts import layout, strip
from sim_tests.support.viewers import next_news

STRIPS = (
    strip("ws2812b", 5, skip=2, group=3, reverse=True, name="trunk"),
    strip("sk6812-rgbw", 4),
    strip("sk9826", 3, gain=[1, 2, 3]),
)


def opened(board, source=None):
    ports, layouts = [board.port], [source]
    return closing(open_boards(ports, layouts, baud=12_000_000, timeout=PATIENCE, reconnect=True))


@pytest.mark.parametrize("dither", [False, True])
def test_it_has_the_values_that_the_leds_get(dither):
    color = {"gamma": 2.2, "white_balance": [1, 0.5, 0.8, 0.3], "dither": dither}
    source = layout(*STRIPS, color=color, power={"max_amps": 0.15})
    with PreviewBoard(source) as board, opened(board, source) as boards:
        (view,), leds = board_views(boards), Connection(boards)
        assert view.newest() is None
        frame = leds.frame()
        frame.channels = np.random.default_rng(0).integers(0, 256, frame.channels.size)
        leds.show(frame)
        leds.flush()
        assert view.newest() is view.newest()
        for ours, theirs in zip(view.newest().values, board.last_frame(), strict=True):
            assert ours.dtype == theirs.dtype and theirs.any()
            assert abs(ours.astype(int) - theirs).max() <= dither
        figures = view.figures()
        assert figures.amps == pytest.approx(leds.amps, rel=0.02) and figures.budget.dimmed


@pytest.mark.parametrize(
    ("max_amps", "level", "is_dimmed"),
    [(1.05, 255, True), (1.3, 1, False), (1.3, 2, True)],
    ids=["dimmed to black", "just within", "just beyond"],
)
def test_it_knows_whether_the_budget_dimmed_the_frame(max_amps, level, is_dimmed):
    # These take 1 A at rest, and 0.235 A more for each step of white.
    source = layout(strip("ws2812b", 1000), power={"max_amps": max_amps})
    with PreviewBoard(source) as board, opened(board, source) as boards:
        Connection(boards).show(np.full((1, 1000, 3), level, np.uint8))
        assert board_views(boards)[0].figures().budget.dimmed == is_dimmed


def test_pins_have_the_labels_of_plan_also_for_a_layout_that_uses_only_some():
    direct = strip(length=2, pins=["PMOD1B pin 3"])
    built = layout(strip(length=2, count=10, fanout=True), strip(length=2), direct)
    with PreviewBoard(built) as board:
        with opened(board) as boards:
            labels = board_views(boards)[0].pin_labels
        with opened(board, layout(direct)) as boards:
            assert board_views(boards)[0].pin_labels == ["PMOD1B pin 3"]
    assert [labels[1], *labels[9:]] == [
        "register 0, QB, behind PMOD1A pin 1",
        "register 1, QB, behind PMOD1A pin 2",
        "PMOD1A pin 3",
        "PMOD1B pin 3",
    ]


@pytest.mark.parametrize("board_name", ["icebreaker", "upduino-v3"])
def test_each_label_is_the_one_that_a_simulated_boards_page_takes_from_its_plan(board_name):
    source = layout(
        strip(length=1, count=3, fanout=True),
        strip(length=1),
        strip(length=1, after=1),
        strip("sk6812", 1, count=14, fanout=True),
        strip("apa102", 1),
        board=board_name,
    )
    with PreviewBoard(source) as board, opened(board) as boards:
        scene = next_news(board.url, lambda news: "scene" in news)["scene"]
        planned = [each["pin"] for each in scene["boards"][0]["strips"]]
        assert board_views(boards)[0].pin_labels == planned and len(set(planned)) == 19


def test_health_follows_a_stall_and_a_replug(monkeypatch):
    monkeypatch.setattr(on_page, "_SILENCE_SECONDS", 0.1)
    with PreviewBoard(layout(strip(length=2))) as board, opened(board) as boards:
        (view,) = board_views(boards)

        def says(words, in_trouble):
            until(lambda: (now := view.figures()).in_trouble == in_trouble and words in now.health)

        says("Working", False)
        board.stall()
        says("Not answering", True)
        board.resume()
        says("Working", False)
        board.unplug()
        says("Not working. Check its power", True)
        assert board.port in view.figures().cause
        board.plug_in()
        says("Working", False)


def test_damaged_packets_are_news_only_when_their_count_rises(monkeypatch):
    with PreviewBoard(layout(strip(length=2))) as board, opened(board) as boards:
        (view,) = board_views(boards)
        monkeypatch.setattr(on_page, "_RATE_SECONDS", 1000)
        counts = iter([4, 4, 5, 5])
        monkeypatch.setattr(boards, "vitals", lambda _: Vitals(None, False, 0, 0, next(counts)))
        assert ["damaged" in view.figures().health for _ in range(4)] == [False, False, True, True]
