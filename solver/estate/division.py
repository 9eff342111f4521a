"""What is bequeathed, sold or given away, and so what is left to share."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import cycle, islice

from evenhand.solver.phrases import listed
from evenhand.solver.problem import Item, Owners, Problem, Unwanted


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

    @property
    def limited(self) -> list[str]:
        """Those with a share who have said the most that they will pay."""
        return [p.name for p in self.problem.people if p.share and p.max_payment is not None]

    @property
    def warning(self) -> str | None:
        """Who has had no say in what is to be sold or given away."""
        silent, unwanted = self.problem.unanswered, self.sold or self.donated
        if not (silent and unwanted):
            return None
        return (
            f"{listed(silent, len(silent))} {'has' if len(silent) == 1 else 'have'} not answered, "
            f"and may want what is to be {'sold' if self.sold else 'given away'}: "
            f"{listed([item.name for item in unwanted])}. Ask before anything goes."
        )


def divide(problem: Problem) -> Division:
    """Set aside each item with a `to` and, if the problem says so, each that nobody wants."""
    bequeathed = tuple(item for item in problem.items if item.to)
    unwanted: tuple[Item, ...] = ()
    if problem.unwanted:
        wanted = _wanted(problem)
        unwanted = tuple(i for i in problem.items if not i.to and i.name not in wanted)
    shared = without(problem, {item.name for item in bequeathed + unwanted})
    if problem.unwanted is Unwanted.SELL:
        return Division(problem, shared, bequeathed, sold=unwanted)
    return Division(problem, shared, bequeathed, donated=unwanted)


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
