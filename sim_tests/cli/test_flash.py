"""`icestrand build`, then `flash` with stand-ins for the programmers."""

import hashlib
import json
import os
import re
import subprocess
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from icestrand_platforms import plan
from icestrand_platforms.boards.declarations import BOARDS
from icestrand_platforms.toolchain.built_in import digest
from sim_tests.support.command import invoke
from sim_tests.support.layouts import ROOT, SMALL_TOML

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")
LAYOUT = 'board = "icebreaker"\n[[strips]]\nchip = "lc8812b"\nlength = 256\ncount = 24\n'


def write_build(out, layout, board="icebreaker"):
    """A build's folder with a stand-in for the bitstream, which takes many seconds to make."""
    bitstream = b"\x7e\xaa\x99\x7e" + bytes(range(256))
    report = plan(layout) | {"board": board}
    report["build"] = {
        "sha256": hashlib.sha256(bitstream).hexdigest(),
        "gateware": digest(report),
        "programmers": BOARDS[board].programmers,
        "bridge": BOARDS[board].bridge,
    }
    out.mkdir(exist_ok=True)
    (out / "top.bin").write_bytes(bitstream)
    (out / "report.json").write_text(json.dumps(report))


@pytest.fixture
def install(folder, monkeypatch):
    """Puts a build here, hides every real programmer, and gives a way to add stand-ins."""
    write_build(folder / "build", tomllib.loads(LAYOUT))
    (folder / "bin").mkdir()
    monkeypatch.setenv("PATH", str(folder / "bin"))
    monkeypatch.setattr("sysconfig.get_path", lambda _: str(folder / "bin"))
    monkeypatch.setattr("icestrand_platforms.toolchain.flash.comports", list)

    def install(name, then=""):
        (folder / "bin" / name).write_text(f'#!/bin/sh\necho {name} "$@" >called\n{then}\n')
        (folder / "bin" / name).chmod(0o755)

    return install


def pretend_it_is_for(folder, board):
    write_build(folder / "build", tomllib.loads(LAYOUT), board)


@pytest.fixture
def pretend_system(monkeypatch):
    """Only for the programmers' module, since Python's own would then look for Windows's DLLs."""
    target = "icestrand_platforms.toolchain.programmers.sys"
    return lambda system: monkeypatch.setattr(target, SimpleNamespace(platform=system))


def build(out, *layout):
    """Builds with the real tools, and returns the command's output."""
    output = invoke("build", *layout, "--out", out)
    kept = ["report.json", "top.bin", "top.json", "top.pcf", "top.tim"]
    assert sorted(path.name for path in out.iterdir()) == kept
    assert b"\x7e\xaa\x99\x7e" in (out / "top.bin").read_bytes()[:16]
    assert f"`icestrand flash {out}`" in output
    return output


def test_a_small_layout_becomes_a_bitstream_that_is_flashed(folder, request):
    small = SMALL_TOML.replace("icebreaker", "icestick") + "[link]\ncompression = false"
    (folder / "a.toml").write_text(small)
    output = build(folder / "hall", "a.toml")
    assert re.search(r"Used: \d+ of 1280 logic cells", output) and "built-in" not in output
    request.getfixturevalue("install")("iceprog")  # only now, since it empties the PATH
    assert "Programmed the icestick" in invoke("flash", "hall", "--layout", "a.toml")
    assert (folder / "called").read_text() == f"iceprog {folder / 'hall/top.bin'}\n"


@pytest.mark.slow
def test_the_built_in_layout_becomes_a_bitstream(folder):
    output = build(folder / "hall")
    assert output.count("this is the built-in one") == 1
    assert re.search(r"\n23 +PMOD2 pin 10 +lc8812b +256", output)
    assert int(re.search(r"Used: (\d+) of 5280 logic cells", output)[1]) <= 1900
    assert float(re.search(r"reached ([\d.]+) MHz, needs 48", output)[1]) >= 48
    assert "Frame rate: 64.8 frames/s" in output


