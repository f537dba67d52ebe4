"""The host's link on a cable that blocks, pauses and stalls. It needs Linux and ffmpeg.

The section `lag` is in simulated time, and `load` is in real time.
"""

import socket
import subprocess
import time
from contextlib import ExitStack
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from zlib import crc32

import numpy as np
import serial

import icestrand
from icestrand.connection import open_connection
from sim_tests.support.bridge_rigs import LOOPBACK
from sim_tests.support.cable_faults import REPLY_SECONDS, skews_after_a_pause, start_seconds
from sim_tests.support.clips import CLIPS, clip_path
from sim_tests.support.command import COMMAND
from sim_tests.support.lockstep import host, modelled, run
from sim_tests.support.serving import run_serve

from . import scenes
from .bridge import by_ddp
from .processes import board_process
from .running import on_all_cores, print_table, run_sections
from .walls import LINK_BYTES, STRIPS, lc8812b_limit, rgb_wall, write_full_wall

# The buffer of each board's USB chip.
BOARDS = {4096: "icebreaker", 1024: "upduino-v3"}
EFFECTS = "a chase on black", "10% sparkle", "plasma"
BUSY_SECONDS, PLAY_SECONDS = 3, 8
WORK_SHARE = 0.8
LAG_FRAMES, PAUSE_MOMENTS = 120, 20
MIN_RATE, MAX_GAP_SECONDS, MAX_SKEW_SECONDS = 0.97, 0.15, 0.002


def wall(length, buffer_bytes):
    return rgb_wall(length, board=BOARDS[buffer_bytes])


def works():
    """For each length of strip, the frames of each work by its name."""
    effects = {name: scenes.frames(scenes.EFFECTS[name], 200, STRIPS, 256) for name in EFFECTS}
    return {900: {name: scenes.footage(name) for name in CLIPS}, 256: effects}


def lags(length, frames, buffer_bytes):
    """From each call of `show` to the first pulse, at two thirds of the strips' rate."""
    rig, calls = modelled(wall(length, buffer_bytes), latency=REPLY_SECONDS), []
    with host(rig, nap=0.0005) as (leds, cable):
        cable.buffer_bytes = buffer_bytes
        start = rig.seconds
        for number, frame in enumerate(frames[:LAG_FRAMES]):
            run(rig, start + 1.5 * number / lc8812b_limit(length) - rig.seconds)
            calls.append(rig.seconds)
            leds.show(frame)
        leds.flush()
    return 1000 * (start_seconds(rig.refreshes[1:]) - calls)


def worst_skews(length, frames, buffer_bytes):
    """For each frame after a pause of 10 ms, which comes at any point of a frame."""
    moments = 0.3 + np.arange(PAUSE_MOMENTS) / PAUSE_MOMENTS / lc8812b_limit(length)

    def scene(_, number):
        return list(frames[number])

    source = wall(length, buffer_bytes)
    return np.max([skews_after_a_pause(source, scene, buffer_bytes, at) for at in moments], axis=0)


def lag_row(name, length, frames):
    """The row, with the worse figure of the two buffers, and whether the boards fell in step."""
    each_lags = [lags(length, frames, size) for size in BOARDS]
    median, worst = np.median(each_lags, axis=1).max(), np.max(each_lags)
    skews = np.max([worst_skews(length, frames, size) for size in BOARDS], axis=0)
    apart = (f"{1000 * each.max():.1f}" for each in (skews[:3], skews[3:]))
    row = f"24 x {length}, {name}", f"{median:.1f} / {worst:.1f}", *apart
    return row, skews[3:].max() < MAX_SKEW_SECONDS


def lag():
    jobs = [(name, length, each[name]) for length, each in works().items() for name in each]
    results = on_all_cores(lag_row, jobs)
    headings = (
        "work",
        "lag, median / worst, ms",
        "apart in the three frames after a pause, ms",
        "apart after those, ms",
    )
    print_table(headings, (row for row, _ in results))
    return [f"a pause in {row[0]}" for row, in_step in results if not in_step]


