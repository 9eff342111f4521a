"""The form's tables. Each knows how an entry of the document fills a row, and is read from one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from evenhand.formats.faults import Faults
from evenhand.formats.lists import join_list, split_list
from evenhand.web.pages.editor.days import days_row, read_days_row
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.forms import ungrouped

RULE_SORTS = ("rest_hours", "max", "together", "apart", "needs")


@dataclass(frozen=True)
class FormTable:
    texts: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()
    """Several names in one field."""
    days: tuple[str, ...] = ()
    """Sets of days, each a row of its own."""

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.texts, *self.numbers, *self.lists)

    def row(self, entry: Mapping[str, Any]) -> Row:
        row = Row.of(**{column: entry.get(column) for column in (*self.texts, *self.numbers)})
        for column in self.lists:
            row.put(column, join_list(as_list(entry.get(column))))
        for column in self.days:
            row.tables[column] = [days_row(days) for days in as_list(entry.get(column))]
        return row

    def entry(
        self,
        row: Row,
        place: str,
        faults: Faults,
        shown: Mapping[str, Any] | None = None,
        stored: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """The `stored` entry, with whatever the row has changed since it was filled from `shown`.

        So a field with no control is kept, and so is what a participant has said meanwhile.
        """
        before, entry = self.row(shown or {}), dict(stored or {})
        for column in self.columns:
            if column in row.cells and (text := row.text(column)) != before.text(column):
                entry[column] = self._value(column, text) if text else None
        for column in self.days:
            typed = [
                read_days_row(days, f"{place}.{column}[{position}]", faults)
                for position, days in kept_days(row, column).items()
            ]
            seen, now = (_as_typed(self.row(e or {}).rows(column)) for e in (shown, stored))
            merged = [days for days in typed if days in now or days not in seen]
            merged += [days for days in now if days not in seen + typed]
            entry[column] = as_list(entry.get(column)) if typed == seen else merged
        return {column: value for column, value in entry.items() if value not in (None, [])}

    def _value(self, column: str, text: str) -> object:
        if column in self.lists:
            return split_list(text)
        return ungrouped(text) if column in self.numbers else text


WHOLE = FormTable(("title", "kind", "seed", "effort_unit", "currency", "unwanted"), ("cash",))
TABLES = {
    "items": FormTable(
        ("name", "note"), ("count", "value", "effort"), ("categories", "to"), ("when",)
    ),
    "people": FormTable(
        ("name", "from", "until"),
        ("share", "carried", "max_payment"),
        ("cannot", "groups"),
        ("away", "unavailable"),
    ),
    "quotas": FormTable(("category", "group"), ("min", "max")),
    "rules": FormTable(
        ("who", "what", "needs"), ("rest_hours", "max", "days"), ("together", "apart")
    ),
}


def as_list(value: Any) -> list[Any]:
    """A document may give a list of one as that one alone."""
    return value if isinstance(value, list) else [] if value is None else [value]


def kept_days(row: Row, column: str) -> dict[int, Row]:
    """An absence that was added and given no dates is not one that lasts for ever."""
    return {
        position: days
        for position, days in row.kept(column).items()
        if column == "when"
        or days.text("repeat") != "daily"
        or days.has_any(("from", "until", "rrule"))
    }


def _as_typed(rows: list[Row]) -> list[dict[str, Any]]:
    return [read_days_row(row, "", Faults()) for row in rows]
