"""The host's link on a cable that blocks, pauses and stalls. It needs Linux and ffmpeg.

`python -m bench.cable busy` runs only that part. The others are `play`, `lag`, `stall` and `pause`.
"""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import cycle, islice, product
from pathlib import Path
from tempfile import TemporaryDirectory
from zlib import crc32

import numpy as np
import serial

import icestrand
from icestrand.connection import open_connection
from sim_tests.support.bridge_rigs import LOOPBACK
from sim_tests.support.cable_faults import REPLY_SECONDS, skews_after_a_pause, start_seconds
from sim_tests.support.clips import CLIPS, clip_frames, clip_path
from sim_tests.support.command import COMMAND
from sim_tests.support.layouts import layout, strip
from sim_tests.support.lockstep import host, modelled, run
from sim_tests.support.network_packets import PUSH, ddp, pieces
from sim_tests.support.serving import run_serve

from . import scenes
from .processes import board_process
from .rates import lc8812b_limit
from .report import print_table

# The buffer of each board's USB chip.
BOARDS = {4096: "icebreaker", 1024: "upduino-v3"}
BYTE_SECONDS = 10 / 12e6
EFFECTS = scenes.a_chase_on_black, scenes.sparkle, scenes.plasma
BUSY_SECONDS, PLAY_SECONDS = 3, 8
WORK_SHARE = 0.8
MIN_RATE, MAX_GAP_SECONDS, MAX_SKEW_SECONDS = 0.97, 0.15, 0.002


def wall(length, buffer_bytes):
    """In the frames' own order, so that a board's frame is their bytes."""
    return layout(strip(length=length, count=24, order="rgb"), board=BOARDS[buffer_bytes])


def works():
    """The name, the length of a strip, and the frames."""
    for name in CLIPS:
        yield name, 900, clip_frames(name, 150, 144).reshape(-1, 24, 900, 3)
    for effect in EFFECTS:
        frames = [effect(number, (24, 256, 3)).copy() for number in range(200)]
        yield effect.__name__.replace("_", " "), 256, frames


class NoDriver:
    """A port whose write returns only once the rest fits in the USB chip.

    A simulated board's socket holds 5 KiB besides, much as Linux's serial driver does.
    """

    def __init__(self, url, buffer_bytes):
        self._port = serial.serial_for_url(url, timeout=0)
        self._port._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.read, self.close = self._port.read, self._port.close
        self._buffer_seconds = buffer_bytes * BYTE_SECONDS
        self._free_at = 0

    def write(self, data):
        self._free_at = max(self._free_at, time.perf_counter()) + len(data) * BYTE_SECONDS
        self._port.write(data)
        time.sleep(max(0, self._free_at - self._buffer_seconds - time.perf_counter()))


def rate_of(seen):
    return (len(seen) - 1) / (seen[-1].start - seen[0].start)


def busy_rate(length, frames, buffer_bytes, with_driver):
    """The program's work is plain Python, and so holds the interpreter lock throughout."""
    limit = lc8812b_limit(length)
    sent = list(islice(cycle(frames), round(BUSY_SECONDS * limit)))
    with board_process(wall(length, buffer_bytes), decode_later=True) as board:
        port = board.port if with_driver else NoDriver(board.port, buffer_bytes)
        with open_connection(port) as leds:
            for frame in sent:
                done_at = time.perf_counter() + WORK_SHARE / limit
                while time.perf_counter() < done_at:
                    pass
                leds.show(frame)
        seen = board.take_seen()
    assert [each.checksum for each in seen] == [crc32(frame.tobytes()) for frame in sent]
    return rate_of(seen)


def busy():
    columns = list(product((True, False), BOARDS))
    rows, met = [], True
    for name, length, frames in works():
        limit = lc8812b_limit(length)
        rates = [busy_rate(length, frames, size, driver) for driver, size in columns]
        met &= min(rates) >= MIN_RATE * limit
        rows.append((f"24 x {length}, {name}", *(f"{r:.1f} ({r / limit:.1%})" for r in rates)))
    headings = (f"{size // 1024} KiB{'' if driver else ', no driver'}" for driver, size in columns)
    print_table(("frames/s, and of the strips' rate", *headings), rows)
    return met


def play_rate(clip, buffer_bytes):
    """The clip is sped up to 60 frames/s, so that the board and not the clip sets the rate."""
    with (
        TemporaryDirectory() as folder,
        board_process(wall(900, buffer_bytes), decode_later=True) as board,
    ):
        video, source = Path(folder, "clip.mp4"), Path(folder, "wall.toml")
        faster = ["-vf", "scale=300:288,setpts=N/60/TB", "-r", "60", "-t", str(PLAY_SECONDS), "-an"]
        ffmpeg = ["ffmpeg", "-v", "error", "-stream_loop", "9", "-i", clip_path(clip)]
        subprocess.run([*ffmpeg, *faster, video], check=True, timeout=600)
        source.write_text(
            f'board = "{BOARDS[buffer_bytes]}"\n[matrix]\nwidth = 150\nheight = 144\n'
            '[[strips]]\nchip = "lc8812b"\nlength = 900\ncount = 24\n'
        )
        command = [*COMMAND, "play", video, "--layout", source, "--port", board.port]
        subprocess.run(command, check=True, timeout=600, stdout=subprocess.DEVNULL)
        return rate_of(board.take_seen())


