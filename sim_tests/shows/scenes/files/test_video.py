"""Video files, through the real ffmpeg."""

import shutil
import signal
import socket
import struct
import subprocess
import threading

import numpy as np
import pytest

from icestrand import IcestrandError
from icestrand_shows.scenes.files import ffmpeg
from icestrand_shows.scenes.files.opening import open_scene
from icestrand_shows.scenes.player import Player
from icestrand_shows.scenes.sources import open_entries
from sim_tests.support.bridge_rigs import PATIENCE, until
from sim_tests.support.player_rigs import Clock, Leds, Stop, play, play_file
from sim_tests.support.videos import greys, make, wall

pytestmark = pytest.mark.usefixtures("each_ffmpeg")

FRAMES = np.random.default_rng(1).integers(0, 256, (5, 2, 3, 3), np.uint8)
SHOWN = FRAMES.reshape(5, -1).tolist()
OTHER_KINDS = ["mkv", "webm", "avi", "ts", "h264", "mpg", "wmv", "flv", "ogv"]
LOSSLESS = ("-c:v", "png")


def encode(path, frames=FRAMES, *options, rate="10"):
    _, height, width, channels = frames.shape
    form = ["-pix_fmt", "rgba" if channels == 4 else "rgb24", "-s", f"{width}x{height}", "-r", rate]
    return make(path, "-f", "rawvideo", *form, "-i", "-", *(options or LOSSLESS), data=frames)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return encode(tmp_path_factory.mktemp("video") / "clip.mov", rate="30000/1001")


@pytest.fixture(autouse=True)
def processes(monkeypatch):
    """Those that a test starts. None may outlive it."""
    started = []

    class Recorded(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Recorded)
    yield started
    until(lambda: not any(thread.name == "scene" for thread in threading.enumerate()))
    assert None not in [process.returncode for process in started]


def test_every_frame_plays_at_the_files_rate(clip):
    source, leds = open_scene(str(clip)), Leds()
    assert (
        source.describe(leds.stage) == f"{clip}: 0.2 s of video at 29.97 frames/s, shown at 3 x 2."
    )
    play(source, leds)
    assert (source.frames, leds.shown, leds.flushed) == (5, SHOWN, 5)
    assert leds.times == pytest.approx([n * 1.001 / 30 for n in range(5)])


@pytest.mark.parametrize(
    "name",
    [
        "a.mp4",
        *(pytest.param(f"a.{x}", marks=pytest.mark.slow) for x in OTHER_KINDS),
    ],
)
def test_usual_video_is_scaled_and_keeps_its_colours(tmp_path, name):
    frames = np.zeros((6, 128, 192, 3), np.uint8)
    frames[:, :64, :, 0] = np.arange(40, 280, 40).reshape(-1, 1, 1)
    frames[:, 64:, 128:, 2] = 200
    leds = play_file(encode(tmp_path / name, frames, "-pix_fmt", "yuv420p", "-q:v", "2", rate="25"))
    assert np.abs(np.array(leds.shown) - frames[:, 32::64, 32::64].reshape(6, -1)).max() <= 12
    assert leds.times == pytest.approx([n / 25 for n in range(6)])
    assert not leds.warnings


def test_frames_of_uneven_length_keep_their_times(tmp_path):
    gap = ["-vf", "setpts='round((N+3*gte(N,3))/10/TB)'", "-fps_mode", "vfr"]
    leds = play_file(encode(tmp_path / "a.mkv", FRAMES, *gap, *LOSSLESS))
    starts = [leds.times[leds.shown.index(frame)] for frame in SHOWN]
    assert starts == pytest.approx([0, 0.1, 0.2, 0.6, 0.7])


def test_transparent_is_unlit_and_one_frame_is_a_still(tmp_path):
    frame = np.full((1, 2, 3, 4), 255, np.uint8)
    frame[0, 1, :, 3] = 0
    source = open_scene(str(encode(tmp_path / "a.mov", frame)))
    assert (source.frames, play(source).shown) == (1, [[255] * 9 + [0] * 9])


def test_a_loop_keeps_the_beat_and_starts_each_pass_ahead(clip, processes):
    leds = Leds(clock=Clock(stop_at=0.22))
    with pytest.raises(Stop):
        play_file(clip, leds, loop=True)
    assert leds.shown == (SHOWN * 2)[:7]
    until(lambda: len(processes) == 7)  # the probe, two passes, and four short ones in waiting


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs signals")
@pytest.mark.timeout(2 * PATIENCE)
def test_a_stop_ends_an_ffmpeg_that_is_stuck(clip, processes, monkeypatch):
    monkeypatch.setattr("icestrand_shows.scenes.reader.STUCK_SECONDS", 86_400)

    def freeze(tally):
        if tally.position == 1:
            processes[-1].send_signal(signal.SIGSTOP)
            threading.Timer(0.2, player.stop).start()

    big = wall(1000, 24)  # more than a pipe holds
    player = Player(open_entries(clip), big.stage, big, clock=big.clock)
    player.play(freeze)
    assert (len(big.shown), processes[-1].wait(PATIENCE)) == (1, -signal.SIGKILL)


def test_ffmpeg_ends_when_the_board_fails_in_a_long_video(clip):
    def fail(tally):
        raise OSError("unplugged")

    big = wall(1000, 24)  # more than a pipe holds
    with pytest.raises(OSError, match="unplugged"):
        play(open_scene(str(clip)), big, report=fail)


