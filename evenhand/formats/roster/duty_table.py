"""A roster in a table: columns of people and items, and one of starts where items have dates."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.formats.faults import Faults
from evenhand.formats.lists import split_list
from evenhand.formats.names import Names, fold
from evenhand.formats.numbers import read_whole
from evenhand.formats.options import File
from evenhand.formats.roster.duties import Holding
from evenhand.formats.sheets.headings import find_table
from evenhand.formats.sheets.workbook import load_sheets
from evenhand.solver import limits
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem

_SHEETS = ("duties", "allocation")
_STARTS = ("start", "starts", "start time", "date", "when", "day")


def table_holdings(
    file: File, text: str | None, problem: Problem, faults: Faults
) -> Iterator[Holding]:
    """A row with an item and no person is an open duty. One cell may list several items."""
    sheets = load_sheets(file, text)
    named = (sheet for name in _SHEETS for sheet in sheets if fold(sheet.name) == name)
    table = find_table(next(named, sheets[0]), faults)
    person_at, item_at, copies_at = map(table.column, ("person", "item", "count"))
    if person_at is None or item_at is None:
        raise BadInput.at(table.header[0].place, 'Expected the columns "Person" and "Item".')
    items = Names("item", problem.item_positions)
    headings = [fold(cell.text) for cell in table.header]
    start_at = next((headings.index(word) for word in _STARTS if word in headings), None)
    for row in (row for row in table.body if row[item_at].text):
        cell, copies = row[item_at], 1
        if copies_at is not None and row[copies_at].text:
            with faults.at(row[copies_at].place):
                copies = min(read_whole(row[copies_at].text, 0), limits.MAX_DUTIES + 1)
        start = None if start_at is None else row[start_at].text
        for item in [cell.text] if items.knows(cell.text) else split_list(cell.text):
            yield from [Holding(cell.place, row[person_at].text or None, item, start)] * copies
