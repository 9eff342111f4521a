"""The editor's form: a problem as rows of text, and those rows as a problem again."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from werkzeug.datastructures import MultiDict

from evenhand.formats.document import check_size, read_edited
from evenhand.formats.document_out import as_object, to_document, write_ranking
from evenhand.formats.faults import Faults
from evenhand.formats.names import tidy
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import REST, EffortUnit, Problem
from evenhand.web.pages.editor import costs, pasting
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.editor.tables import RULE_SORTS, TABLES, WHOLE, as_list, kept_days

_PLACE = re.compile(r"(items|people|quotas|rules)\[(\d+)\](?:\.(\w+)(?:\[(\d+)\](?:\.(\w+))?)?)?")
_NAMING = {
    "to": "people",
    "together": "people",
    "apart": "people",
    "who": "people",
    "cannot": "items",
    "what": "items",
}
"""The fields that hold names, and whose those are."""


@dataclass
class ProblemForm:
    top: Row = field(default_factory=lambda: Row.of(kind="chores"))

    @classmethod
    def of(cls, problem: Problem) -> ProblemForm:
        document = _as_shown(problem)
        top = WHOLE.row(document)
        for name, table in TABLES.items():
            for entry in map(as_object, document.get(name, ())):
                top.rows(name).append(row := table.row(entry))
                row.put("was", entry.get("name"))
                if name == "people":
                    row.put("share", entry.get("share", 1))
                elif name == "rules":
                    row.put("sort", next(sort for sort in RULE_SORTS if sort in entry))
        costs.fill(top, problem)
        return cls(top)

    @classmethod
    def posted(cls, fields: MultiDict[str, str]) -> ProblemForm:
        top = Row.posted(fields)
        weight = "value" if top.text("kind") == "goods" else "effort"
        top.rows("items").extend(pasting.pasted_items(fields.get("pasted_items", ""), weight))
        top.rows("people").extend(pasting.pasted_people(fields.get("pasted_people", "")))
        return cls(top)

    @property
    def shows_costs(self) -> bool:
        return costs.fits(self.top)

    def uses(self, table: str, *columns: str) -> bool:
        """Whether any row has something in one of these columns."""
        return any(
            row.has_any(columns) or any(map(row.tables.get, columns))
            for row in self.top.rows(table)
        )

    def renamed(self, table: str) -> dict[str, str]:
        """The old and new name of everything that stays."""
        rows = self.top.kept(table).values()
        return {row.text("was"): tidy(row.text("name")) for row in rows if row.text("was")}

    def changed_names(self, table: str) -> dict[str, str | None]:
        """None for what is removed, so that a new row with its name is not taken for it."""
        stays, were = self.renamed(table), (row.text("was") for row in self.top.rows(table))
        return {old: stays.get(old) for old in were if old and stays.get(old) != old}

    def add(self, place: str) -> None:
        """A row in the table at `people` or `items[2].when`, or a rule such as `rules.max`."""
        table, _, sort = place.partition(".")
        if inner := re.fullmatch(r"(items|people)\[(\d{1,5})\]", table):
            for row in self.top.rows(inner[1])[int(inner[2]) :][:1]:
                row.rows(sort).append(Row.of(repeat="daily" if sort == "away" else "weekly"))
        elif table == "rules" and sort in RULE_SORTS:
            self.top.rows(table).append(Row.of(sort=sort))
        elif table in TABLES and table != "rules":
            self.top.rows(table).append(Row())

    def problem(self, base: Problem | None = None, latest: Problem | None = None) -> Problem:
        """What the form says. It was filled from `base`; participants may since have made `latest`.

        Raises `BadInput`, with each fault at its field.
        """
        check_size(len(self.top.kept("people")), len(self.top.kept("items")))
        shown, stored = _as_shown(base) if base else {}, to_document(latest) if latest else {}
        faults, names = Faults(), {table: self.renamed(table) for table in ("people", "items")}
        document = WHOLE.entry(self.top, "", faults, shown, stored)
        for table in TABLES:
            document[table] = self._entries(table, shown, stored, names, faults)
        document["objective"] = costs.read(self.top, stored.get("objective", {}), **names)
        if latest:
            self._carry_rankings(document["people"], latest, names["items"])
        faults.raise_any()
        try:
            problem = read_edited(document)
        except BadInput as error:
            raise BadInput(map(self._at_field, error.faults)) from None
        self._refuse_doubtful_shares(problem)
        return problem

    def _entries(
        self,
        table: str,
        shown: Mapping[str, Any],
        stored: Mapping[str, Any],
        names: Mapping[str, Mapping[str, str]],
        faults: Faults,
    ) -> list[dict[str, Any]]:
        """People and items are known by the names that they had, and the rest by position."""
        before, now = (
            {e.get("name", n): e for n, e in enumerate(map(as_object, document.get(table, ())))}
            for document in (shown, stored if table in names else shown)
        )
        entries = []
        for position, row in self.top.kept(table).items():
            key, place = row.text("was") if table in names else position, f"{table}[{position}]"
            was = before.get(key, {})
            entry = TABLES[table].entry(row, place, faults, was, now.get(key, was))
            if table == "rules" and (sort := row.text("sort")) not in entry:
                faults.add(f"{place}.{sort}", "Fill this in, or remove the rule.")
            for column in _NAMING.keys() & entry.keys():
                entry[column] = _followed(column, entry[column], was.get(column), names)
            entries.append(entry)
        return entries

    def _carry_rankings(
        self, entries: list[dict[str, Any]], latest: Problem, items: Mapping[str, str]
    ) -> None:
        for row, entry in zip(self.top.kept("people").values(), entries, strict=True):
            entry.pop("ranking", None)
            position = latest.person_positions.get(row.text("was"))
            if position is not None and (person := latest.people[position]).ranking:
                entry["ranking"] = write_ranking(person.with_items(items).ranking or (REST,))

    def _refuse_doubtful_shares(self, problem: Problem) -> None:
        """Beside a half and a quarter, a blank would count as 1 and get the most of all."""
        blank = [n for n, row in self.top.kept("people").items() if not row.text("share")]
        if blank and any(0 < person.share < 1 for person in problem.people):
            message = "Fill in this share: others are fractions, and a blank would count as 1."
            raise BadInput(Fault(f"people[{n}].share", message) for n in blank)

    def _at_field(self, fault: Fault) -> Fault:
        if fault.place.startswith("objective.values"):
            return costs.at_cell(self.top, fault)
        if not (match := _PLACE.match(fault.place)):
            lists = {"items": "pasted_items", "people": "people[0].name"}
            return Fault(lists.get(fault.place, fault.place), fault.message)
        table, number, column, inner, leaf = match.groups()
        position, row = list(self.top.kept(table).items())[int(number)]
        place = f"{table}[{position}]"
        if column in TABLES[table].days and (
            days := list(kept_days(row, column))[int(inner or 0) :]
        ):
            place += f".{column}[{days[0]}].{'repeat' if leaf in (None, 'rrule') else leaf}"
        elif column in TABLES[table].columns:
            place += f".{column}"
        else:
            place += f".{row.text('sort') or TABLES[table].columns[0]}"
        return Fault(place, fault.message)


def _as_shown(problem: Problem) -> dict[str, Any]:
    """The document, with the unit of effort that holds where it states none."""
    return {"effort_unit": problem.unit or EffortUnit.MINUTES} | to_document(problem)


def _followed(column: str, value: Any, shown: Any, names: Mapping[str, Mapping[str, str]]) -> Any:
    """Names after the form's renames. One that is typed afresh may be a new name already.

    A bar from something removed goes with it. Any other such name stays, to be reported.
    """
    renamed, old = names[_NAMING[column]], as_list(shown)
    followed = [
        name if name not in old and name in renamed.values() else renamed.get(name, name)
        for name in as_list(value)
        if not (column == "cannot" and name in old and name not in renamed)
    ]
    return followed if isinstance(value, list) else followed[0]