@pytest.mark.parametrize("name", ["-i.mov", "concat:a|b", "pipe:0", "%03d é'.mp4"])
def test_a_name_is_only_a_local_files_name(clip, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    shutil.copy(clip, name)
    assert play_file(name).shown == SHOWN


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.mp4", "ffconcat version 1.0\nfile clip.mov\n"),
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nclip.mov\n#EXT-X-ENDLIST\n"),
        ("net.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n"),
    ],
    ids=["concat", "hls", "address"],
)
def test_a_playlist_is_not_followed(clip, name, text):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.ts"
        (path := clip.with_name(name)).write_text(text.format(url=url))
        with pytest.raises(IcestrandError, match="Playlists are not followed"):
            open_scene(str(path))
        with pytest.raises(FileNotFoundError):
            open_scene(url)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_without_ffmpeg_it_says_how_to_get_it(clip, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(IcestrandError, match=r"not on the PATH.*apt install ffmpeg.*brew.*winget"):
        open_scene(str(clip))


def test_a_video_without_its_index_is_refused_without_a_board(clip, tmp_path):
    (tmp_path / "cut.mov").write_bytes(clip.read_bytes()[:300])
    with pytest.raises(IcestrandError, match=r"cannot read it as video \(moov atom not found\)"):
        open_scene(str(tmp_path / "cut.mov"))


def test_a_video_cut_short_plays_what_it_has_with_a_warning(tmp_path):
    path = encode(tmp_path / "a.mkv")
    data = path.read_bytes()
    path.write_bytes(data[: data.rindex(b"IDAT")])
    leds = play_file(path)
    assert leds.shown == SHOWN[:4]
    assert ["is damaged" in text for text in leds.warnings] == [True]


def test_a_file_that_vanishes_stops_the_show(clip, tmp_path):
    source = open_scene(str(shutil.copy(clip, tmp_path)))
    (tmp_path / clip.name).unlink()
    with pytest.raises(IcestrandError, match=r"clip.mov cannot be read: No such file.*still there"):
        play(source)


def test_a_file_that_was_replaced_plays_its_new_frames(tmp_path):
    source = open_scene(str(encode(tmp_path / "a.mov")))
    half_clear = np.full((2, 2, 3, 4), (200, 100, 50, 0), np.uint8)
    half_clear[:, 0, :, 3] = 255
    encode(tmp_path / "b.mov", half_clear, rate="25").replace(tmp_path / "a.mov")
    leds = play(source)
    assert leds.shown == [[200, 100, 50] * 3 + [0] * 9] * 2
    assert leds.times == pytest.approx([0, 0.04])


@pytest.mark.parametrize(
    ("name", "has_cover"),
    [
        ("a.mp3", True),
        ("a.m4a", True),
        pytest.param("a.flac", True, marks=pytest.mark.slow),
        *(pytest.param(f"a.{x}", False, marks=pytest.mark.slow) for x in ["wav", "ogg", "aac"]),
    ],
)
def test_sound_is_named_and_a_cover_is_no_video(tmp_path, name, has_cover):
    cover = ["-f", "lavfi", "-i", "color=s=8x8:d=0.04", "-map", "0", "-map", "1", *LOSSLESS]
    cover += ["-disposition:v", "attached_pic"]
    make(tmp_path / name, "-f", "lavfi", "-i", "sine=d=0.5", *(cover if has_cover else []))
    with pytest.raises(IcestrandError, match=r"is sound and has no video.*FPP"):
        open_scene(str(tmp_path / name))


def stripes(stripe_width):
    """Four upright stripes, four pixels high."""
    row = np.repeat(np.uint8([10, 20, 30, 40]), stripe_width)
    return np.tile(row[:, None], (1, 4, 1, 3))


def turn(path):
    """Marks a MOV file as a phone does that is held upright: its left edge is the top."""
    unturned = struct.pack(">5i", 1 << 16, 0, 0, 0, 1 << 16)
    turned = struct.pack(">5i", 0, 1 << 16, 0, -1 << 16, 0)
    before, _, after = path.read_bytes().partition(b"tkhd")
    path.write_bytes(before + b"tkhd" + after.replace(unturned, turned, 1))


CONTAINED = [[0] * 4, [10, 20, 30, 40], [10, 20, 30, 40], [0] * 4]


@pytest.mark.parametrize("turned", [False, True], ids=["level", "turned"])
@pytest.mark.parametrize(
    ("fit", "rows"), [("cover", [[20, 20, 30, 30]] * 4), ("contain", CONTAINED)]
)
def test_a_wide_video_on_a_square_wall(tmp_path, fit, rows, turned):
    path = encode(tmp_path / "a.mov", stripes(2))
    if turned:
        turn(path)
    shown = greys(play_file(path, wall(4, 4), fit=fit))
    assert shown == [np.transpose(rows).tolist() if turned else rows]


@pytest.mark.parametrize("turned", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_wide_pixels_count_in_the_proportions(tmp_path, turned):
    path = encode(tmp_path / "a.mov", stripes(1), "-vf", "setsar=2", *LOSSLESS)
    if turned:
        turn(path)
    shown = greys(play_file(path, wall(4, 4), fit="contain"))
    assert shown == [np.transpose(CONTAINED).tolist() if turned else CONTAINED]


def test_an_ffmpeg_that_hangs_is_ended(clip, monkeypatch):
    monkeypatch.setattr(ffmpeg, "PROBE_SECONDS", 0)
    with pytest.raises(IcestrandError, match="found no frame"):
        open_scene(str(clip))