@pytest.mark.parametrize(
    ("board", "present", "called"),
    [
        (
            "icebreaker",
            ["iceprog", "openFPGALoader"],
            "openFPGALoader -b ice40_generic -f --verify",
        ),
        ("icebreaker", ["iceprog", "icesprog"], "iceprog"),
        (
            "upduino-v3",
            ["openfpgaloader-cli"],
            "openfpgaloader-cli -b ice40_generic -c ft232 -f --verify",
        ),
        ("icesugar", ["iceprog", "icesprog"], "icesprog"),
    ],
)
def test_the_programmers_command_line(folder, install, board, present, called):
    pretend_it_is_for(folder, board)
    for name in present:
        install(name)
    assert called in invoke("flash", "--dry-run")
    assert not (folder / "called").exists()
    assert f"Programmed the {board}" in invoke("flash")
    assert (folder / "called").read_text() == f"{called} {folder / 'build/top.bin'}\n"


@pytest.mark.parametrize(
    ("system", "board", "cure"),
    [
        ("linux", "icebreaker", "sudo apt install openfpgaloader"),
        ("darwin", "icebreaker", "brew install openfpgaloader"),
        ("win32", "icebreaker", "Install openfpgaloader from OSS CAD Suite"),
        ("linux", "icesugar", "Copy top.bin to the iCELink drive"),
    ],
)
def test_with_no_programmer_it_says_how_to_get_one_here(
    folder, install, pretend_system, system, board, cure
):
    pretend_it_is_for(folder, board)
    pretend_system(system)
    assert cure in invoke("flash", code=4)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (
            "echo 'x: error while loading shared libraries: libftdi1.so.2: no file' >&2; exit 127",
            "libftdi1.so.2",
        ),
        ("echo 'dyld[7]: Library not loaded: libusb-1.0.0.dylib' >&2; exit 250", "libusb"),
        ('echo "x: version \\`GLIBC_2.38\' not found" >&2; exit 1', "GLIBC_2.38"),
        ("echo 'PermissionError: [Errno 13] bin/openFPGALoader' >&2; exit 1", "Errno 13"),
        (None, "Exec format error"),
    ],
)
def test_a_programmer_that_cannot_start_is_named_and_the_next_is_tried(
    folder, install, script, cause
):
    install("openfpgaloader-cli", script)
    if script is None:
        (folder / "bin/openfpgaloader-cli").write_bytes(b"for another processor")
    output = invoke("flash", code=4)
    assert re.search(f"openfpgaloader-cli is installed, but cannot start: .*{cause}", output)
    assert "OSS CAD Suite" in output and "udev" not in output

    install("iceprog")
    assert "Programmed the icebreaker" in invoke("flash")
    assert (folder / "called").read_text().startswith("iceprog")


@pytest.mark.parametrize(
    ("system", "board", "advice"),
    [
        ("linux", "icebreaker", "udev rule"),
        ("darwin", "upduino-v3", "use sudo"),
        ("win32", "upduino-v3", "removes its COM port"),
        ("win32", "icebreaker", "interface 0, and only that one"),
    ],
)
def test_a_programmer_that_starts_and_fails_gets_this_systems_advice_and_no_second_try(
    folder, install, pretend_system, system, board, advice
):
    pretend_it_is_for(folder, board)
    pretend_system(system)
    install("openFPGALoader", "echo unable to open ftdi device >&2; exit 1")
    install("iceprog")
    output = invoke("flash", code=4)
    assert advice in output and ("udev" in output) == (system == "linux")
    assert (folder / "called").read_text().startswith("openFPGALoader")


