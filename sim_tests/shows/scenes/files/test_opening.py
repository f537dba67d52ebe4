import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from icestrand import IcestrandError
from icestrand_shows.scenes.files.opening import open_scene
from sim_tests.support.bridge_rigs import PATIENCE


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("show.fseq", b"", "is empty"),
        ("show.FSEQ", b"<html>", "does not start with PSEQ"),
        ("show.xsq", b"<?xml", "Render it in xLights"),
        ("effect.eseq", b"ESEQ", r"is an effect sequence \(ESEQ\)"),
        ("film.mp4", b"\0\0\0\x18ftypmp42", "ffmpeg"),
        ("film.mpg", b"\0\0\1\xb3\x14\0\xf0\x13", "ffmpeg"),
        ("logo.eps", b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 1 1\n", "PNG, GIF, JPEG"),
    ],
)
def test_other_files_are_named_for_what_they_are(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(IcestrandError, match=message):
        open_scene(str(tmp_path / name))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.timeout(PATIENCE)
def test_a_folder_or_a_named_pipe_is_refused_at_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in (tmp_path, tmp_path / "pipe"):
        with pytest.raises(IcestrandError, match="Name a file"):
            open_scene(str(path))


@pytest.mark.parametrize("stdin", [None, SimpleNamespace(isatty=lambda: True)])
def test_the_keyboard_is_not_video(monkeypatch, stdin):
    monkeypatch.setattr(sys, "stdin", stdin)
    with pytest.raises(IcestrandError, match="nothing is piped"):
        open_scene("-")


def test_the_library_loads_neither_the_players_nor_pillow():
    code = "import icestrand, sys; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code], text=True, timeout=PATIENCE
    ).split()
    assert "icestrand" in loaded
    assert not {"icestrand_shows.scenes", "PIL", "zstandard"} & set(loaded)
