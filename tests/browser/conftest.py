"""One Chromium and one installation serve the whole folder, since each is slow to start."""

import shutil
from itertools import count

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.installation import Installation
from tests.browser.site import Site
from tests.conftest import unavailable
from tests.smtp import smtp_server

expect.set_options(timeout=60_000)

_NUMBERS = count(1)


@pytest.fixture(scope="package")
def chromium():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="package")
def inbox():
    with smtp_server() as received:
        yield received


@pytest.fixture(scope="package")
def installation(tmp_path_factory, inbox):
    settings = {"web_processes": 1, "smtp_url": f"smtp://127.0.0.1:{inbox.port}"}
    with Installation(tmp_path_factory.mktemp("site"), **settings) as made:
        made.serve()
        yield made


@pytest.fixture
def site(chromium, installation):
    yield (site := Site(installation, chromium, next(_NUMBERS)))
    for context in site.contexts:
        context.close()
    assert site.complaints == []