@pytest.mark.parametrize(
    ("system", "processor", "has_a_wheel"),
    [
        ("linux", "x86_64", True),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
        ("linux", "aarch64", False),
        ("linux", "armv7l", False),
        ("darwin", "x86_64", False),
        ("win32", "ARM64", False),
    ],
)
def test_the_flash_extra_asks_only_for_a_wheel_that_exists(system, processor, has_a_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (requirement,) = map(Requirement, project["optional-dependencies"]["flash"])
    computer = {"sys_platform": system, "platform_machine": processor}
    assert requirement.marker.evaluate(computer) == has_a_wheel


def test_the_wrong_programmer_is_refused(install):
    install("icesprog")
    assert "cannot program icebreaker" in invoke("flash", "--programmer", "icesprog", code=4)


def test_a_programmer_that_fails_or_hangs(install):
    install("iceprog", "echo no device >&2; exit 2")
    assert re.search(r"iceprog failed \(exit code 2\).*\nno device", invoke("flash", code=4))
    install("iceprog", "echo Wait for CDONE FAIL")
    assert "CDONE FAIL" in invoke("flash", code=4)
    install("iceprog", "exec /bin/sleep 60")
    assert "did not end in 0.2 s" in invoke("flash", "--timeout", 0.2, code=4)


def test_nothing_but_the_right_whole_build_is_flashed(folder, install, monkeypatch):
    install("iceprog")
    assert "for icebreaker, not icestick" in invoke("flash", "--board", "icestick", code=4)
    (folder / "a.toml").write_text(LAYOUT.replace("256", "255"))
    assert "not a build of a.toml as it is now: they differ in strips" in invoke(
        "flash", "--layout", "a.toml", code=4
    )
    (folder / "a.toml").write_text(LAYOUT + "[color]\ngamma = 2")
    invoke("flash", "build/top.bin", "--layout", "a.toml", "--dry-run")
    assert "holds no whole build" in invoke("flash", "bin", code=4)
    assert "a.toml is a layout" in invoke("flash", "a.toml", code=4)

    upduino = SimpleNamespace(vid=0x0403, pid=0x6014)
    monkeypatch.setattr("icestrand_platforms.toolchain.flash.comports", lambda: [upduino])
    assert "plugged in has an ft232h" in invoke("flash", code=4)
    invoke("flash", "--board", "icebreaker", "--dry-run")
    (folder / "build/top.bin").write_bytes(b"cut short")
    assert "not the file that was built" in invoke("flash", code=4)
    assert not (folder / "called").exists()


@pytest.fixture
def standalone(folder, install):
    """A build of sign.toml, which has `[standalone]`, and a show for it."""
    (folder / "sign.toml").write_text(LAYOUT + "[standalone]\n")
    write_build(folder / "build", folder / "sign.toml")
    install("iceprog", '/bin/cp "$1" written')
    invoke("store", "--effect", "plasma", "--seconds", 0.2, "--layout", "sign.toml")
    return folder / "build/show.bin"


def test_the_show_is_written_behind_the_bitstream_and_no_stale_one_stays(folder, standalone):
    bitstream = (folder / "build/top.bin").read_bytes().ljust(0x40000, b"\xff")
    assert "Writing a show" in invoke("flash", "--layout", "sign.toml")
    assert (folder / "written").read_bytes() == bitstream + standalone.read_bytes()
    standalone.unlink()
    assert "no stored show" in invoke("flash")
    assert (folder / "written").read_bytes() == bitstream + b"\xff" * 4096


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda show: b"", "is not a stored show"),
        (lambda show: show[64:], "is not a stored show"),
        (lambda show: show[:-1], "and should have"),
        (lambda show: show[:-9] + bytes(9), "checksum is wrong"),
        (lambda show: show[:48] + b"\0" + show[49:], "checksum is wrong"),
        (lambda show: show[:7] + b"\2" + show[8:], "Upgrade icestrand"),
        (lambda show: show + bytes(16 << 20), "is larger than the 16,515,072 bytes"),
    ],
)
def test_a_cut_or_damaged_show_is_not_flashed(folder, standalone, spoil, cause):
    standalone.write_bytes(spoil(standalone.read_bytes()))
    assert cause in invoke("flash", code=4)
    assert not (folder / "called").exists()


def test_a_show_for_another_build_is_not_flashed(folder, standalone):
    (folder / "other.toml").write_text(LAYOUT + "[standalone]\n[power]\nmax_amps = 30")
    invoke("store", "--effect", "solid", "--seconds", 0.1, "--layout", "other.toml")
    assert "they differ in current budget" in invoke("flash", code=4)
    write_build(folder / "build", tomllib.loads(LAYOUT))
    assert "this build has no [standalone]" in invoke("flash", code=4)
    assert not (folder / "called").exists()


def test_the_timeout_allows_for_the_show_unless_one_is_given(standalone, monkeypatch):
    def hang(command, *, timeout, **_):
        raise subprocess.TimeoutExpired(command, timeout)

    monkeypatch.setattr("subprocess.run", hang)
    seconds = 120 + standalone.stat().st_size // 10_000
    assert seconds > 120 and f"did not end in {seconds} s" in invoke("flash", code=4)
    assert "did not end in 7 s" in invoke("flash", "--timeout", 7, code=4)
