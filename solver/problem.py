"""A problem: who shares what, and how each of them ranks it.

The dataclasses say in names what a problem document says, so a problem is edited with
`dataclasses.replace`. The cached properties restate it in arrays, indexed by the positions of
people and items. Nothing here validates: `formats.document` does that for all outside input.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.dates import Days as Days
from evenhand.solver.dates import Pin, Tally, Wish
from evenhand.solver.dates import Schedule as Schedule
from evenhand.solver.dates import When as When
from evenhand.solver.ties import Ties
from evenhand.solver.values import Values

if TYPE_CHECKING:
    from evenhand.solver.roster.rules.base import Rule

REST: Final = "*"
"""In a ranking, the tier of every item that the ranking does not name."""

Tier: TypeAlias = str | tuple[str, ...]
"""One item's name, several tied names, or `REST`."""

Number: TypeAlias = int | Decimal

Amount: TypeAlias = int | Fraction
"""Copies, or effort."""

Owners: TypeAlias = tuple[int, ...]
"""An allocation: for each copy, in the order of the items, the position of its person."""

NOBODY: Final = -1
"""In `Owners`, a place that is left unfilled or a duty that is open."""


def plain(amount: Amount) -> int | float:
    """A sum of efforts as a JSON number. They have few enough decimals to read back exactly."""
    return int(amount) if amount.denominator == 1 else float(amount)


class Kind(StrEnum):
    CHORES = "chores"
    GOODS = "goods"


class Guarantee(StrEnum):
    BALANCED = "balanced"
    PROP1 = "prop1"
    NONE = "none"
    """For optimising a roster where contracts set the hours. Such a result is never called fair."""


class Sense(StrEnum):
    MIN = "min"
    MAX = "max"


class EffortUnit(StrEnum):
    MINUTES = "minutes"
    HOURS = "hours"
    POINTS = "points"


class Unwanted(StrEnum):
    """What becomes of an item that no ranking names."""

    SELL = "sell"
    DONATE = "donate"


@dataclass(frozen=True)
class Places:
    """`least` are filled before any other, `count` are wanted, and up to `most` may be used."""

    least: int
    count: int
    most: int


@dataclass(frozen=True)
class Item:
    name: str
    count: int = 1
    categories: tuple[str, ...] = ()
    value: Decimal | None = None
    """The appraisal of one copy, in money."""
    effort: Number | None = None
    """The weight of one copy. Every item has one, or none does and each weighs 1."""
    when: tuple[When, ...] = ()
    to: tuple[str, ...] = ()
    """Whose it always is or, with several names, the order of their turns."""
    note: str = ""
    group: str | None = None
    """The document's `for`: only they take it, and it falls due only to them."""
    least: int | None = None
    most: int | None = None
    distinct: bool = False
    """Whether nobody may have two of its copies."""
    sell: bool = False
    """Whether it is sold, whoever wants it."""
    sold_for: Decimal | None = None
    """What the sale of one copy fetched, which replaces its value."""

    def is_among(self, names: Sequence[str]) -> bool:
        """Whether these items and categories include it. Naming none includes every item."""
        return not names or self.name in names or any(c in names for c in self.categories)

    def places(self, when: When | None = None) -> Places:
        """Of each occurrence. The item's own `least` and `most` give way to a `when`'s count."""
        when = when or When()
        count = self.count if when.count is None else when.count
        least = self.least if when.least is None else when.least
        most = self.most if when.most is None else when.most
        return Places(min(least or 0, count), count, max(most or 0, count))


