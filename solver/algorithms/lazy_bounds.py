"""Flows on long chains, enforcing a prefix's bounds only once they have been broken.

Push-relabel slows down sharply on long paths, yet few links of a long chain ever bind.
"""

from __future__ import annotations

import numpy as np

from evenhand.solver.algorithms import flow
from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.network import Network

SHORT_CHAIN = 60
"""A chain of at most so many links can be enforced whole, at a bearable price."""

FEW_LINKS = 2_000
"""Up to here, short chains are enforced from the start."""

_MOST_BROKEN = 0.1
"""Where costs follow the rankings, few bounds break. Beyond this part, laziness does not pay."""


class LazyBounds:
    """Remembers the links that have proved to matter, from one solve of a network to the next."""

    def __init__(self, network: Network) -> None:
        self._chains = chains = network.chains
        self._ends = np.flatnonzero(chains.successors == chains.sink)
        self._long = np.bincount(chains.person)[chains.person] > SHORT_CHAIN
        self._waived = (self._long | (chains.sink > FEW_LINKS)) & network.one_arc_per_link
        self._waived[self._ends] = False

    def min_cost_circulation(self, arcs: flow.Arcs, costs: Integers) -> Integers | None:
        """As `flow.min_cost_circulation`, for the network's arcs followed by some pairs."""
        chains, waived = self._chains, self._waived
        if not waived.any():
            return flow.min_cost_circulation(chains.nodes, arcs, costs)
        links, pairs = slice(chains.sink), slice(chains.nodes - 1, None)
        while True:
            amounts = flow.min_cost_circulation(chains.nodes, self._contracted(arcs), costs)
            if amounts is None:
                return None
            amounts[links] = held = self._loads(arcs.head[pairs], amounts[pairs])
            miss = np.maximum(held - arcs.upper[links], arcs.lower[links] - held)
            if miss.max() <= 0:
                return amounts
            if np.mean(miss > 0) > _MOST_BROKEN:
                waived &= self._long
            # On a short chain, a link that is full tends to be the next to break.
            waived &= self._long | (miss < 0) | (held == 0)
            # The worst link of a broken stretch tends to mend its neighbours too.
            waived &= ~((miss > 0) & (miss >= np.roll(miss, 1)) & (miss > np.roll(miss, -1)))

    def _contracted(self, arcs: flow.Arcs) -> flow.Arcs:
        """The arcs with each waived link closed, and its node merged into the next one down."""
        chains, enforced = self._chains, np.flatnonzero(~self._waived)
        merged = np.arange(chains.nodes)
        merged[: chains.sink] = enforced.repeat(np.diff(enforced, prepend=-1))
        is_open = np.ones(len(arcs), dtype=np.bool_)
        is_open[: chains.sink] = ~self._waived
        upper = arcs.upper * is_open
        # Push-relabel starts by filling arcs, and must then take back what a pair has to spare.
        pairs = slice(chains.nodes - 1, None)
        upper[pairs] = np.minimum(upper[pairs], chains.supplies[arcs.tail[pairs] - chains.sink - 1])
        return flow.Arcs(arcs.tail, merged[arcs.head], arcs.lower * is_open, upper)

    def _loads(self, entries: Integers, amounts: Integers) -> Integers:
        """The flow along each link, from what enters at each."""
        entering = np.zeros(self._chains.sink, dtype=amounts.dtype)
        np.add.at(entering, entries, amounts)
        running = entering.cumsum()
        earlier = np.concatenate([[0], running[self._ends]])
        return np.subtract(running, earlier[self._chains.person])
