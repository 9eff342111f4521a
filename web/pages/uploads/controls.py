"""The controls that show a table's mapping."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from pydantic import BaseModel

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import (
    ROW_ROLES,
    SET_APART,
    Scale,
    TableMapping,
    write_table_mapping,
)
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.names import fold
from evenhand.formats.options import Subject
from evenhand.formats.vocabulary.dates import spell, written
from evenhand.web.pages.uploads.marks import Code, codes_of, meanings_offered

_ROWS_SHOWN, _COLUMNS_SHOWN, _RARE_NAMES_SHOWN = 5, 150, 12

_ROLES = {
    "Who": {
        "person": "Person's name",
        "first name": "First name",
        "last name": "Last name",
        "email": "Email address",
        "id": "Number that tells namesakes apart",
    },
    "What they want": {
        "answers": "Answers",
        "ranking": "Items in order",
        "ticks": "Items ticked",
        "avoid": "Least wanted",
        "cannot": "Cannot take",
    },
    "Choices": {},
    "About a person": {
        "share": "Share",
        "groups": "Groups",
        "from": "First day",
        "until": "Last day",
        "away": "Days away",
        "carried": "Opening balance",
        "max_payment": "Most to pay",
        "time": "Time sent",
    },
    "About an item": {
        "item": "Item's name",
        "count": "How many",
        "categories": "Categories",
        "value": "Value",
        "effort": "Effort",
        "to": "Who it goes to",
        "note": "Note",
        "for": "The group it is for",
        "min": "Fewest places",
        "max": "Most places",
        "distinct": "Nobody has two",
        "sell": "To be sold",
        "sold_for": "Sold for",
    },
    "A rota so far": {
        "date": "Date",
        "end": "Its last day",
        "hours": "Time of day",
        "duty": "Who did it",
        "duties": "What this person did",
    },
    "Absences": {
        "away from": "First day away",
        "away until": "Last day away, or how many days",
        "back on": "First day back",
        "availability": "Whether they are free",
    },
}
_ROW_ROLES = {
    role: label for roles in _ROLES.values() for role, label in roles.items() if role in ROW_ROLES
} | {"ignore": "Leave out"}


class Answer(NamedTuple):
    text: str
    use: str
    """`next` or `tied` for one in the scale's order, or else one of `SET_APART`."""


class Shown(BaseModel):
    values: dict[str, str] = {}
    columns: dict[str, str] = {}
    rows: dict[str, str] = {}
    """For each control, the key that it has in the mapping."""
    scale: list[Answer] = []
    choices: list[Answer] = []
    codes: list[Answer] = []


@dataclass(frozen=True)
class Controls:
    table: MappedTable
    decided: TableMapping

    row_roles: ClassVar[dict[str, str]] = _ROW_ROLES

    @property
    def rows(self) -> list[int]:
        return self.table.rows[:_ROWS_SHOWN]

    @cached_property
    def columns(self) -> list[int]:
        """The first of a wide table's, and any other that is not simply answers."""
        uses = enumerate(self.table.uses)
        return [n for n, use in uses if n < _COLUMNS_SHOWN or use.role not in ("answers", "choice")]

    @property
    def roles(self) -> dict[str, dict[str, str]]:
        places = {use.place for use in self.table.uses} | set(range(1, len(self.columns[:30])))
        ticks = {
            use.word or "": f"Ticks {use.place}" for use in self.table.uses if use[0] == "ticks"
        }
        ticks.pop("ticks", None)
        return _ROLES | {"Choices": {f"choice {n}": f"Choice {n}" for n in sorted(places)} | ticks}

    @property
    def headings(self) -> dict[str, str]:
        top = self.table.frame.top_rows
        runs = [top[n : n + size] for size in (1, 2, 3) for n in range(len(top) - size + 1)]
        line = "Column" if self.table.frame.body.turned else "Row"
        return {"none": "There are none"} | {
            _numbers(run): f"{line} {run[0]}" if len(run) == 1 else f"{line}s {run[0]} to {run[-1]}"
            for run in filter(None, [*runs, self.table.frame.heading_rows])
        }

    @cached_property
    def shown(self) -> Shown:
        table, mapping = self.table, self.table.mapping
        keys, uses = list(mapping.columns), table.uses
        headings = "" if mapping.headings is None else _numbers(mapping.headings) or "none"
        rows = {f"row-{n}": n for n in list(table.row_roles)[:30]}
        dated = {"dates": mapping.dates or ""} if self._order_matters else {}
        if table.subject is Subject.ROTA and table.having("date"):
            dated["pools"] = "" if mapping.pools is None else str(mapping.pools).lower()
        return Shown(
            values={
                "headings": headings,
                "transpose": "on" if mapping.transpose else "",
                **dated,
                "numbers": mapping.scale.numbers or "",
                **{f"role-{n}": uses[n].word or "" for n in self.columns},
                **{name: table.row_roles[n] or "" for name, n in rows.items()},
            },
            columns={f"role-{n}": keys[n] for n in self.columns},
            rows={name: table.row_key(n) for name, n in rows.items()},
            scale=_answers(mapping.scale) if table.having("answers") else [],
            choices=[] if table.having("answers") or self.codes else self._rare_names(),
            codes=[Answer(code.text, code.use) for code in self.codes],
        )

    @cached_property
    def codes(self) -> list[Code]:
        return codes_of(self.table)

    @property
    def code_meanings(self) -> dict[str, str]:
        return meanings_offered(self.table)

    @property
    def _order_matters(self) -> bool:
        """Whether some date is two numbers, which could be a day and a month either way round."""
        table, columns = self.table, self.table.having("date", "away from")
        cells = table.frame.body.part(table.rows, columns).distinct() if columns else []
        found = (written(spell(cell.text)[0]) for _, cell, _ in cells)
        across = any(dates.order for dates in table.frame.dates)
        return across or bool(table.mapping.dates) or any(w and w.reversible for w in found)

    @property
    def document(self) -> str:
        return json.dumps(write_table_mapping(self.decided), ensure_ascii=False)

    @property
    def whole_document(self) -> str:
        return json.dumps(self.table.to_dict(), ensure_ascii=False, indent=2)

    @staticmethod
    def row_title(key: str) -> str:
        return key.capitalize() if key.startswith("row ") else f"The row {quoted(key)}"

    def _rare_names(self) -> list[Answer]:
        """A remark that stands in place of a name is among the least used."""
        scale = self.table.mapping.scale
        listed = [Answer(word, name) for name in SET_APART for word in getattr(scale, name)]
        listed += [Answer(word, "next") for tier in scale.order for word in tier]
        columns = self.table.having("choice", "duty")
        block = self.table.frame.body.part(self.table.rows, columns)
        known = scale.meanings
        rare = [
            c.text for _, c, times in block.distinct() if times == 1 and fold(c.text) not in known
        ]
        return listed + [Answer(text, "next") for text in rare[:_RARE_NAMES_SHOWN]]


def _answers(scale: Scale) -> list[Answer]:
    ordered = [
        Answer(w, "tied" if n else "next") for tier in scale.order for n, w in enumerate(tier)
    ]
    ordered += [Answer(word, "next") for word in scale.unplaced]
    apart = [Answer(word, name) for name in SET_APART[:-1] for word in getattr(scale, name)]
    blank = [Answer("", "unranked")] if ordered and "" not in scale.meanings else []
    return [*ordered, *apart, *blank]


def _numbers(rows: Sequence[int]) -> str:
    return " ".join(map(str, rows))
