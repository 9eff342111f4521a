"""An allocation in a table: a column of people, one of items, and perhaps one of copies."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.formats.faults import Faults
from evenhand.formats.lists import split_list
from evenhand.formats.names import Names, fold
from evenhand.formats.numbers import read_whole
from evenhand.formats.options import File
from evenhand.formats.sheets.headings import find_table
from evenhand.formats.sheets.workbook import load_sheets
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem


def allocation_entries(
    file: File, text: str | None, problem: Problem, faults: Faults
) -> Iterator[tuple[str, str, str]]:
    """The place, person and item of each copy. One cell may list several items."""
    sheets = load_sheets(file, text)
    table = find_table(next((s for s in sheets if fold(s.name) == "allocation"), sheets[0]), faults)
    person_at, item_at, copies_at = (
        table.column("person", "first name"),
        table.column("item"),
        table.column("count"),
    )
    if person_at is None or item_at is None:
        raise BadInput.at(table.header[0].place, 'Expected the columns "Person" and "Item".')
    items = Names("item", problem.item_positions)
    for row in table.body:
        cell, copies = row[item_at], 1
        if cell.text and copies_at is not None and row[copies_at].text:
            with faults.at(row[copies_at].place):
                copies = min(read_whole(row[copies_at].text, 0), len(problem.copies) + 1)
        for item in [cell.text] if items.knows(cell.text) else split_list(cell.text):
            yield from [(cell.place, row[person_at].text, item)] * copies
