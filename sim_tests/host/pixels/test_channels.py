"""The numbering of a show's channels."""

from icestrand.pixels.channels import ShowChannels
from icestrand_contract.layout.loading import load_spec

SHOW = bytes(range(1, 101))  # each channel holds its own number


def strips(*tables):
    tables = [{"chip": "ws2812b", "length": 1, **table} for table in tables]
    return load_spec({"board": "icebreaker", "strips": tables}).strips


def taken(specs):
    return ShowChannels(specs).lookup([range(100)]).take(SHOW).tolist()


def test_a_strip_without_a_channel_follows_the_one_before():
    specs = strips({}, {"channel": 20}, {"chip": "sk6812-rgbw"}, {"channel": 10}, {})
    assert taken(specs) == [1, 2, 3, 20, 21, 22, 23, 24, 25, 26, 10, 11, 12, 13, 14, 15]


def test_strips_may_mirror_each_other_in_whole_or_in_part():
    specs = strips({"length": 2, "channel": 5}, {"channel": 5}, {"channel": 9}, {"channel": 50})
    assert taken(specs) == [5, 6, 7, 8, 9, 10, 5, 6, 7, 9, 10, 11, 50, 51, 52]
    assert ShowChannels(specs).runs == [range(4, 11), range(49, 52)]
    assert ShowChannels(specs).extent == range(4, 52)


def test_null_pixels_and_groups_take_no_channels():
    specs = strips({"skip": 2, "group": 3}, {"after": 0})
    assert taken(specs) == [1, 2, 3, 4, 5, 6]


def test_a_second_board_follows_the_first_unless_it_names_a_channel():
    left = strips({"channel": 7})
    assert taken(left + strips({})) == [7, 8, 9, 10, 11, 12]
    assert taken(left + strips({"channel": 1})) == [7, 8, 9, 1, 2, 3]


def test_sparse_data_is_found_from_the_first_channel_and_the_rest_is_black():
    channels = ShowChannels(strips({}, {"channel": 11}))
    gather = channels.lookup([range(1011, 1020), range(1000, 1002)], first=1000)
    assert gather.take(SHOW).tolist() == [10, 11, 0, 0, 1, 2]
    assert (gather.missing, gather.size) == (2, 6)
