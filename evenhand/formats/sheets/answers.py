"""People, items and rankings as a sheet gives them, gathered into a problem document."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.formats.amounts import read_balance
from evenhand.formats.document import check_size
from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import read_flag
from evenhand.formats.lists import split_absences, split_list
from evenhand.formats.names import fold, read_name
from evenhand.formats.numbers import is_percentage, read_number, read_share, read_whole
from evenhand.formats.options import Options
from evenhand.formats.sheets.cells import Cell, Codes
from evenhand.formats.vocabulary.dates import Hours
from evenhand.solver.problem import REST

PERSON_DETAILS = ("share", "groups", "cannot", "from", "until", "away", "carried", "max_payment")
ITEM_DETAILS = ("count", "categories", "value", "effort", "to", "note")
LISTED_ITEM_DETAILS = (*ITEM_DETAILS, "for", "min", "max", "distinct", "sell", "sold_for")
"""In a list of items. Beside a grid's answers, Max is more likely a person."""

_AMOUNTS = ("value", "sold_for", "share", "carried")

# A person puts each item at a level, where a lower one is more wanted. These are no ranks.
SILENT = -1
INDIFFERENT, AVOIDED, BARRED = range(10**8, 10**8 + 3)

_MONTH = "(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(rf"\d+[-. ]+{_MONTH}.*|{_MONTH}[-. ]+\d+|\d+([-/.])\d{{1,2}}\1\d+( .*)?")


@dataclass(eq=False)
class Named:
    """A person or an item."""

    cell: Cell
    position: int
    spellings: Counter[str] = field(default_factory=Counter)
    details: dict[str, Any] = field(default_factory=dict)
    """As the problem document has them."""
    marks: list[tuple[Codes, Codes]] = field(default_factory=list)
    """Positions of items, with the level at which this person puts each."""
    unsaid: int = SILENT
    """The level of every item that has no mark."""
    indifferent: bool = False
    address: str = ""
    hours: Hours | None = None
    """Of a duty, where its name or a key says them."""

    @property
    def name(self) -> str:
        return self.spellings.most_common(1)[0][0]

    def in_order(self) -> tuple[Codes, Codes]:
        """The marks, from the most wanted."""
        nothing = np.empty(0, dtype=np.int32)
        items, levels = (
            np.concatenate(p) for p in zip((nothing, nothing), *self.marks, strict=True)
        )
        # Sorting these numbers is a stable sort of the levels, and several times as quick as one.
        keys = np.sort(levels.astype(np.int64) << 32 | np.arange(len(levels)))
        order = keys[np.count_nonzero(levels == SILENT) :] & 0xFFFFFFFF
        return items[order], levels[order]


