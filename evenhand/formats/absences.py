"""The days away that a mapped table gives, by themselves or added to a rota."""

from __future__ import annotations

import difflib
import math
import re
from collections import defaultdict
from datetime import date, timedelta

from evenhand.formats.document import read_edited
from evenhand.formats.document_out import to_document
from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.history.occasions import Occasion, add_days, occasions, read_spells
from evenhand.formats.mapping import rows
from evenhand.formats.mapping.document import mapping_flag
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.names import Names, fold
from evenhand.formats.numbers import read_number
from evenhand.formats.sheets.answers import Answers, Named
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.vocabulary.dates import spells_in
from evenhand.formats.vocabulary.shifts import split_people
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Problem

_FIELDS: dict[int | str | None, str] = {"away": "away", "cannot": "unavailable"}
"""For each list of a scale, the field of a person that its days go to."""
_LENGTH = re.compile(r"\d{1,3}([.,]\d+)?")
_ALIKE = 0.8
"""About one slip in five letters."""


def read_absences(table: MappedTable, answers: Answers, today: date) -> None:
    (_read_spells if table.having("away from") else _read_marks)(table, answers, today)
    answers.faults.raise_any()


def _read_marks(table: MappedTable, answers: Answers, today: date) -> None:
    body, meanings = table.frame.body, table.mapping.scale.meanings
    days, columns = occasions(table, answers.faults, today), table.having("availability")
    if table.has_people:
        named = rows.names(table, days, answers)
        cells = [(row, name, column) for row, name, _ in named for column in columns]
    else:
        cells = [(row, table.heading(column), column) for row in days for column in columns]
    marked: defaultdict[tuple[Named, str], list[Occasion]] = defaultdict(list)
    for row, name, column in cells:
        with answers.faults.at((cell := body.cell(row, column)).place):
            cell.require_value()
            person, when = answers.people.mention(name, 2), days[row]
            if field := _FIELDS.get(meanings.get(fold(cell.text))):
                if when.weekday is None:
                    raise Invalid(_no_date(table, row, when.label))
                marked[person, field].append(when)
    for (person, field), own in marked.items():
        add_days(person, field, own)


def _read_spells(table: MappedTable, answers: Answers, today: date) -> None:
    """A cell may hold a day, a whole spell, or several."""
    owners: list[tuple[int, list[Named]]] = []
    written: list[tuple[str, str]] = []
    for row, name, _ in rows.names(table, table.rows, answers):
        start, end = table.text(row, "away from"), table.text(row, "away until", "back on")
        with answers.faults.at(name.place):
            people = _people(table, name, answers)
            for first, last in (spells_in(start) or [(start, "")]) if start or end else ():
                owners.append((row, people))
                written.append((first, last or end))
    spells = read_spells(table, written, answers.faults, today)
    for (row, people), texts, days in zip(owners, written, spells, strict=True):
        with answers.faults.at(table.frame.body.cell(row, table.having("away from")[0]).place):
            spell = _spell(table, row, texts, days)
            for away in (person.details.setdefault("away", []) for person in people):
                away += [] if spell in away else [spell]


def _people(table: MappedTable, cell: Cell, answers: Answers) -> list[Named]:
    """A comma here more likely follows a surname than parts two people."""
    whole = cell.text in answers.people or table.having("last name", "id") or "," in cell.text
    names = [cell.text] if whole else split_people(cell.text)
    return [answers.people.mention(cell._replace(text=name)) for name in names]


def _spell(
    table: MappedTable, row: int, texts: tuple[str, str], days: tuple[date | None, date | None]
) -> dict[str, str]:
    (start, end), (first, last) = texts, days
    if first and _LENGTH.fullmatch(end):
        last = first + timedelta(max(math.ceil(read_number(end)) - 1, 0))
    elif first and last and last > first and table.having("back on"):
        last -= timedelta(1)
    if not first or (end and not last):
        raise Invalid(_no_date(table, row, end if first else start))
    if last and last < first:
        raise Invalid(f"This spell ends on {last}, before it starts on {first}.")
    return {"from": str(first), "until": str(last or first)}


def _no_date(table: MappedTable, row: int, text: str) -> str:
    flag = mapping_flag(rows={table.frame.row_key(row): "ignore"})
    return f"Expected a date such as 2027-03-08, not {quoted(text)}. Pass {flag} to leave it out."


def with_absences(problem: Problem, table: MappedTable, answers: Answers) -> Problem:
    """The problem with the days that were read added to those that it has."""
    document, faults, entries = to_document(problem), answers.faults, answers.people.entries
    known, added, strangers = Names("person", problem.person_positions), dict[str, None](), []
    for entry in entries.values():
        with faults.at(entry.cell.place):
            if not (name := _in_the_rota(entry, known, table, answers)):
                strangers.append(quoted(entry.name))
                continue
            person = document["people"][problem.person_positions[name]]
            for field in entry.details.keys() & _FIELDS.values():
                new = [days for days in entry.details[field] if days not in person.get(field, ())]
                person[field] = [*person.get(field, ()), *new]
                added |= {name: None} if new else {}
    if len(strangers) == len(entries):
        faults.add(table.place, f"None of these people is in the rota: {listed(strangers)}.")
    faults.raise_any()
    if strangers:
        faults.warn(
            "", f"These people are not in the rota, and were left out: {listed(strangers)}."
        )
    whose = f"This adds days for {listed(list(added))}" if added else "The rota has all these days"
    faults.warn("", f"{whose}. Everything else stays as it is.")
    return read_edited(document)


def _in_the_rota(entry: Named, known: Names, table: MappedTable, answers: Answers) -> str | None:
    """A list of leave may give in full a name that the rota shortens, or the reverse."""
    if known.knows(entry.name):
        return known.resolve(entry.name)

    def overlap(first: str, second: str) -> bool:
        own, other = (set(re.findall(r"\w+", fold(name))) for name in (first, second))
        return own <= other or other <= own

    unmet = [name for name in known.exact if name not in answers.people]
    like = [name for name in unmet if overlap(name, entry.name)]
    others = (other.name for other in answers.people.entries.values() if other is not entry)
    if len(like) == 1 and not any(overlap(like[0], other) for other in others):
        answers.faults.warn(entry.cell.place, f"{quoted(entry.name)} was taken to be {like[0]}.")
        return like[0]
    if near := like or difflib.get_close_matches(entry.name, known.exact, n=1, cutoff=_ALIKE):
        lines = "rows" if table.has_people else "columns"
        raise Invalid(
            f"Is {quoted(entry.name)} the rota's {' or '.join(map(quoted, near))}? If so, write "
            f"the name as the rota does. Pass {mapping_flag(**{lines: {entry.name: 'ignore'}})} "
            "if it is someone else."
        )
    return None
