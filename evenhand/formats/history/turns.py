"""The turns in a mapped rota: who did what, and when."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from evenhand.formats.history.occasions import Occasion, occasions
from evenhand.formats.mapping.document import NAME_ROLES
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.names import fold
from evenhand.formats.sheets.answers import Answers, Named
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.tables.timetable import UNNAMED_DUTY
from evenhand.formats.vocabulary.dates import hours_in
from evenhand.formats.vocabulary.shifts import Mark, duties_in, mark_of, names_in
from evenhand.formats.vocabulary.words import mentions

_MOST_WORDS = 12
"""In a cell whose names have run together. Trying every cut of a paragraph would be slow."""


class Turn(NamedTuple):
    when: Occasion
    item: Named
    person: Named | None
    """None where the duty was called off."""


class History:
    """A table's turns and days off. Reading them adds its people and items to `answers`."""

    def __init__(self, table: MappedTable, answers: Answers, today: date) -> None:
        self._table, self._answers = table, answers
        self._rows = occasions(table, answers.faults, today)
        meanings = table.mapping.scale.meanings
        self._nobody = {word: use for word, use in meanings.items() if isinstance(use, str)}
        self._duties = {fold(code): duty for code, duty in table.mapping.duties.items()}
        self.off: defaultdict[tuple[Named, Mark | None], list[Occasion]] = defaultdict(list)
        """By person and by what the cell says. None is leave that the mapping calls `away`."""
        self.turns = list(self._under_people() if table.having("duties") else self._under_duties())
        answers.faults.raise_any()

    def _under_duties(self) -> Iterator[Turn]:
        """Names are in the cells, and each duty in a heading or in a column of its own."""
        cells, people = list(self._name_cells()), self._answers.people
        written = {fold(name) for _, cell, _ in cells for name in names_in(cell.text)[1]}
        for row, cell, duty in cells:
            with self._answers.faults.at(cell.place):
                cell.require_value()
                whole = cell.text in people or fold(cell.text) in self._nobody
                own, parts = ("", (cell.text,)) if whole else names_in(cell.text)
                names = (name for part in parts for name in _apart(part.split(), written))
                holders: list[Named | None] = [
                    people.mention(cell._replace(text=name))
                    for name in names
                    if fold(name) not in self._nobody
                ]
                if fold(duty.text) in self._nobody:
                    for person in filter(None, holders):
                        self._note_off(person, duty.text, row)
                elif holders or duty.text != UNNAMED_DUTY:
                    item = self._item(duty._replace(text=own or duty.text))
                    called_off = [None] if mark_of(cell.text) is Mark.CLOSED else []
                    yield from (Turn(self._rows[row], item, p) for p in holders or called_off)

    def _name_cells(self) -> Iterator[tuple[int, Cell, Cell]]:
        """Each row's cells of names, with their duty."""
        table, body = self._table, self._table.frame.body
        items, named = table.having("item"), table.having(*NAME_ROLES)[:1]
        headings = {column: table.heading(column) for column in [*named, *table.having("duty")]}
        # Beside a column of shifts, Doctor and Nurse are two duties, but Name 1 and Name 2 are one.
        several = len({re.sub(r"[\W\d]", "", fold(cell.text)) for cell in headings.values()}) > 1
        if named and not (several or mentions(headings[named[0]].text, "work")):
            headings = {n: cell._replace(text=UNNAMED_DUTY) for n, cell in headings.items()}
        shift: Cell | None = None
        for row in self._rows:
            if items and (body.cell(row, items[0]).text or not table.having("date")):
                shift = body.cell(row, items[0])
            for column, heading in headings.items():
                cell = body.cell(row, column)
                if column in named:
                    cell = cell._replace(text=table.text(row, *NAME_ROLES))
                if shift and several:
                    yield row, cell, shift._replace(text=f"{shift.text} {heading.text}")
                elif cell.text or not shift or shift.text:
                    yield row, cell, shift or heading

    def _under_people(self) -> Iterator[Turn]:
        """Duties are in the cells, and each person in a heading or at the start of a row."""
        table, answers, body = self._table, self._answers, self._table.frame.body
        columns, named = table.having("duties"), table.having(*NAME_ROLES)
        alone = {fold(cell.text) for _, cell, _ in body.part(table.rows, columns).distinct()}
        whole = {*table.mapping.scale.meanings, *answers.items.entries, *self._duties}
        headings = {column: table.heading(column) for column in columns}
        for row, when in self._rows.items():
            own = named and body.cell(row, named[0])._replace(text=table.text(row, *NAME_ROLES))
            for column in columns:
                with answers.faults.at((cell := body.cell(row, column)).place):
                    cell.require_value()
                    person = answers.people.mention(own or headings[column], 2)
                    at = when._replace(key=str(column)) if own and not when.day else when
                    for what in duties_in(cell.text, alone, whole) if cell.text else ():
                        if fold(what) in self._nobody:
                            self._note_off(person, what, row)
                        else:
                            yield Turn(at, self._item(cell._replace(text=what)), person)

    def _note_off(self, person: Named, text: str, row: int) -> None:
        mark = mark_of(self._table.frame.key.get(fold(text), text)) or Mark.DAY_OFF
        self.off[person, None if self._nobody[fold(text)] == "away" else mark].append(
            self._rows[row]
        )

    def _item(self, cell: Cell) -> Named:
        """By the name that the mapping gives its code, and with its hours if anything says them."""
        name, hours = self._duties.get(fold(cell.text), ("", ""))
        meant = self._table.frame.key.get(fold(cell.text))
        item = self._answers.items.mention(cell._replace(text=name or cell.text), 2)
        item.hours = item.hours or hours_in(hours or meant or cell.text)
        if meant:
            item.details.setdefault("note", meant)
        return item


def _apart(words: Sequence[str], written: Collection[str]) -> list[str]:
    """Names on separate lines of a cell have run together. Each also stands alone somewhere."""
    for cut in range(1, len(words)) if len(words) <= _MOST_WORDS else ():
        if fold(first := " ".join(words[:cut])) in written:
            rest = _apart(words[cut:], written)
            if fold(rest[0]) in written:
                return [first, *rest]
    return [" ".join(words)] if words else []
