"""Real video through `icestrand serve` to preview boards: frames, processor time and memory.

Only the `serve` process is measured. Each board has a process of its own, and keeps the time of a
real one at 12 Mbaud. A board takes 40% of a core to decode video, so four of them put that off
until the run is over. Needs Linux and ffmpeg. An argument gives other seconds for each run.
"""

import socket
import sys
import time
from contextlib import ExitStack
from tempfile import TemporaryDirectory
from zlib import crc32

import numpy as np

from icestrand_shows.bridge.settings import TITLES
from sim_tests.support.bridge_rigs import LOOPBACK
from sim_tests.support.clips import CLIPS, clip_frames
from sim_tests.support.network_packets import PUSH, ddp, pieces, sacn, sacn_sync
from sim_tests.support.serving import run_serve

from .processes import board_process
from .running import print_table
from .usage import megabytes, processor_seconds
from .walls import rgb_wall

LAYOUT = rgb_wall(900)
WIDTH, HEIGHT = 144, 150  # 21,600 pixels
RATE, SECONDS = 37, 30
LOOP_FRAMES = 512  # sACN's sequence numbers come round with them
SYNC_UNIVERSE = 999
LAST_FRAME_SECONDS = 2
MIN_SHOWN, MAX_CORES_A_BOARD, MAX_GROWTH_MB = 0.99, 0.3, 1.0


def by_sacn(frame, number, sync=0):
    parts = enumerate(pieces(frame, 510), 1)
    return [sacn(universe, part, number % 256, sync=sync) for universe, part in parts]


def by_synced_sacn(frame, number):
    return [*by_sacn(frame, number, SYNC_UNIVERSE), sacn_sync(SYNC_UNIVERSE)]


def by_ddp(frame, _):
    *parts, last = pieces(frame, 1440)
    return [*(ddp(1440 * n, p) for n, p in enumerate(parts)), ddp(1440 * len(parts), last, PUSH)]


RUNS = [
    ("DDP", "ddp", by_ddp, 1),
    ("sACN", "sacn", by_sacn, 1),
    ("sACN with sync", "sacn", by_synced_sacn, 1),
    ("DDP", "ddp", by_ddp, 4),
    ("sACN", "sacn", by_sacn, 4),
]


def footage(boards):
    """For each board, the clips one after the other. Each board is at another place in them."""
    clips = np.concatenate([clip_frames(name, WIDTH, HEIGHT) for name in CLIPS])
    starts = [board * len(clips) // boards for board in range(boards)]
    return [
        [clips[(start + number) % len(clips)].tobytes() for number in range(LOOP_FRAMES)]
        for start in starts
    ]


def stream(bursts, seconds, pid, port):
    """Returns when each frame was sent, the share of a core, and the megabytes at half and end."""
    sent_at = []
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.connect((LOOPBACK, port))
        start, used = time.monotonic(), processor_seconds(pid)
        for count in range(RATE * seconds):
            time.sleep(max(0, start + count / RATE - time.monotonic()))
            sent_at.append(time.monotonic())
            for packet in bursts[count % len(bursts)]:
                udp.send(packet)
            if count == RATE * seconds // 2:
                halfway = megabytes(pid)
    cores = (processor_seconds(pid) - used) / (time.monotonic() - start)
    time.sleep(LAST_FRAME_SECONDS)
    return sent_at, cores, halfway, megabytes(pid)


def judge(frames, sent_at, shown):
    """How long each whole frame took to reach the strips, and how many frames were torn."""
    sums = [crc32(frame) for frame in frames]
    sent = [sums[count % len(sums)] for count in range(len(sent_at))]
    lags, torn, count = [], 0, 0
    for checksum, _, when in shown:
        if checksum not in sums:
            torn += 1
        elif checksum in sent[count:]:
            count = sent.index(checksum, count) + 1
            lags.append(when - sent_at[count - 1])
    return lags, torn


def measure(title, protocol, packets, boards, seconds):
    """The table's row, and whether it meets the aims."""
    videos = footage(boards)
    bursts = [packets(b"".join(parts), number) for number, parts in enumerate(zip(*videos))]
    with ExitStack() as stack:
        remotes = [
            stack.enter_context(board_process(LAYOUT, decode_later=boards > 1))
            for _ in range(boards)
        ]
        folder = stack.enter_context(TemporaryDirectory())
        ports = [f"--port={board.port}" for board in remotes]
        with run_serve(folder, f"--protocol={protocol}:0", *ports) as serving:
            pid, port = serving.process.pid, serving.port(TITLES[protocol])
            sent_at, cores, halfway, end = stream(bursts, seconds, pid, port)
        results = [judge(video, sent_at, each.take_seen()) for video, each in zip(videos, remotes)]
    share = min(len(lags) for lags, _ in results) / len(sent_at)
    torn = sum(torn for _, torn in results)
    lags = np.concatenate([lags for lags, _ in results]) * 1000
    met = (
        not torn
        and share >= MIN_SHOWN
        and cores < MAX_CORES_A_BOARD * boards
        and end - halfway <= MAX_GROWTH_MB
    )
    memory = f"{halfway:.1f}, {end:.1f} MB"
    lag = f"{np.median(lags):.0f} / {lags.max():.0f} ms"
    return (title, boards, len(sent_at), f"{share:.1%}", torn, f"{cores:.1%}", memory, lag), met


def main():
    seconds = int(sys.argv[1]) if sys.argv[1:] else SECONDS
    rows, met = zip(*(measure(*run, seconds) for run in RUNS))
    headings = ["protocol", "boards", "sent", "shown", "torn", "of a core"]
    print_table([*headings, "memory halfway, at the end", "lag, median / worst"], rows)
    if not all(met):
        sys.exit(
            "A frame was torn, or under 99% were shown, or the bridge took over 30% of a core for "
            "a board, or its memory grew."
        )


if __name__ == "__main__":
    main()
