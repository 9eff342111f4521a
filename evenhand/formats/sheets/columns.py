"""Which columns of a form's export hold the names, and which the rankings."""

from __future__ import annotations

import re
from collections import defaultdict

from evenhand.formats.faults import quoted
from evenhand.formats.lists import split_list
from evenhand.formats.options import Layout
from evenhand.formats.sheets.headings import Table, bracketed, choice_number, ordinal
from evenhand.solver.errors import BadInput

_ASKS_FOR_RANKS = re.compile("rank|prefer|order|priorit", re.I)
_NAMES_A_CHOICE = re.compile("choice|preference|pick|wish", re.I)


def detect(table: Table) -> Layout | None:
    """The table's layout, or None if it can only be a grid."""
    if {"person", "item"} <= set(table.meanings) and table.column("rank", "score") is not None:
        return Layout.LONG
    if table.meanings[0] == "item":
        return None
    for column in choice_columns(table):
        holds_names = any(
            len(row[column].text) > 1 and not row[column].text.isdigit() for row in table.body
        )
        if holds_names or _NAMES_A_CHOICE.search(table.header[column].text):
            return Layout.CHOICES
    if _is_form_grid(table):
        return Layout.FORM_GRID
    return Layout.FORM_RANKING if list_columns(table) else None


def need(table: Table, *meanings: str) -> int:
    if (column := table.column(*meanings)) is None:
        raise BadInput.at(table.header[0].place, f'No column is headed "{meanings[0].title()}".')
    return column


def name_columns(table: Table) -> list[int]:
    """One column, or two for a first and a last name."""
    if (column := table.column("person")) is not None:
        surname = table.column("surname")
        return [column] if surname is None else [column, surname]
    plain = {
        n: cell.text.casefold() for n, cell in enumerate(table.header) if not bracketed(cell.text)
    }
    for words in ("your name", "name"):
        if len(found := [n for n, heading in plain.items() if words in heading]) == 1:
            return found
    for column in plain:
        if all("@" in row[column].text for row in table.body):
            return [column]
    if 0 in plain and not table.meanings[0] and not choice_number(plain[0]):
        return [0]
    return [need(table, "person")]


def choice_columns(table: Table) -> dict[int, int]:
    """The number of the choice in each such column, be it `1st choice` or `Rank [1st choice]`."""
    headings = ((bracketed(cell.text) or ("", cell.text))[1] for cell in table.header)
    return {n: number for n, text in enumerate(headings) if (number := choice_number(text))}


def item_columns(table: Table) -> dict[int, str]:
    """The item in each column of the one question that asks for ranks."""
    questions = _grid_questions(table)
    ranked = {
        q: columns for q, columns in questions.items() if _holds_ranks(table, columns)
    } or questions
    asked = [q for q in ranked if _ASKS_FOR_RANKS.search(q)] or list(ranked)
    if not asked:
        raise BadInput.at(table.header[0].place, 'No column has a heading such as "Rank [Cook]".')
    if len(asked) > 1:
        raise BadInput.at(
            table.header[min(ranked[asked[1]])].place,
            f"Both {quoted(asked[0])} and {quoted(asked[1])} could be the ranking, and two cannot "
            "be merged. Delete the columns of one, or make a problem of each.",
        )
    return ranked[asked[0]]


def list_columns(table: Table) -> list[int]:
    """The columns that may hold a whole ranking in each cell."""

    def lists_names(text: str) -> bool:
        names = split_list(text)
        return len(names) > 1 and not all(name.isdigit() for name in names)

    candidates = [
        column
        for column, found in enumerate(table.meanings)
        if found in (None, "rank") and any(lists_names(row[column].text) for row in table.body)
    ]
    asked = [column for column in candidates if _ASKS_FOR_RANKS.search(table.header[column].text)]
    return asked or (candidates if len(table.header) == 2 or "time" in table.meanings else [])


def _grid_questions(table: Table) -> dict[str, dict[int, str]]:
    questions: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for column, cell in enumerate(table.header):
        if parts := bracketed(cell.text):
            questions[parts[0].casefold()][column] = parts[1]
    return {question: columns for question, columns in questions.items() if len(columns) > 1}


def _is_form_grid(table: Table) -> bool:
    """As against a plain grid in which some items have names such as `Room [A]`."""
    questions = _grid_questions(table)
    if "time" in table.meanings or any(map(_ASKS_FOR_RANKS.search, questions)):
        return bool(questions)
    others = (
        n
        for n, cell in enumerate(table.header)
        if n and not table.meanings[n] and not bracketed(cell.text)
    )
    return len(questions) == 1 and not any(_holds_ranks(table, {column: ""}) for column in others)


def _holds_ranks(table: Table, columns: dict[int, str]) -> bool:
    return any(ordinal(row[column].text) for row in table.body for column in columns)
