"""A workbook's When, Absences and Rules sheets: a row for each set of days, and for each rule."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from evenhand.formats.document_out import write_days, write_when
from evenhand.formats.export import Table, Value
from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.lists import join_list, split_list
from evenhand.formats.names import Names, fold
from evenhand.formats.roster.rules import write_rule
from evenhand.solver.errors import Fault
from evenhand.solver.problem import Days, Person, Problem

if TYPE_CHECKING:
    from evenhand.formats.sheets.cells import Cell, Sheet

_DAYS = {"Repeat": "rrule", "Dates": "dates", "From": "from", "Until": "until", "Except": "except"}
_COLUMNS = {
    "When": {"Item": "name", **_DAYS, "At": "at", "Minutes": "minutes", "Copies": "count"},
    "Absences": {"Person": "name", "Away or unavailable": "sort", **_DAYS},
    "Rules": {
        "Who": "who",
        "What": "what",
        "Rest hours": "rest_hours",
        "Max": "max",
        "Days": "days",
        "Together": "together",
        "Apart": "apart",
        "Needs": "needs",
    },
}
_NO_DATES = "none"

SHEETS = tuple(map(fold, _COLUMNS))


def has_plain_absences(person: Person) -> bool:
    """Whether each is just a first and a last day, as the People sheet's Away column holds."""
    return all(
        days.first_day and days.last_day and days == Days(days.first_day, days.last_day)
        for days in person.away
    )


def roster_tables(problem: Problem) -> Iterator[Table]:
    """The sheets that have rows and, for a problem with a schedule, the empty ones too."""
    rows = {
        "When": [{"name": i.name, **write_when(when)} for i in problem.items for when in i.when],
        "Absences": [
            {"name": person.name, "sort": sort, **write_days(days)}
            for person in problem.people
            for sort, sets in (("away", person.away), ("unavailable", person.unavailable))
            if sort != "away" or not has_plain_absences(person)
            for days in sets
        ],
        "Rules": [write_rule(rule) for rule in problem.rules],
    }
    for name, columns in _COLUMNS.items():
        if rows[name] or problem.schedule:
            cells = [[_written(row.get(field)) for field in columns.values()] for row in rows[name]]
            yield Table(name, list(columns), cells)


class RosterSheets:
    """Adds the sheets to a document, and remembers which row each part of it came from."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._cells: dict[str, str] = {}

    def add_to(self, document: dict[str, Any], sheets: Mapping[str, Sheet]) -> None:
        """`sheets` are by their folded names."""
        for row in self._rows(sheets, "Rules"):
            self._append(document, "", "rules", row)
        for title, sort, list_name in (("When", "item", "items"), ("Absences", "person", "people")):
            entries = document[list_name]
            positions = {entry["name"]: position for position, entry in enumerate(entries)}
            known = Names(sort, positions)
            for row in self._rows(sheets, title):
                with self._faults.at(next(iter(row.values())).place):
                    name = row.pop("name").text if "name" in row else None
                    position = positions[known.resolve(name)]
                    field = "when" if title == "When" else _sort_of_absence(row.pop("sort", None))
                    self._append(entries[position], f"{list_name}[{position}].", field, row)

    def at_cell(self, fault: Fault) -> Fault:
        """The fault at the cell that caused it, if that is on one of these sheets."""
        starts = [place for place in self._cells if fault.place.startswith(place)]
        return Fault(self._cells[max(starts, key=len)], fault.message) if starts else fault

    def _append(self, home: dict[str, Any], at: str, field: str, row: Mapping[str, Cell]) -> None:
        entries = home.setdefault(field, [])
        place = f"{at}{field}[{len(entries)}]"
        entries.append({key: _read(key, cell.text) for key, cell in row.items()})
        self._cells |= {f"{place}.{key}": cell.place for key, cell in row.items()}
        if row:
            self._cells[place] = next(iter(row.values())).place

    def _rows(self, sheets: Mapping[str, Sheet], title: str) -> Iterator[dict[str, Cell]]:
        """The filled cells of each row. A sheet of that name with other headings is not ours."""
        if (sheet := sheets.get(fold(title))) is None or not sheet.rows:
            return
        header, *body = sheet.rows
        columns = {fold(word): field for word, field in _COLUMNS[title].items()}
        columns |= {field: field for field in columns.values()}
        fields = [columns.get(fold(cell.text)) for cell in header]
        if sum(map(bool, fields)) * 2 <= sum(bool(cell.text) for cell in header):
            self._faults.warn(f"sheet {sheet.name}", "This sheet was left out.")
            return
        for field, cell in zip(fields, header, strict=True):
            if cell.text and not field:
                self._faults.warn(cell.place, f"The column {quoted(cell.text)} was left out.")
        for row in body:
            pairs = zip(fields, row, strict=False)
            if filled := {field: cell for field, cell in pairs if field and cell.text}:
                for cell in filled.values():
                    with self._faults.at(cell.place):
                        cell.require_value()
                yield filled


def _sort_of_absence(cell: Cell | None) -> str:
    if cell is None or (word := fold(cell.text)) not in ("away", "unavailable"):
        raise Invalid('Say whether they are "away", and owe nothing, or only "unavailable".')
    return word


def _written(value: Sequence[str] | float | None) -> Value:
    if value is None or isinstance(value, str | int | float):
        return value
    return join_list(value) or _NO_DATES


def _read(field: str, text: str) -> str | list[str]:
    if field in ("together", "apart"):
        return split_list(text)
    # A spreadsheet's date can come with a time.
    if field in ("dates", "except"):
        return [] if fold(text) == _NO_DATES else [day[:10] for day in split_list(text)]
    return text[:10] if field in ("from", "until") else text
