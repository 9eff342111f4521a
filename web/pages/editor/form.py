"""The editor's form: a problem as rows of text, and those rows as a problem again."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from werkzeug.datastructures import MultiDict

from evenhand.formats.document import check_size, read_edited
from evenhand.formats.document_out import as_object, to_document, write_ranking
from evenhand.formats.faults import Faults
from evenhand.formats.names import tidy
from evenhand.formats.roster.pins import pin_faults
from evenhand.solver.dates import WEEKENDS, Pin
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import REST, EffortUnit, Problem
from evenhand.web.pages.editor import costs, pasting, public_holidays, rules
from evenhand.web.pages.editor.days import DATES
from evenhand.web.pages.editor.picks import Choices
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.editor.rules import RuleForm
from evenhand.web.pages.editor.tables import TABLES, WHOLE, Entry, FormTable, as_list, kept_days

_LISTS = (*TABLES, "rules")
_PLACE = re.compile(rf"({'|'.join(_LISTS)})\[(\d+)\]\.?(.*)")
_SET = re.compile(r"(\w+)(?:\[(\d+)\])?(?:\.(\w+))?")
_NAMED = ("people", "items")
_TYPED_NAMES = {"to": "people", "cannot": "items"}
"""The fields in which names are typed, and whose those are."""
_WEEKENDS = {"name": WEEKENDS.name}
_NEW_DAYS = {"away": "daily", "breaks": "daily", "wishes": DATES}
"""How a set of days is first offered, where not as days of the week."""


@dataclass
class ProblemForm:
    top: Row = field(default_factory=lambda: Row.of(kind="chores"))

    @classmethod
    def of(cls, problem: Problem) -> ProblemForm:
        document = _as_shown(problem)
        top = WHOLE.row(document)
        for name, table in TABLES.items():
            for entry in _entries_of(document, name):
                top.rows(name).append(row := table.row(entry))
                if name in _NAMED:
                    row.put("was", entry["name"])
                if name == "people":
                    row.put("share", entry.get("share", 1))
                elif name in ("even", "pins"):
                    row.put("sort", "weekends" if entry == _WEEKENDS else "stored")
        top.rows("rules").extend(map(rules.row_of, problem.rules))
        costs.fill(top, problem)
        return cls(top)

    @classmethod
    def posted(cls, fields: MultiDict[str, str]) -> ProblemForm:
        top = Row.posted(fields)
        weight = "value" if top.text("kind") == "goods" else "effort"
        weight = "count" if top.text("meaning") else weight
        top.rows("items").extend(pasting.pasted_items(fields.get("pasted_items", ""), weight))
        top.rows("people").extend(pasting.pasted_people(fields.get("pasted_people", "")))
        return cls(top)

    @cached_property
    def choices(self) -> Choices:
        return Choices.of(self.top)

    @cached_property
    def rule_forms(self) -> Mapping[str, RuleForm]:
        return rules.forms()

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
        """A row in a table such as `people` or `items[2].when`, or of a sort, as `rules.max` is."""
        table, _, sort = place.partition(".")
        if table in TABLES or (table == "rules" and sort in self.rule_forms):
            named = {"name": WEEKENDS.name} if sort == "weekends" else {}
            self.top.rows(table).append(Row.of(sort=sort, **named) if sort else Row())
        elif place == "breaks" or "[" in table:
            owner, _, name = place.rpartition(".")
            if row := self.top.at(owner):
                row.rows(name).append(Row.of(repeat=_NEW_DAYS.get(name, "weekly")))

    def fill_with_holidays(self, place: str) -> None:
        """Add what the chooser asks for to the dates at a place such as `even[0].on[0].dates`."""
        owner, _, name = place.rpartition(".")
        row, chooser, faults = self.top.at(owner), self.top.at("holidays[0]"), Faults()
        days = public_holidays.chosen(chooser or Row(), "holidays[0]", faults)
        faults.raise_any()
        if row:
            row.put(name, sorted({*row.texts(name), *map(str, days)}))
        tally = self.top.at(place.partition(".")[0]) if place.startswith("even[") else None
        if tally and name == "dates" and not tally.text("name"):
            tally.put("name", "Public holidays")

    def entry(self, table: str, row: Row, faults: Faults) -> Any:
        """What one row says by itself."""
        own = self._table(table, row)
        return _short(table, own.followed(own.entry(row, "", faults), self.choices) or {})

    def problem(self, base: Problem | None = None, latest: Problem | None = None) -> Problem:
        """What the form says. It was filled from `base`; participants may since have made `latest`.

        Raises `BadInput`, with each fault at its field.
        """
        check_size(len(self.top.kept("people")), len(self.top.kept("items")))
        shown, stored = _as_shown(base) if base else {}, to_document(latest) if latest else {}
        faults, names = Faults(), {table: self.renamed(table) for table in _NAMED}
        document = WHOLE.entry(self.top, "", faults, shown, stored)
        entries = {table: self._entries(table, shown, stored, faults) for table in _LISTS}
        document |= {table: list(found.values()) for table, found in entries.items()}
        document["objective"] = costs.read(self.top, stored.get("objective", {}), **names)
        if latest:
            self._carry_rankings(document["people"], latest, names["items"])
        faults.raise_any()
        try:
            problem = read_edited(document)
            if unkeepable := list(pin_faults(problem, self._known_pins(problem, entries["pins"]))):
                raise BadInput(unkeepable)
        except BadInput as error:
            raise BadInput(self._at_field(fault, entries) for fault in error.faults) from None
        self._refuse_doubtful_shares(problem)
        return problem

    def _entries(
        self, table: str, shown: Mapping[str, Any], stored: Mapping[str, Any], faults: Faults
    ) -> dict[int, Entry]:
        """By their rows' positions. People and items are known by the names that they had."""
        before, now = (
            {e["name"] if table in _NAMED else n: e for n, e in enumerate(_entries_of(d, table))}
            for d in (shown, stored if table in _NAMED else shown)
        )
        entries, renamed = {}, {table: self.renamed(table) for table in _NAMED}
        for position, row in self.top.kept(table).items():
            key, place = row.text("was") if table in _NAMED else position, f"{table}[{position}]"
            was = before.get(key, {})
            entry = self._table(table, row).entry(row, place, faults, was, now.get(key, was))
            kind = self.rule_forms.get(row.text("sort")) if table == "rules" else None
            if kind and entry.keys().isdisjoint(kind.markers):
                faults.add(f"{place}.{kind.first}", "Fill this in, or remove the rule.")
            for column in _TYPED_NAMES.keys() & entry.keys():
                names = renamed[_TYPED_NAMES[column]]
                entry[column] = _followed(column, entry[column], was.get(column), names)
            entries[position] = entry
        if table == "pins":
            entries = _merged(entries, shown.get(table, []), stored.get(table, []))
        followed = {
            n: self._table(table, self.top.at(f"{table}[{n}]")).followed(entry, self.choices)
            for n, entry in entries.items()
        }
        return {n: _short(table, entry) for n, entry in followed.items() if entry is not None}

    def _known_pins(self, problem: Problem, positions: Iterable[int]) -> set[Pin]:
        """Only a pin that is added here has to keep the rules, or give a reason."""
        rows = (self.top.at(f"pins[{position}]") for position in positions)
        pairs = zip(problem.pins, rows, strict=True)
        return {pin for pin, row in pairs if row is None or row.text("sort") == "stored"}

    def _table(self, name: str, row: Row | None) -> FormTable:
        """A rule's columns are those of its kind."""
        kind = self.rule_forms.get(row.text("sort")) if row and name == "rules" else None
        return kind.table if kind else TABLES.get(name, FormTable())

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

    def _at_field(self, fault: Fault, entries: Mapping[str, Mapping[int, Entry]]) -> Fault:
        if fault.place.startswith("objective.values"):
            return costs.at_cell(self.top, fault)
        if fault.place.startswith("schedule.breaks"):
            return Fault(_in_days(self.top, fault.place.removeprefix("schedule.")), fault.message)
        if not (match := _PLACE.fullmatch(fault.place)):
            lists = {"items": "pasted_items", "people": "people[0].name"}
            return Fault(lists.get(fault.place, fault.place), fault.message)
        name, number, within = match.groups()
        position = list(entries[name])[int(number)]
        row = self.top.at(place := f"{name}[{position}]") or Row()
        return Fault(f"{place}.{self._control(name, row, within)}", fault.message)

    def _control(self, name: str, row: Row, place: str) -> str:
        """For a place within an entry, the row's control or else the nearest to it."""
        table, column = self._table(name, row), place.partition("[")[0]
        if near := [c for c in table.columns if column in (c, c.partition(".")[0])]:
            return near[0]
        if re.split(r"\W", place)[0] in table.days and (days := _in_days(row, place)):
            return days
        if name == "rules" and (kind := self.rule_forms.get(row.text("sort"))):
            return kind.first
        if name == "pins":
            return "reason"
        return "what" if row.texts("what") else next(iter(table.columns), "")


