"""The editor's form: a problem as rows of text, and those rows as a problem again."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from evenhand.formats.document import check_size, read_document
from evenhand.formats.document_out import to_document, write_ranking
from evenhand.formats.lists import join_absences, join_list, split_absences, split_list
from evenhand.formats.names import tidy
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import REST, Person, Problem

MAX_COST_CELLS = 1_500
"""A larger grid of costs is edited in the workbook, and the form leaves it as it is."""

_COLUMNS = {
    "items": ("name", "count", "value", "categories"),
    "people": ("name", "share", "cannot", "groups", "from", "until", "away"),
    "quotas": ("category", "group", "min", "max"),
}
_ROW_FIELD = re.compile(r"(items|people|quotas)\[(\d{1,5})\]\.(\w+)")

Row = dict[str, str]
"""A row's fields. `was` is the name that it had, and `remove` marks it to go."""


@dataclass
class ProblemForm:
    """A field is named for its place in the document: `title`, `people[2].share`."""

    single: dict[str, str] = field(default_factory=lambda: {"kind": "chores"})
    rows: dict[str, list[Row]] = field(default_factory=lambda: {name: [] for name in _COLUMNS})

    @classmethod
    def of(cls, problem: Problem) -> ProblemForm:
        form = cls({"title": problem.title, "kind": problem.kind.value, "seed": problem.seed})
        form.rows["items"] = [
            _row(was=i.name, name=i.name, count=i.count, value=i.value, categories=i.categories)
            for i in problem.items
        ]
        form.rows["people"] = [_person_row(person) for person in problem.people]
        form.rows["quotas"] = [_row(**vars(quota)) for quota in problem.quotas]
        if objective := problem.objective:
            stated = _row(sense=objective.sense, default=objective.default)
            form.single |= {f"objective.{name}": text for name, text in stated.items()}
            for p, person in enumerate(problem.people if form.shows_costs else ()):
                for item, cost in objective.values.get(person.name, {}).items():
                    form.single[f"cost-{p}-{problem.item_positions[item]}"] = str(cost)
        return form

    @classmethod
    def posted(cls, fields: Mapping[str, str]) -> ProblemForm:
        form = cls()
        numbered: dict[tuple[str, int], Row] = {}
        for name, text in fields.items():
            if match := _ROW_FIELD.fullmatch(name):
                numbered.setdefault((match[1], int(match[2])), {})[match[3]] = text
            else:
                form.single[name] = text
        for (table, _), row in sorted(numbered.items()):
            form.rows[table].append(row)
        for table in ("items", "people"):
            form._take_pasted(table)
        return form

    @property
    def shows_costs(self) -> bool:
        return 0 < len(self.rows["people"]) * len(self.rows["items"]) <= MAX_COST_CELLS

    @property
    def has_days(self) -> bool:
        """A file can give first days and absences before there is a schedule for them."""
        return any(row.get(day) for row in self.rows["people"] for day in ("from", "until", "away"))

    def _take_pasted(self, table: str) -> None:
        """A row for each line. Cells pasted from a spreadsheet fill its columns in order."""
        for line in self.single.pop(f"pasted_{table}", "").splitlines():
            if line.strip():
                cells = re.sub(r"^\s*[-*•]\s+", "", line).split("\t")
                self.rows[table].append(dict(zip(_COLUMNS[table], cells, strict=False)))

    def _kept(self, table: str) -> dict[int, Row]:
        return {
            position: row
            for position, row in enumerate(self.rows[table])
            if not row.get("remove") and (row.get("was") or any(map(str.strip, row.values())))
        }

    def renamed(self, table: str) -> dict[str, str]:
        """The old and new name of everything that stays."""
        rows = self._kept(table).values()
        return {row["was"]: tidy(row.get("name", "")) for row in rows if row.get("was")}

    def problem(self, base: Problem | None, latest: Problem | None) -> Problem:
        """What the form says. It was filled from `base`; participants may since have made `latest`.

        Raises `BadInput`, with each fault at its field.
        """
        check_size(len(self._kept("people")), len(self._kept("items")))
        stored, items = to_document(latest) if latest else {}, self.renamed("items")
        document = {
            **{name: self.single.get(name) for name in ("title", "kind", "seed")},
            "items": [_entry(row, "items") for row in self._kept("items").values()],
            "people": [_person(row, base, latest, items) for row in self._kept("people").values()],
            "quotas": [_entry(row, "quotas") for row in self._kept("quotas").values()],
            "objective": self._objective(stored.get("objective", {}), items),
            "schedule": stored.get("schedule"),
        }
        try:
            problem = read_document(document)
        except BadInput as error:
            raise BadInput(map(self._at_field, error.faults)) from None
        self._refuse_doubtful_shares(problem)
        return problem

    def _refuse_doubtful_shares(self, problem: Problem) -> None:
        """Beside a half and a quarter, a blank would count as 1 and get the most of all."""
        blank = [n for n, row in self._kept("people").items() if not row.get("share", "").strip()]
        if blank and any(0 < person.share < 1 for person in problem.people):
            message = "Fill in this share: others are fractions, and a blank would count as 1."
            raise BadInput(Fault(f"people[{n}].share", message) for n in blank)

    def _objective(self, stored: dict[str, Any], items: dict[str, str]) -> dict[str, Any] | None:
        people = self.renamed("people")
        values = {
            people[person]: {items[item]: cost for item, cost in row.items() if item in items}
            for person, row in stored.get("values", {}).items()
            if person in people
        }
        for name, (person, item) in self._cost_fields().items():
            values.setdefault(person, {}).pop(item, None)
            if self.single[name].strip():
                values[person][item] = self.single[name]
        values = {person: row for person, row in values.items() if row}
        default = self.single.get("objective.default", "").strip() or None
        if not values and default is None:
            return None
        return {"sense": self.single.get("objective.sense"), "default": default, "values": values}

    def _cost_fields(self) -> dict[str, tuple[str, str]]:
        people, items, found = self._kept("people"), self._kept("items"), {}
        for name in self.single:
            cell = re.fullmatch(r"cost-(\d{1,5})-(\d{1,5})", name)
            if cell and (person := people.get(int(cell[1]))) and (item := items.get(int(cell[2]))):
                found[name] = tidy(person.get("name", "")), tidy(item.get("name", ""))
        return found

    def _at_field(self, fault: Fault) -> Fault:
        if match := re.match(r"(items|people|quotas)\[(\d+)\](?:\.(\w+))?", fault.place):
            position = list(self._kept(match[1]))[int(match[2])]
            column = match[3] if match[3] in _COLUMNS[match[1]] else _COLUMNS[match[1]][0]
            return Fault(f"{match[1]}[{position}].{column}", fault.message)
        if fault.place.startswith("objective.values"):
            cells = {
                f'objective.values["{p}"]["{i}"]': n for n, (p, i) in self._cost_fields().items()
            }
            who = fault.place.removeprefix("objective.values[").split("]")[0]
            return Fault(cells.get(fault.place, "objective.default"), f"{who}: {fault.message}")
        return Fault(
            {"items": "pasted_items", "people": "people[0].name"}.get(fault.place, fault.place),
            fault.message,
        )


