"""Whether a lottery is fair, decided from the problem and the table alone.

Like `solver.certificate`, this shares nothing with the algorithms and uses only whole numbers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import accumulate, groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.certificate import depths_and_sizes, fair_band
from evenhand.solver.places import capacity
from evenhand.solver.problem import NOBODY, Guarantee, Kind, Problem

PROMISES = {
    "eating": "Before the draw, nobody would swap their odds for another's, share for share.",
    "uniform": "Before the draw, everyone's chance of every item is exactly their share.",
    "proportional": "Before the draw, everyone expects their share or better, however they value "
    "the items. One person may still prefer another's odds.",
}

_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class LotteryCertificate:
    winning: tuple[Mapping[int, int], ...]
    """For each person and item: the tickets on which they get it, counted once per copy."""
    unfair_outcomes: tuple[int, ...]
    promise: str
    promise_kept: bool

    @property
    def fair(self) -> bool:
        return self.promise_kept and not self.unfair_outcomes

    def to_dict(self) -> dict[str, Any]:
        return {
            "fair": self.fair,
            "every_outcome_balanced": not self.unfair_outcomes,
            "promise_kept": self.promise_kept,
        }


def certify_lottery(
    problem: Problem, method: str, tickets: Sequence[int], table: NDArray[np.int16]
) -> LotteryCertificate:
    """Check that every outcome is balanced, and the promise that `method` makes of the odds."""
    winning = count_winning(problem, tickets, table)
    everyone = range(len(problem.people))
    kept = all(keeps_promise(problem, method, p, winning, sum(tickets)) for p in everyone)
    unfair = np.flatnonzero(
        ~(balanced_outcomes(problem, everyone, table) & _within_pools(problem, table))
    )
    return LotteryCertificate(winning, tuple(unfair.tolist()), PROMISES[method], kept)


def unbroken_runs(problem: Problem, table: NDArray[np.int16]) -> tuple[NDArray[Any], ...]:
    """The person, item, first outcome and end of each run in which a copy keeps its owner."""
    changes = np.ones((table.shape[1], len(table)), dtype=np.bool_)
    changes[:, 1:] = (table[1:] != table[:-1]).T
    copy, start = np.nonzero(changes)
    stop = np.roll(start, -1)
    stop[stop == 0] = len(table)
    held = table[start, copy] != NOBODY
    return table[start, copy][held], problem.copies[copy[held]], start[held], stop[held]


def count_winning(
    problem: Problem, tickets: Sequence[int], table: NDArray[np.int16]
) -> tuple[Mapping[int, int], ...]:
    # The runs are long, so add up those and not the cells.
    dealt, runs = [0, *accumulate(tickets)], unbroken_runs(problem, table)
    winning: list[defaultdict[int, int]] = [defaultdict(int) for _ in problem.people]
    for person, item, first, last in zip(*(column.tolist() for column in runs), strict=True):
        winning[person][item] += dealt[last] - dealt[first]
    return tuple(map(dict, winning))


def keeps_promise(
    problem: Problem, method: str, person: int, winning: Sequence[Mapping[int, int]], tickets: int
) -> bool:
    """Whether the odds are as `method` promises one person. Only their ranking is looked at."""
    share, own = problem.shares[person], winning[person]
    numerator, denominator = share.numerator * tickets, share.denominator
    if sum(own.values()) * denominator != numerator * capacity.needed(problem):
        return False
    if method == "uniform":
        counts = enumerate(problem.counts.tolist())
        return all(own.get(item, 0) * denominator == numerator * count for item, count in counts)
    if method == "eating":
        return not share or _envies_nobody(problem, person, winning)

    # Since the totals are exact, enough of the most wanted is the same as few enough of the least.
    # The margin is thinnest just before a tier in which the person has a chance.
    ranks = problem.ranks[person]
    if problem.each:
        [sizes] = capacity.favourites(problem, [person]).tolist()
    else:
        sizes = np.cumsum(np.bincount(ranks[problem.copies])).tolist()
    so_far = 0
    for rank, tier in groupby(sorted(own, key=ranks.__getitem__), key=ranks.__getitem__):
        if so_far * denominator < numerator * sizes[rank - 1]:
            return False
        so_far += sum(own[item] for item in tier)
    return True


def _envies_nobody(problem: Problem, person: int, winning: Sequence[Mapping[int, int]]) -> bool:
    """Whether nobody expects more, per share, of any run of the person's most wanted tiers."""
    rank_of, weights = problem.ranks[person].tolist(), problem.weights
    own = [0] * (max(rank_of) + 1)
    for item, tickets in winning[person].items():
        own[rank_of[item]] += tickets
    own_so_far, weight = list(accumulate(own)), weights[person]

    for theirs, their_weight in zip(winning, weights, strict=True):
        so_far = limit = 0
        for item in sorted(theirs, key=rank_of.__getitem__):
            so_far += theirs[item]
            if so_far > limit:  # The limit only rises, so it need not be kept up to date.
                limit = own_so_far[rank_of[item]] * their_weight // weight
                if so_far > limit:
                    return False
    return True


