"""Several values in one cell of a sheet, or one field of a form."""

from __future__ import annotations

import re
from collections.abc import Sequence

from evenhand.solver.problem import Days

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^()]{0,200}\))")


def split_list(text: str) -> list[str]:
    """The names in a cell, parted by semicolons if it has any, or else by > or commas."""
    separator = next((mark for mark in (";", " > ") if mark in text), ",")
    return [name for part in text.split(separator) if (name := part.strip())]


def split_names(text: str) -> list[str]:
    """As `split_list`, but a form writes `Cook (Mon, Tue), Shop` for two ticks."""
    if ";" in text or " > " in text:
        return split_list(text)
    parts = text.split("|") if "|" in text else _COMMA_OUTSIDE_BRACKETS.split(text)
    return [name for part in parts if (name := part.strip())]


def join_list(names: Sequence[str]) -> str:
    alone_but_splits = len(names) == 1 and len(split_list(names[0])) > 1
    return "; ".join(names) + (";" if alone_but_splits else "")


def split_absences(text: str) -> list[dict[str, str]]:
    """`2027-01-11 to 2027-01-17; 2027-02-01`, as a document's `away`."""
    spans = (span.partition(" to ") for span in split_list(text))
    return [{"from": first, "until": last or first} for first, _, last in spans]


def join_absences(absences: Sequence[Days]) -> str:
    return join_list([f"{absence.first_day} to {absence.last_day}" for absence in absences])