def play():
    limit = lc8812b_limit(900)
    rates = {clip: [play_rate(clip, size) for size in BOARDS] for clip in CLIPS}
    print_table(
        ("`icestrand play`, 24 x 900", "4 KiB", "1 KiB"),
        ((clip, *(f"{r:.1f} ({r / limit:.1%})" for r in each)) for clip, each in rates.items()),
    )
    return min(map(min, rates.values())) >= MIN_RATE * limit


def lags(length, frames, buffer_bytes):
    """From each call of `show` to the first pulse, at two thirds of the strips' rate."""
    rig, calls = modelled(wall(length, buffer_bytes), latency=REPLY_SECONDS), []
    with host(rig, nap=0.0005) as (leds, cable):
        cable.buffer_bytes = buffer_bytes
        start = rig.seconds
        for number, frame in enumerate(frames[:120]):
            run(rig, start + 1.5 * number / lc8812b_limit(length) - rig.seconds)
            calls.append(rig.seconds)
            leds.show(frame)
        leds.flush()
    return 1000 * (start_seconds(rig.refreshes[1:]) - calls)


def lag():
    rows = []
    for name, length, frames in works():
        each = (lags(length, frames, size) for size in BOARDS)
        rows.append(
            (f"24 x {length}, {name}", *(f"{np.median(x):.1f} / {x.max():.1f}" for x in each))
        )
    print_table(("lag in ms, median / worst", "4 KiB", "1 KiB"), rows)
    return True


def through_reconnect(ports, stack):
    return stack.enter_context(icestrand.connect_all([None] * 2, ports=ports, reconnect=True)).show


def through_serve(ports, stack):
    folder = stack.enter_context(TemporaryDirectory())
    options = "--protocol=ddp:0", "--timeout=5", *(f"--port={port}" for port in ports)
    serving = stack.enter_context(run_serve(folder, *options))
    udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    udp.connect((LOOPBACK, serving.port("DDP")))

    def show(frame):
        parts = pieces(frame.tobytes(), 1440)
        for number, part in enumerate(parts):
            udp.send(ddp(1440 * number, part, PUSH * (number == len(parts) - 1)))

    return show


def longest_gap(way, buffer_bytes):
    """One of two full boards stalls for 0.5 s four times, and then for longer than the timeout."""
    stalls = {37: 0.5, 74: 0.5, 111: 0.5, 148: 0.5, 185: 6}  # by the frame's number
    frames = clip_frames(CLIPS[0], 150, 144).reshape(-1, 24, 900, 3)
    with ExitStack() as stack:
        source = wall(900, buffer_bytes)
        steady, stalling = (
            stack.enter_context(board_process(source, decode_later=True)) for _ in range(2)
        )
        show, start = way([steady.port, stalling.port], stack), time.monotonic()
        for number, frame in enumerate(islice(cycle(frames), 37 * 13)):
            time.sleep(max(0, start + number / 37 - time.monotonic()))
            if number in stalls:
                stalling.call("pause", stalls[number])
            show(np.concatenate([frame, frame]))
        time.sleep(0.5)
        seen = steady.take_seen()
        assert stalling.take_seen()[-1].checksum == seen[-1].checksum
    return np.diff([each.start for each in seen]).max()


def stall():
    ways = {"`reconnect`": through_reconnect, "`serve`": through_serve}
    gaps = {name: [longest_gap(way, size) for size in BOARDS] for name, way in ways.items()}
    print_table(
        ("the other board's longest gap, ms", "4 KiB", "1 KiB"),
        ((name, *(f"{1000 * gap:.0f}" for gap in each)) for name, each in gaps.items()),
    )
    return max(map(max, gaps.values())) < MAX_GAP_SECONDS


def worst_skews(length, frames, buffer_bytes):
    """For each frame after a pause of 10 ms, which comes at any of 20 points of a frame."""
    moments = 0.3 + np.arange(20) / 20 / lc8812b_limit(length)

    def scene(_, number):
        return list(frames[number])

    source = wall(length, buffer_bytes)
    return np.max([skews_after_a_pause(source, scene, buffer_bytes, at) for at in moments], axis=0)


def pause():
    rows, met = [], True
    for name, length, frames in works():
        skews = [worst_skews(length, frames, size) for size in BOARDS]
        met &= all(each[3:].max() < MAX_SKEW_SECONDS for each in skews)
        texts = (f"{1000 * each[:3].max():.1f} / {1000 * each[3:].max():.1f}" for each in skews)
        rows.append((f"24 x {length}, {name}", *texts))
    print_table(("ms apart, in three frames / after them", "4 KiB", "1 KiB"), rows)
    return met


def main():
    parts = {part.__name__: part for part in (busy, play, lag, stall, pause)}
    if missed := [name for name in sys.argv[1:] or parts if not parts[name]()]:
        sys.exit(f"Missed the aim of: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
