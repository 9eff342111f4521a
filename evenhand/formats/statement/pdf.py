"""A statement as a PDF, set by Typst, which shapes any script and falls back from font to font."""

from __future__ import annotations

import json
import re
from dataclasses import asdict
from functools import cache
from importlib import resources
from typing import TYPE_CHECKING

from evenhand.formats.statement.content import DistributionStatement
from evenhand.solver.errors import BadInput

if TYPE_CHECKING:
    import typst

MEDIA_TYPE = "application/pdf"
MAX_LINES = 5_000
"""About 130 pages, and as much as a web request should be kept waiting for."""

_FONT_PACKAGES = (
    "fontpkg_noto_sans",
    "fontpkg_noto_sans_arabic",
    "fontpkg_noto_sans_devanagari",
    "noto_cjk_sans_jp_regular",
)


def write_pdf(statement: DistributionStatement) -> bytes:
    """An archival PDF/A, which by its rules has no box in place of a letter.

    Raises `BadInput` for a character that no font here can draw, and beyond `MAX_LINES`.
    """
    import typst  # It is large, and few processes need it.

    if sum(len(listing.lines) for listing in statement.listings) > MAX_LINES:
        raise BadInput.at("", f"A PDF can list up to {MAX_LINES:,} items and payments.")
    try:
        return typst.compile(
            resources.files(__package__).joinpath("statement.typ").read_bytes(),
            font_paths=_fonts(),
            sys_inputs={"statement": json.dumps(asdict(statement))},
            pdf_standards="a-2b",
        )
    except typst.TypstError as error:
        if not error.message.startswith("PDF/A"):
            raise
        letter = re.search('`(".+?")`', error.message)
        cause = f"The PDF cannot print {letter[1] if letter else 'one of the names'}"
        raise BadInput.at("", f"{cause}: no font for it is installed.") from None


@cache
def _fonts() -> typst.Fonts:
    """Those that come with Evenhand and with Typst, and the machine's own."""
    import typst

    return typst.Fonts(font_paths=[str(resources.files(name)) for name in _FONT_PACKAGES])
