"""What is bequeathed, sold or given away, and so what is left to share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import cycle, islice

from evenhand.solver.notes import Unanswered
from evenhand.solver.problem import NOBODY, Item, Owners, Problem, Unwanted


@dataclass(frozen=True)
class Division:
    problem: Problem
    shared: Problem
    """The problem with only the items that are shared out, of which there may be none.

    Owners, rankings, quotas, certificates and lotteries are all about this one.
    """
    bequeathed: tuple[Item, ...] = ()
    sold: tuple[Item, ...] = ()
    donated: tuple[Item, ...] = ()

    @property
    def bequests(self) -> dict[str, list[str]]:
        """Each copy, for those who have any. Several names take the copies in turn."""
        bequests: dict[str, list[str]] = {person.name: [] for person in self.problem.people}
        people, positions = self.problem.people, self.problem.person_positions
        for item in self.bequeathed:
            able = [name for name in item.to if item.name not in people[positions[name]].cannot]
            for name in islice(cycle(able), item.count):
                bequests[name].append(item.name)
        return {name: items for name, items in bequests.items() if items}

    def allocation(self, owners: Owners) -> dict[str, list[str]]:
        """Every person, with each copy that is theirs: bequests first, then their share."""
        bequests, bundles = self.bequests, self.shared.bundles(owners)
        return {name: bequests.get(name, []) + bundle for name, bundle in bundles.items()}

    def filled(self, owners: Owners) -> tuple[Division, Owners]:
        """The same without the places that are left unfilled, which are worth nothing to anyone."""
        if NOBODY not in owners:
            return self, owners
        held = Counter(name for own in self.shared.bundles(owners).values() for name in own)
        shared = with_counts(self.shared, held)
        return replace(self, shared=shared), tuple(owner for owner in owners if owner != NOBODY)

    @property
    def limited(self) -> list[str]:
        """Those with a share who have said the most that they will pay."""
        return [p.name for p in self.problem.people if p.max_payment is not None and p.share]

    @property
    def warning(self) -> Unanswered | None:
        """Who has had no say in what is to be sold or given away."""
        selling = self.problem.unwanted is Unwanted.SELL
        unwanted = [item for item in self.sold if not for_sale(item)] if selling else self.donated
        if not (unwanted and (silent := self.problem.unanswered)):
            return None
        return Unanswered(tuple(silent), tuple(item.name for item in unwanted), selling)


def divide(problem: Problem, *, donates_debts: bool = False) -> Division:
    """Set aside what is bequeathed or for sale and, if the problem says so, what nobody wants.

    What is worth less than nothing cannot be given away: it is counted as a sale at a loss. Only
    to read a result of an earlier release, `donates_debts` turns that off.
    """
    wanted = _wanted(problem) if problem.unwanted else problem.item_positions
    bequeathed, sold, donated = list[Item](), list[Item](), list[Item]()
    for item in problem.items:
        if item.to:
            bequeathed.append(item)
        elif for_sale(item):
            sold.append(item)
        elif item.name not in wanted:
            free = donates_debts or (item.value or 0) >= 0
            (donated if free and problem.unwanted is Unwanted.DONATE else sold).append(item)
    shared = without(problem, {item.name for item in bequeathed + sold + donated})
    return Division(problem, shared, tuple(bequeathed), tuple(sold), tuple(donated))


def for_sale(item: Item) -> bool:
    """Whether it is sold whoever wants it. One that has fetched a price is sold already."""
    return item.sell or item.sold_for is not None


def price(item: Item) -> Decimal | None:
    """What one copy fetched, or else is expected to."""
    return item.value if item.sold_for is None else item.sold_for


def with_counts(problem: Problem, counts: Mapping[str, int]) -> Problem:
    """The problem with so many copies of each item, and without those that have none."""
    left = without(problem, {name for name in problem.item_positions if not counts.get(name)})
    return replace(left, items=tuple(replace(i, count=counts[i.name]) for i in left.items))


def without(problem: Problem, names: Collection[str]) -> Problem:
    """The problem with those items taken off its list and out of its rankings."""
    if not names:
        return problem
    items = tuple(item for item in problem.items if item.name not in names)
    kept = {item.name: item.name for item in items}
    people = tuple(person.with_items(kept) for person in problem.people)
    return replace(problem, items=items, people=people)


def copies(items: Iterable[Item]) -> list[str]:
    """A name for each copy, as in a bundle."""
    return [item.name for item in items for _ in range(item.count)]


def _wanted(problem: Problem) -> set[str]:
    """What is named in the ranking of someone who could be given it."""
    wanted: set[str] = set()
    for person in problem.people:
        if person.share:
            tiers = ((tier,) if isinstance(tier, str) else tier for tier in person.ranking)
            wanted |= set().union(*tiers) - set(person.cannot)
    return wanted
