"""Whether people have the places that they are due, worked out for many of them at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.places import capacity
from evenhand.solver.problem import Guarantee, Problem, Tier


@dataclass(frozen=True)
class Verdicts:
    """Each is by the person's position among those who were asked about."""

    kept: Mapping[Guarantee, list[bool]]
    tightest: list[list[int]]
    """The fields of a `certificate.Prefix`."""
    forbidden: Mapping[int, tuple[str, ...]]
    choices: list[tuple[int | None, ...]]


def judge(
    problem: Problem, people: Sequence[int], bundles: Sequence[Sequence[int]], guarantee: Guarantee
) -> Verdicts:
    everyone, counts = np.array(people), np.array([len(bundle) for bundle in bundles])
    ranks, rows = problem.ranks[everyone], np.arange(len(people))
    holders, items = rows.repeat(counts), np.fromiter(chain.from_iterable(bundles), np.intp)
    held_ranks, due = (
        ranks[holders, items],
        np.isin(everyone, problem.sharers) * (problem.each or 0),
    )

    # From the tier of someone's worst place on, they hold all that they are due.
    worst = np.zeros_like(rows)
    np.maximum.at(worst, holders, held_ranks)
    sizes = capacity.favourites(problem, people, worst)
    held = np.zeros_like(sizes)
    np.add.at(held, (holders, held_ranks), 1)
    held = held.cumsum(axis=1)
    rules = Guarantee.BALANCED, Guarantee.PROP1
    least = {rule: capacity.fewest(problem, sizes, rule) for rule in rules}
    kept = {rule: ((counts == due) & (held >= least[rule]).all(axis=1)).tolist() for rule in rules}

    # The tightest is the shortest with least to spare, of those in which anything is due.
    fewest, total = least[guarantee], len(problem.copies)
    tiers = np.where(fewest > 0, held - fewest, total).argmin(axis=1)
    tightest = np.column_stack([ranks.max(axis=1, initial=0), rows * 0 + total, counts, due, due])
    inner = np.flatnonzero((counts == due) & (fewest[rows, tiers] > 0))
    ends = inner, tiers[inner]
    copies = (ranks[inner] <= tiers[inner, None]) @ problem.counts
    tightest[inner, :4] = np.column_stack([tiers[inner], copies, held[ends], fewest[ends]])

    forbidden: dict[int, tuple[str, ...]] = {}
    wrong = problem.barred[everyone[holders], items] | (due[holders] == 0)
    for row, item in zip(holders[wrong].tolist(), items[wrong].tolist(), strict=True):
        forbidden[row] = (*forbidden.get(row, ()), problem.items[item].name)
    choices = _choices(problem, everyone[holders], items, held_ranks)
    bounds = pairwise([0, *counts.cumsum().tolist()])
    return Verdicts(kept, tightest.tolist(), forbidden, [choices[a:b] for a, b in bounds])


def _choices(problem: Problem, *holdings: NDArray[Any]) -> tuple[int | None, ...]:
    """From people, items and ranks: each rank, or None if the ranking does not name the item."""
    people, items = problem.people, problem.items
    return tuple(
        rank if _names(people[person].ranking, items[item].name) else None
        for person, item, rank in zip(*(column.tolist() for column in holdings), strict=True)
    )


def _names(ranking: Sequence[Tier], name: str) -> bool:
    return name in ranking or any(name in tier for tier in ranking if not isinstance(tier, str))
