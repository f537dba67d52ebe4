from collections import defaultdict
from contextlib import ExitStack

import pytest

from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.browser import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def spare_tabs(browser):
    """Blank tabs that earlier tests have left, by their options. A new one takes a second."""
    return defaultdict(list)


@pytest.fixture
def open_page(browser, spare_tabs):
    """Every page must run without an error, and fetch only from its own server."""
    faults = []

    def open_page(url, width=480, height=400, **options):
        spare = spare_tabs[str(options)]
        page = spare.pop() if spare else browser.new_page(**options)
        cleanup.callback(spare.append, page)
        for event, listener in {
            "pageerror": lambda error: faults.append(error),
            "request": lambda request: request.url.startswith(url) or faults.append(request),
        }.items():
            page.on(event, listener)
            cleanup.callback(page.remove_listener, event, listener)
        cleanup.callback(page.goto, "about:blank")
        page.set_default_timeout(1000 * PATIENCE)
        page.set_viewport_size({"width": width, "height": height})
        page.goto(url)
        return page

    with ExitStack() as cleanup:
        yield open_page
    assert not faults
