"""Whose each row of a mapped table is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from dateutil import parser
from numpy.typing import NDArray

from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.inventory import like_things
from evenhand.formats.mapping.document import LIST_ROLES, NAME_ROLES, mapping_flag
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.names import fold
from evenhand.formats.sheets.answers import Answers, Named
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.vocabulary.contents import is_address


def items(table: MappedTable, answers: Answers) -> dict[int, Named]:
    """The item of each row. In a list, a name may stand again for a like thing or another one."""
    body, column, listed = table.frame.body, table.having("item")[0], set(answers.items.entries)
    cells = {row: body.cell(row, column) for row in table.rows}
    alike = {} if table.having("answers") else like_things(table, cells, answers)
    found, seen = {}, set()
    for row, cell in cells.items():
        with answers.faults.at(cell.place):
            if row in alike and alike[row] in seen:
                found[row] = answers.items.mention(cell._replace(text=alike[row]))
            elif cell.text or _says_anything(table, row):
                cell = _named(table, row, cell._replace(text=alike.get(row, cell.text)))
                found[row] = answers.items.take(cell, listed)
                seen.add(cell.text)
    answers.faults.raise_any()
    return found


def responses(table: MappedTable, answers: Answers) -> dict[int, Named]:
    """The person of each row that counts. In a form, that is each person's latest."""
    listed, roll = set(answers.people.entries), answers.people
    plain_grid = table.having("answers") and not table.having("time")
    once_only = plain_grid and not any(use.name for use in table.uses)
    latest: dict[str, tuple[int, Named]] = {}
    for row, cell, address in names(table, table.rows, answers):
        with answers.faults.at(cell.place):
            if once_only or (key := roll.key(cell.text)) not in latest:
                person = roll.take(cell, listed)
            else:
                roll.earlier(cell)
                row = _later(table, latest[key][0], row, cell, answers)
                person = roll.mention(cell)
            latest[roll.key(cell.text)] = row, person
            person.address = address or person.address
    answers.faults.raise_any()
    return dict(latest.values())


def grouped(table: MappedTable, answers: Answers) -> tuple[list[Named], list[NDArray[np.intp]]]:
    """Each person of a long table, and the positions of theirs among `table.rows`."""
    rows, body = table.rows, table.frame.body
    columns = table.having(*NAME_ROLES, "email", "id")
    keys = np.zeros(len(rows), dtype=np.int64) if columns else np.arange(len(rows))
    for column in columns:
        keys = np.unique(keys * len(body.values) + body.codes[rows, column], return_inverse=True)[1]
    order = np.argsort(keys, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if rows else []
    by_first_row = {rows[run[0]]: run for run in sorted(runs, key=lambda run: run[0])}
    groups = defaultdict(list)
    for row, cell, address in names(table, by_first_row, answers):
        with answers.faults.at(cell.place):
            person = answers.people.mention(cell, len(by_first_row[row]))
            person.address = address or person.address
            groups[person].append(by_first_row[row])
    for person in [person for person in groups if len(person.spellings) > 1]:
        merged = f"{' and '.join(map(quoted, person.spellings))} were taken as one person."
        answers.faults.warn(person.cell.place, f"{merged} Pass --case match if they are two.")
    return list(groups), [np.sort(np.concatenate(runs)) for runs in groups.values()]


def names(
    table: MappedTable, rows: Iterable[int], answers: Answers
) -> Iterator[tuple[int, Cell, str]]:
    """The name and address in each row. Two people of one name are told apart by address."""
    body, address_columns = table.frame.body, table.having("email")
    columns = [column for role in NAME_ROLES for column in table.having(role)]
    addresses: dict[str, str] = {}
    for row in rows:
        parts = [body.cell(row, column) for column in columns or address_columns or [0]]
        given = [body.cell(row, column).text for column in address_columns]
        address = next(filter(is_address, given), "")
        name = " ".join(part.text for part in parts if part.text) if columns else ""
        name = name or next(filter(None, given), "")
        if name and (number := "".join(body.cell(row, n).text for n in table.having("id"))):
            name = f"{name} ({number})"
        if not name and table.mapping.numbered:
            name = table.frame.row_key(row).capitalize()
        if address and addresses.setdefault(fold(name), fold(address)) != fold(address):
            told = f"{quoted(name)} has two addresses, and was taken as two people."
            answers.faults.warn(parts[0].place, told)
            name = f"{name} ({address})"
        cell = next((part for part in parts if part.type == "broken"), parts[0]._replace(text=name))
        with answers.faults.at(cell.place):
            if name or _says_anything(table, row):
                cell = _named(table, row, cell)
                yield row, cell, address


def _named(table: MappedTable, row: int, cell: Cell) -> Cell:
    if not cell.text:
        stray = next(other for other in table.frame.body.row(row) if other.text)
        flag = mapping_flag(rows={table.frame.row_key(row): "ignore"})
        raise Invalid(
            f"A name is needed here, for {quoted(stray.text)} in {stray.place}. Pass {flag} to "
            "leave the row out."
        )
    return cell


def _says_anything(table: MappedTable, row: int) -> bool:
    """A form keeps a row for someone who opened it and gave up."""
    columns = table.having("answers", "choice", *LIST_ROLES, "value", "share", "away from")
    return bool(table.frame.body.codes[row, columns].any())


def _later(table: MappedTable, first: int, second: int, cell: Cell, answers: Answers) -> int:
    body = table.frame.body
    times = [[body.cell(row, c).text for c in table.having("time")[:1]] for row in (second, first)]
    out_of_order = bool(times[0]) and _is_before(times[0][0], times[1][0])
    given_up = _says_anything(table, first) and not _says_anything(table, second)
    kept, dropped = (first, second) if out_of_order or given_up else (second, first)
    answers.faults.warn(
        cell.place,
        f"{quoted(cell.text)} answered twice. The later answer, in row {body.down[kept] + 1}, "
        f"counts; row {body.down[dropped] + 1} does not.",
    )
    return kept


def _is_before(time: str, other: str) -> bool:
    """Whether the timestamps say so whichever way round their days and months are."""
    try:
        return all(
            parser.parse(time, dayfirst=day_first, ignoretz=True)
            < parser.parse(other, dayfirst=day_first, ignoretz=True)
            for day_first in ((False,) if time[:4].isdigit() else (True, False))
        )
    except (ValueError, ArithmeticError):
        return False
