"""Proof that no fair allocation is cheaper, by linear programming's weak duality.

Give each person a potential for each item: any numbers that change only at the ends of their
prefixes. Whoever takes a copy, its cost plus their potential is at least the least such sum. And
the potentials that a person collects in a fair bundle are limited by their prefixes' bounds.
The difference is a floor under every fair allocation's cost, and one that costs no more is best.

The copies of a `distinct` item go to different people, so they cost at least its few least sums.
Under `each` only some copies are taken, and those cost at least the cheapest that the quotas allow.

Like the certificate, this shares nothing with the search that found the numbers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.certificate import depths_and_sizes, fair_band
from evenhand.solver.places import capacity
from evenhand.solver.problem import NOBODY, Guarantee, Owners, Problem, Sense

_SAFE_IN_64_BITS = 2**61


class Step(NamedTuple):
    """The potential of the items in a person's prefix of `size` copies, and in no earlier step."""

    size: int
    potential: int


Potentials: TypeAlias = Mapping[str, Sequence[Step]]
"""Steps by person's name, shortest prefix first. Past the last step, the potential is 0."""


def costs(problem: Problem, method: str) -> NDArray[Any] | None:
    """People × items: the whole numbers whose sum the method makes least, if it is that simple."""
    if method == "preferred":
        return problem.ranks
    if method != "optimise" or problem.objective is None or problem.values is None:
        return None
    return -problem.values.units if problem.objective.sense is Sense.MAX else problem.values.units


def proves_best(
    problem: Problem, method: str, guarantee: Guarantee, owners: Owners, potentials: Potentials
) -> bool:
    """Whether the potentials show that no allocation which meets the guarantee costs less."""
    matrix = costs(problem, method)
    sharers = problem.sharers
    if matrix is None or not set(potentials) <= {problem.people[p].name for p in sharers}:
        return False
    if not problem.items:
        return not any(potentials.values())

    largest = max((abs(s.potential) for steps in potentials.values() for s in steps), default=0)
    exact = np.int64 if largest < _SAFE_IN_64_BITS and matrix.dtype != object else object
    least = np.zeros(len(problem.items), dtype=exact)
    untaken, collected = np.ones(len(problem.items), dtype=np.bool_), 0
    distinct = np.flatnonzero(capacity.distinct_items(problem))
    offers: dict[int, list[int]] = {item: [] for item in distinct.tolist()}
    due = capacity.least_due(problem, sharers, guarantee) if problem.each else None
    for row, person in enumerate(sharers):
        steps = potentials.get(problem.people[person].name, ())
        depths, sizes = depths_and_sizes(problem, person)
        ends = [step.size for step in steps]
        if not _are_prefixes(ends, sizes):
            return False
        by_step = np.array([*(step.potential for step in steps), 0], dtype=exact)
        sums = matrix[person].astype(exact) + by_step[np.searchsorted(ends, sizes)][depths]
        lower = ~problem.barred[person] & (untaken | (sums < least))
        least[lower], untaken[lower] = sums[lower], False
        takes = distinct[~problem.barred[person, distinct]]
        for item, offer in zip(takes.tolist(), sums[takes].tolist(), strict=True):
            offers[item].append(offer)
        if due is None:
            share, total = problem.shares[person], len(problem.copies)
            bands = [fair_band(problem.kind, guarantee, share, n, total) for n in (*ends, total)]
        else:
            fewest = [*due[row, np.searchsorted(sizes, ends)].tolist(), due[row, -1]]
            bands = [(int(n), problem.each or 0) for n in fewest]
        collected += _most_collected(steps, bands)

    prices = [
        sorted(offers[item])[:count] if item in offers else [price] * count * (not untaken[item])
        for item, (price, count) in enumerate(
            zip(least.tolist(), problem.counts.tolist(), strict=True)
        )
    ]
    paid = _cheapest_filling(problem, prices)
    holders = np.array(owners)
    taken = holders != NOBODY
    cost = sum(matrix[holders[taken], problem.copies[taken]].tolist())
    return len(paid) == capacity.needed(problem) and cost == sum(paid) - collected


def _cheapest_filling(problem: Problem, prices: Sequence[list[int]]) -> list[int]:
    """Of each item's copies' prices, the cheapest that fill what is needed and keep the pools.

    Each pool takes its least at once, and hands on no more offers than it has room for.
    """
    pools, needed = capacity.pools(problem), capacity.needed(problem)
    of_item, of_pool = capacity.parents(pools, len(prices))
    bounds = [*((pool.least, pool.most) for pool in pools), (needed, needed)]
    taken: list[list[int]] = [[] for _ in range(len(bounds) + 1)]
    offered: list[list[int]] = [[] for _ in taken]
    for parent, own in zip(of_item.tolist(), prices, strict=True):
        offered[parent] += own
    for node, parent in enumerate([*of_pool, len(bounds)]):
        least, most = (max(bound - len(taken[node]), 0) for bound in bounds[node])
        cheapest = sorted(offered[node])
        taken[parent] += taken[node] + cheapest[:least]
        offered[parent] += cheapest[least:most]
    return taken[-1]


def _are_prefixes(ends: Sequence[int], sizes: NDArray[Any]) -> bool:
    rising = all(shorter < longer for shorter, longer in pairwise([0, *ends, sizes[-1] + 1]))
    return rising and sizes[np.searchsorted(sizes, ends)].tolist() == ends


def _most_collected(steps: Sequence[Step], bands: Sequence[tuple[int, int]]) -> int:
    """The greatest sum of potentials in a fair bundle. `bands` are the steps' and the whole's."""
    collected, (_, most_of_all) = 0, bands[-1]
    potentials = pairwise([*(step.potential for step in steps), 0])
    for (own, following), (least, most) in zip(potentials, bands, strict=False):
        drop = own - following
        collected += drop * (min(most, most_of_all) if drop > 0 else least)
    return collected
