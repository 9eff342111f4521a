"""A workbook's sheets for a roster: a row for each set of days, rule, wish, tally and pin."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from evenhand.formats.document_out import (
    as_object,
    write_days,
    write_pin,
    write_tally,
    write_when,
    write_wish,
)
from evenhand.formats.export import Table, Value
from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.lists import join_list, split_list
from evenhand.formats.names import Names, fold
from evenhand.formats.roster.rules import write_rule
from evenhand.solver.errors import Fault
from evenhand.solver.problem import Days, Person, Problem
from evenhand.solver.roster.rules import KINDS
from evenhand.solver.roster.rules.base import Parameter, ParameterType

if TYPE_CHECKING:
    from evenhand.formats.sheets.cells import Cell, Sheet

_DAYS = {"Repeat": "rrule", "Dates": "dates", "From": "from", "Until": "until", "Except": "except"}
_ON = {f"On {heading.lower()}": f"on.{field}" for heading, field in _DAYS.items()}
_PLACES = {"Copies": "count", "Min": "min", "Max": "max"}
_COLUMNS = {
    "When": {"Item": "name", **_DAYS, "At": "at", "Minutes": "minutes", **_PLACES},
    "Absences": {"Person": "name", "Away or unavailable": "sort", **_DAYS, "What": "what"},
    "Rules": {},
    "Wishes": {"Person": "name", "Want": "want", **_DAYS, "What": "what", "Weight": "weight"},
    "Even": {"Tally": "name", "What": "what", **_ON},
    "Pins": {
        field.capitalize(): field
        for field in ("item", "date", "at", "person", "outsider", "reason")
    },
    "Breaks": _DAYS,
}
"""Each heading's path in the document. Those of the rules follow from their kinds."""
_OWNERS = {
    "When": ("item", "items"),
    "Absences": ("person", "people"),
    "Wishes": ("person", "people"),
}
_NAME_LISTS = ParameterType.WHO, ParameterType.WHAT, ParameterType.PEOPLE
_NO_DATES = "none"
_DATES_IN_A_CELL = 2_000

SHEETS = tuple(map(fold, _COLUMNS))


def has_plain_absences(person: Person) -> bool:
    """Whether each is just a first and a last day, as the People sheet's Away column holds."""
    return all(
        days.first_day and days.last_day and days == Days(days.first_day, days.last_day)
        for days in person.away
    )


def roster_tables(problem: Problem) -> Iterator[Table]:
    """The sheets that have rows and, for a problem with a schedule, the empty ones too."""
    people, tallies = problem.people, map(write_tally, problem.even)
    rows = {
        "When": [{"name": i.name, **write_when(when)} for i in problem.items for when in i.when],
        "Absences": [
            {"name": person.name, "sort": sort, **write_days(days)}
            for person in people
            for sort, sets in (("away", person.away), ("unavailable", person.unavailable))
            if sort != "away" or not has_plain_absences(person)
            for days in sets
        ],
        "Rules": [write_rule(rule) for rule in problem.rules],
        "Wishes": [{"name": p.name, **write_wish(wish)} for p in people for wish in p.wishes],
        "Even": [as_object(tally) for tally in tallies],
        "Pins": [write_pin(pin) for pin in problem.pins],
        "Breaks": [write_days(days) for days in problem.schedule.breaks]
        if problem.schedule
        else [],
    }
    for title, own in rows.items():
        if own or problem.schedule:
            columns = _columns(title)
            short = (part for row in own for part in _with_few_dates(row))
            cells = [[_written(row, path) for path in columns.values()] for row in short]
            yield Table(title, list(columns), cells)


