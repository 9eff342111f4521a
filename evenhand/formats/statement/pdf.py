"""A statement as a PDF, set by Typst, which shapes any script and falls back from font to font."""

from __future__ import annotations

import json
import re
import unicodedata
from dataclasses import asdict
from functools import cache
from importlib import resources
from typing import TYPE_CHECKING

from evenhand.formats.data_packages import folder_of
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
_SYMBOL = r"[\u2300-\u23ff\u2600-\u27bf\u2b00-\u2bff\U0001f000-\U0001faff]"
_MODIFIER = r"[\ufe0f\u20e3\U000e0020-\U000e007f]"
_EMOJI = re.compile(rf"(?:{_SYMBOL}|{_MODIFIER})(?:\u200d?{_SYMBOL}|{_MODIFIER})*")


def write_pdf(statement: DistributionStatement) -> bytes:
    """An archival PDF/A, which by its rules has no box in place of a letter.

    If no font here can draw an emoji, each is written by its name. Raises `BadInput` for a letter
    that no font can draw, and beyond `MAX_LINES`.
    """
    if sum(len(listing.lines) for listing in statement.listings) > MAX_LINES:
        raise BadInput.at("", f"A PDF can list up to {MAX_LINES:,} items and payments.")
    content = json.dumps(asdict(statement), ensure_ascii=False)
    try:
        return _compile(content)
    except BadInput:
        if not _EMOJI.search(content):
            raise
    return _compile(_EMOJI.sub(_by_name, content))


def _by_name(emoji: re.Match[str]) -> str:
    """`[red heart]`, or `[flag GB]`. Skin tones and joiners are left out."""
    symbols = [symbol for symbol in emoji[0] if unicodedata.category(symbol) in ("So", "Sm", "Cn")]
    names = [unicodedata.name(symbol, "emoji") for symbol in symbols]
    if names and all(name.startswith("REGIONAL INDICATOR") for name in names):
        return f"[flag {''.join(name[-1] for name in names)}]"
    return f"[{', '.join(names).lower()}]" if names else ""


def _compile(content: str) -> bytes:
    import typst  # It is large, and few processes need it.

    try:
        return typst.compile(
            resources.files(__package__).joinpath("statement.typ").read_bytes(),
            font_paths=_fonts(),
            sys_inputs={"statement": content},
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

    return typst.Fonts(font_paths=[str(folder_of(name)) for name in _FONT_PACKAGES])
