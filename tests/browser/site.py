"""Browsers on a running installation, which tolerate no error and no other host."""

import os
import re
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from benchmarks.servers import wait_for
from evenhand.cli.admin import operator
from evenhand.store.accounts import members, passes
from tests.world import PASSWORD

PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 860}

_AXE_FAULTS = """async () => {
  const { violations } = await axe.run({ resultTypes: ["violations"], preload: false });
  return violations.map((fault) => `${fault.id} at ${fault.nodes[0].html}`);
}"""


class Site:
    """One test's share of the installation: an organisation of its own."""

    def __init__(self, installation, chromium, number):
        self.installation, self._chromium = installation, chromium
        self.organisation, self.domain = f"Co-op {number}", f"co-op-{number}.example.org"
        self.contexts, self.complaints = [], []

    def open(self, address, viewport=DESKTOP, **options):
        context = self._chromium.new_context(
            viewport=viewport, timezone_id="Europe/London", locale="en-GB", **options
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
        """An admin's browser. The installation's first comes by the link that `serve` printed."""
        details = {"Your name": "Robin", "Email address": f"robin@{self.domain}"}
        store, log = self.installation.store, self.installation.log
        if members.nobody_yet(store):
            page = self.open(wait_for(lambda: re.search(r"http\S+/join/\S+", log.read_text()))[0])
            self.inspect(page, "first-run")
            details["Organisation"] = self.organisation
        else:
            with store.writing(operator(store, self.organisation)) as scope:
                link = passes.invite(scope, None, "admin")
            page = self.open(link)
        for label, text in {**details, "Password": PASSWORD}.items():
            page.get_by_label(label).fill(text)
        page.get_by_role("button", name="Create my account").click()
        expect(page.get_by_role("heading", name="Nothing to divide yet")).to_be_visible()
        return page

    def inspect(self, page, name):
        """At both widths: no fault that axe can find, and no sideways scrolling."""
        # A page's text can be found before its styles arrive, and an unstyled table is too wide.
        page.wait_for_load_state()
        if page.evaluate("!window.axe"):
            page.evaluate(AXE_SCRIPT)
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
            self.complaints += [f"{name}: {fault}" for fault in page.evaluate(_AXE_FAULTS)]
        page.set_viewport_size(original)