class NoDriver:
    """A port whose write returns only once the rest fits in the USB chip.

    A simulated board's socket holds 5 KiB besides, much as Linux's serial driver does.
    """

    def __init__(self, url, buffer_bytes):
        self._port = serial.serial_for_url(url, timeout=0)
        self._port._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.read, self.close = self._port.read, self._port.close
        self._buffer_seconds = buffer_bytes / LINK_BYTES
        self._free_at = 0

    def write(self, data):
        self._free_at = max(self._free_at, time.perf_counter()) + len(data) / LINK_BYTES
        self._port.write(data)
        time.sleep(max(0, self._free_at - self._buffer_seconds - time.perf_counter()))


def rate_of(seen):
    return (len(seen) - 1) / (seen[-1].start - seen[0].start)


def busy_share(length, frames, buffer_bytes, with_driver):
    """Of the strips' rate. The program's work is plain Python, and holds the interpreter lock."""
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
    return rate_of(seen) / limit


def play_rate(clip, buffer_bytes):
    """The clip is sped up to 60 frames/s, so that the board and not the clip sets the rate."""
    with (
        TemporaryDirectory() as folder,
        board_process(wall(900, buffer_bytes), decode_later=True) as board,
    ):
        video, source = (
            Path(folder, "clip.mp4"),
            write_full_wall(Path(folder), BOARDS[buffer_bytes]),
        )
        faster = ["-vf", "scale=300:288,setpts=N/60/TB", "-r", "60", "-t", str(PLAY_SECONDS), "-an"]
        ffmpeg = ["ffmpeg", "-v", "error", "-stream_loop", "9", "-i", clip_path(clip)]
        subprocess.run([*ffmpeg, *faster, video], check=True, timeout=600)
        command = [*COMMAND, "play", video, "--layout", source, "--port", board.port]
        subprocess.run(command, check=True, timeout=600, stdout=subprocess.DEVNULL)
        return rate_of(board.take_seen())


def through_reconnect(ports, stack):
    return stack.enter_context(icestrand.connect_all([None] * 2, ports=ports, reconnect=True)).show


def through_serve(ports, stack):
    folder = stack.enter_context(TemporaryDirectory())
    options = "--protocol=ddp:0", "--timeout=5", *(f"--port={port}" for port in ports)
    serving = stack.enter_context(run_serve(folder, *options))
    udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    udp.connect((LOOPBACK, serving.port("DDP")))

    def show(frame):
        for packet in by_ddp(frame.tobytes(), None):
            udp.send(packet)

    return show


def longest_gap(way, buffer_bytes):
    """One of two full boards stalls for 0.5 s four times, and then for longer than the timeout."""
    stalls = {37: 0.5, 74: 0.5, 111: 0.5, 148: 0.5, 185: 6}  # by the frame's number
    frames = scenes.footage(CLIPS[0])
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


def span(values, scale=1, unit=""):
    return f"{scale * min(values):.1f} to {scale * max(values):.1f}{unit}"


def busy_rows(with_driver):
    """Like the other kinds of row, each comes with whether it met its aim."""
    for (length, each), kind in zip(works().items(), ("clips", "effects")):
        shares = [
            [busy_share(length, frames, size, with_driver) for frames in each.values()]
            for size in BOARDS
        ]
        name = f"a busy program, 24 x {length}, the three {kind}, of the strips' rate"
        name += "" if with_driver else ", with the chip's buffer alone"
        yield (name, *(span(column, 100, "%") for column in shares)), np.min(shares) >= MIN_RATE


def play_row():
    rates = [[play_rate(clip, size) for clip in CLIPS] for size in BOARDS]
    row = "`icestrand play`, 24 x 900, the three clips, frames/s", *map(span, rates)
    return row, np.min(rates) >= MIN_RATE * lc8812b_limit(900)


def stall_row(name, way):
    gaps = [longest_gap(way, size) for size in BOARDS]
    return (name, *(f"{1000 * gap:.0f} ms" for gap in gaps)), max(gaps) < MAX_GAP_SECONDS


def load():
    stalls = "one of two boards stalls, with `reconnect`: the other's longest gap"
    results = [
        *busy_rows(with_driver=True),
        *busy_rows(with_driver=False),
        play_row(),
        stall_row(stalls, through_reconnect),
        stall_row("the same under `serve`", through_serve),
    ]
    print_table(("work", "4 KiB", "1 KiB"), (row for row, _ in results))
    return [row[0] for row, met in results if not met]


if __name__ == "__main__":
    run_sections(lag, load)
