"""Signs that a table which could be read was not read as its author meant."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection

import numpy as np

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import mapping_flag
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.options import DATED
from evenhand.formats.sheets.answers import SILENT, Answers, Roll

_MOST_COMPARED = 300
"""Names. Comparing each with each is slow, and among more some are always alike."""
_ALIKE = 0.8
"""About one slip in five letters."""


def check(
    table: MappedTable, answers: Answers, people: Collection[str], items: Collection[str]
) -> None:
    """`people` and `items` are the keys of those that the People and Items sheets list."""
    for sort, roll, listed in (("people", answers.people, people), ("items", answers.items, items)):
        for key, entry in roll.entries.items() if listed else ():
            if key not in listed:
                message = f"{quoted(entry.name)} is not in the list of {sort}."
                answers.faults.warn(entry.cell.place, message)
    if table.subject in DATED:
        _warn_of_misspellings(answers.people, "a person", answers)
    elif table.having("answers") and not (table.having("item") and table.has_people):
        _warn_of_subheadings(table, answers, items)
    elif not any(use.name for use in table.uses):
        _warn_of_misspellings(answers.items, "an item", answers)


def _warn_of_misspellings(roll: Roll, sort: str, answers: Answers) -> None:
    """Where people type the names, a slip makes a new one that is used only once."""
    mentions = {entry.name: entry.spellings.total() for entry in roll.entries.values()}
    common = [name for name, count in mentions.items() if count > 1]
    for entry in roll.entries.values() if len(mentions) < _MOST_COMPARED else ():
        if mentions[entry.name] == 1 and not re.search(r"\d", entry.name):
            for near in difflib.get_close_matches(entry.name, common, n=1, cutoff=_ALIKE):
                message = f"{quoted(entry.name)} was taken as {sort} apart from {quoted(near)}."
                answers.faults.warn(entry.cell.place, message)


def _warn_of_subheadings(table: MappedTable, answers: Answers, listed: Collection[str]) -> None:
    """An empty line such as "Kitchen" in a grid that is otherwise full, and not in its list."""
    people = answers.people.entries.values()
    counts = np.zeros(len(answers.items.entries), dtype=np.intp)
    for items, levels in (marks for person in people for marks in person.marks):
        counts[items] += levels != SILENT
    if len(people) < 2 or not counts.any() or not np.isin(counts, (0, len(people))).all():
        return
    lines = "rows" if table.having("item") else "columns"
    for (key, item), count in zip(answers.items.entries.items(), counts, strict=True):
        if not count and key not in listed and not item.details:
            flag = mapping_flag(**{lines: {item.cell.text: "ignore"}})
            advice = "" if any(use.name for use in table.uses) else f" Pass {flag} if it is none."
            message = f"{quoted(item.name)} was taken as an item, though nobody ranked it."
            answers.faults.warn(item.cell.place, message + advice)