def _in_days(row: Row, place: str) -> str:
    """The control for a place such as `away[1].until`, which counts only the sets that are kept."""
    name, number, leaf = match.groups() if (match := _SET.match(place)) else ("", None, None)
    if not (later := list(kept_days(row, name))[int(number or 0) :]):
        return ""
    return f"{name}[{later[0]}].{'repeat' if leaf in (None, 'rrule') else leaf}"


def _entries_of(document: Mapping[str, Any], table: str) -> list[Entry]:
    """In their long form. A bare name in `even` is that of an item or a category."""
    if table == "even":
        bare = {WEEKENDS.name: _WEEKENDS}
        return [
            e if isinstance(e, dict) else bare.get(e, {"what": e}) for e in document.get(table, ())
        ]
    return list(map(as_object, document.get(table, ())))


def _short(table: str, entry: Entry) -> Any:
    """A tally of weekends, or of one item or category, is just its name."""
    if table == "even" and entry == _WEEKENDS:
        return WEEKENDS.name
    only_one = table == "even" and [*entry] == ["what"] and len(entry["what"]) == 1
    return entry["what"][0] if only_one else entry


def _merged(typed: dict[int, Entry], shown: list[Entry], stored: list[Entry]) -> dict[int, Entry]:
    """The form's pins, with those that have been made or taken back in the grid meanwhile."""
    kept = {n: pin for n, pin in typed.items() if pin in stored or pin not in shown}
    made = [pin for pin in stored if pin not in shown]
    return kept | dict(enumerate(made, max([len(shown), *typed]) + 1))


def _as_shown(problem: Problem) -> dict[str, Any]:
    """The document, with the unit of effort that holds where it states none."""
    return {"effort_unit": problem.unit or EffortUnit.MINUTES} | to_document(problem)


def _followed(column: str, value: Any, shown: Any, renamed: Mapping[str, str]) -> Any:
    """Names after the form's renames. One that is typed afresh may be a new name already.

    A bar from something removed goes with it. Any other such name stays, to be reported.
    """
    old = as_list(shown)
    followed = [
        name if name not in old and name in renamed.values() else renamed.get(name, name)
        for name in as_list(value)
        if not (column == "cannot" and name in old and name not in renamed)
    ]
    return followed if isinstance(value, list) else followed[0]
