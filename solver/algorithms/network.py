"""The chains as a flow network, with a price on missing a bound or running up a balance."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from evenhand.solver.algorithms.chains import Chains
from evenhand.solver.algorithms.flow import Arcs
from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.places import capacity
from evenhand.solver.problem import Kind


@dataclass(frozen=True)
class Network:
    """`arcs` are all but those from items to people, which each search chooses for itself."""

    chains: Chains
    arcs: Arcs
    penalties: tuple[Sequence[int], ...] = ()
    """Costs on `arcs` to make least, in this order, before any other."""
    one_arc_per_link: bool = False

    def with_pairs(self, people: Integers, items: Integers) -> Arcs:
        """`arcs`, followed by one from each of the items to each of the people beside it."""
        chains = self.chains
        # One above the supply, so that these arcs are never full and need no dual of their own.
        room = chains.supplies[items] + 1
        room[chains.instance.distinct[items]] = chains.unit
        pairs = Arcs(chains.sink + 1 + items, chains.entry[people, items], room * 0, room)
        return self.arcs + pairs


def plain_network(chains: Chains) -> Network:
    links = Arcs(np.arange(chains.sink), chains.successors, chains.lower, chains.upper)
    return Network(chains, links + _supply_arcs(chains), one_arc_per_link=True)


def priced_network(chains: Chains, slack: int, balances: Sequence[Fraction] | None) -> Network:
    """The network with each bound loosened by `slack`.

    Its penalties are the copies by which the true bounds are missed, and then each link's squared
    running balance: `balances` has what that would be if the person took nothing. Both are convex
    in the flow, so a link becomes parallel arcs of rising cost.
    """
    copy = math.lcm(*{balance.denominator for balance in balances or ()})
    scaled = [balance.numerator * (copy // balance.denominator) for balance in balances or ()]
    segments = [
        (link, successor, *segment)
        for link, successor in enumerate(chains.successors.tolist())
        for segment in _segments(chains, link, slack, scaled[link] if scaled else None, copy)
    ]
    tail, head, lower, upper, misses, strains = zip(*segments, strict=True)
    supply = _supply_arcs(chains)
    free = (0,) * len(supply)
    return Network(
        chains,
        Arcs(*map(np.array, (tail, head, lower, upper))) + supply,
        tuple(penalty + free for penalty in (misses, strains) if any(penalty)),
    )


def _segments(
    chains: Chains, link: int, slack: int, balance: int | None, copy: int
) -> Iterator[tuple[int, int, int, int]]:
    """Least and most flow, then miss and strain per copy, for each stretch of one price.

    `balance` is in parts of which `copy` make a copy.
    """
    lower, upper = int(chains.lower[link]), int(chains.upper[link])
    whole = chains.size[link] == chains.instance.total
    if whole and chains.instance.each:
        slack = 0
    least, most = max(lower - slack, 0), upper + slack
    counts_excess = whole or chains.instance.kind is Kind.CHORES
    counts_shortfall = whole or chains.instance.kind is Kind.GOODS

    def strain(count: int) -> int:
        running = 0 if balance is None else balance + count * copy
        return running**2 if (counts_excess if running > 0 else counts_shortfall) else 0

    bends = {least, lower, upper, most}
    if balance is not None:
        start = least if counts_shortfall else max(least, -balance // copy)
        stop = most if counts_excess else min(most, -(balance // copy))
        bends.update(range(start, stop + 1))

    yield least, least, 0, 0
    for count, further in pairwise(sorted(bends)):
        miss = (count >= upper) - (count < lower)
        yield 0, further - count, miss, strain(count + 1) - strain(count)


def _supply_arcs(chains: Chains) -> Arcs:
    """One into each item and then each pool. Under `each`, a supply need not be used up."""
    instance, items, supplies = chains.instance, chains.item_nodes, chains.supplies
    if not instance.each:
        return Arcs(np.full(len(items), chains.sink), items, supplies, supplies)
    pools = chains.pools
    of_item, of_pool = capacity.parents(pools, len(items))
    heads = np.arange(chains.sink + 1, chains.nodes)
    tails = np.append(heads[len(items) :], chains.sink)[[*of_item[instance.items], *of_pool]]
    lower = [*(supplies * 0), *(pool.least * chains.unit for pool in pools)]
    upper = [*supplies, *(pool.most * chains.unit for pool in pools)]
    return Arcs(tails, heads, np.array(lower), np.array(upper))
