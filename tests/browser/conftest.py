"""Real Chromium against a real `halieus serve`. Set HALIEUS_SCREENSHOTS to a folder to keep pictures."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.conftest import unavailable
from tests.web.live import live_server

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Refusing requests through Playwright would turn the cache off, and every page would load Plotly anew.
LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# Without a graphics card, each of these spares the processor.
THRIFTY = ["--disable-software-rasterizer", "--disable-gpu-compositing", "--disable-site-isolation-trials"]
PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Shared by all the tests, so change copies of the examples, never the examples."""
    with live_server(tmp_path_factory.mktemp("server")) as server:
        yield server


# Playwright's event loop makes Django refuse database calls, so it must end before other tests start.
@pytest.fixture(scope="module")
def chromium():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        unavailable("Chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET + LOOPBACK_ONLY + THRIFTY)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def cookies():
    """Of each user who has signed in, as checking a password is slow by design."""
    return {}


@pytest.fixture
def new_page(chromium, server, cookies):
    """Opens a signed-in page. The test fails on a console error or a request to another host."""
    faults, contexts = [], []

    def check(request):
        if not request.url.startswith((f"{server.url}/", "blob:", "data:")):
            faults.append(f"request to {request.url}")

    def open_page(username="admin", password=None):
        context = chromium.new_context(
            base_url=server.url, viewport={"width": 1280, "height": 900}, reduced_motion="reduce"
        )
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", check)
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: faults.append(str(error)))
        context.add_cookies(cookies.get(username, []))
        page.goto("/")
        if username not in cookies:
            page.get_by_label("Username").fill(username)
            page.get_by_label("Password").fill(password or server.password)
            page.keyboard.press("Enter")
        expect(page.get_by_role("button", name="Sign out")).to_be_visible()
        cookies[username] = context.cookies()
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def look():
    """Waits until a page is drawn, and checks that it fits the window's width."""

    def at(page, name):
        page.wait_for_load_state()
        expect(
            page.locator('[aria-busy="true"], .map:not([aria-busy]), .plot:not([aria-busy])')
        ).to_have_count(0)
        if folder := os.environ.get("HALIEUS_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    return at
