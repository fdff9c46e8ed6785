import os
import re
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.server import streamlit_server

QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 60_000

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("NHDP_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    if path is None:
        reason = "Chromium is not on PATH: install it, or set NHDP_CHROMIUM"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)


@pytest.fixture
def page(browser):
    """A 1440×900 window. A request to any other machine is blocked, and fails the test."""
    outside = []

    def block(route):
        outside.append(route.request.url)
        route.abort()

    context = browser.new_context(viewport={"width": 1440, "height": 900})
    context.set_default_timeout(PATIENCE_MS)
    context.route(re.compile(r"^(?!http://(127\.0\.0\.1|localhost)[:/])"), block)
    yield context.new_page()
    context.close()
    assert outside == []


@pytest.fixture
def serve(home):
    """Start ``streamlit run`` on a script, and give its address."""
    with ExitStack() as servers:
        yield lambda script: servers.enter_context(streamlit_server(script))
