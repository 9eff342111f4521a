"""Layouts with a column of names: a row for each ranking entry, or for each form response."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from dateutil import parser

from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.lists import split_list
from evenhand.formats.names import fold
from evenhand.formats.sheets import columns
from evenhand.formats.sheets.answers import PERSON_DETAILS, Answers, Entry
from evenhand.formats.sheets.cells import Row
from evenhand.formats.sheets.headings import Table, meaning
from evenhand.solver.errors import BadInput

_NO_ANSWER = ("", "-", "n/a", "na", "no", "none", "nothing", "no preference")
_ASKS_WHAT_IS_BARRED = re.compile(r"^(which|what|any)\b.*\b(can(not|'t| not| you not)|unable)\b")


def read_long(table: Table, answers: Answers) -> None:
    person_at, item_at = columns.need(table, "person"), columns.need(table, "item")
    mark_at = columns.need(table, "rank", "score")
    if table.meanings[mark_at] == "score" and not answers.scores:
        answers.scores = True
        answers.faults.warn(table.header[mark_at].place, "Higher was read as more wanted.")
    details = _detail_columns(table, (person_at, item_at, mark_at), answers)
    for row in _without_total(table):
        cell = row[person_at]
        try:
            person, cell = answers.people.mention(cell), row[item_at]
            item, cell = answers.items.mention(cell), row[mark_at]
            answers.mark(person, item, cell, table.decimal)
            _take_details(table, row, details, person, answers)
        except Invalid as invalid:
            answers.faults.add(cell.place, str(invalid))
    for entry in answers.people.entries.values():
        if len(entry.spellings) > 1:
            spellings = " and ".join(map(quoted, entry.spellings))
            message = f"{spellings} were taken as one person. If not, pass --case match."
            answers.faults.warn(entry.cell.place, message)


def read_choices(table: Table, answers: Answers) -> None:
    choices = columns.choice_columns(table)
    if not choices:
        raise BadInput.at(table.header[0].place, 'No column has a heading such as "1st choice".')
    for person, row in _responses(table, choices, answers):
        for column, number in sorted(choices.items(), key=lambda pair: pair[1]):
            if fold((cell := row[column]).text) not in _NO_ANSWER:
                with answers.faults.at(cell.place):
                    answers.place(person, answers.items.mention(cell), number)
            elif len(cell.text) > 1:
                answers.faults.warn(cell.place, f"{quoted(cell.text)} was taken as no choice.")
    answers.scores = False


def read_form_grid(table: Table, answers: Answers) -> None:
    items: dict[int, Entry] = {}
    for column, name in columns.item_columns(table).items():
        with answers.faults.at(table.header[column].place):
            if name in (entry.name for entry in items.values()):
                raise Invalid(f"The item {quoted(name)} has two columns.")
            items[column] = answers.items.mention(table.header[column]._replace(text=name))
    for person, row in _responses(table, items, answers):
        for column, item in items.items():
            with answers.faults.at(row[column].place):
                answers.mark(person, item, row[column], table.decimal)


def read_form_ranking(table: Table, answers: Answers) -> None:
    lists = columns.list_columns(table)
    if len(lists) != 1:
        place = table.header[lists[1] if lists else 0].place
        raise BadInput.at(place, "Exactly one column must hold rankings such as Cook;Shop;Bins.")
    for person, row in _responses(table, lists, answers):
        cell = row[lists[0]]
        with answers.faults.at(cell.place):
            for rank, name in enumerate(split_list(cell.text), start=1):
                answers.place(person, answers.items.mention(cell._replace(text=name)), rank)
    answers.scores = False


def _responses(
    table: Table, ranking: Iterable[int], answers: Answers
) -> Iterator[tuple[Entry, Row]]:
    """Each person with their latest row. `ranking` are the columns that the caller reads."""
    names = columns.name_columns(table)
    details = _detail_columns(table, (*names, *ranking), answers)
    latest: dict[str, tuple[Entry, Row]] = {}
    for row in _without_total(table):
        cell = row[names[0]]._replace(text=" ".join(row[column].text for column in names).strip())
        with answers.faults.at(cell.place):
            key = answers.people.key(cell.text)
            if key in latest and answers.people.earlier(cell):
                rows = [latest[key][1], row]
                dropped, row = rows[::-1] if _was_sent_before(table, row, rows[0]) else rows
                answers.faults.warn(
                    cell.place,
                    f"{quoted(cell.text)} answered twice. The later answer, in row "
                    f"{row[0].row + 1}, counts; row {dropped[0].row + 1} does not.",
                )
            latest[key] = answers.people.mention(cell), row
    for person, row in latest.values():
        yield person, row
        _take_details(table, row, details, person, answers)


def _detail_columns(table: Table, used: Sequence[int], answers: Answers) -> dict[int, str]:
    """The columns with a person's share and the like. Any other question gets a warning."""
    details = {}
    for column, (heading, found) in enumerate(zip(table.header, table.meanings, strict=True)):
        if column in used or found in ("time", "serial", "aside", "person"):
            continue
        if found in PERSON_DETAILS or _ASKS_WHAT_IS_BARRED.search(fold(heading.text)):
            details[column] = found or "cannot"
        else:
            answers.faults.warn(heading.place, f"The column {quoted(heading.text)} was left out.")
    return details


def _take_details(
    table: Table, row: Row, details: dict[int, str], person: Entry, answers: Answers
) -> None:
    for column, detail in details.items():
        cell = row[column]
        if detail != "cannot":
            answers.detail(person, detail, cell, table.decimal)
        elif fold(cell.text) not in _NO_ANSWER:
            with answers.faults.at(cell.place):
                barred = (
                    answers.items.mention(cell._replace(text=n)) for n in split_list(cell.text)
                )
                person.barred += [item.name for item in barred]


def _without_total(table: Table) -> Sequence[Row]:
    label = next(cell.text for cell in table.body[-1] if cell.text)
    return table.body[:-1] if meaning(label) == "total" else table.body


def _was_sent_before(table: Table, row: Row, other: Row) -> bool:
    """Whether the timestamps say so whichever way round their days and months are."""
    if (column := table.column("time")) is None:
        return False
    try:
        return all(
            parser.parse(row[column].text, dayfirst=day_first, ignoretz=True)
            < parser.parse(other[column].text, dayfirst=day_first, ignoretz=True)
            for day_first in ((False,) if row[column].text[:4].isdigit() else (True, False))
        )
    except (ValueError, ArithmeticError):
        return False
