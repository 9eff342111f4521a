"""Most first choices, then most second choices, and so on."""

from __future__ import annotations

import numpy as np

from evenhand.solver.algorithms.instance import Instance
from evenhand.solver.algorithms.search import Search


def rank_maximal(instance: Instance, search: Search) -> None:
    """Narrow the search to its rank-maximal allocations.

    One weighting of all ranks would overflow. So each round weights only as many as fit exactly,
    each above all that later ones could add up to, and the search keeps that round's optima.
    """
    ranks, settled = instance.ranks, 0
    while True:
        people, items = np.nonzero(search.open_pairs() & (ranks > settled))
        if settled and not len(people):
            return
        most = np.bincount(ranks[people, items].repeat(instance.counts[items]), minlength=1)
        block: list[int] = []
        span = 1
        for rank in np.flatnonzero(most).tolist():
            span *= min(int(most[rank]), instance.total) + 1 if block else 1
            if span > search.stage_limit:
                break
            block.append(rank)

        weights, weight = np.zeros(int(ranks.max()) + 1, dtype=np.int64), 1
        for rank in reversed(block):
            weights[rank] = -weight
            weight *= min(int(most[rank]), instance.total) + 1
        search.minimise(weights[ranks])
        settled = block[-1]
