"""Scenes in turn: their lengths, fades, preparation and failures."""

import threading
from itertools import islice

import numpy as np
import pytest

from icestrand_shows.scenes import reader
from icestrand_shows.scenes.scene import Entry, MediaError
from icestrand_shows.scenes.sources import open_entries
from icestrand_shows.scenes.stage import Stage
from icestrand_shows.scenes.timeline import Timeline
from sim_tests.support.bridge_rigs import PATIENCE, until
from sim_tests.support.fseq_writer import write_fseq
from sim_tests.support.player_rigs import Counting, Leds

STAGE = Stage([Leds().layout], fps=10)


def run(entries, count=1000, stage=STAGE, **options):
    """Each step's channels, on a scale to 255, and the steps."""
    with Timeline(entries, stage, **options) as timeline:
        drawn = [(step.draw().channels, step) for step in islice(timeline, count)]
    return [values / (257 if values.itemsize == 2 else 1) for values, _ in drawn], [
        step for _, step in drawn
    ]


def levels(entries, count=1000, **options):
    return [round(values[0], 1) for values in run(entries, count, **options)[0]]


def test_scenes_are_cut_repeated_or_held_to_their_seconds():
    entries = [
        Entry("cut", Counting(9, first=10), 0.26),
        Entry("repeated", Counting(2, first=20), 0.51),
        Entry("held", Counting(1, first=30), 60),
        Entry("own length", Counting(2, first=40)),
    ]
    frames, steps = run(entries)
    assert [frame[0] for frame in frames] == [10, 11, 12, 20, 21, 20, 21, 20, 30, 40, 41]
    assert [step.seconds for step in steps] == pytest.approx(
        [0.1, 0.1, 0.06, *[0.1] * 4, 0.11, 60, 0.1, 0.1]
    )
    assert [(n, step.entry) for n, step in enumerate(steps) if step.position == 0] == [
        *((0, 0), (3, 1), (8, 2), (9, 3))
    ]


def test_stills_fade_in_steps_and_the_last_into_the_first():
    entries = [
        Entry("a", Counting(1, first=40), 2, 0.4),
        Entry("b", Counting(1, first=200), 3, 0.4),
    ]
    assert levels(entries, 9, loop=True) == [40, 80, 120, 160, 200, 160, 120, 80, 40]
    seconds = [step.seconds for step in run(entries)[1]]
    assert seconds == pytest.approx([2, 0.1, 0.1, 0.1, 2.7])


@pytest.mark.parametrize(
    ("outgoing", "expected"),
    [
        (Entry("goes on", Counting(99, first=98), 0.2), [98, 99, 75, 50.5, 25.5, 0]),
        (Entry("just fits", Counting(2, first=99), 0.2), [99, 100, 75, 50, 25, 0]),
        (Entry("repeats", Counting(2, first=99), 0.3), [99, 100, 99, 75, 49.5, 25, 0]),
        (Entry("has ended", Counting(2, first=99)), [99, 100, 75, 50, 25, 0]),
    ],
)
def test_what_fades_out_moves_for_as_long_as_it_can(outgoing, expected):
    assert levels([outgoing, Entry("black", Counting(1), 1, 0.4)]) == expected


def test_a_scene_shorter_than_the_fade_is_still_reached():
    entries = [Entry("a", Counting(1), 1), Entry("b", Counting(2, first=100), fade=5)]
    assert levels(entries) == [0, 50, 101]


def test_a_sequences_whites_fade_into_an_effects_16_bits(tmp_path):
    strips = [{"chip": "sk6812-rgbw", "length": 1}, {"chip": "ws2816", "length": 1}]
    path = write_fseq(tmp_path / "a.fseq", [bytes([0, 0, 0, 200, 0, 9, 0])] * 2)
    scenes = [{"file": str(path)}, {"effect": "solid", "color": [1, 0, 255], "seconds": 1}]
    entries = open_entries({"fade": 0.4, "scenes": scenes})
    frames, _ = run(entries, stage=Stage([Leds(strips=strips).layout], fps=10))
    assert frames[2] == pytest.approx([0.25, 0, 63.75, 150, 0.25, 6.75, 63.75], abs=0.003)
    assert frames[-1].tolist() == [1, 0, 255, 0, 1, 0, 255]


def test_an_effect_alone_in_a_loop_does_not_start_again():
    def rainbow(seconds, **options):
        return run(open_entries({"effect": "rainbow", "seconds": seconds}), 9, **options)[0]

    assert np.array_equal(rainbow(0.2, loop=True), rainbow(30))


def test_the_next_scene_is_opened_five_seconds_early_and_the_last_one_closed():
    opened = threading.Event()
    first, second = Counting(200), Counting(9, before=lambda place: opened.set())
    with Timeline([Entry("a", first, 10), Entry("b", second)], STAGE) as timeline:
        steps = iter(timeline)
        list(islice(steps, 48))
        assert not opened.wait(0.05)
        list(islice(steps, 4))
        assert opened.wait(PATIENCE)
        assert list(islice(steps, 50))[-1].entry == 1
        until(lambda: first.open_passes == 0)
    until(lambda: second.open_passes == 0)


def test_few_scenes_are_open_at_once():
    scenes = [Counting(2) for _ in range(60)]
    with Timeline([Entry("a", scene, 0.3, 0.1) for scene in scenes], STAGE) as timeline:
        for _ in timeline:
            until(lambda: sum(scene.open_passes for scene in scenes) <= 8)
    until(lambda: not any(scene.open_passes for scene in scenes))


def failing_at(bad_place):
    def check(place):
        if place == bad_place:
            raise MediaError("b.gif is damaged.")

    return Entry("b", Counting(3, first=20, before=check))


@pytest.mark.parametrize(("place", "one_round"), [(0, [10, 11]), (1, [10, 11, 20])])
def test_in_a_loop_a_failing_scene_is_named_once_and_skipped(place, one_round):
    warnings, entries = [], [Entry("a", Counting(2, first=10)), failing_at(place)]
    assert levels(entries, 12, loop=True, warn=warnings.append) == (one_round * 6)[:12]
    assert warnings == ["skipping the scene 'b': b.gif is damaged."]


def test_a_scene_that_is_stuck_has_failed(monkeypatch):
    monkeypatch.setattr(reader, "STUCK_SECONDS", 0.05)
    release = threading.Event()
    with pytest.raises(MediaError, match="clip gave no frame"):
        run([Entry("clip", Counting(3, before=lambda place: release.wait(PATIENCE)))])
    release.set()


def test_a_loop_with_nothing_left_to_play_ends():
    with pytest.raises(MediaError, match="damaged"):
        run([failing_at(0), failing_at(0)], loop=True)


def test_a_file_that_comes_back_plays_again(tmp_path):
    path = write_fseq(tmp_path / "a.fseq", [b"\7" * 18] * 2)
    entries = [*open_entries(path), Entry("long", Counting(60, first=100))]
    path.unlink()

    def restore(warning):
        assert "a.fseq cannot be read" in warning
        write_fseq(path, [b"\10" * 18] * 2)

    assert levels(entries, 63, loop=True, warn=restore)[59:] == [159, 8, 8, 100]
