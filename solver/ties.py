"""What breaks a problem's ties when a server, and not the spelling of names, is to decide them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Ties:
    """A seed that was drawn once, and the id of each person and item by their present name."""

    seed: str
    people: Mapping[str, str]
    items: Mapping[str, str]