def balanced_outcomes(
    problem: Problem, people: Sequence[int], table: NDArray[np.int16]
) -> NDArray[np.bool_]:
    """For each outcome, whether it is balanced for all of `people` and gives them nothing barred.

    Sort a bundle heaviest first. A chore's place in it may not pass the most for the prefix that
    ends with the chore's tier; a good's place must pass the least for the prefix before its tier.
    So each copy gets a key, its owner and that bound, and one sort per outcome lines them all up.
    """
    total, chores = len(problem.copies), problem.kind is Kind.CHORES and not problem.each
    stride, everyone = total + 2, len(problem.people) + 1  # The last is `NOBODY`.
    keys = np.full((everyone, len(problem.items)), total if chores else 0, dtype=np.int32)
    least, most = np.zeros(everyone, dtype=int), np.full(everyone, total)

    @cache
    def bands(share: Fraction) -> NDArray[np.int64]:
        rule = Guarantee.BALANCED
        return np.array([fair_band(problem.kind, rule, share, k, total) for k in range(total + 1)])

    due = capacity.least_due(problem, people, Guarantee.BALANCED) if problem.each else None
    for row, person in enumerate(people):
        depths, sizes = depths_and_sizes(problem, person)
        if due is None:
            band = bands(problem.shares[person])
            keys[person] = band[sizes[depths], 1] if chores else band[sizes[depths - 1], 0]
            least[person], most[person] = band[total]
        else:
            keys[person], least[person], most[person] = due[row, depths - 1], *due[row, [-1, -1]]
        keys[person, problem.barred[person]] = 0 if chores else total + 1
    keys += np.arange(everyone, dtype=np.int32)[:, None] * stride

    verdicts, step = [], max(_CELLS_AT_ONCE // total, 1)
    for rows in (table[start : start + step] for start in range(0, len(table), step)):
        owner, bound = np.divmod(np.sort(keys[rows, problem.copies], axis=1), stride)
        cell = owner + np.arange(len(rows))[:, None] * everyone
        held = np.bincount(cell.ravel(), minlength=len(rows) * everyone).reshape(len(rows), -1)
        before = np.arange(total) - (held.cumsum(axis=1) - held).take(cell)
        in_place = before < bound if chores else before >= bound
        verdicts.append(
            in_place.all(axis=1)
            & ((least <= held) & (held <= most)).all(axis=1)
            & ~_any_repeated(problem, people, rows)
        )
    return np.concatenate(verdicts)


def _any_repeated(
    problem: Problem, people: Sequence[int], table: NDArray[np.int16]
) -> NDArray[np.bool_]:
    """For each outcome, whether one of `people` has two copies of a `distinct` item."""
    columns, items = capacity.distinct_items(problem)[problem.copies], len(problem.items)
    pairs = np.sort(table[:, columns].astype(np.int64) * items + problem.copies[columns], axis=1)
    return ((np.diff(pairs) == 0) & np.isin(pairs[:, 1:] // items, people)).any(axis=1)


def _within_pools(problem: Problem, table: NDArray[np.int16]) -> NDArray[np.bool_]:
    """For each outcome, whether it keeps the only quotas that a lottery takes."""
    kept = np.ones(len(table), dtype=np.bool_)
    for pool in capacity.pools(problem):
        filled = (table[:, np.isin(problem.copies, list(pool.items))] != NOBODY).sum(axis=1)
        kept &= (pool.least <= filled) & (filled <= pool.most)
    return kept
