import pytest

from sim_tests.support.bridge_rigs import PATIENCE
from sim_tests.support.browser import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_page(browser):
    """Every page must run without an error, and fetch only from its own server."""
    contexts, faults = [], []

    def open_page(url, width=480, height=400, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": height}, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request))
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
