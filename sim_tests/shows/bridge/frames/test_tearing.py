"""Senders that leave out what has not changed, as FPP and xLights do, for every protocol."""

import random

import pytest

from sim_tests.support import network_packets as p
from sim_tests.support.bridge_rigs import PROTOCOLS, Rig, grey, rgb

PERIOD = 0.025
SYNCS = {"ddp": p.ddp(0, b"", p.PUSH), "sacn": p.sacn_sync(999), "artnet": p.art_sync()}


class Sender:
    """Each part is a pixel. `frames` holds all that it has meant to show."""

    def __init__(self, protocol, parts, *, sync=False):
        self.rig = Rig(protocol, [rgb(1, parts)], universe_sizes=(3,))
        self.frames = []
        self._protocol, self._sync = protocol, sync
        self._levels, self._sequences = [0] * parts, [0] * parts

    def send(self, parts, gap=0.0001):
        """One frame, in which these parts have changed."""
        for part in parts:
            self._levels[part] = len(self.frames) + 1
            self._sequences[part] += 1
            self.rig.wait(gap)
            self.rig.send(self._packet(part, grey(self._levels[part]), self._sequences[part]))
        if self._sync:
            self.rig.send(SYNCS[self._protocol])
        self.frames.append(grey(*self._levels))

    def rest(self, seconds=PERIOD):
        for _ in range(round(seconds / 0.001)):
            self.rig.wait(0.001)

    def check_none_torn(self):
        self.rest(0.2)
        shown = self.rig.frames
        assert shown == [frame for frame in self.frames if frame in shown]
        assert shown[-1] == self.frames[-1]

    def _packet(self, part, levels, sequence):
        return {
            "ddp": p.ddp(3 * part, levels),
            "sacn": p.sacn(part + 1, levels, sequence, sync=999 * self._sync),
            "artnet": p.art_dmx(part, levels, sequence),
            "opc": p.opc(part + 1, levels),
        }[self._protocol]


def pattern(seed, frames=40):
    """How many parts there are, and those of each frame. Some stay the same for a while."""
    generator = random.Random(seed)
    parts, share = generator.randint(2, 8), generator.choice([0.2, 0.5, 0.9])
    changes = []
    while len(changes) < frames:
        if changed := [part for part in range(parts) if generator.random() < share]:
            changes += [changed] * generator.choice([1, 1, 1, 6])
    return parts, changes[:frames]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_part_that_came_alone_is_not_paired_with_the_next_frame(protocol):
    sender = Sender(protocol, 3)
    for parts in [(0, 1, 2), (2,), *[(1, 2)] * 20]:
        sender.send(parts)
        sender.rest()
    assert sender.rig.frames == sender.frames


@pytest.mark.parametrize(
    ("protocol", "sync"),
    [*((name, False) for name in PROTOCOLS), *((name, True) for name in SYNCS)],
)
def test_no_pattern_of_omitted_parts_tears_and_hardly_a_frame_is_lost(protocol, sync):
    sent = shown = 0
    for seed in range(20):
        parts, changes = pattern(seed)
        sender = Sender(protocol, parts, sync=sync)
        for changed in changes:
            sender.send(changed)
            sender.rest()
        sender.check_none_torn()
        sent, shown = sent + len(changes), shown + len(sender.rig.frames)
    assert shown == sent if sync else shown > 0.98 * sent


def bunched(sender, changed, generator):
    sender.send(changed, gap=0)
    sender.rest(generator.choice([0, 0, 3 * PERIOD]))


def shuffled(sender, changed, generator):
    sender.send(generator.sample(changed, len(changed)))
    sender.rest()


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("deliver", [bunched, shuffled])
def test_nor_when_frames_come_all_at_once_or_their_parts_in_any_order(protocol, deliver):
    for seed in range(20):
        parts, changes = pattern(seed)
        sender, generator = Sender(protocol, parts), random.Random(seed)
        for changed in changes:
            deliver(sender, changed, generator)
        sender.check_none_torn()


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("gap", [0.008, 0.05])
def test_a_sender_of_whole_frames_may_pause_inside_them(protocol, gap):
    sender = Sender(protocol, 3)
    for _ in range(10):
        sender.send(range(3), gap)
    sender.check_none_torn()
    assert len(sender.rig.frames) == 10


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("parts", [(0,), (0, 1), (1, 3), (2, 0)], ids=str)
def test_a_sender_that_covers_only_some_strips_is_not_a_frame_late(protocol, parts):
    sender = Sender(protocol, 4)
    sender.send(parts)  # nothing tells yet that no more will come
    for _ in range(10):
        sender.rest()
        sender.send(parts)
        sender.rest(0.006)
        assert sender.rig.frames == sender.frames
