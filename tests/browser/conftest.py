import os
import re
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from benchmarks.installation import Installation
from benchmarks.servers import wait_for
from tests.conftest import unavailable
from tests.world import PASSWORD

PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 860}

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


class Site:
    """A running installation, and browsers on it that tolerate no error and no other host."""

    def __init__(self, installation, chromium):
        self.installation, self._chromium = installation, chromium
        self.contexts, self.complaints = [], []

    def open(self, address, viewport=DESKTOP):
        context = self._chromium.new_context(
            viewport=viewport, timezone_id="Europe/London", locale="en-GB"
        )
        self.contexts.append(context)
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on(
            "console", lambda m: "Content Security" in m.text and self.complaints.append(m.text)
        )
        own = (self.installation.url, "data:")
        page.on("request", lambda r: r.url.startswith(own) or self.complaints.append(r.url))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(address)
        return page

    def found(self):
        """The first admin's browser, by the link that `serve` printed."""
        link = wait_for(lambda: re.search(r"http\S+/join/\S+", self.installation.log.read_text()))
        page = self.open(link[0])
        self.inspect(page, "first-run")
        details = {
            "Organisation": "Co-op",
            "Your name": "Robin",
            "Email address": "robin@example.org",
            "Password": PASSWORD,
        }
        for label, text in details.items():
            page.get_by_label(label).fill(text)
        page.get_by_role("button", name="Create my account").click()
        expect(page.get_by_role("heading", name="Nothing to divide yet")).to_be_visible()
        return page

    def inspect(self, page, name):
        """At both widths: no fault that axe can find, and no sideways scrolling."""
        # A page's text can be found before its styles arrive, and an unstyled table is too wide.
        page.wait_for_load_state()
        original = page.viewport_size
        for viewport in (PHONE, DESKTOP):
            page.set_viewport_size(viewport)
            page.evaluate("scrollTo(0, 0)")
            if folder := os.environ.get("EVENHAND_TEST_SCREENSHOTS"):
                page.screenshot(
                    path=Path(folder) / f"{name}-{viewport['width']}.png", full_page=True
                )
            if (width := page.evaluate("document.documentElement.scrollWidth")) > viewport["width"]:
                self.complaints.append(f"{name} is {width} wide on a screen of {viewport['width']}")
            found = (
                Axe()
                .run(page, options={"resultTypes": ["violations"], "preload": False})
                .response["violations"]
            )
            self.complaints += [
                f"{name}: {fault['id']} at {fault['nodes'][0]['html']}" for fault in found
            ]
        page.set_viewport_size(original)


@pytest.fixture
def site_settings():
    """Override this for an installation with more."""
    return {}


@pytest.fixture
def site(tmp_path, chromium, site_settings):
    with Installation(tmp_path, web_processes=1, **site_settings) as installation:
        installation.serve()
        site = Site(installation, chromium)
        yield site
        for context in site.contexts:
            context.close()
    assert site.complaints == []
