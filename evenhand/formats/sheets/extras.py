"""The sheets beside the rankings: people, items, costs, quotas and settings."""

from __future__ import annotations

from typing import Any

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.lists import split_list
from evenhand.formats.names import Names, fold
from evenhand.formats.numbers import read_number
from evenhand.formats.sheets.answers import Answers, Roll
from evenhand.formats.sheets.cells import Cell, Sheet
from evenhand.formats.sheets.headings import Table
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Number

SETTINGS = (
    *("title", "kind", "seed", "sense", "default", "start", "timezone", "rrule"),
    *("effort unit", "cash", "currency", "unwanted"),
)
_FURTHER = {
    "people": {"carried": "carried", "max payment": "max_payment"},
    "items": {
        "effort": "effort",
        "note": "note",
        "notes": "note",
        "to": "to",
        "left to": "to",
        "bequeathed to": "to",
    },
}
"""Columns that have a meaning only in a list of people or of items."""


def read_list_sheet(table: Table, roll: Roll, details: tuple[str, ...], answers: Answers) -> None:
    """A row for each person or item: the name first, then any of `details` or `_FURTHER`."""
    further = _further_columns(table, "people" if roll is answers.people else "items")
    for column, heading in enumerate(table.header[1:], start=1):
        if column not in further and table.meanings[column] not in details:
            answers.faults.warn(heading.place, f"The column {quoted(heading.text)} was left out.")
    for row in table.body:
        with answers.faults.at(row[0].place):
            entry = roll.declare(row[0])
            for column, cell in enumerate(row[1:], start=1):
                if column in further and cell.text:
                    with answers.faults.at(cell.place):
                        field = further[column]
                        entry.details[field] = _further(field, cell, table.decimal, answers)
                elif (found := table.meanings[column]) in details and column not in further:
                    answers.detail(entry, found, cell, table.decimal)


def _further_columns(table: Table, sort: str) -> dict[int, str]:
    found = {}
    for column, heading in enumerate(table.header[1:], start=1):
        field = _FURTHER[sort].get(fold(heading.text).replace("_", " ").partition("(")[0].strip())
        texts = [row[column].text for row in table.body if row[column].text]
        in_words = field == "effort" and texts and not any(c.isdigit() for c in "".join(texts))
        if field and not in_words:  # "High" and "low" are somebody's remarks.
            found[column] = field
    return found


def _further(field: str, cell: Cell, decimal: str | None, answers: Answers) -> object:
    cell.require_value()
    if field == "to":
        whole = answers.people.key(cell.text) in answers.people.entries
        return [cell.text] if whole else split_list(cell.text)
    if field == "note" or (field == "carried" and "/" in cell.text):
        return cell.text
    return read_number(cell.text, "." if cell.type == "number" else decimal)


def read_costs(table: Table, people: Names, items: Names, faults: Faults) -> dict[str, Any]:
    """A grid either way round, which its names tell."""
    sides = [row[0].text for row in table.body]
    as_items, as_people = sum(map(items.knows, sides)), sum(map(people.knows, sides))
    if as_items > as_people or (as_items == as_people and table.meanings[0] != "person"):
        table = table.transposed()
    columns: dict[str, int] = {}
    for column, heading in enumerate(table.header[1:], start=1):
        with faults.at(heading.place):
            if columns.setdefault(items.resolve(heading.text), column) != column:
                raise Invalid(f"{quoted(heading.text)} is listed twice.")
    values: dict[str, dict[str, Number]] = {}
    for row in table.body:
        with faults.at(row[0].place):
            if (person := people.resolve(row[0].text)) in values:
                raise Invalid(f"{quoted(person)} is listed twice.")
            values[person] = {}
            for item, column in columns.items():
                if fold((cell := row[column]).text) not in ("", "x", "-", "cannot"):
                    with faults.at(cell.place):
                        cell.require_value()
                        mark = "." if cell.type == "number" else table.decimal
                        values[person][item] = read_number(cell.text, mark)
    return {person: row for person, row in values.items() if row}


def read_quotas(table: Table) -> list[dict[str, str]]:
    fields = {"categories": "category", "groups": "group", "min": "min", "max": "max"}
    for found, heading in zip(table.meanings, table.header, strict=True):
        if found not in fields:
            raise BadInput.at(heading.place, "Expected Category, Group, Min or Max.")
    keys = [fields[found or ""] for found in table.meanings]
    return [{k: c.text for k, c in zip(keys, row, strict=True) if c.text} for row in table.body]


def read_settings(sheet: Sheet, faults: Faults) -> dict[str, str]:
    """A name and a value in each row."""
    known, settings = Names("setting", SETTINGS), {}
    for name, *values in sheet.rows:
        if values and values[0].text and fold(name.text) != "setting":
            with faults.at(values[0].place):
                values[0].require_value()
            with faults.at(name.place):
                settings[known.resolve(name.text.replace("_", " ")).replace(" ", "_")] = values[
                    0
                ].text
    return settings
