"""Chromium for all the browser tests, Firefox for some, and pages that are signed in and watched."""

import os
import shutil
import warnings
from pathlib import Path

import pytest
from playwright.sync_api import Locator, expect, sync_playwright

from tests.browser.relay import Relay
from tests.conftest import skip_or_fail

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"
# The first is Chromium without its own windows and services, which open a page in less time.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
SIZES = {"desktop": (1440, 900), "tablet": (1180, 820), "portrait": (820, 1180), "bedside": (1024, 700)}
# Only a failure waits so long, and the first session may have to compile the core.
PATIENCE_MS = int(os.environ.get("FLEXGAIT_TEST_PATIENCE_S", "180")) * 1000
# Leaving a page cuts its requests short. A request that really fails is also logged with its cause.
CUT_SHORT = ("The server did not answer", "Failed to fetch")
# `load("lib/dom.js")` gives the page's own instance of a module.
LOAD = "window.load = (name) => import(new URL('../' + name, document.querySelector('script').src));"
# A live page draws some twenty times a second, here with no graphics card. It gets a slow tablet's frames.
FEWER_FRAMES = """{
  const nextFrame = requestAnimationFrame;
  window.requestAnimationFrame = (draw) =>
    document.querySelector("main[data-feed=SIMULATED], main[data-feed=LIVE]")
      ? setTimeout(() => nextFrame(draw), 200 - (performance.now() % 200))
      : nextFrame(draw);
}"""
# Chromium's address bar is itself a web page, which costs each new window over a second. Naming features
# replaces Playwright's own list, so the last two lines repeat what matters of that.
UNWANTED = """
    WebUIOmniboxPopup WebUIOmniboxAimPopup WebUIOmniboxFullPopup PreloadTopChromeWebUI InitialWebUI
    WebUIReloadButton SpareRendererForSitePerProcess
    AvoidUnnecessaryBeforeUnloadCheckSync DestroyProfileOnBrowserClose PaintHolding HttpsUpgrades AimEnabled
    MediaRouter LensOverlay OptimizationHints NetworkTimeServiceQuerying PreconnectToSearch
"""
FLAGS = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--force-prefers-reduced-motion",
    "--disable-features=" + ",".join(UNWANTED.split()),
]
# A tablet's: a coarse pointer that cannot hover, and scroll bars that take no room.
FIREFOX_PREFERENCES = {
    "ui.primaryPointerCapabilities": 1,
    "ui.allPointerCapabilities": 1,
    "dom.w3c_touch_events.enabled": 1,
    "ui.useOverlayScrollbars": 1,
    "ui.prefersReducedMotion": 1,
    "dom.ipc.processPrelaunch.enabled": False,
}

in_both_browsers = pytest.mark.parametrize("browser", ["chromium", "firefox"], indirect=True)


@pytest.fixture(scope="package")
def playwright():
    with sync_playwright() as started:
        expect.set_options(timeout=PATIENCE_MS)
        yield started


@pytest.fixture(scope="package")
def chromium(playwright):
    program = next(filter(None, map(shutil.which, PROGRAMS)), None) or playwright.chromium.executable_path
    if not Path(program).exists():
        skip_or_fail("Chromium is not installed")
    with playwright.chromium.launch(executable_path=program, args=FLAGS) as browser:
        yield browser


@pytest.fixture
def firefox(playwright, monkeypatch):
    """The system's own, driven over WebDriver BiDi. There Playwright's `tap` does nothing, so it clicks."""
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        skip_or_fail("Firefox is not installed")
    monkeypatch.setattr(Locator, "tap", Locator.click)
    options = {
        "channel": "moz-firefox",
        "executable_path": program,
        "firefox_user_prefs": FIREFOX_PREFERENCES,
    }
    with playwright.firefox.launch(**options) as browser:
        yield browser


@pytest.fixture
def browser(request):
    return request.getfixturevalue(getattr(request, "param", "chromium"))


@pytest.fixture(scope="module")
def server(shared_server):
    """The tests of a file share one server. Override this with `make_server()` for a fresh one each."""
    return shared_server


@pytest.fixture
def relay(server):
    """Give its `url` to `open_page`."""
    relay = Relay(server.url)
    yield relay
    relay.close()


@pytest.fixture
def open_page(browser, server):
    """Open `path` as a role, or as nobody (None). An error in a page's console fails the test.

    `allow` lists parts of the messages to expect, such as "409". `url` replaces the server's address.
    `own_clock` lets the test move `page.clock`. `script` runs before the page's own.
    Other keywords, such as `locale`, go to the browser context.
    """
    contexts, errors = [], []

    def open_page(role, path="/", size="desktop", allow=(), url=None, own_clock=False, script="", **options):
        def report(message):
            if not any(part in message for part in (*allow, *CUT_SHORT)):
                errors.append(message)

        url = url or server.url
        viewport = dict(zip(("width", "height"), SIZES[size], strict=True))
        context = browser.new_context(base_url=url, viewport=viewport, has_touch=size != "desktop", **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        if own_clock:
            context.clock.install()
        context.add_init_script(LOAD + ("" if own_clock else FEWER_FRAMES) + script)
        page = context.new_page()
        page.on("pageerror", lambda error: report(error.stack or error.message))
        page.on("console", lambda entry: report(entry.text) if entry.type == "error" else None)
        page.goto(server.link(role, path).replace(server.url, url) if role else path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not errors, "The console showed errors:\n" + "\n".join(errors)


@pytest.fixture(scope="session")
def check_accessibility():
    """Fail on a serious or critical axe violation, or on a page wider than its window.

    A test that runs at several sizes needs `axe` at one of them only. Firefox is spared it.
    """

    def check(page, axe=True):
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), (
            "the page scrolls sideways"
        )
        if not axe or page.context.browser.browser_type.name == "firefox":
            return
        if not AXE.exists():
            assert not os.environ.get("CI"), "axe-core is missing: run `npm ci`"
            warnings.warn("Accessibility was not checked: run `npm ci` to install axe-core.", stacklevel=2)
            return
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE.read_text())
        found = []
        for scheme, rules in (("dark", {"runOnly": ["color-contrast"]}), ("light", {})):
            page.emulate_media(color_scheme=scheme)
            options = {"resultTypes": ["violations"], **rules}
            found += [
                f"{scheme}: {violation['id']} at {node['target']}: {node['failureSummary']}"
                for violation in page.evaluate("async o => (await axe.run(o)).violations", options)
                if violation["impact"] in ("serious", "critical")
                for node in violation["nodes"]
            ]
        assert not found, "\n".join(found)

    return check
