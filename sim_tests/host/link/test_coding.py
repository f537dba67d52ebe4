import random
import re

import lz4.block
import numpy as np
import pytest

from icestrand.link.coding import FrameCoder
from icestrand.link.video.body import Base
from icestrand.link.video.encoder import VideoEncoder
from icestrand_contract.protocol.decode_time import lz4_lag
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.simulated.preview.unpacking import unpack_video
from sim_tests.support import video_code, wire
from sim_tests.support.layouts import FULL, MIXED, ROOT, layout, strip
from sim_tests.support.streaming import stream

WALL = ROOT / "examples/icebreaker-spi-120x180.toml"
LAYOUTS = {
    "mixed": MIXED,
    "one LED": layout(strip(length=1)),
    "whole blocks": layout(strip(length=32), strip("sk6812-rgbw", 16), strip(length=16)),
    "headers": layout(strip("apa102", 21, count=2), strip("tm1814", 9), strip("hd108", 18)),
    "wide pixels": layout(strip("ws2805", 40), strip("ucs8904", 11)),
}


def design_of(source):
    return make_plan(source).design


def near(frame, steps, rng):
    return bytes((byte + rng.choice(steps)) % 256 for byte in frame)


@pytest.mark.parametrize("source", LAYOUTS.values(), ids=LAYOUTS)
def test_the_plain_decoder_and_the_previews_read_what_the_host_writes(source):
    design, rng = design_of(source), random.Random(1)
    encoder, size = VideoEncoder(design.layout), design.frame_bytes
    for steps in ([0], [0] * 30 + [128], [-1, 0, 1], range(-9, 9), range(256)):
        for old in (bytes(size), rng.randbytes(size), bytes(n % 256 for n in range(size))):
            new = near(old, steps, rng)
            for base, bits in ((Base(old, 7), 0), (Base(old, 7), 1), (None, 0), (None, 3.4)):
                encoder.encode(new, base)
                body = encoder.stretched(bits).data
                assert 8 * len(body) >= int(bits) * size
                assert body[0] == (7 if base else 0)
                assert video_code.decode(body, size, old) == new
                assert unpack_video(body, design, base and old, 40).frame == new


def test_a_frame_of_more_blocks_than_are_coded_in_one_go():
    design, rng = design_of(layout(strip("ws2816", 340, count=24))), random.Random(8)
    old = rng.randbytes(design.frame_bytes)
    new = near(old, [-1, 0, 1], rng)
    body = VideoEncoder(design.layout).encode(new, Base(old, 7)).data
    assert video_code.decode(body, len(new), old) == new


def test_the_previews_decoder_agrees_with_the_plain_one_on_any_body():
    design, rng, refused = design_of(MIXED), random.Random(2), 0
    for _ in range(200):
        old = rng.randbytes(design.frame_bytes)
        body = bytearray(video_code.encode(near(old, [0, 0, 1], rng), old, 7, rng))
        at = rng.randrange(1, len(body))
        body[at : at + rng.choice([0, 0, 1, 500])] = rng.randbytes(rng.choice([0, 0, 1]))
        wanted = video_code.decode(body, design.frame_bytes, old)
        assert unpack_video(bytes(body), design, old, 40).frame == wanted
        refused += wanted is None
    assert 50 < refused < 150


def test_the_manuals_encoder_writes_good_bodies():
    page = (ROOT / "docs/4-internals/protocol.md").read_text(encoding="utf-8")
    manual, rng = {}, random.Random(7)
    exec(re.search(r"```python\n(import zlib\n\n\ndef run.*?)```", page, re.DOTALL)[1], manual)
    design = design_of(layout(strip(length=50)))
    old = rng.randbytes(150)
    new = near(old, [-40, -1, 0, 5, 16], rng)
    body = manual["video_body"](new, old, 5)
    assert video_code.decode(body, 150, old) == unpack_video(body, design, old, 40).frame == new


def test_each_frame_takes_its_cheapest_form():
    coder, rng = FrameCoder(design_of(FULL).description), np.random.default_rng(3)
    grain = rng.integers(0, 256, 64_800, np.uint8)
    base = Base(grain.tobytes(), 1)
    shimmer = grain + rng.integers(0, 3, 64_800, np.uint8)
    ramp = np.cumsum(rng.integers(0, 4, (21_600, 3)), axis=0).astype(np.uint8)
    assert coder.code(rng.bytes(64_800), base).kind == wire.FRAME
    assert coder.code(bytes([9, 8, 7]) * 21_600, base).kind == wire.FRAME_LZ4
    assert coder.code(shimmer.tobytes(), None).kind == wire.FRAME
    for frame, base_frame in ((shimmer, base), (ramp, None)):
        coded = coder.code(frame.tobytes(), base_frame)
        assert coded.kind == wire.FRAME_VIDEO and coded.wire_bytes < 0.45 * 64_800


def test_a_board_without_the_decoder_gets_no_video():
    description = design_of(FULL | {"link": {"compression": False}}).description
    frame = random.Random(4).randbytes(64_800)
    assert FrameCoder(description).code(frame, Base(frame, 1)).kind == wire.FRAME


def test_a_still_picture_with_a_busy_end_is_coded_so_that_the_queue_holds_it():
    description, rng = design_of(FULL | {"spi": {}}).description.over_spi(18e6), random.Random(5)
    base = Base(rng.randbytes(64_800), 1)
    frame = base.frame[:50_000] + rng.randbytes(14_800)
    tightest = VideoEncoder(description.layout).encode(frame, base).data
    coded = FrameCoder(description).code(frame, base)
    assert coded.kind == wire.FRAME_VIDEO
    assert len(coded.body) > len(tightest) + 0.9 * 50_000 / 8


def crowded_effects(shape):
    """Frames whose plain LZ4 block would overflow the queue on SPI."""
    rng, (strips, length, _) = np.random.default_rng(6), shape
    grain = rng.integers(0, 256, shape, np.uint8)
    return {
        "a busy end": grain * (np.arange(strips) >= 0.85 * strips)[:, None, None],
        "sparkle": grain * (rng.random((strips, length, 1)) < 0.13),
        "tiles": grain[0, :4][rng.integers(0, 4, (strips, length // 4))].repeat(4, axis=1),
    }


@pytest.mark.parametrize("hz", [24e6, 30e6, 32e6])
def test_an_lz4_block_is_stretched_until_the_queue_holds_it(hz):
    description = design_of(WALL).description.over_spi(hz)
    for name, pixels in crowded_effects((120, 180, 3)).items():
        frame = pixels.tobytes()
        coded = FrameCoder(description).code(frame)
        assert coded.kind == wire.FRAME_LZ4, name
        assert lz4.block.decompress(coded.body, uncompressed_size=len(frame)) == frame
        lag = lz4_lag(coded.body, description)
        assert lag.most_bytes < description.queue_bytes
        assert 0 <= coded.pad - lag.seconds / description.byte_seconds < 2


@pytest.mark.slow
def test_stretched_blocks_reach_the_pins_at_over_100_frames_a_second():
    frames = list(crowded_effects((120, 180, 3)).values())
    assert stream(WALL, [*frames, frames[0]], spi=True).frames_per_second > 100
