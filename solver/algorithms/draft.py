"""Taking turns: a draft that is balanced whatever the rankings."""

from __future__ import annotations

import heapq
from collections import defaultdict

import numpy as np

from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.places import capacity
from evenhand.solver.problem import Kind


def turns(instance: Instance) -> list[int]:
    """Whose turn each pick is, by Balinski and Young's quota method.

    Turn k goes to the person with the least (held + 1) / weight among those who hold less than
    their share of k. Goods are picked in that order, and chores in reverse.
    """
    whole, weights = instance.whole, instance.weights
    held = [0] * len(weights)
    eligible_from: defaultdict[int, list[int]] = defaultdict(list, {1: list(range(len(weights)))})
    eligible: list[tuple[int, int]] = []
    order = []
    # Unequal fractions over weights differ by at least 1 / whole², so whole numbers can rank them.
    scale = whole * whole
    for turn in range(1, capacity.needed(instance.problem) + 1):
        for person in eligible_from.pop(turn, ()):
            heapq.heappush(eligible, ((held[person] + 1) * scale // weights[person], person))
        _, person = heapq.heappop(eligible)
        order.append(person)
        held[person] += 1
        eligible_from[max(held[person] * whole // weights[person], turn) + 1].append(person)
    return order if instance.kind is Kind.GOODS else order[::-1]


def draft(instance: Instance) -> Holdings:
    """Each turn's pick of a best remaining item, in order.

    Barred items, and a second copy of a `distinct` one, are merely picked last.
    """
    distinct, left = instance.distinct.tolist(), instance.counts.tolist()
    ranks = instance.ranks.copy() if any(distinct) else instance.ranks
    position = np.argsort(instance.items)
    pools = [position[list(pool.items)] for pool in instance.pools]
    room, pools_of = [pool.most for pool in instance.pools], defaultdict(list)
    for number, members in enumerate(pools):
        for item in members.tolist():
            pools_of[item].append(number)
    gone = np.zeros(len(left), dtype=ranks.dtype)
    people, items, last = turns(instance), [], np.iinfo(ranks.dtype).max
    for person in people:
        item = int(np.maximum(ranks[person], gone).argmin())
        items.append(item)
        left[item] -= 1
        if not left[item]:
            gone[item] = last
        if distinct[item]:
            ranks[person, item] = last - 1
        for number in pools_of.get(item, ()):
            room[number] -= 1
            if room[number] <= 0:
                gone[pools[number]] = last
    return Holdings(np.array(people), np.array(items), np.ones(len(items), dtype=np.int64))
