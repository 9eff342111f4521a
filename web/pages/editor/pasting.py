"""Lines pasted from a spreadsheet or a list, as rows of the form."""

from __future__ import annotations

import re
from collections.abc import Sequence

from evenhand.formats.faults import Invalid
from evenhand.formats.numbers import read_number
from evenhand.solver.problem import Number
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.forms import ungrouped

_HEADINGS = {
    "name": "name|items?|chores?|things?|person|people",
    "count": "count|copies|quantity|qty|how many|people needed|places|capacity|seats",
    "value": "value|price|worth|appraisal",
    "effort": "effort|minutes|hours|points",
    "categories": "category|categories",
    "note": "notes?|description",
    "to": "to|left to|always",
    "share": "share",
    "cannot": "cannot|cannot take",
    "groups": "groups?",
}


def pasted_people(text: str) -> list[Row]:
    lines = _cells(text)
    return _under_headings(lines) or _rows(lines, ("name", "share", "cannot", "groups"))


def pasted_items(text: str, weight: str) -> list[Row]:
    """One column of numbers is the `weight` of each item: its value, or its effort.

    Of two, the one with the smaller whole numbers is the count. Words are categories, then a note.
    """
    lines = _cells(text)
    if rows := _under_headings(lines):
        return rows
    positions = range(1, max(map(len, lines), default=0))
    filled = {n: [line[n] for line in lines if line[n:] and line[n]] for n in positions}
    read = {n: [x for x in map(_number, cells) if x is not None] for n, cells in filled.items()}
    numeric = [n for n in positions if read[n]][:2]
    numeric.sort(key=lambda n: (any(x != int(x) for x in read[n]), max(read[n])))
    worded = [n for n in positions if filled[n] and n not in numeric]
    columns = dict(zip(reversed(numeric), (weight, "count"), strict=False))
    columns |= dict.fromkeys(worded[1:], "note") | dict.fromkeys(worded[:1], "categories")
    return _rows(lines, ["name", *(columns.get(n, "note") for n in positions)])


def _cells(text: str) -> list[list[str]]:
    lines = (re.sub(r"^\s*[-*•] +", "", line) for line in text.splitlines() if line.strip())
    return [[cell.strip() for cell in line.split("\t")] for line in lines]


def _under_headings(lines: list[list[str]]) -> list[Row]:
    """The rows, if the first line names their columns. A column that it does not know is a note."""
    columns = [
        next((c for c, words in _HEADINGS.items() if re.fullmatch(words, cell, re.I)), "note")
        for cell in (lines[0] if lines else ())
    ]
    return _rows(lines[1:], columns) if "name" in columns and len(set(columns)) > 1 else []


def _rows(lines: list[list[str]], columns: Sequence[str]) -> list[Row]:
    rows = [Row() for _ in lines]
    for row, line in zip(rows, lines, strict=True):
        for column, cell in zip(columns, line, strict=False):
            row.put(column, "; ".join(filter(None, (row.text(column), cell))))
    return rows


def _number(cell: str) -> Number | None:
    try:
        return read_number(ungrouped(cell))
    except Invalid:
        return None
