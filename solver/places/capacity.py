"""How many places can be filled, and what that makes each person due.

Let someone fill all the places that are needed, for everybody, with those that they like best.
These are their favourites, and they are due an equal part of them. With no place to spare that is
the usual share of every prefix. It can always be met unless something is barred: give everyone an
equal part of their own favourites, and the average of fillings that fit is one that fits.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.problem import Guarantee, Problem, Quota


@dataclass(frozen=True)
class Pool:
    """Items with bounds on the places filled among them, such as one supervisor's projects."""

    quota: Quota
    items: frozenset[int]
    least: int
    most: int


def needed(problem: Problem) -> int:
    """The copies that are given out."""
    return problem.each * len(problem.sharers) if problem.each else len(problem.copies)


def distinct_items(problem: Problem) -> NDArray[np.bool_]:
    """The items of which somebody could get two copies, were they not `distinct`."""
    several = problem.each != 1
    return np.array([several and i.distinct and i.count > 1 for i in problem.items], dtype=np.bool_)


def capacities(problem: Problem) -> NDArray[np.int64]:
    """The places on each item that there are people for."""
    people = len(problem.sharers)
    return np.where(distinct_items(problem), problem.counts.clip(max=people), problem.counts)


def pools(problem: Problem) -> list[Pool]:
    """The quotas on everyone together, smallest first, as far as they form a laminar family.

    Any two pools are disjoint or nested, so a flow can keep them. A quota that crosses an earlier
    one is left out.
    """
    if not (problem.each and problem.quotas):
        return []
    everyone = set.intersection(*(set(p.groups) for p in problem.people if p.share))
    found: list[Pool] = []
    for quota in (quota for quota in problem.quotas if quota.group in everyone):
        labels = ((None, *item.categories) for item in problem.items)
        items = frozenset(n for n, own in enumerate(labels) if quota.category in own)
        if all(items.isdisjoint(p.items) or items <= p.items or items > p.items for p in found):
            total = len(problem.copies) + 1
            most = total if quota.max is None else min(quota.max, total)
            found.append(Pool(quota, items, min(quota.min or 0, total), most))
    return sorted(found, key=lambda pool: len(pool.items))


def crossing_quotas(problem: Problem) -> list[Quota]:
    """Those that no flow can keep."""
    pooled = {pool.quota for pool in pools(problem)}
    return [quota for quota in problem.quotas if quota not in pooled]


def parents(family: Sequence[Pool], items: int) -> tuple[NDArray[np.intp], list[int]]:
    """For each item and then each pool, the smallest pool around it, or else `len(family)`."""
    root = len(family)
    of_item, of_pool = np.full(items, root), [root] * root
    for position, pool in reversed(list(enumerate(family))):
        if members := list(pool.items):
            of_pool[position] = int(of_item[members[0]])
            of_item[members] = position
    return of_item, of_pool


def favourites(
    problem: Problem, people: Sequence[int], depths: NDArray[Any] | None = None
) -> NDArray[np.int64]:
    """People × tiers, from 0: how many of their favourites lie in so many of their best tiers.

    Each person's are counted only as far as the tier before their `depths`, which is by default
    their last. From there on the number stays as it is.
    """
    ranks, family = problem.ranks[list(people)], pools(problem)
    depths = ranks.max(axis=1, initial=0) if depths is None else depths
    rows, items = np.divmod(np.flatnonzero(ranks < depths[:, None]), max(ranks.shape[1], 1))
    shape = len(ranks), int(depths.max(initial=0)) + 1
    cells, room = rows * shape[1] + ranks[rows, items], capacities(problem)[items]
    of_item, of_pool = parents(family, len(problem.items))
    # For each pool: the most that it can fill inside a prefix, and the least that it must outside.
    inside: dict[int, Any] = {}
    outside: dict[int, Any] = {}

    def within(node: int, least: int, most: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        own = (of_item == node)[items]
        by_tier = np.zeros(shape, dtype=np.int64)
        np.add.at(by_tier.reshape(-1), cells[own], room[own])
        can, must = by_tier.cumsum(axis=1) + inside.pop(node, 0), outside.pop(node, 0)
        return np.minimum(can, most - must), np.maximum(must, least - can)

    for node, (pool, parent) in enumerate(zip(family, of_pool, strict=True)):
        can, must = within(node, pool.least, pool.most)
        inside[parent], outside[parent] = inside.get(parent, 0) + can, outside.get(parent, 0) + must
    return within(len(family), needed(problem), needed(problem))[0].clip(min=0)


def fewest(problem: Problem, sizes: NDArray[np.int64], guarantee: Guarantee) -> NDArray[np.int64]:
    """The fewest places that are fair in prefixes with so many `favourites`."""
    return (sizes - (guarantee is Guarantee.PROP1)).clip(min=0) // len(problem.sharers)


def least_due(problem: Problem, people: Sequence[int], guarantee: Guarantee) -> NDArray[np.int64]:
    """People × tiers, from 0: the fewest places that are fair in every prefix, and in all."""
    last = problem.ranks[list(people)].max(axis=1, initial=0)
    least = fewest(problem, favourites(problem, people, last), guarantee)
    least[np.arange(least.shape[1]) >= last[:, None]] = problem.each or 0
    least[np.isin(people, problem.sharers, invert=True)] = 0
    return least
