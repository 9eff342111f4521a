"""Layouts with a column of names: a row for each ranking entry, or for each form response."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from dateutil import parser

from formats.faults import Invalid, quoted
from formats.lists import split_list
from formats.options import Layout
from formats.sheets.answers import PERSON_DETAILS, Answers, Entry
from formats.sheets.cells import Row
from formats.sheets.headings import Table, bracketed, choice_number, meaning
from solver.errors import BadInput


def detect(table: Table) -> Layout | None:
    """The table's layout, or None if it can only be a grid."""
    if {"person", "item"} <= set(table.meanings) and table.column("rank", "score") is not None:
        return Layout.LONG
    if meaning(table.header[0].text) == "item":
        return None
    choices = [row[column].text for column in _choice_columns(table) for row in table.body]
    if any(len(text) > 1 and not text[0].isdigit() for text in choices):
        return Layout.CHOICES
    if _bracketed_columns(table):
        return Layout.FORM_GRID
    return Layout.FORM_RANKING if _list_columns(table) else None


def read_long(table: Table, answers: Answers) -> None:
    person_at, item_at = _need(table, "person"), _need(table, "item")
    mark_at = _need(table, "rank", "score")
    if table.meanings[mark_at] == "score" and not answers.scores:
        answers.scores = True
        answers.faults.warn(table.header[mark_at].place, "Higher was read as more wanted.")
    for row in _without_total(table):
        cell = row[person_at]
        try:
            person, cell = answers.people.mention(cell), row[item_at]
            item, cell = answers.items.mention(cell), row[mark_at]
            answers.mark(person, item, cell, table.decimal)
            _take_details(table, row, person, answers)
        except Invalid as invalid:
            answers.faults.add(cell.place, str(invalid))
    for entry in answers.people.entries.values():
        if len(entry.spellings) > 1:
            spellings = " and ".join(map(quoted, entry.spellings))
            message = f"{spellings} were taken as one person. If not, pass --case match."
            answers.faults.warn(entry.cell.place, message)


def read_choices(table: Table, answers: Answers) -> None:
    columns = _choice_columns(table)
    if not columns:
        raise BadInput.at(table.header[0].place, 'No column has a heading such as "1st choice".')
    for person, row in _responses(table, answers):
        for column, number in sorted(columns.items(), key=lambda pair: pair[1]):
            if (cell := row[column]).text not in ("", "-"):
                with answers.faults.at(cell.place):
                    answers.place(person, answers.items.mention(cell), number)
    answers.scores = False


def read_form_grid(table: Table, answers: Answers) -> None:
    columns = _bracketed_columns(table)
    if not columns:
        raise BadInput.at(table.header[0].place, 'No column has a heading such as "Rank [Cook]".')
    items: dict[int, Entry] = {}
    for column, name in columns.items():
        with answers.faults.at(table.header[column].place):
            if name in (entry.name for entry in items.values()):
                raise Invalid(f"The item {quoted(name)} has two columns.")
            items[column] = answers.items.mention(table.header[column]._replace(text=name))
    for person, row in _responses(table, answers):
        for column, item in items.items():
            with answers.faults.at(row[column].place):
                answers.mark(person, item, row[column], table.decimal)


def read_form_ranking(table: Table, answers: Answers) -> None:
    columns = _list_columns(table)
    if len(columns) != 1:
        place = table.header[columns[1] if columns else 0].place
        raise BadInput.at(place, "Exactly one column must hold rankings such as Cook;Shop;Bins.")
    for person, row in _responses(table, answers):
        cell = row[columns[0]]
        with answers.faults.at(cell.place):
            for rank, name in enumerate(split_list(cell.text), start=1):
                answers.place(person, answers.items.mention(cell._replace(text=name)), rank)
    answers.scores = False


def _responses(table: Table, answers: Answers) -> Iterator[tuple[Entry, Row]]:
    """Each person with their latest row."""
    name_at = _name_column(table)
    latest: dict[str, tuple[Entry, Row]] = {}
    for row in _without_total(table):
        cell = row[name_at]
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
        _take_details(table, row, person, answers)
        yield person, row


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


def _take_details(table: Table, row: Row, person: Entry, answers: Answers) -> None:
    for found, cell in zip(table.meanings, row, strict=True):
        if found in PERSON_DETAILS:
            answers.detail(person, found, cell, table.decimal)


def _name_column(table: Table) -> int:
    if (column := table.column("person")) is not None:
        return column
    for column, cell in enumerate(table.header):
        if "name" in cell.text.casefold() and not bracketed(cell.text):
            return column
    for column in range(len(table.header)):
        if all("@" in row[column].text for row in table.body):
            return column
    first = table.header[0].text
    if not meaning(first) and not choice_number(first) and not bracketed(first):
        return 0
    return _need(table, "person")


def _need(table: Table, *meanings: str) -> int:
    if (column := table.column(*meanings)) is None:
        raise BadInput.at(table.header[0].place, f'No column is headed "{meanings[0].title()}".')
    return column


def _choice_columns(table: Table) -> dict[int, int]:
    """The number of the choice in each such column, be it `1st choice` or `Rank [1st choice]`."""
    headings = ((bracketed(cell.text) or ("", cell.text))[1] for cell in table.header)
    return {n: number for n, text in enumerate(headings) if (number := choice_number(text))}


def _bracketed_columns(table: Table) -> dict[int, str]:
    """The item in each column of the question that has most, if that leaves no item out."""
    parts = {n: pair for n, cell in enumerate(table.header) if (pair := bracketed(cell.text))}
    questions = Counter(question.casefold() for question, _ in parts.values())
    if not questions or (top := questions.most_common(1)[0])[1] < 2:
        return {}
    columns = {n: item for n, (question, item) in parts.items() if question.casefold() == top[0]}
    for n, found in enumerate(table.meanings):
        if n and n not in columns and not found and all(r[n].text.isdigit() for r in table.body):
            return columns if "time" in table.meanings else {}
    return columns


def _list_columns(table: Table) -> list[int]:
    def lists_names(text: str) -> bool:
        names = split_list(text)
        return len(names) > 1 and not all(name.isdigit() for name in names)

    candidates = [
        column
        for column, found in enumerate(table.meanings)
        if found in (None, "rank") and any(lists_names(r[column].text) for r in table.body)
    ]
    asked = [column for column in candidates if "rank" in table.header[column].text.casefold()]
    return asked or (candidates if len(table.header) == 2 or "time" in table.meanings else [])
