"""The problem document, read and checked. Every other format is turned into one first."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice
from typing import Any

from evenhand.formats.amounts import read_balance, read_currency, read_effort, read_money
from evenhand.formats.document_out import write_schedule
from evenhand.formats.faults import MAX_FAULTS, Faults, Invalid, quoted
from evenhand.formats.fields import Fields, one_of, read_flag, read_list
from evenhand.formats.names import Names, read_name, read_text
from evenhand.formats.numbers import is_percentage, read_number, read_share, read_whole
from evenhand.formats.objective import ObjectiveReader
from evenhand.formats.roster.consistency import inconsistencies
from evenhand.formats.roster.days import (
    NO_PLACES,
    first_and_last,
    read_days,
    read_places,
    read_whens,
)
from evenhand.formats.roster.pins import pin_faults
from evenhand.formats.roster.rules import RuleReader
from evenhand.formats.roster.steering import SteeringReader
from evenhand.formats.schedule import read_schedule
from evenhand.solver import limits
from evenhand.solver.dates import Pin, Schedule
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import listed
from evenhand.solver.problem import (
    REST,
    Debt,
    EffortUnit,
    Item,
    Kind,
    Penalties,
    Person,
    Problem,
    Quota,
    Tier,
    Unwanted,
)
from evenhand.solver.roster.rules.base import Rule

_PROBLEM = (
    *("title", "kind", "items", "people", "objective", "quotas", "seed"),
    *("schedule", "rules", "effort_unit", "cash", "currency", "unwanted"),
    *("even", "pins", "weights", "debts", "each"),
)
_ITEM = (
    *("name", "count", "categories", "value", "effort", "when", "to", "note"),
    *("for", "min", "max", "distinct", "sell", "sold_for"),
)
_PERSON = (
    *("name", "share", "ranking", "cannot", "groups"),
    *("away", "unavailable", "from", "until", "carried", "max_payment", "wishes"),
)


def read_document(data: object, kind: str | None = None, case: str | None = "match") -> Problem:
    """The problem in a parsed document. Raises `BadInput` with every fault in it."""
    return read_noting_percentages(data, kind, case)[0]


def read_noting_percentages(
    data: object,
    kind: str | None,
    case: str | None,
    kept: Schedule | None = None,
    pins: Collection[Pin] = (),
) -> tuple[Problem, list[str]]:
    """As `read_document`, with the names of those whose share is written as a percentage.

    `kept` and `pins` are the schedule and the pins of the stored problem that this one replaces.
    Sent back unchanged, they are taken as `read_stored` takes them.
    """
    stated = data.get("schedule") if isinstance(data, dict) else None
    unchanged = (
        kept
        and isinstance(stated, dict)
        and write_schedule(replace(kept, breaks=())).items() <= stated.items()
    )
    reader = _Reader(case, stored=bool(unchanged))
    problem = check_consistent(reader.problem(data, kind))
    if faults := list(islice(pin_faults(problem, set(pins)), MAX_FAULTS)):
        raise BadInput(faults)
    return problem, reader.in_percent


def read_stored(data: object) -> Problem:
    """The problem in a document that was accepted once, and so must still open.

    Its schedule may have a rule that RFC 5545 forbids, and its fields may contradict each other.
    """
    return _Reader("match", stored=True).problem(data, None)


def read_edited(data: object) -> Problem:
    """As `read_document`, for a stored document with edits to anything but its schedule."""
    return check_consistent(read_stored(data))


def check_consistent(problem: Problem) -> Problem:
    """The problem, or `BadInput` if its fields contradict each other."""
    if faults := list(islice(inconsistencies(problem), MAX_FAULTS)):
        raise BadInput(faults)
    return problem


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
    def __init__(self, case: str | None, *, stored: bool) -> None:
        self.stored = stored
        self.faults = Faults()
        self.items, self.people = Names("item", case=case), Names("person", case=case)
        self.categories, self.groups = Names("category"), Names("group")
        self.case = case
        self.in_percent: list[str] = []
        self.given: dict[str, Fields] = {}
        """The items with a `to`, which can be read only once the people are known."""
        self.reserved: dict[str, Fields] = {}
        """Likewise those with a `for`."""

    @cached_property
    def steering(self) -> SteeringReader:
        """Only once the items are read."""
        what = Names("item or category", [*self.items.exact, *self.categories.exact])
        return SteeringReader(self.people, self.items, what, self.faults)

    def problem(self, data: object, given_kind: str | None) -> Problem:
        if not isinstance(data, dict):
            raise BadInput.at("document", f"A problem document is an object, not {quoted(data)}.")
        fields = Fields(
            data if given_kind is None else {**data, "kind": given_kind}, "", _PROBLEM, self.faults
        )
        if "kind" not in fields:
            self.faults.add("kind", 'Say whether these are "chores" or "goods" (--kind).')
        kind = fields.get("kind", one_of(Kind), Kind.CHORES)
        everyone, everything = fields.get("people", read_list, None), fields.raw("items")
        check_size(len(everyone or ()), len(everything) if isinstance(everything, list) else 0)
        for name, sort in (("items", "item"), ("people", "person")):
            if fields.raw(name) in (None, [], ()):
                self.faults.add(name, f"Add at least one {sort}.")

        items = tuple(self.item(*entry) for entry in fields.entries("items"))
        check_size(len(everyone or ()), sum(item.count for item in items))
        people = tuple(self.person(f"people[{n}]", p) for n, p in enumerate(everyone or ()))
        self.check_efforts(items)
        self.check_shares([person.share for person in people])
        valued = ObjectiveReader(self.people, self.items, self.given, self.faults)
        problem = Problem(
            kind=kind,
            items=tuple(map(self.with_takers, items)),
            people=people,
            title=fields.get("title", read_text, ""),
            objective=fields.get("objective", partial(valued.objective, people), None),
            quotas=tuple(self.quota(*entry) for entry in fields.entries("quotas")),
            seed=fields.get("seed", read_text, ""),
            schedule=fields.get(
                "schedule", partial(read_schedule, faults=self.faults, stored=self.stored), None
            ),
            rules=self.rules(fields),
            effort_unit=fields.get("effort_unit", one_of(EffortUnit), None),
            cash=fields.get("cash", read_money, None),
            currency=fields.get("currency", partial(read_currency, stored=self.stored), None),
            unwanted=fields.get("unwanted", one_of(Unwanted), None),
            even=self.steering.tallies(fields) if "even" in fields else (),
            pins=tuple(self.steering.pin(*e) for e in fields.entries("pins", limits.MAX_PINS)),
            penalties=fields.get(
                "weights", lambda value: self.steering.penalties(value), Penalties()
            ),
            debts=tuple(self.debt(*entry) for entry in fields.entries("debts")),
            each=fields.get("each", partial(read_whole, least=1), None),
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
        price = fields.get("sold_for", read_number, None)
        name = fields.need("name", self.item_name, "")
        effort = fields.get("effort", read_effort, None)
        if "to" in fields:
            self.given[name] = fields
        if "for" in fields:
            self.reserved[name] = fields
        least, count, most = read_places(fields)
        if count == 0 and "max" not in fields:
            self.faults.add(fields.place_of("count"), NO_PLACES)
        return Item(
            name=name,
            count=1 if count is None else count,
            categories=fields.each("categories", partial(self.label, self.categories)),
            value=None if appraisal is None else Decimal(appraisal),
            effort=effort or (1 if "effort" in fields else None),  # A faulty one is not missing.
            when=read_whens(fields),
            note=fields.get("note", partial(read_text, longest=limits.MAX_NOTE_LENGTH), ""),
            least=least,
            most=most,
            distinct=fields.get("distinct", read_flag, False),
            sell=fields.get("sell", read_flag, False),
            sold_for=None if price is None else Decimal(price),
        )

    def with_takers(self, item: Item) -> Item:
        if fields := self.reserved.get(item.name):
            # A receipt's document has only one person's groups.
            read = partial(self.label, self.groups) if self.stored else self.groups.resolve
            item = replace(item, group=fields.get("for", read, None))
        if (fields := self.given.get(item.name)) is None:
            return item
        if not isinstance(fields.raw("to"), list | tuple):
            return replace(item, to=(fields.need("to", self.people.resolve, ""),))
        turns = []
        for place, name in fields.entries("to"):
            with self.faults.at(place):
                turns.append(self.people.resolve(name))
        return replace(item, to=tuple(turns))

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
        first, last = first_and_last(fields)
        name = fields.need("name", self.people.declare, "")
        if is_percentage(fields.raw("share")):
            self.in_percent.append(name)
        return Person(
            name=name,
            share=fields.get("share", read_share, Fraction(1)),
            ranking=self.ranking(f"{place}.ranking", fields.get("ranking", read_list, [])),
            cannot=self.barred(fields),
            groups=fields.each("groups", partial(self.label, self.groups)),
            away=tuple(read_days(*entry, self.faults) for entry in fields.entries("away")),
            first_day=first,
            last_day=last,
            unavailable=tuple(self.steering.unavailable(*e) for e in fields.entries("unavailable")),
            carried=fields.get("carried", read_balance, Fraction(0)),
            max_payment=fields.get("max_payment", read_money, None),
            wishes=tuple(self.steering.wish(*entry) for entry in fields.entries("wishes")),
        )

    def ranking(self, place: str, entries: list[Any]) -> tuple[Tier, ...]:
        # A long ranking is mostly a plain list of names, which needs no look at each entry.
        with suppress(KeyError, TypeError):
            strict = tuple(map(self.items.exact.__getitem__, entries))
            if len(set(strict)) == len(strict):
                return strict
        if (tied_only := self.plain_ties(entries)) is not None:
            return tied_only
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

    def plain_ties(self, entries: list[Any]) -> tuple[Tier, ...] | None:
        """Likewise for lists of names that are spelt exactly, and each given once."""
        if not all(type(entry) is list for entry in entries):
            return None
        with suppress(KeyError, TypeError):
            ties = [tuple(map(self.items.exact.__getitem__, entry)) for entry in entries]
            if len(set().union(*ties)) == sum(map(len, ties)):
                return tuple(tied if len(tied) > 1 else tied[0] for tied in ties if tied)
        return None

    def barred(self, person: Fields) -> tuple[str, ...]:
        if type(names := person.raw("cannot")) is list:
            with suppress(KeyError, TypeError):
                return tuple(dict.fromkeys(map(self.items.exact.__getitem__, names)))
        return person.each("cannot", self.items.resolve)

    def debt(self, place: str, value: object) -> Debt:
        fields = Fields(value, place, ("name", "amount"), self.faults)
        return Debt(
            fields.need("name", read_name, ""), fields.need("amount", read_money, Decimal())
        )

    def rules(self, fields: Fields) -> tuple[Rule, ...]:
        entries = list(fields.entries("rules"))
        if len(entries) > limits.MAX_RULES:
            message = f"The limit is {limits.MAX_RULES:,} rules, and this has {len(entries):,}."
            raise BadInput.at("rules", message)
        if not entries:
            return ()
        who = Names("person or group", [*self.people.exact, *self.groups.exact])
        reader = RuleReader(self.people, self.groups, who, self.steering.what, self.faults)
        return tuple(filter(None, (reader.rule(*entry) for entry in entries)))

    def check_efforts(self, items: Sequence[Item]) -> None:
        lacking = [n for n, item in enumerate(items) if item.effort is None]
        if 0 < len(lacking) < len(items):
            names = listed([items[n].name for n in lacking])
            message = f"Give every item an effort, or none. There is none for {names}."
            self.faults.add(f"items[{lacking[0]}].effort", message)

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
