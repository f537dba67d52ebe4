"""The real `wled` package and mDNS, each in a network namespace that reaches nothing else.

The package knows only port 80, and an announcement must not leave the test.
"""

import asyncio
import os
import re
import shutil
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import wled
import zeroconf

from icestrand_shows.control.choices import Menu
from icestrand_shows.control.desk import Desk
from icestrand_shows.control.remote import Remote
from icestrand_shows.control.wled import announcer
from sim_tests.support.bridge_rigs import PATIENCE, grey, preview, rgb, send, shows, until
from sim_tests.support.layouts import ROOT
from sim_tests.support.namespace import run_in_namespace
from sim_tests.support.network_packets import PUSH, ddp
from sim_tests.support.remote_control import ask
from sim_tests.support.serving import run_serve
from sim_tests.support.tools import require

SERVICE = "_wled._tcp.local."
SCENES = """
scenes = [
    {name = "Red <b>", effect = "solid", color = "#ff0000", seconds = 1000},
    {name = "Grün", effect = "solid", color = "#00ff00"},
    {name = "01", effect = "solid", color = "#ffff00"},
]
"""


def as_home_assistant_does():
    with tempfile.TemporaryDirectory() as folder, preview(rgb(1), name="porch") as board:
        os.environ["STATE_DIRECTORY"] = folder
        Path(folder, "scenes.toml").write_text(SCENES, encoding="utf-8")
        with run_serve(folder, "--web-port=80", "--scenes=scenes.toml", "--port", board.port):
            asyncio.run(asyncio.wait_for(control(board), 600))
            follow_the_manuals_evening_hours()


def follow_the_manuals_evening_hours():
    manual = (ROOT / "docs/2-recipes/raspberry-pi.md").read_text(encoding="utf-8")
    script = re.search(r"```text\n(.*?)```", manual, re.DOTALL)[1]
    for hour, is_on in (("17", True), ("23", False), ("22", True), ("08", False)):
        at_that_hour = f"date() {{ echo {hour}; }}\n{script}"
        options = {"env": {"PATH": os.environ["PATH"]}, "capture_output": True, "timeout": PATIENCE}
        subprocess.run(["sh", "-c", at_that_hour], check=True, **options)
        assert ask("http://127.0.0.1", "/json/state").body["on"] == is_on


async def control(board):
    async with wled.WLED("127.0.0.1", request_timeout=PATIENCE) as light:
        shows(board, b"\xff\0\0")
        until(lambda: ask("http://127.0.0.1", "/json/state").body["ps"] == 1)
        device = await light.update()
        assert (device.info.name, device.info.leds.count) == ("porch", 1)
        red, green, numbered = (each.name for each in device.presets.values())
        assert (red, green) == ("Red <b>", "Grün")
        assert device.playlists[device.state.playlist_id].name == "All scenes"
        segment = device.state.segments[0]
        assert device.effects[segment.effect_id].name == "Scenes"
        assert device.palettes[segment.palette_id].name == "Default"
        assert device.info.leds.segment_light_capabilities == [wled.LightCapability.RGB_COLOR]

        pushed = asyncio.Queue()
        await light.connect()
        listening = asyncio.create_task(
            light.listen(lambda now: pushed.put_nowait((now.state.on, now.info.live_mode)))
        )

        async def hears(*news):
            while await pushed.get() != news:
                pass

        # The light's turn_on, with a colour and a brightness.
        await light.segment(0, on=True, brightness=255, color_primary=(0, 0, 250))
        await light.master(on=True, brightness=51, transition=10)
        shows(board, b"\0\0\x32")
        await light.preset("grün")
        shows(board, b"\0\x33\0")
        await light.preset(numbered)
        shows(board, b"\x33\x33\0")
        await light.segment(0, effect="Fire", speed=200, intensity=3, palette="Default")
        state = (await light.update()).state
        assert device.effects[state.segments[0].effect_id].name == "Fire"
        assert (state.segments[0].speed, state.preset_id, state.brightness) == (200, None, 51)
        await light.playlist("All scenes")
        shows(board, b"\x33\0\0")

        # Its other switches must not fail, and its restart button must.
        await light.nightlight(on=True)
        await light.sync(send=True, receive=True)
        await light.live(wled.LiveDataOverride.ON)
        await light.transition(7)
        with pytest.raises(wled.WLEDError):
            await light.reset()

        await light.master(on=False)
        shows(board, grey(0))
        await hears(False, "")
        send(4048, ddp(0, grey(100), PUSH))
        await hears(False, "DDP")
        listening.cancel()


@contextmanager
def browsing():
    """Gives a function that lists the WLED devices, as Home Assistant and LedFx find them."""
    names = set()

    def note(name, state_change, **_):
        is_gone = state_change is zeroconf.ServiceStateChange.Removed
        (names.discard if is_gone else names.add)(name)

    with zeroconf.Zeroconf() as browser, zeroconf.ServiceBrowser(browser, SERVICE, [note]):
        yield lambda: list(filter(None, (browser.get_service_info(SERVICE, n) for n in set(names))))


def it_is_announced_once_it_has_an_address_beyond_loopback():
    announcer._LOOK_SECONDS = 0.1
    desk = Desk(Menu((), ("solid",)))
    with browsing() as found, closing(Remote(desk, "127.0.0.1", 0)):
        with closing(Remote(desk, "0.0.0.0", 0)) as remote:
            subprocess.run(["ip", "address", "add", "192.0.2.7/24", "dev", "lo"], check=True)
            (service,) = until(found)
            assert (service.parsed_addresses(), service.port) == (["192.0.2.7"], remote.page.port)
            url, host = f"http://192.0.2.7:{service.port}", service.server.rstrip(".")
            info = ask(url, "/json", Host=host).body["info"]
            assert (info["mac"], info["ip"]) == (service.decoded_properties["mac"], "192.0.2.7")
        until(lambda: not found())


@pytest.mark.slow
@pytest.mark.parametrize(
    "scene", [as_home_assistant_does, it_is_announced_once_it_has_an_address_beyond_loopback]
)
def test_in_a_namespace(scene):
    require(shutil.which("curl"), "curl")
    run_in_namespace(scene)