@dataclass(frozen=True)
class Person:
    name: str
    share: Fraction = Fraction(1)
    """As stated; `Problem.shares` are the ones that sum to 1."""
    ranking: tuple[Tier, ...] = ()
    """Most wanted first, for goods and chores alike."""
    cannot: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    away: tuple[Days, ...] = ()
    """Days on which they get no duty, and none falls due to them."""
    first_day: date | None = None
    last_day: date | None = None
    unavailable: tuple[Days, ...] = ()
    """Days on which they get no duty, but still owe their share."""
    carried: Fraction = Fraction(0)
    """An opening balance, in effort. Above zero, they have done more than their share."""
    max_payment: Decimal | None = None
    """The most that they will pay from their own pocket."""
    wishes: tuple[Wish, ...] = ()

    def is_among(self, names: Sequence[str]) -> bool:
        """Whether these people and groups include them. Naming none includes everyone."""
        return not names or self.name in names or any(group in names for group in self.groups)

    def with_items(self, names: Mapping[str, str]) -> Person:
        """This person with their items under new names, and without any item that has none."""

        def kept(items: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(names[item] for item in items if item in names)

        ranking: list[Tier] = []
        for tier in self.ranking:
            if tier == REST:
                ranking.append(REST)
            elif tied := kept((tier,) if isinstance(tier, str) else tier):
                ranking.append(tied if len(tied) > 1 else tied[0])
        return replace(self, ranking=tuple(ranking), cannot=kept(self.cannot))


@dataclass(frozen=True)
class Objective:
    """A value for each person and copy of an item, whose sum `optimise` makes least or most."""

    sense: Sense = Sense.MIN
    default: Number | None = None
    values: Mapping[str, Mapping[str, Number]] = field(default_factory=dict)


@dataclass(frozen=True)
class Quota:
    """Bounds on the copies that each person holds or, with `group`, that a group holds together.

    Only items in `category` count, where one is given.
    """

    category: str | None = None
    group: str | None = None
    min: int | None = None
    max: int | None = None


@dataclass(frozen=True)
class Debt:
    """What an estate owes, before anything is divided."""

    name: str
    amount: Decimal


@dataclass(frozen=True)
class Penalties:
    """The document's `weights`: what an open place and an extra one cost under `optimise`."""

    open: Number = 100
    extra: Number = 1


@dataclass(frozen=True)
class Problem:
    kind: Kind
    items: tuple[Item, ...]
    people: tuple[Person, ...]
    title: str = ""
    objective: Objective | None = None
    quotas: tuple[Quota, ...] = ()
    seed: str = ""
    schedule: Schedule | None = None
    rules: tuple[Rule, ...] = ()
    effort_unit: EffortUnit | None = None
    cash: Decimal | None = None
    """Money that is divided along with the items."""
    currency: str | None = None
    """An ISO 4217 code."""
    unwanted: Unwanted | None = None
    ties: Ties | None = field(default=None, compare=False)
    """What breaks ties in place of the names. It is no part of the document."""
    decimals: int | None = field(default=None, compare=False)
    """Of the currency, where a stored result fixed them. It is no part of the document."""
    even: tuple[Tally, ...] = ()
    pins: tuple[Pin, ...] = ()
    penalties: Penalties = Penalties()
    debts: tuple[Debt, ...] = ()
    each: int | None = None
    """How many items everyone gets. Counts are then capacities."""

    @cached_property
    def has_effort(self) -> bool:
        return any(item.effort is not None for item in self.items)

    @cached_property
    def has_dates(self) -> bool:
        return any(item.when for item in self.items)

    @cached_property
    def is_roster(self) -> bool:
        """Whether it is more than a bag of equal items."""
        staffed = any(item.group or item.least or item.most for item in self.items)
        steered = self.rules or self.even or self.pins
        return self.has_effort or self.has_dates or staffed or bool(steered)

    @property
    def is_plain(self) -> bool:
        """Whether it is no roster, with no fixed takers, breaks or days that someone cannot do."""
        stated = [item.to for item in self.items] + [person.unavailable for person in self.people]
        return not (self.is_roster or any(stated) or (self.schedule and self.schedule.breaks))

    @cached_property
    def unit(self) -> EffortUnit | None:
        """How effort is shown, or None if copies are counted.

        Where the document does not say, it is hours if the timed items' lengths say so.
        """
        if not self.has_effort:
            return None
        timed = [(i.effort or 0, w.minutes) for i in self.items for w in i.when if w.minutes]
        in_hours = timed and all(effort * 60 == minutes for effort, minutes in timed)
        return self.effort_unit or (EffortUnit.HOURS if in_hours else EffortUnit.MINUTES)

    def item(self, name: str) -> Item:
        """The item of this name. One that has since been removed is a bare name."""
        position = self.item_positions.get(name)
        return Item(name) if position is None else self.items[position]

    @cached_property
    def item_positions(self) -> Mapping[str, int]:
        return {item.name: position for position, item in enumerate(self.items)}

    @cached_property
    def person_positions(self) -> Mapping[str, int]:
        return {person.name: position for position, person in enumerate(self.people)}

    @property
    def unanswered(self) -> list[str]:
        """Those with a share who have given no ranking."""
        return [person.name for person in self.people if person.share and not person.ranking]

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        """The number of copies of each item."""
        return np.array([item.count for item in self.items], dtype=np.int64)

    @cached_property
    def copies(self) -> NDArray[np.intp]:
        """The position of each copy's item. `Owners` runs parallel to this."""
        return np.repeat(np.arange(len(self.items)), self.counts)

    @cached_property
    def shares(self) -> tuple[Fraction, ...]:
        """Each person's part of the whole."""
        stated = [person.share.as_integer_ratio() for person in self.people]
        alike = Counter(stated)  # Thousands of people have few shares, and fractions are slow.
        whole = sum(Fraction(*share) * people for share, people in alike.items())
        parts = {share: Fraction(*share) / whole for share in alike}
        return tuple(map(parts.__getitem__, stated))

    @cached_property
    def sharers(self) -> list[int]:
        """The positions of the people who have a share."""
        return [position for position, person in enumerate(self.people) if person.share]

    @cached_property
    def weights(self) -> tuple[int, ...]:
        """The shares as the least whole numbers. They can outgrow 64 bits: keep them from NumPy."""
        ratios = [share.as_integer_ratio() for share in self.shares]
        whole = math.lcm(*{denominator for _, denominator in ratios})
        return tuple(numerator * (whole // denominator) for numerator, denominator in ratios)

    @cached_property
    def barred(self) -> NDArray[np.bool_]:
        """People × items: whether the person cannot take the item."""
        barred = np.zeros((len(self.people), len(self.items)), dtype=np.bool_)
        for row, person in zip(barred, self.people, strict=True):
            row[[self.item_positions[name] for name in person.cannot]] = True
        return barred

    @cached_property
    def ranks(self) -> NDArray[np.int16]:
        """People × items: the number of the item's tier, from 1, with no number skipped.

        Unranked items share a tier, at `REST` or else after the ranked ones. Items that the
        person cannot take form a last tier of their own.
        """
        return np.array([self._ranks_of(person) for person in self.people], dtype=np.int16)

    @cached_property
    def values(self) -> Values | None:
        """The objective's value for every person and item."""
        if self.objective is None:
            return None
        default, names = self.objective.default or 0, list(self.item_positions)
        stated = (self.objective.values.get(person.name, {}) for person in self.people)
        return Values.of([[row.get(name, default) for name in names] for row in stated])

    def _ranks_of(self, person: Person) -> NDArray[np.int16]:
        ranking, positions = person.ranking, self.item_positions

        def at(names: Sequence[Any]) -> NDArray[np.intp]:
            return np.fromiter(map(positions.__getitem__, names), np.intp, len(names))

        try:  # Most long rankings are strict, and name every item that they rank.
            named, places, rest = at(ranking), np.arange(len(ranking)), len(ranking)
        except KeyError:
            rest = ranking.index(REST) if REST in ranking else len(ranking)
            ties = [() if t == REST else (t,) if isinstance(t, str) else t for t in ranking]
            named = at(list(chain.from_iterable(ties)))
            places = np.repeat(np.arange(len(ties)), list(map(len, ties)))
        stated = np.full(len(self.items), rest)
        stated[named] = places
        stated[at(person.cannot)] = len(ranking) + 1
        return np.cumsum(np.bincount(stated) > 0, dtype=np.int16).take(stated)

    def bundle_positions(self, owners: Owners) -> list[list[int]]:
        """For each person, the position of the item of each copy that they hold."""
        bundles: list[list[int]] = [[] for _ in self.people]
        for owner, item in zip(owners, self.copies.tolist(), strict=True):
            if owner != NOBODY:
                bundles[owner].append(item)
        return bundles

    def bundles(self, owners: Owners) -> dict[str, list[str]]:
        """An allocation in names: every person, with each of their copies listed."""
        held = zip(self.people, self.bundle_positions(owners), strict=True)
        return {person.name: [self.items[i].name for i in bundle] for person, bundle in held}

    def loaded(self) -> Problem:
        """This problem, with its arrays built now instead of at their first use."""
        _ = self.ranks, self.barred, self.values
        return self
