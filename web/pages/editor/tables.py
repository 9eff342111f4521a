"""The form's tables. Each knows how an entry of the document fills a row, and is read from one.

A column is named for its field. One with a dot, such as `run.min`, lies within an object.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from evenhand.formats.faults import Faults
from evenhand.formats.lists import join_list, split_list
from evenhand.web.pages.editor.days import days_row, read_days_row
from evenhand.web.pages.editor.picks import Choices, Pick
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.forms import ungrouped

Entry = dict[str, Any]


@dataclass(frozen=True)
class FormTable:
    texts: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()
    """Several names typed in one field."""
    ticks: tuple[str, ...] = ()
    picks: Mapping[str, Pick] = field(default_factory=dict)
    days: Mapping[str, FormTable] = field(default_factory=dict)
    """Sets of days, each a row of its own, with the columns that it has beside the days."""
    dependent: bool = False
    """Whether an entry goes when all that it names is removed. Otherwise that is a fault."""
    single: bool = False
    """Of a column of days: whether it holds one set of them, and never a list."""

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.texts, *self.numbers, *self.lists, *self.ticks, *self.picks)

    def row(self, entry: Mapping[str, Any]) -> Row:
        row = Row()
        for column in self.columns:
            value = _get(entry, column)
            if column in self.ticks:
                value = "on" if value else ""
            row.put(column, join_list(as_list(value)) if column in self.lists else value)
        for column, beside in self.days.items():
            row.tables[table_of(column)] = [
                Row(beside.row(days).cells | days_row(days).cells)
                for days in as_list(_get(entry, column))
            ]
        return row

    def entry(
        self,
        row: Row,
        place: str,
        faults: Faults,
        shown: Mapping[str, Any] | None = None,
        stored: Mapping[str, Any] | None = None,
    ) -> Entry:
        """The `stored` entry, with whatever the row has changed since it was filled from `shown`.

        So a field with no control is kept, and so is what a participant has said meanwhile.
        """
        before, entry = self.row(shown or {}), dict(stored or {})
        for column in self.columns:
            if column in row.cells and (texts := row.texts(column)) != before.texts(column):
                _put(entry, column, self._value(column, texts) if texts else None)
        for column, beside in self.days.items():
            name = table_of(column)
            typed = beside.sets(row, name, f"{place}.{name}".lstrip("."), faults)
            seen, now = (
                beside.sets(self.row(e or {}), name, "", Faults()) for e in (shown, stored)
            )
            if typed != seen:
                merged = [days for days in typed if days in now or days not in seen]
                merged += [days for days in now if days not in seen + typed]
                _put(entry, column, merged[0] if merged and beside.single else merged)
        return entry

    def sets(self, row: Row, name: str, place: str, faults: Faults) -> list[Entry]:
        """The sets of days that the row has under this name, each with this table's columns."""
        return [
            read_days_row(days, f"{place}[{n}]", faults) | self.entry(days, "", faults)
            for n, days in kept_days(row, name).items()
        ]

    def followed(self, entry: Entry, choices: Choices) -> Entry | None:
        """The entry with its picks under their present names, or None if it goes with them."""
        entry = dict(entry)
        for column, pick in self.picks.items():
            picked = as_list(_get(entry, column))
            kept = [
                name for name in picked if not (self.dependent and choices.is_removed(pick, name))
            ]
            if picked and not kept:
                return None
            names = choices.followed(pick, kept)
            _put(entry, column, names[0] if names and not pick.several else names)
        for column, beside in self.days.items():
            if beside.picks and column in entry:
                sets = (beside.followed(days, choices) for days in entry[column])
                _put(entry, column, [days for days in sets if days])
        return entry

    def _value(self, column: str, texts: list[str]) -> object:
        if column in self.picks:
            return texts
        if column in self.ticks:
            return True
        if column in self.lists:
            return split_list(texts[0])
        return ungrouped(texts[0]) if column in self.numbers else texts[0]


DAYS_ALONE, ONE_SET = FormTable(), FormTable(single=True)
WHOLE = FormTable(
    ("title", "kind", "seed", "effort_unit", "currency", "unwanted"),
    ("cash", "each", "weights.open", "weights.extra"),
    days={"schedule.breaks": DAYS_ALONE},
)
TABLES = {
    "items": FormTable(
        ("name", "note"),
        ("count", "value", "effort", "min", "max", "sold_for"),
        ("categories", "to"),
        ("sell", "distinct"),
        picks={"for": Pick.GROUP},
        days={"when": FormTable(numbers=("min", "max"))},
    ),
    "people": FormTable(
        ("name", "from", "until"),
        ("share", "carried", "max_payment"),
        ("cannot", "groups"),
        days={
            "away": DAYS_ALONE,
            "unavailable": FormTable(picks={"what": Pick.WHAT}, dependent=True),
            "wishes": FormTable(("want",), ("weight",), picks={"what": Pick.WHAT}, dependent=True),
        },
    ),
    "quotas": FormTable(("category", "group"), ("min", "max")),
    "debts": FormTable(("name",), ("amount",)),
    "even": FormTable(("name",), picks={"what": Pick.WHAT}, days={"on": ONE_SET}),
    "pins": FormTable(
        ("date", "at", "outsider", "reason"),
        picks={"item": Pick.ITEM, "person": Pick.PERSON},
        dependent=True,
    ),
}


def as_list(value: Any) -> list[Any]:
    """A document may give a list of one as that one alone."""
    return value if isinstance(value, list) else [] if value is None else [value]


def table_of(column: str) -> str:
    """What the form calls the rows of a column of days."""
    return column.rpartition(".")[2]


def kept_days(row: Row, name: str) -> dict[int, Row]:
    """An absence that was added and given no dates is not one that lasts for ever."""
    return {
        position: days
        for position, days in row.kept(name).items()
        if name == "when"
        or days.text("repeat") != "daily"
        or days.has_any(("from", "until", "rrule", "what", "want"))
    }


def _get(entry: Mapping[str, Any], column: str) -> Any:
    outer, _, inner = column.partition(".")
    return _get(entry.get(outer) or {}, inner) if inner else entry.get(outer)


def _put(entry: Entry, column: str, value: object) -> None:
    """Nothing is stated as empty, and an object within the entry is copied before it changes."""
    outer, _, inner = column.partition(".")
    if inner:
        _put(within := dict(entry.get(outer) or {}), inner, value)
        value = within
    entry[outer] = value
    if value in (None, [], {}):
        del entry[outer]
