"""A period of undated duties of one effort, on the flow network.

Its priorities are a roster's. One more comes before the ranks, which the network makes cheap: the
least squared running excess in every prefix, so that nobody keeps getting what they want least.
"""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np

from evenhand.solver.algorithms.chains import fair_chains
from evenhand.solver.algorithms.fair_set import FairSet, whole_numbers
from evenhand.solver.algorithms.instance import Instance, Integers, Mask
from evenhand.solver.algorithms.network import priced_network
from evenhand.solver.algorithms.search import Infeasible, Search
from evenhand.solver.plan import Plan
from evenhand.solver.problem import Owners, Problem
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.duties import Duty, effort_of

_NOBODY = -1
_MOST_REMEMBERED = 5_000
"""In hundredths of a copy."""


@dataclass(frozen=True)
class _Lots(Instance):
    """An instance with each item cut into lots, so that a cost can change from copy to copy."""

    sizes: Sequence[int]

    @cached_property
    def counts(self) -> Integers:
        return np.array(self.sizes, dtype=np.int64)


class CarryOver:
    """`problem` has each share scaled by presence. `previous` is to change as little as it can."""

    def __init__(self, problem: Problem, opening: Opening, previous: Sequence[Duty]) -> None:
        self._whole = whole = Instance.of(problem)
        self._opening = opening
        self._people = [problem.people[person] for person in whole.people]
        self._items = [problem.items[item] for item in whole.items]
        accounts = [opening.accounts.get(person.name, {}) for person in self._people]
        self._accounts = [[own.get(item.name, 0) for item in self._items] for own in accounts]
        self._unranked = np.array([not person.ranking for person in self._people])
        had = np.array(self._accounts, dtype=float)
        shares = np.array([problem.shares[person] for person in whole.people], dtype=float)
        self._owed = np.rint(100 * (np.outer(shares, whole.counts) - had)).astype(np.int64)
        """People × items: the hundredths of a copy that would bring each account to zero."""

        places = {person.name: place for place, person in enumerate(self._people)}
        holders: dict[str, Counter[int]] = defaultdict(Counter)
        for duty in previous:
            if duty.person in places:
                holders[duty.item][places[duty.person]] += 1
        lots = Counter(
            (item, *copy)
            for item in range(len(self._items))
            for copy in self._copies(item, holders[self._items[item].name])
        )
        self._item, self._keeper, self._turn, self._turn_cost = np.array(list(lots)).T
        items = [whole.items[item] for item in self._item]
        self._lots = _Lots(problem, whole.people, items, list(lots.values()))

    def owners(self, plan: Plan) -> tuple[Owners, bool]:
        """The allocation, and whether the time limit cut it short, as only quotas can make it.

        Raises `NoFairAllocation` if the quotas leave no allocation at all.
        """
        fair = FairSet(self._lots, plan)
        try:
            search = self._search(fair, plan, 0)
        except Infeasible:
            search = self._search(fair, plan, fair.least_slack())
        return self._lots.owners(search.holdings), search.optimality.status != "optimal"

    def _search(self, fair: FairSet, plan: Plan, slack: int) -> Search:
        lots = self._lots
        chains = fair_chains(lots, plan.guarantee, every_tier=True)
        network = priced_network(chains, slack, list(self._balances()))
        search, nothing = (
            fair.start(network),
            np.zeros(lots.ranks.shape, dtype=np.int64),
        )
        penalties = [whole_numbers(penalty, search.stage_limit) for penalty in network.penalties]
        if slack:
            search.minimise(nothing, penalties.pop(0))
        strains = penalties[0] if penalties else np.zeros(len(network.arcs), dtype=np.int64)
        totals = np.append(chains.size == lots.total, False)[network.arcs.tail]
        search.minimise(nothing, strains * totals)

        people = np.arange(len(self._people))[:, None]
        going_round = self._going_round(self._turn == people)
        for pairs, arcs in (
            ((self._keeper != _NOBODY) & (self._keeper != people), None),
            (going_round * self._unranked[:, None], None),
            (nothing, strains * ~totals),
            (lots.ranks, None),
            (going_round * ~self._unranked[:, None], None),
            (self._lateness(), None),
        ):
            if (pairs != pairs[0]).any() or (arcs is not None and arcs.any()):
                search.minimise(pairs.astype(np.int64) - pairs.min(axis=0), arcs)
        return search

    def _copies(self, item: int, holders: Counter[int]) -> Iterator[tuple[int, int, int]]:
        """For each copy: who had it before, whose turn it is, and how far ahead they are then."""
        count = self._items[item].count
        kept = Counter(dict(sorted(holders.items())))
        kept = Counter([*kept.elements(), *[_NOBODY] * count][:count])
        turns = self._turns(item) if count > 1 else [(_NOBODY, 0)]
        others = []
        for person, ahead in turns:
            if kept[person]:
                kept[person] -= 1
                yield person, person, ahead
            else:
                others.append((person, ahead))
        yield from ((keeper, *turn) for keeper, turn in zip(kept.elements(), others, strict=True))

    def _turns(self, item: int) -> Iterator[tuple[int, int]]:
        """Each copy goes to whoever is most behind, and first to those who have not ranked."""

        def claim(person: int, ahead: int) -> tuple[bool, int, int]:
            return ahead >= 0 or not self._unranked[person], ahead, person

        takers = np.flatnonzero(self._whole.allowed[:, item]).tolist()
        claims = sorted(claim(person, -int(self._owed[person, item])) for person in takers)
        for _ in range(self._items[item].count):
            _, ahead, person = claims[0]
            heapq.heapreplace(claims, claim(person, ahead + 100))
            yield person, min(max(ahead, -_MOST_REMEMBERED), _MOST_REMEMBERED)

    def _going_round(self, turns: Mask) -> Integers:
        """People × lots: how far ahead on the item they are when they take one of its copies."""
        taken = np.zeros_like(self._owed)
        np.add.at(taken.T, self._item, (turns * self._lots.counts).T)
        beyond_turns = (100 * taken - self._owed).clip(-_MOST_REMEMBERED, _MOST_REMEMBERED)
        return np.where(turns, self._turn_cost, beyond_turns[:, self._item])

    def _lateness(self) -> Integers:
        """People × lots: how many others have waited longer for the item than they have."""
        latest = [self._opening.latest.get(person.name, {}) for person in self._people]
        moments = sorted({moment for own in latest for moment in own.values()})
        places = {moment: place for place, moment in enumerate(moments, start=1)}
        table = [
            [places[own[i.name]] if i.name in own else 0 for i in self._items] for own in latest
        ]
        return np.array(table)[:, self._item]

    def _balances(self) -> Iterator[Fraction]:
        """For each link, the prefix's running balance in copies if the person took nothing."""
        whole, effort = self._whole, effort_of(self._items[0])
        for place, (person, account) in enumerate(zip(self._people, self._accounts, strict=True)):
            depths, sizes = whole.depths(place)
            tiers = [Fraction(0)] * len(sizes)
            for copies, depth in zip(account, depths.tolist(), strict=True):
                tiers[depth] += copies
            # The whole bundle also remembers `carried`, and items that have left the rota.
            past = [*accumulate(tiers[:-1]), self._opening.balance(person.name) / effort]
            share = whole.problem.shares[whole.people[place]]
            yield from (
                sum_ - share * size for sum_, size in zip(past, sizes.tolist(), strict=True)
            )
