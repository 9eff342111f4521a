"""Rows that sum up or divide a table, and are nobody's own."""

from __future__ import annotations

import re
from collections.abc import Sequence

from evenhand.formats.sheets.cells import Sheet, Value
from evenhand.formats.tables.profile import Column
from evenhand.formats.vocabulary.contents import Content, content_of
from evenhand.formats.vocabulary.words import meaning, plain

_TOTAL = re.compile(r"(sub ?)?total( .*)?|.* (sub ?)?total")
_LONGEST_INITIALS = len("DVD")
"""Capitals that are a thing's name, and not a subheading."""


def is_total(label: str) -> bool:
    return meaning(label) == "total" or bool(_TOTAL.fullmatch(plain(label)))


def counts_votes(values: Sequence[Value], above: Sequence[Column], row: int) -> bool:
    """A poll counts each column's votes under its answers, as 2:0:1 or as 3, in any language.

    `above` are the columns of answers if this is the last of the people's rows, and else none.
    """
    if not values or not all(re.fullmatch(r"\d[\d :+()]*", value.text) for value in values):
        return False
    earlier = (content_of(value) for column in above for value in column.values[:row])
    alone = bool(above) and row > 1 and Content.NUMBER not in earlier
    return alone or any(re.search(r"\d ?[:+(]", value.text) for value in values)


def is_subheading(body: Sheet, row: int, labels: Column) -> bool:
    """A line such as LOUNGE or `Lounge:`, with nothing beside it."""
    label = body.cell(row, labels.position).text
    capitals = label.isupper() and len(label) > _LONGEST_INITIALS and not labels.mostly(str.isupper)
    return (body.codes[row] > 0).sum() == 1 and (capitals or label.endswith(":"))
