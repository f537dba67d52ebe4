"""The preview's video decoder, against the plain decoder of the tests."""

import random

import pytest

from icestrand_contract.protocol.video import KEY_FRAME
from icestrand_platforms.simulated.preview import video, video_blocks
from sim_tests.support import video_code

TAG = 9


def decode(body, size, base):
    base = None if body[0] == KEY_FRAME else base
    return video.decode(video_blocks.scan(body[1:], size, has_base=bool(base)), size, base)


def coded_frame(rng, size):
    """A base frame, a frame that is near it or not, and a body for that."""
    base = rng.randbytes(size)
    steps = rng.choice([[0], [0, 0, 0, 1], [-3, 0, 2, 9], range(256)])
    frame = bytes((byte + rng.choice(steps)) % 256 for byte in base)
    return base, frame, video_code.encode(frame, rng.choice([base, base, None]), TAG, rng)


@pytest.mark.parametrize("size", [1, 3, 48, 700])
def test_any_good_body(size):
    rng = random.Random(size)
    for _ in range(15):
        base, frame, body = coded_frame(rng, size)
        assert decode(body, size, base) == frame


@pytest.mark.parametrize("size", [3, 200])
def test_spoiled_bodies(size):
    rng = random.Random(size)
    for _ in range(60):
        base, _, body = coded_frame(rng, size)
        at = rng.randrange(1, len(body))
        body = body[:at] + rng.randbytes(rng.randint(0, 2)) + body[at + rng.choice([0, 1, 999]) :]
        assert decode(body, size, base) == video_code.decode(body, size, base)
