"""The problem document, read and checked. Every other format is turned into one first."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import Fields, one_of, read_date, read_list, read_mapping
from evenhand.formats.names import Names, fold, read_name, read_text
from evenhand.formats.numbers import is_percentage, read_number, read_share, read_whole
from evenhand.solver import limits
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import listed
from evenhand.solver.problem import (
    REST,
    Absence,
    Item,
    Kind,
    Number,
    Objective,
    Person,
    Problem,
    Quota,
    Schedule,
    Sense,
    Tier,
)

_PROBLEM = ("title", "kind", "items", "people", "objective", "quotas", "seed", "schedule")
_ITEM = ("name", "count", "categories", "value")
_PERSON = ("name", "share", "ranking", "cannot", "groups", "away", "from", "until")
_IS_APART = re.compile(r"^(kind|title)|\.(share|ranking|groups|away|from|until|count|value)\b")


def read_document(data: object, kind: str | None = None, case: str | None = "match") -> Problem:
    """The problem in a parsed document. Raises `BadInput` with every fault in it."""
    return read_noting_percentages(data, kind, case)[0]


def read_noting_percentages(
    data: object, kind: str | None, case: str | None
) -> tuple[Problem, list[str]]:
    """As `read_document`, with the names of those whose share is written as a percentage."""
    if not isinstance(data, dict):
        raise BadInput.at("document", f"A problem document is an object, not {quoted(data)}.")
    reader = _Reader(case)
    return reader.problem(data if kind is None else {**data, "kind": kind}), reader.in_percent


def check_size(people: int, copies: int) -> None:
    """Refuse a problem that passes a limit, before any work is spent on it."""
    for place, size, most, what in (
        ("people", people, limits.MAX_PEOPLE, "people"),
        ("items", copies, limits.MAX_COPIES, "items, with copies counted"),
        ("document", people * copies, limits.MAX_PEOPLE_TIMES_COPIES, "people × items"),
    ):
        if size > most:
            raise BadInput.at(place, f"The limit is {most:,} {what}, and this has {size:,}.")


class _Reader:
    def __init__(self, case: str | None) -> None:
        self.faults = Faults()
        self.items, self.people = Names("item", case=case), Names("person", case=case)
        self.categories, self.groups = Names("category"), Names("group")
        self.case = case
        self.in_percent: list[str] = []

    def problem(self, data: dict[str, Any]) -> Problem:
        fields = Fields(data, "", _PROBLEM, self.faults)
        if "kind" not in fields:
            self.faults.add("kind", 'Say whether these are "chores" or "goods" (--kind).')
        kind = fields.get("kind", one_of(Kind), Kind.CHORES)
        everyone, everything = fields.get("people", read_list, None), fields.raw("items")
        check_size(len(everyone or ()), len(everything) if isinstance(everything, list) else 0)
        for name, sort in (("items", "item"), ("people", "person")):
            if fields.raw(name) in (None, [], ()):
                self.faults.add(name, f"A problem needs at least one {sort}.")

        items = tuple(self.item(*entry) for entry in fields.entries("items"))
        check_size(len(everyone or ()), sum(item.count for item in items))
        people = tuple(self.person(f"people[{n}]", p) for n, p in enumerate(everyone or ()))
        self.check_shares([person.share for person in people])
        problem = Problem(
            kind=kind,
            items=items,
            people=people,
            title=fields.get("title", read_text, ""),
            objective=fields.get("objective", partial(self.objective, people), None),
            quotas=tuple(self.quota(*entry) for entry in fields.entries("quotas")),
            seed=fields.get("seed", read_text, ""),
            schedule=fields.get("schedule", self.schedule, None),
        )
        self.faults.raise_any()
        return problem

    def item(self, place: str, value: object) -> Item:
        if not isinstance(value, dict):
            with self.faults.at(place):
                return Item(self.item_name(value))
            return Item("")
        fields = Fields(value, place, _ITEM, self.faults)
        appraisal = fields.get("value", read_number, None)
        return Item(
            name=fields.need("name", self.item_name, ""),
            count=fields.get("count", partial(read_whole, least=1), 1),
            categories=fields.each("categories", partial(self.label, self.categories)),
            value=None if appraisal is None else Decimal(appraisal),
        )

    def item_name(self, value: object) -> str:
        if read_name(value) == REST:
            raise Invalid('"*" cannot name an item: in a ranking it stands for all the rest.')
        return self.items.declare(value)

    def label(self, known: Names, value: object) -> str:
        """A category or group, which exists by being used."""
        name = read_name(value)
        same = name in known.exact or (self.case != "match" and known.knows(name))
        return known.resolve(name) if same else known.declare(name)

    def person(self, place: str, value: object) -> Person:
        fields = Fields(
            {"name": value} if isinstance(value, str) else value, place, _PERSON, self.faults
        )
        first, last = fields.get("from", read_date, None), fields.get("until", read_date, None)
        self.check_order(place, first, last)
        name = fields.need("name", self.people.declare, "")
        if is_percentage(fields.raw("share")):
            self.in_percent.append(name)
        return Person(
            name=name,
            share=fields.get("share", read_share, Fraction(1)),
            ranking=self.ranking(f"{place}.ranking", fields.get("ranking", read_list, [])),
            cannot=fields.each("cannot", self.items.resolve),
            groups=fields.each("groups", partial(self.label, self.groups)),
            away=tuple(self.absence(*entry) for entry in fields.entries("away")),
            first_day=first,
            last_day=last,
        )

    def ranking(self, place: str, entries: list[Any]) -> tuple[Tier, ...]:
        # A long ranking is mostly a plain list of names, which needs no look at each entry.
        with suppress(KeyError, TypeError):
            strict = tuple(map(self.items.exact.__getitem__, entries))
            if len(set(strict)) == len(strict):
                return strict
        unused = {REST: REST, **self.items.exact}

        def take(value: Any, *path: int) -> str | None:
            if type(value) is str and (name := unused.pop(value, None)):
                return name
            with self.faults.at(place + "".join(f"[{position}]" for position in path)):
                name = REST if read_name(value) == REST else self.items.resolve(value)
                if name not in unused:
                    raise Invalid(f"{quoted(name)} is ranked twice.")
                return unused.pop(name)
            return None

        tiers: list[Tier | None] = []
        for position, entry in enumerate(entries):
            if isinstance(entry, list | tuple):
                tied = tuple(filter(None, (take(v, position, n) for n, v in enumerate(entry))))
                tiers.append(REST if REST in tied else tied[0] if len(tied) == 1 else tied)
            else:
                tiers.append(take(entry, position))
        return tuple(filter(None, tiers))

    def absence(self, place: str, value: object) -> Absence:
        fields = Fields(value, place, ("from", "until"), self.faults)
        first, last = (
            fields.need("from", read_date, date.min),
            fields.need("until", read_date, date.max),
        )
        self.check_order(place, first, last)
        return Absence(first, last)

    def check_order(self, place: str, first: date | None, last: date | None) -> None:
        if first and last and last < first:
            self.faults.add(
                f"{place}.until", f"The last day, {last}, is before the first, {first}."
            )

    def check_shares(self, shares: Sequence[Fraction]) -> None:
        if shares and not any(shares):
            self.faults.add("people", "Every share is zero. Someone must have a share above zero.")
        common, too_long = 1, 10**limits.MAX_WEIGHT_DIGITS
        for share in shares:
            common = math.lcm(common, share.denominator)
            if max(common, common * share) >= too_long:
                limit = f"{limits.MAX_WEIGHT_DIGITS:,} digits"
                self.faults.add("people", f"The shares' common denominator passes {limit}.")
                return

    def objective(self, people: Sequence[Person], value: object) -> Objective:
        fields = Fields(value, "objective", ("sense", "default", "values"), self.faults)
        values: dict[str, dict[str, Number]] = {}
        rows: Mapping[object, object] = fields.get("values", read_mapping, {})
        for key, row in rows.items():
            place = f"objective.values[{quoted(key)}]"
            with self.faults.at(place):
                if (name := self.people.resolve(key)) in values:
                    raise Invalid(f"{quoted(name)} is given twice.")
                values[name] = self.values(place, row)
        # After a fault in a name or a value, a list of missing values would only repeat it.
        if "default" not in fields and all(
            map(_IS_APART.search, (f.place for f in self.faults.errors))
        ):
            for person in people:
                settled = {*values.get(person.name, ()), *person.cannot}
                if person.share and len(settled) < len(self.items.exact):
                    missing = listed([name for name in self.items.exact if name not in settled])
                    place = f"objective.values[{quoted(person.name)}]"
                    self.faults.add(place, f"No value for {missing}. Add them, or a default.")
        sense = fields.get("sense", _read_sense, Sense.MIN)
        return Objective(sense, fields.get("default", read_number, None), values)

    def values(self, place: str, row: object) -> dict[str, Number]:
        values: dict[str, Number] = {}
        known = self.items.exact
        for key, number in read_mapping(row).items():
            if (
                type(number) is int
                and -(2**62) < number < 2**62
                and key in known
                and key not in values
            ):
                values[known[key]] = number
                continue
            with self.faults.at(f"{place}[{quoted(key)}]"):
                if (name := self.items.resolve(key)) in values:
                    raise Invalid(f"{quoted(name)} is given twice.")
                values[name] = read_number(number)
        return values

    def quota(self, place: str, value: object) -> Quota:
        fields = Fields(value, place, ("category", "group", "min", "max"), self.faults)
        quota = Quota(
            category=fields.get("category", self.categories.resolve, None),
            group=fields.get("group", self.groups.resolve, None),
            min=fields.get("min", partial(read_whole, least=0), None),
            max=fields.get("max", partial(read_whole, least=0), None),
        )
        if "min" not in fields and "max" not in fields:
            self.faults.add(place, "A quota needs a min, a max or both.")
        elif quota.max is not None and (quota.min or 0) > quota.max:
            self.faults.add(place, f"The min, {quota.min}, is above the max, {quota.max}.")
        return quota

    def schedule(self, value: object) -> Schedule | None:
        from evenhand.formats.schedule import (
            read_schedule,  # dateutil is of no use to most problems.
        )

        return read_schedule(value, self.faults)


def _read_sense(value: object) -> Sense:
    word = fold(read_name(value))
    spelt_out = word[3:] in ("imise", "imize", "imum")
    return one_of(Sense)(word[:3] if spelt_out else value)
