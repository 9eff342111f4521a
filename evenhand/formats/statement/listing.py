"""A table of text, which the PDF and the pages lay out alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class ListingRow:
    cells: Sequence[str]
    note: str = ""
    """Small print under the first cell."""


@dataclass(frozen=True)
class Listing:
    heading: str
    columns: Sequence[str]
    lines: Sequence[ListingRow]
    total: Sequence[str] = ()
    lead: str = ""
    worded: int = 1
    """How many columns hold words. The rest hold figures."""