class RosterSheets:
    """Adds the sheets to a document, and remembers which row each part of it came from."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._cells: dict[str, str] = {}
        self._names: set[str] = set()

    def add_to(self, document: dict[str, Any], sheets: Mapping[str, Sheet]) -> None:
        """`sheets` are by their folded names."""
        for entry in (*document["items"], *document["people"]):
            self._names.update(
                [entry["name"]], entry.get("groups") or (), entry.get("categories") or ()
            )
        for title in "Rules", "Even", "Pins":
            for row in self._rows(sheets, title):
                self._append(document, "", title.lower(), row)
        for row in self._rows(sheets, "Breaks"):
            self._append(document.setdefault("schedule", {}), "schedule.", "breaks", row)
        if "even" in document:
            document["even"] = [t["name"] if t.keys() == {"name"} else t for t in document["even"]]
        for title, (sort, list_name) in _OWNERS.items():
            entries = document[list_name]
            positions = {entry["name"]: position for position, entry in enumerate(entries)}
            known = Names(sort, positions)
            for row in self._rows(sheets, title):
                with self._faults.at(next(iter(row.values())).place):
                    name = row.pop("name").text if "name" in row else None
                    position = positions[known.resolve(name)]
                    field = (
                        _sort_of_absence(row.pop("sort", None))
                        if title == "Absences"
                        else title.lower()
                    )
                    self._append(entries[position], f"{list_name}[{position}].", field, row)

    def at_cell(self, fault: Fault) -> Fault:
        """The fault at the cell that caused it, if that is on one of these sheets."""
        starts = [place for place in self._cells if fault.place.startswith(place)]
        return Fault(self._cells[max(starts, key=len)], fault.message) if starts else fault

    def _append(self, home: dict[str, Any], at: str, field: str, row: Mapping[str, Cell]) -> None:
        entries = home.setdefault(field, [])
        place = f"{at}{field}[{len(entries)}]"
        entries.append(entry := dict[str, Any]())
        for path, cell in row.items():
            outer, _, key = path.rpartition(".")
            (entry.setdefault(outer, {}) if outer else entry)[key] = self._read(key, cell.text)
        self._cells |= {f"{place}.{key}": cell.place for key, cell in row.items()}
        if row:
            self._cells[place] = next(iter(row.values())).place

    def _read(self, field: str, text: str) -> str | list[str]:
        if any(p.key == field and p.type in _NAME_LISTS for p in _parameters()):
            return [text] if text in self._names else split_list(text)
        # A spreadsheet's date can come with a time.
        if field in ("dates", "except"):
            return [] if fold(text) == _NO_DATES else [day[:10] for day in split_list(text)]
        return text[:10] if field in ("from", "until", "date") else text

    def _rows(self, sheets: Mapping[str, Sheet], title: str) -> Iterator[dict[str, Cell]]:
        """The filled cells of each row. A sheet of that name with other headings is not ours."""
        if (sheet := sheets.get(fold(title))) is None or not sheet.rows:
            return
        header, *body = sheet.rows
        columns = {fold(word): field for word, field in _columns(title).items()}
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


def _parameters() -> Iterator[Parameter]:
    return (parameter for kind in KINDS for parameter in kind.parameters())


def _columns(title: str) -> Mapping[str, str]:
    if title != "Rules":
        return _COLUMNS[title]
    paths = dict.fromkeys(p.key for p in _parameters() if p.type is not ParameterType.DAYS)
    sets = dict.fromkeys(p.key for p in _parameters() if p.type is ParameterType.DAYS)
    columns = {path.replace(".", " ").replace("_", " ").capitalize(): path for path in paths}
    return columns | {
        f"{key} {heading}".capitalize(): f"{key}.{field}"
        for key in sets
        for heading, field in _DAYS.items()
    }


def _with_few_dates(row: dict[str, Any]) -> list[dict[str, Any]]:
    """Several rows mean what one would, if a cell cannot hold all its dates."""
    dates = row.get("dates", ())
    starts = range(0, len(dates), _DATES_IN_A_CELL)
    return [row | {"dates": dates[at : at + _DATES_IN_A_CELL]} for at in starts] or [row]


def _written(row: Mapping[str, Any], path: str) -> Value:
    outer, _, key = path.rpartition(".")
    value = (row.get(outer, {}) if outer else row).get(key)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return join_list(value) or _NO_DATES if isinstance(value, list) else value