def _row(**values: Any) -> Row:
    return {
        name: join_list(value) if isinstance(value, tuple) else "" if value is None else str(value)
        for name, value in values.items()
    }


def _person_row(person: Person) -> Row:
    stated = {name: getattr(person, name) for name in ("name", "share", "cannot", "groups")}
    days = {"from": person.first_day, "until": person.last_day, "away": join_absences(person.away)}
    return _row(was=person.name, **stated, **days)


def _entry(row: Row, table: str) -> dict[str, Any]:
    readers: dict[str, Any] = dict.fromkeys(("categories", "cannot", "groups"), split_list)
    readers["away"] = split_absences
    filled = (column for column in _COLUMNS[table] if row.get(column, "").strip())
    return {column: readers.get(column, str)(row[column]) for column in filled}


def _person(
    row: Row, base: Problem | None, latest: Problem | None, items: dict[str, str]
) -> dict[str, Any]:
    """The row, with the ranking that the form never shows and any absence told meanwhile."""
    entry, was = _entry(row, "people"), row.get("was", "")
    if not (base and latest and was in base.person_positions and was in latest.person_positions):
        return entry
    shown = _person_row(base.people[base.person_positions[was]])
    person = (stored := latest.people[latest.person_positions[was]]).with_items(items)
    entry["ranking"] = write_ranking(person.ranking or ((REST,) if stored.ranking else ()))
    typed_bars = entry.get("cannot", [])
    entry["cannot"] = [
        name if name in items.values() else items.get(name, name) for name in typed_bars
    ]
    if row.get("cannot", "") == shown["cannot"]:
        entry["cannot"] = list(person.cannot)
    seen, typed = split_absences(shown["away"]), entry.get("away", [])
    now = split_absences(join_absences(person.away))
    entry["away"] = [a for a in typed if a in now or a not in seen] + [
        a for a in now if a not in seen + typed
    ]
    return entry
