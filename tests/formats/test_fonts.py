"""The statement on a machine with no fonts but those that come with Evenhand."""

import sys
from functools import partial
from importlib import metadata

import pytest
import typst

from evenhand.formats.statement import pdf
from evenhand.solver.errors import BadInput
from tests.formats.test_statement import printed
from tests.wills import will


@pytest.fixture(autouse=True)
def _no_system_fonts(monkeypatch):
    monkeypatch.setattr(typst, "Fonts", partial(typst.Fonts, include_system_fonts=False))
    pdf._fonts.cache_clear()
    yield
    pdf._fonts.cache_clear()


def with_note(note):
    document = will()
    document["items"][0]["note"] = note
    return document


def test_an_emoji_is_written_by_its_name():
    text = printed(with_note("🥰 ❤️ 👍🏽 🇬🇧 1️⃣ 20°"))
    for name in ("[smiling face", "heart]", "[thumbs up sign]", "[flag GB] 1 20°"):
        assert name in text


def test_a_letter_that_cannot_be_drawn_is_never_left_out():
    with pytest.raises(BadInput, match="no font for it"):
        printed(with_note("🥰 ሰላም"))


def test_packages_of_fonts_and_scripts_run_no_code_here(small_world):
    printed(will())
    assert small_world.browser().get("/api/v1/docs/js/swagger-ui-bundle.js").status_code == 200
    for package in (*pdf._FONT_PACKAGES, "flask_openapi3_swagger"):
        assert package not in sys.modules
        assert not [file for file in metadata.files(package) if file.suffix == ".pth"]
