"""The Open Lighting Architecture's daemon, in a network namespace, to a preview board."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from icestrand_shows.bridge.bridge import Bridge
from icestrand_shows.bridge.settings import BridgeSettings
from sim_tests.support.bridge_rigs import (
    PATIENCE,
    connect,
    noise,
    preview,
    rgb,
    shown,
    shows,
    until,
)
from sim_tests.support.namespace import run_in_namespace
from sim_tests.support.tools import require

OLA, BRIDGE = "192.0.2.1", "192.0.2.2"
PLUGINS = {"sacn": "e131", "artnet": "artnet", "opc": "openpixelcontrol"}
SETTINGS = {
    "e131": f"ip = {OLA}",
    "artnet": f"ip = {OLA}",
    "openpixelcontrol": f"target = {BRIDGE}:7890\n"
    + "\n".join(f"target_{BRIDGE}:7890_channel = {channel}" for channel in (1, 2)),
}
# They are on by default, and some of them would look for this computer's devices.
OTHER_PLUGINS = (
    "dummy espnet ftdidmx gpio karate kinet milinst nanoleaf opendmx osc pathport renard sandnet "
    "shownet spi spidmx stageprofi uartdmx usbdmx usbserial"
)
NOBODY = 65534
RPC_PORT = 9010
UNIVERSES = (1, 2)


def run(*command):
    words = list(map(str, command))
    return subprocess.run(
        words, check=True, capture_output=True, text=True, timeout=PATIENCE
    ).stdout


@contextmanager
def running(*command):
    process = subprocess.Popen(list(map(str, command)))
    try:
        yield process.pid
    finally:
        process.kill()
        process.wait(PATIENCE)


@contextmanager
def other_computer():
    """A second namespace with a cable to this one, since OLA ignores its own address.

    Gives the words that run a command there.
    """
    with running("unshare", "--net", "sleep", 800) as pid:
        until(lambda: Path(f"/proc/{pid}/comm").read_text() == "sleep\n")
        there = ["nsenter", "--target", pid, "--net"]
        run("ip", "link", "add", "cable", "type", "veth", "peer", "name", "cable", "netns", pid)
        for side, address in (([], BRIDGE), (there, OLA)):
            run(*side, "ip", "address", "add", f"{address}/24", "broadcast", "+", "dev", "cable")
            run(*side, "ip", "link", "set", "cable", "up")
            run(*side, "ip", "link", "set", "lo", "up")
            run(*side, "ip", "route", "add", "default", "dev", "cable")
        yield there


@contextmanager
def daemon(there, plugin, user):
    """It refuses to run as root. `user` is whoever started the tests."""
    with TemporaryDirectory() as folder:
        for name in [*SETTINGS, *OTHER_PLUGINS.split()]:
            text = f"enabled = true\n{SETTINGS[name]}" if name == plugin else "enabled = false"
            Path(folder, f"ola-{name}.conf").write_text(f"{text}\n")
        if user:
            as_user = ["unshare", f"--map-user={user}"]
        else:
            as_user = [f"--setuid={NOBODY}", f"--setgid={NOBODY}"]
            run("chown", "-R", NOBODY, folder)
        olad = ["olad", "--config-dir", folder, "--no-http", "--no-register-with-dns-sd"]
        with running(*there, *as_user, *olad):
            # A client that finds no daemon would start one of its own.
            until(lambda: f":{RPC_PORT:04X} " in run(*there, "cat", "/proc/net/tcp"))
            until(lambda: "Device 1" in run(*there, "ola_dev_info"))
            yield


def play(protocol, user):
    settings = BridgeSettings(listen="0.0.0.0", artnet_universe=1, universe_per_strip=True)
    with (
        other_computer() as there,
        preview(rgb(101, len(UNIVERSES))) as board,
        Bridge(connect(board), settings) as bridge,
        daemon(there, PLUGINS[protocol], user),
    ):
        for universe in UNIVERSES:
            run(*there, "ola_patch", "--device", 1, "--port", universe, "--universe", universe)
        strips = [bytes(303)] * len(UNIVERSES)
        for seed, universe in enumerate(UNIVERSES * 2):
            strips[universe - 1] = levels = noise(303, seed)

            def arrives(universe=universe, levels=levels):
                # Sent again until then, since OLA first has to connect, or to discover us.
                values = ",".join(map(str, levels))
                run(*there, "ola_streaming_client", "--universe", universe, "--dmx", values)
                return any(levels in frame for frame in shown(board))

            until(arrives)
            shows(board, b"".join(strips))
        assert (bridge.tally.errors, bridge.tally.take_notices()) == (0, [])


@pytest.mark.slow
@pytest.mark.parametrize("protocol", PLUGINS)
def test_ola_drives_the_strips(protocol):
    """Its Art-Net goes only to nodes that have answered its poll, so this tests the replies too."""
    require(shutil.which("olad"), "OLA")
    run_in_namespace(play, protocol, os.geteuid())
