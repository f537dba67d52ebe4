"""Screenshots of icestrand's page, in Chromium."""

import io
from contextlib import closing, contextmanager
from types import SimpleNamespace
from unittest import mock

from PIL import Image

from icestrand_page.messages import figures_message, frame_message, installation_message
from icestrand_page.server import Page
from icestrand_page.strips import pin_words
from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.simulated.gauge import Gauge
from icestrand_platforms.simulated.monitor import Monitor
from icestrand_platforms.simulated.picture import snapshot
from sim_tests.support.browser import chromium, frames_drawn
from sim_tests.support.lockstep import hosts, modelled, run

_MONITORS_CLOCK = "icestrand_platforms.simulated.monitor.time"
_SETTLING_SECONDS = 2  # the page's figures are averages over so long
_WAIT_UNTIL_DRAWN = """count => import("./main.js").then(async ({ view }) => {
    const deadline = Date.now() + 60_000;
    while (view.framesDrawn < count) {
        if (Date.now() > deadline) throw new Error("the page does not draw the frame");
        await new Promise(requestAnimationFrame);
    }
})"""


@contextmanager
def browser_tab(width, height):
    with chromium() as browser:
        yield browser.new_page(viewport={"width": width, "height": height})


def screenshot(target):
    """Of a tab, or of one element in it."""
    return Image.open(io.BytesIO(target.screenshot())).convert("RGB")


@contextmanager
def staged_preview(layouts, width, height):
    """Gives a `StagedPreview` of those layouts, in a window of that size."""
    rigs = [modelled(layout) for layout in layouts]
    clock = SimpleNamespace(monotonic=lambda: rigs[0].seconds)
    with (
        mock.patch(_MONITORS_CLOCK, clock),
        hosts(rigs, layouts, nap=0.001) as (leds, cables),
        closing(Page([], port=0)) as server,  # for the page's files alone
        browser_tab(width, height) as tab,
    ):
        boards = [_WatchedBoard(layout, cable) for layout, cable in zip(layouts, cables)]
        yield StagedPreview(leds, boards, tab, server.url)


class StagedPreview:
    """The host library, the preview's boards and the page, in simulated time.

    The page is handed each message, so no load on the computer changes what it shows.
    """

    def __init__(self, leds, boards, tab, url):
        self.leds, self.tab = leds, tab
        self._boards = boards
        self._due = boards[0].rig.seconds
        sockets = []
        tab.route_web_socket("**/live", lambda socket: sockets.append(socket))
        tab.goto(url)
        frames_drawn(tab)  # which returns once the page's script has run
        tab.wait_for_timeout(1000)
        (self._socket,) = sockets
        self._socket.send(installation_message(boards))

    def wait(self, seconds):
        """Lets the boards run until that long after the end of the last wait."""
        self._due += seconds
        rig = self._boards[0].rig
        run(rig, self._due - rig.seconds)
        for board in self._boards:
            board.look()

    def hold(self, show, frames_per_second=30):
        """Calls `show` at that rate until the figures have settled, and then updates the page."""
        for _ in range(_SETTLING_SECONDS * frames_per_second):
            show()
            self.wait(1 / frames_per_second)
        self.update_page()

    def update_page(self):
        count = frames_drawn(self.tab) + 1
        self._socket.send(figures_message([board.figures for board in self._boards], ""))
        self._socket.send(frame_message([board.snapshot for board in self._boards]))
        self.tab.evaluate(_WAIT_UNTIL_DRAWN, count)


class _WatchedBoard:
    """A modelled board with the preview's own instruments on its cable."""

    def __init__(self, layout, cable):
        plan = make_plan(layout)
        self.rig = cable.rig
        self.layout, self.port = plan.layout, ""
        self.pin_labels = [pin_words(pin.label) for pin in plan.wiring.data]
        self.snapshot = self.figures = None
        self._monitor = monitor = Monitor(plan, keep=1, real_time=True)
        self._gauge = Gauge(monitor)
        cable.tamper = lambda data: monitor.note_requests(bytes(data)) or data
        cable.tamper_replies = lambda data: monitor.note_replies(data) or data

    def look(self):
        refresh = self.rig.refreshes[-1]
        self._monitor.note_refresh(refresh)
        self.snapshot = snapshot(self.layout, refresh)
        self.figures = self._gauge.read(self.rig.seconds)