class Roll:
    """The people or the items met so far. Spellings that differ only in case are one name."""

    def __init__(self, sort: str, case: str | None) -> None:
        self.entries: dict[str, Named] = {}
        self._sort, self._case = sort, case

    def __contains__(self, text: object) -> bool:
        return bool(self.entries) and self.key(str(text)) in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def key(self, text: str) -> str:
        return text if self._case == "match" else fold(text)

    def mention(self, cell: Cell, times: int = 1) -> Named:
        cell.require_value()
        name = read_name(cell.text)
        if (entry := self.entries.get(key := self.key(name))) is None:
            entry = self.entries[key] = Named(cell, len(self.entries))
        entry.spellings[name] += times
        return entry

    def take(self, cell: Cell, listed: set[str]) -> Named:
        """As `declare`, except that each of the `listed` keys may stand once more."""
        if (key := self.key(cell.text)) not in listed and not cell.merged:
            return self.declare(cell)
        listed.discard(key)
        return self.mention(cell)

    def declare(self, cell: Cell) -> Named:
        """As `mention`, where a name may stand only once."""
        if earlier := self.earlier(cell):
            place = earlier.cell.place
            raise Invalid(f"The {self._sort} {quoted(cell.text)} is listed twice: see {place}.")
        return self.mention(cell)

    def earlier(self, cell: Cell) -> Named | None:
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
        self.faults = faults
        self.in_percent: list[str] = []
        """Those whose share is a percentage."""
        self._given_shares = {fold(name) for name in options.shares}

    def detail(self, entry: Named, meaning: str, cell: Cell, decimal: str | None) -> None:
        """Take a cell that holds one of `PERSON_DETAILS` or `ITEM_DETAILS`."""
        if not cell.text or (meaning == "share" and fold(entry.name) in self._given_shares):
            return
        with self.faults.at(cell.place):
            cell.require_value()
            if cell.merged and meaning in _AMOUNTS and meaning not in entry.details:
                raise Invalid(
                    f"This {meaning} is merged over several rows. Is it that of each, or of them "
                    f"all together? Unmerge it, and give {quoted(entry.name)} its own."
                )
            value = self._detail(meaning, cell, _mark_of(cell, decimal))
            if meaning == "note" and entry.details.get(meaning, value) != value:
                entry.details[meaning] += f"; {value}"
            elif entry.details.setdefault(meaning, value) != value:
                raise Invalid(f"{quoted(entry.name)} already has another {meaning}.")
            if meaning == "share" and is_percentage(cell.text):
                self.in_percent.append(entry.name)

    def _detail(self, meaning: str, cell: Cell, decimal: str | None) -> Any:
        if meaning == "share":
            return self._share(cell, decimal)
        if meaning in ("count", "min", "max"):
            return read_whole(cell.text, 0, decimal)
        if meaning in ("distinct", "sell"):
            return fold(cell.text) in ("x", "y") or (
                fold(cell.text) != "n" and read_flag(cell.text)
            )
        if meaning == "carried" and "/" in cell.text:
            return read_balance(cell.text)
        if meaning in ("value", "effort", "carried", "max_payment", "sold_for"):
            return read_number(cell.text, decimal)
        if meaning in ("note", "for"):
            return cell.text
        if meaning == "to" and cell.text in self.people:
            return [cell.text]
        if meaning == "away":
            return split_absences(cell.text)
        return cell.text[:10] if meaning in ("from", "until") else split_list(cell.text)

    def _share(self, cell: Cell, decimal: str | None) -> Fraction:
        if cell.type == "date" or _DATE.fullmatch(fold(cell.text)):
            raise Invalid(
                f"The share {quoted(cell.text)} is a date: spreadsheets turn 1/3 into one. Format "
                "the cell as text and type it again. Pass --share NAME=1/3 to give it here instead."
            )
        share = read_share(cell.text, decimal)
        simple = share.limit_denominator(1000)
        if cell.type == "number" and simple != share and abs(simple - share) * 10**14 < share:
            self.faults.warn(cell.place, f"The share {cell.text} was read as {simple}.")
            return simple
        return share

    def document(self) -> dict[str, Any]:
        people, items = self.people.entries.values(), self.items.entries.values()
        check_size(len(people), len(items))
        self._check_missing_shares()
        self.faults.raise_any()
        names = np.array([item.name for item in items], dtype=object)
        return {
            "items": [{"name": item.name, **item.details} for item in items],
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
                    self.faults.add(place, f"{missing}. Pass --share NAME=1/4, or fill it in.")
                else:
                    self.faults.warn(place, f"{missing}, so it was taken as 1.")

    def _person(self, person: Named, names: NDArray[np.object_]) -> dict[str, Any]:
        items, levels = person.in_order()
        able = levels.searchsorted(BARRED)
        barred, items, levels = names.take(items[able:]).tolist(), items[:able], levels[:able]
        if np.bincount(items).max(initial=0) > 1:
            items, levels = self._first_places(person, items, levels, names)
        unsaid = person.unsaid if SILENT < person.unsaid < INDIFFERENT else INDIFFERENT
        ranked, unavoided = levels.searchsorted([unsaid, unsaid + 1])
        ranking = _tiers(names.take(items[:ranked]).tolist(), levels[:ranked])
        avoided = _tiers(names.take(items[unavoided:]).tolist(), levels[unavoided:])
        if avoided or ((person.indifferent or unavoided > ranked) and not ranking):
            ranking += [REST, *avoided]
        return {
            "name": person.name,
            **person.details,
            "ranking": ranking,
            "cannot": barred + person.details.get("cannot", []),
        }

    def _first_places(
        self, person: Named, items: Codes, levels: Codes, names: NDArray[np.object_]
    ) -> tuple[Codes, Codes]:
        twice = quoted(names[np.bincount(items).argmax()])
        told = f"{quoted(person.name)} gives {twice} more than once. Its best place counts."
        self.faults.warn(person.cell.place, told)
        first = np.sort(np.unique(items, return_index=True)[1])
        return items[first], levels[first]


def _tiers(names: list[str], levels: Codes) -> list[Any]:
    starts = np.flatnonzero(np.diff(levels, prepend=SILENT))
    if len(starts) == len(names):
        return names
    return [names[start:end] for start, end in pairwise([*starts.tolist(), len(names)])]


def _mark_of(cell: Cell, decimal: str | None) -> str | None:
    return "." if cell.type == "number" else decimal
