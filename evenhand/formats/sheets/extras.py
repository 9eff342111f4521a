"""The sheets beside the rankings: people, items, costs, quotas and settings."""

from __future__ import annotations

import re
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate
from typing import Any

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.names import Names, fold
from evenhand.formats.numbers import read_number
from evenhand.formats.sheets.answers import Answers, Roll
from evenhand.formats.sheets.cells import Cell, Row, Sheet
from evenhand.formats.sheets.headings import Table
from evenhand.formats.tables.totals import is_total
from evenhand.formats.vocabulary.words import detail_meaning, plain
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Number

SETTINGS = (
    *("title", "kind", "seed", "sense", "default", "start", "timezone", "rrule"),
    *("effort unit", "cash", "currency", "unwanted", "each"),
    *("open weight", "extra weight"),
)


def read_list_sheet(table: Table, roll: Roll, details: tuple[str, ...], answers: Answers) -> None:
    """A row for each person or item: the name first, then any of `details`."""
    columns = {}
    for column, heading in enumerate(table.header[1:], start=1):
        found = detail_meaning(heading.text)
        if found in details and not (found == "effort" and _is_in_words(table, column)):
            columns[column] = found
        else:
            answers.faults.warn(heading.place, f"The column {quoted(heading.text)} was left out.")
    for row in _without_totals(table, answers.faults):
        with answers.faults.at(row[0].place):
            entry = roll.mention(row[0]) if row[0].merged else roll.declare(row[0])
            for column, detail in columns.items():
                answers.detail(entry, detail, row[column], table.decimal)


def _without_totals(table: Table, faults: Faults) -> list[Row]:
    rows: list[Row] = []
    for row in table.body:
        if is_total(row[0].text) and _adds_up(row, rows, table.decimal):
            faults.warn(row[0].place, f"{quoted(row[0].text)} was taken as a total, and left out.")
        else:
            rows.append(row)
    return rows


def _adds_up(row: Row, above: list[Row], decimal: str | None) -> bool:
    """Whether a cell is the sum of the last few above it, since an item may be called Total too."""
    for column in range(1, len(row)):
        *earlier, total = (_amount(each[column], decimal) for each in (*above, row))
        sums = list(accumulate(amount for amount in reversed(earlier) if amount))
        alone = len(above) == 1 and total != 1  # Most items have one copy.
        if total in (sums if alone else sums[1:]):
            return True
    return False


def _amount(cell: Cell, decimal: str | None) -> Fraction | None:
    with suppress(Invalid, ValueError, ZeroDivisionError):
        text = re.sub(r"[^\d.,/-]", "", cell.text)
        mark = "." if cell.type == "number" else decimal
        return Fraction(text if "/" in text else read_number(text, mark))
    return None


def _is_in_words(table: Table, column: int) -> bool:
    """An effort of "high" or "low" measures nothing."""
    text = "".join(row[column].text for row in table.body)
    return bool(text) and not any(map(str.isdigit, text))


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


def read_debts(table: Table, faults: Faults) -> list[dict[str, Any]]:
    """A name and an amount in each row."""
    headings = [plain(cell.text) for cell in table.header]
    amounts = [n for n, text in enumerate(headings) if n and "amount" in text.split()]
    if len(headings) == 2 and not headings[1][:1].isdigit():
        amounts = [1]
    if len(amounts) != 1:
        raise BadInput.at(table.header[0].place, "Expected the headings Debt and Amount.")
    debts = []
    for row in _without_totals(table, faults):
        name, amount = row[0], row[amounts[0]]
        with faults.at(amount.place):
            amount.require_value()
            mark = "." if amount.type == "number" else table.decimal
            debts.append({"name": name.text, "amount": read_number(amount.text, mark)})
    return debts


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
