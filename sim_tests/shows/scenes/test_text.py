import string

import numpy as np
import pytest

from icestrand_shows.scenes.scene import MediaError
from icestrand_shows.scenes.text.lettering import letters_of, set_line
from icestrand_shows.scenes.text.scrolling import ScrollingText
from sim_tests.support.player_rigs import play
from sim_tests.support.videos import wall

ACCENTED = "àáâäãåçèéêëíîïñóôöõøùúûüßčěłřšžÄÇÉÑÖÜ"


def drawing(text, rows):
    return [
        "".join(".#"[int(ink > 127)] for ink in row) for row in set_line(letters_of(text), rows)
    ]


def pictures(leds):
    width, height = leds.stage.image_size
    return np.reshape(leds.shown, (-1, height, width, 3))


@pytest.mark.parametrize("rows", [8, 9, 12, 16, 32])
def test_no_two_letters_look_alike(rows):
    letters = string.ascii_letters.replace("I", "") + string.digits + ACCENTED  # I is as l
    by_look = {}
    for letter in letters:
        by_look.setdefault(tuple(drawing(letter, rows)), []).append(letter)
    assert [alike for alike in by_look.values() if len(alike) > 1] == []


def test_on_8_rows_an_accent_stands_clear_and_a_tail_hangs():
    umlaut, tail = drawing("ü", 8), drawing("p", 8)
    assert [row.count("#") for row in umlaut[:3]] == [2, 0, 2]
    assert (umlaut[-1].count("#"), tail[-1].rstrip(".")) == (0, "#")


def test_text_from_a_mac_or_a_phone_is_the_same():
    assert drawing("e\u0301\u00a0\u2764\ufe0f", 12) == drawing("é \u2764", 12)


@pytest.mark.parametrize("unseen", "\u00ad\u200c\u200e\u200f\u202a\u2060\u2066\ufeff")
def test_unseen_marks_from_a_web_page_or_a_chat_take_no_room(unseen):
    assert drawing(f"{unseen}Ope{unseen}n", 8) == drawing("Open", 8)


def test_full_width_letters_are_set_as_plain_ones_but_a_square_stays_raised():
    assert letters_of("\uff2f\uff2b\uff01\uff19m²") == list("OK!9m²")


@pytest.mark.parametrize(
    ("text", "message"),
    [("a光", r"no '光' \(U\+5149\)"), ("שלום", "left to right"), ("\u200b \u200b", "no l")],
)
def test_what_would_come_out_wrong_is_refused(text, message):
    with pytest.raises(MediaError, match=message):
        ScrollingText(text)


def test_it_crosses_from_right_to_left_a_column_at_a_time():
    leds = play(ScrollingText("L", color=(1, 0, 0)), wall(10, 8))
    frames = pictures(leds)
    assert set(np.unique(frames[..., 0])) == {0, 0xFFFF} and not frames[..., 1:].any()
    stems = [np.flatnonzero(frame[2, :, 0]).tolist() for frame in frames]
    assert stems[:11] == [[column] for column in range(9, -1, -1)] + [[]]
    assert not frames[-1].any()


@pytest.mark.parametrize("speed", [0.5, 3, 40])
def test_speed_shortens_a_pass_within_the_frame_rate(speed):
    usual = play(ScrollingText("Hello"), wall(32, 16)).clock.now
    leds = play(text := ScrollingText("Hello", speed=speed), wall(32, 16))
    assert leds.clock.now == pytest.approx(usual / speed, abs=1 / 15)
    assert leds.clock.now == pytest.approx(text.seconds(leds.stage))
    assert np.diff(leds.times).min() > 0.999 / 30


def test_on_a_tall_picture_it_runs_through_the_middle():
    lit = np.flatnonzero(pictures(play(ScrollingText("H"), wall(8, 24))).any(axis=(0, 2, 3)))
    assert lit.tolist() == list(range(8, 15))


def test_on_one_strip_it_plays_and_says_what_it_needs():
    leds = play(text := ScrollingText("H"), wall(9, 1))
    assert pictures(leds).any() and "needs 8 rows" in text.describe(leds.stage)
