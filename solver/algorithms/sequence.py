"""The picking sequence that replays an allocation (the paper's sequencibility)."""

from __future__ import annotations

import numpy as np

from evenhand.solver.algorithms.instance import Holdings, Instance


def picking_sequence(instance: Instance, holdings: Holdings) -> list[int] | None:
    """Turns in which everyone can pick their bundle, always taking a best remaining item.

    Returns None if there is no such order: then some people could trade in a cycle and all gain.
    """
    ranks = instance.ranks
    by_item = np.ascontiguousarray(ranks.T)
    bundles: list[list[tuple[int, int]]] = [[] for _ in ranks]
    worst_first = np.lexsort((holdings.item, -ranks[holdings.person, holdings.item]))
    columns = (column[worst_first].tolist() for column in vars(holdings).values())
    for person, item, amount in zip(*columns, strict=True):
        bundles[person].append((item, amount))

    left = instance.counts.tolist()
    remaining = np.ones(len(left), dtype=np.bool_)
    next_rank = np.zeros(len(ranks), dtype=ranks.dtype)
    temptations = np.ones(len(ranks), dtype=ranks.dtype)
    """For each person, how many remaining items they prefer to the next of their own."""

    def advance(person: int) -> None:
        if bundles[person]:
            next_rank[person] = rank = ranks[person, bundles[person][-1][0]]
            temptations[person] = np.count_nonzero((ranks[person] < rank) & remaining)
        else:
            next_rank[person], temptations[person] = 0, 1

    for person in range(len(ranks)):
        advance(person)
    sequence: list[int] = []
    while ready := np.flatnonzero(temptations == 0).tolist():
        for person in ready:
            item, amount = bundles[person].pop()
            sequence += [person] * amount
            left[item] -= amount
            if not left[item]:
                remaining[item] = False
                temptations -= by_item[item] < next_rank
            advance(person)
    return None if remaining.any() else sequence
