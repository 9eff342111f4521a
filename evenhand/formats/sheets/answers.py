"""People, items and rankings as a sheet gives them, gathered into a problem document."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from evenhand.formats.document import check_size
from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.lists import split_absences, split_list
from evenhand.formats.names import fold, read_name
from evenhand.formats.numbers import is_percentage, read_number, read_share, read_whole
from evenhand.formats.options import Options
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.sheets.headings import ordinal
from evenhand.solver.problem import Number

PERSON_DETAILS = ("share", "groups", "cannot", "from", "until", "away")
ITEM_DETAILS = ("count", "categories", "value")

_BARRED = ("x", "×", "✗", "cannot", "can't")
_BLANK = ("", "-", "–", "—")
_MONTH = "(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(rf"\d+[-. ]+{_MONTH}.*|{_MONTH}[-. ]+\d+|\d+([-/.])\d{{1,2}}\1\d+( .*)?")


@dataclass
class Entry:
    """A person or an item."""

    cell: Cell
    spellings: Counter[str] = field(default_factory=Counter)
    details: dict[str, Any] = field(default_factory=dict)
    marks: dict[str, Number] = field(default_factory=dict)
    """A person's rank or score for each item, by its key."""
    barred: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.spellings.most_common(1)[0][0]


class Roll:
    """The people or the items met so far. Spellings that differ only in case are one name."""

    def __init__(self, sort: str, case: str | None) -> None:
        self.entries: dict[str, Entry] = {}
        self._sort, self._case = sort, case

    def key(self, text: str) -> str:
        return text if self._case == "match" else fold(text)

    def mention(self, cell: Cell) -> Entry:
        cell.require_value()
        name = read_name(cell.text)
        entry = self.entries.get(key := self.key(name)) or self.entries.setdefault(key, Entry(cell))
        entry.spellings[name] += 1
        return entry

    def declare(self, cell: Cell) -> Entry:
        """As `mention`, where a name may stand only once."""
        if earlier := self.earlier(cell):
            place = earlier.cell.place
            raise Invalid(f"The {self._sort} {quoted(cell.text)} is listed twice: see {place}.")
        return self.mention(cell)

    def earlier(self, cell: Cell) -> Entry | None:
        """The entry that this cell repeats. Raises `Invalid` if it only may be a repeat."""
        entry = self.entries.get(self.key(cell.text))
        if entry and self._case is None and cell.text not in entry.spellings:
            raise Invalid(
                f"{quoted(cell.text)} differs only in case from {quoted(entry.name)} in "
                f"{entry.cell.place}. Pass --case match for two names, or --case ignore for one."
            )
        return entry


class Answers:
    def __init__(self, options: Options, faults: Faults) -> None:
        self.people, self.items = Roll("person", options.case), Roll("item", options.case)
        self.faults, self.scores = faults, options.scores
        self.in_percent: list[str] = []
        """Those whose share is a percentage."""
        self._given_shares = {fold(name) for name in options.shares}

    def mark(self, person: Entry, item: Entry, cell: Cell, decimal: str | None) -> None:
        """Take a cell that holds a rank or score, bars the item, or is blank."""
        cell.require_value()
        if cell.text.isascii() and cell.text.isdigit() and len(cell.text) < 10:
            self.place(person, item, int(cell.text))
        elif fold(cell.text) in _BARRED:
            person.barred.append(item.name)
        elif cell.text not in _BLANK:
            try:
                number = ordinal(cell.text) or read_number(cell.text, _mark_of(cell, decimal))
            except Invalid:
                what = "score" if self.scores else "rank"
                raise Invalid(f"{quoted(cell.text)} is not a {what}, an x or a blank.") from None
            self.place(person, item, number)

    def place(self, person: Entry, item: Entry, mark: Number) -> None:
        if (key := self.items.key(item.cell.text)) in person.marks:
            raise Invalid(f"{quoted(person.name)} ranks {quoted(item.name)} twice.")
        person.marks[key] = mark

    def detail(self, entry: Entry, meaning: str, cell: Cell, decimal: str | None) -> None:
        """Take a cell that holds one of `PERSON_DETAILS` or `ITEM_DETAILS`."""
        if not cell.text or (meaning == "share" and fold(entry.name) in self._given_shares):
            return
        with self.faults.at(cell.place):
            cell.require_value()
            value = self._detail(meaning, cell, _mark_of(cell, decimal))
            if entry.details.setdefault(meaning, value) != value:
                raise Invalid(f"{quoted(entry.name)} already has another {meaning}.")
            if meaning == "share" and is_percentage(cell.text):
                self.in_percent.append(entry.name)

    def _detail(self, meaning: str, cell: Cell, decimal: str | None) -> Any:
        if meaning == "share":
            return self._share(cell, decimal)
        if meaning == "count":
            return read_whole(cell.text, 1, decimal)
        if meaning == "value":
            return read_number(cell.text, decimal)
        if meaning == "away":
            return split_absences(cell.text)
        return cell.text[:10] if meaning in ("from", "until") else split_list(cell.text)

    def _share(self, cell: Cell, decimal: str | None) -> Fraction:
        if cell.type == "date" or _DATE.fullmatch(fold(cell.text)):
            raise Invalid(
                f"The share {quoted(cell.text)} is a date: spreadsheets turn 1/3 into one. Format "
                "the cell as text and type it again, or pass --share NAME=1/3."
            )
        share = read_share(cell.text, decimal)
        simple = share.limit_denominator(1000)
        if cell.type == "number" and simple != share and abs(simple - share) * 10**14 < share:
            self.faults.warn(cell.place, f"The share {cell.text} was read as {simple}.")
            return simple
        return share

    def document(self) -> dict[str, Any]:
        people, items = self.people.entries.values(), self.items.entries
        check_size(len(people), len(items))
        self._check_missing_shares()
        self.faults.raise_any()
        names = {key: item.name for key, item in items.items()}
        return {
            "items": [{"name": item.name, **item.details} for item in items.values()],
            "people": [self._person(person, names) for person in people],
        }

    def _check_missing_shares(self) -> None:
        people = self.people.entries.values()
        stated = [person.details["share"] for person in people if "share" in person.details]
        of_a_whole = any(0 < share < 1 for share in stated)
        for person in people if stated else ():
            if "share" not in person.details and fold(person.name) not in self._given_shares:
                place, missing = person.cell.place, f"{quoted(person.name)} has no share"
                if of_a_whole:
                    self.faults.add(place, f"{missing}. Fill it in, or pass --share NAME=1/4.")
                else:
                    self.faults.warn(place, f"{missing}, so it was taken as 1.")

    def _person(self, person: Entry, names: dict[str, str]) -> dict[str, Any]:
        tiers = defaultdict(list)
        for key, mark in person.marks.items():
            tiers[mark].append(names[key])
        return {
            "name": person.name,
            **person.details,
            "ranking": [tiers[mark] for mark in sorted(tiers, reverse=self.scores)],
            "cannot": person.barred + person.details.get("cannot", []),
        }


def _mark_of(cell: Cell, decimal: str | None) -> str | None:
    return "." if cell.type == "number" else decimal
