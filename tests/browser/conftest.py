import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.serving import QUIET_FLAGS, find_chromium, streamlit_server
from tests.processes import needed

PATIENCE_MS = 60_000

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    path = needed(find_chromium(), "Chromium is not on PATH: install it, or set NHDP_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)


@pytest.fixture
def new_page(browser):
    """Opens 1440×900 windows. A request to any other machine is blocked, and fails the test."""
    outside = []
    contexts = []

    def block(route):
        outside.append(route.request.url)
        route.abort()

    def opened(**options):
        contexts.append(context := browser.new_context(viewport={"width": 1440, "height": 900}, **options))
        context.set_default_timeout(PATIENCE_MS)
        context.route(re.compile(r"^(?!file:|https?://(127\.0\.0\.1|localhost)[:/])"), block)
        return context.new_page()

    yield opened
    for context in contexts:
        context.close()
    assert outside == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def serve(home):
    """Start ``streamlit run`` on a script, and give its address."""
    with ExitStack() as servers:
        yield lambda script: servers.enter_context(streamlit_server(script))
