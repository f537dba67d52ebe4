"""Shows real boards on the web page: what each was sent, and how it is doing."""

import time
from collections import defaultdict, deque
from collections.abc import Sequence
from math import inf

import numpy as np

from icestrand.boards.board import OpenBoard
from icestrand.boards.group import Boards, Vitals
from icestrand.link.health import Trouble
from icestrand.pixels.encoder import Encoded
from icestrand.pixels.frame import channel_slices
from icestrand.pixels.matching import place_lanes
from icestrand.pixels.values import Values
from icestrand_contract.chips.register import lane_taps
from icestrand_contract.layout.model import LayoutSpec, StripSpec, clocked_format
from icestrand_contract.protocol.packets import TABLE_COLORS
from icestrand_page.needs import BoardView, Figures, Snapshot
from icestrand_page.strips import current, pin_words, register_words

_RATE_SECONDS = 2.0  # over which the frame rate is taken
_SILENCE_SECONDS = 1.0  # a shorter one may only be a busy computer
_DAMAGE_SECONDS = 60.0  # for which a damaged packet is news


def board_views(boards: Boards) -> list[BoardView]:
    return [_RealView(boards, board) for board in boards.members]


class _RealView:
    """The page's `BoardView` of an open board."""

    port = ""

    def __init__(self, boards: Boards, board: OpenBoard) -> None:
        self.layout = board.layout
        self.pin_labels: Sequence[str] = _pin_labels(board.layout, board.description.layout)
        self._boards, self._board = boards, board
        self._spans = channel_slices(board.layout.strips)
        self._sent: Encoded | None = None
        self._snapshot: Snapshot | None = None  # of that frame
        self._samples: deque[tuple[float, Vitals]] = deque()
        self._damaged_at = -inf

    def newest(self) -> Snapshot | None:
        if (sent := self._board.sent) and sent is not self._sent:
            strips = self._board.layout.strips
            values = [
                _led_values(strip, sent.levels[span], sent.table)
                for strip, span in zip(strips, self._spans)
            ]
            self._sent, self._snapshot = sent, Snapshot(strips, values, sent.dimmed)
        return self._snapshot

    def figures(self) -> Figures:
        now, vitals, samples = time.monotonic(), self._boards.vitals(self._board), self._samples
        samples.append((now, vitals))
        while samples[0][0] < now - _RATE_SECONDS:
            samples.popleft()
        then, earlier = samples[0]
        if vitals.link_errors > earlier.link_errors:
            self._damaged_at = now
        silent = all(each.is_late for at, each in samples if at > now - _SILENCE_SECONDS)
        problem = _problem(
            vitals.trouble, silent=silent, damaged=now < self._damaged_at + _DAMAGE_SECONDS
        )
        amps, budget = current(self.layout, self.newest())
        return Figures(
            rate=max(0, vitals.frames_shown - earlier.frames_shown) / (now - then or 1),
            amps=amps,
            budget=budget,
            frames_dropped=vitals.frames_dropped,
            link_errors=vitals.link_errors,
            health=problem or "Working",
            in_trouble=bool(problem),
            cause=vitals.trouble.text if vitals.trouble else "",
        )


def _problem(trouble: Trouble | None, *, silent: bool, damaged: bool) -> str:
    if trouble and trouble.lasting:
        return "Stopped. Waiting will not mend it."
    if trouble:
        return "Not working. Check its power and its cable."
    if silent:
        return "Not answering just now."
    if damaged:
        return "Working, but some data arrives damaged. Try another cable."
    return ""


def _led_values(strip: StripSpec, levels: Values, table: bytes | None) -> Values:
    """What each real LED of a strip gets, from its levels in the order of a frame."""
    pixels = levels.reshape(strip.length, strip.channels)
    if table and not clocked_format(strip):  # the board looks these up, and gets 8.8 bits
        rows = np.frombuffer(table, "<u2").reshape(len(TABLE_COLORS), -1)
        pixels = np.rint(rows[list(map(TABLE_COLORS.index, strip.part.colors)), pixels] / 256)
    leds = np.zeros((strip.leds, strip.channels), f"u{strip.part.value_bytes}")
    leds[strip.skip :] = pixels[:: -1 if strip.reverse else 1].repeat(strip.group, axis=0)
    return leds


def _pin_labels(layout: LayoutSpec, built: LayoutSpec) -> list[str]:
    """Where each of the layout's strips is wired. `built` is from the board's description."""
    labels: dict[int, str] = {}
    for label, (_, lane) in zip(_lane_labels(built), place_lanes(layout, built)):
        labels |= dict.fromkeys(lane.numbers if lane else (), label)
    return [labels[number] for number in range(len(layout.strips))]


def _lane_labels(built: LayoutSpec) -> list[str]:
    """The words of `plan` for each lane's pin, with no plan, which would load Amaranth."""
    pins = [each.pin_names[-1] for each in built.built or () if each.pin_names]
    if len(pins) < len(built.lanes):  # a small board has no room for their names
        return [f"the board's output {number}" for number in range(len(built.lanes))]
    registers = defaultdict(list)
    for number, lane in enumerate(built.lanes):
        if lane.head.fanout:
            registers[pins[number]].append(number)
    taps = lane_taps(registers.values())
    return [
        register_words(pin, tap.register, tap.output) if (tap := taps.get(lane)) else pin_words(pin)
        for lane, pin in enumerate(pins)
    ]
