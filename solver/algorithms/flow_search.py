"""The cheapest fair allocations as a minimum-cost flow, by column generation.

Nearly all arcs of the network join an item to a person, and nearly all of those go unused. So the
flow is solved on a few promising ones. Node potentials then price all the others at once: any with
a negative reduced cost joins in, and when none has one the flow is optimal for the whole network.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evenhand.solver.algorithms import flow
from evenhand.solver.algorithms.draft import draft
from evenhand.solver.algorithms.instance import Holdings, Integers, Mask
from evenhand.solver.algorithms.lazy_bounds import LazyBounds
from evenhand.solver.algorithms.network import Network
from evenhand.solver.algorithms.search import Infeasible
from evenhand.solver.algorithms.shortlist import blocks, first_guess, shortlist
from evenhand.solver.optimality import Potentials, Step
from evenhand.solver.result import Optimality

FEW_PAIRS = 10_000
"""Up to here, one solve on every arc is quicker than choosing among them."""

PEOPLE_PER_ITEM = 8
_FEW_IMPROVING = 30


@dataclass(frozen=True)
class _Optimum:
    """The cheapest flow on some of the pairs."""

    network: Network
    pair_costs: Integers
    holdings: Holdings
    arcs: flow.Arcs
    costs: Integers
    amounts: Integers

    @cached_property
    def potentials(self) -> Integers:
        residual = flow.residual(self.arcs, self.amounts, self.costs)
        return flow.bellman_ford(self.network.chains.nodes, *residual)

    def reduced_costs(self, items: slice) -> Integers:
        chains, potentials = self.network.chains, self.potentials
        one_link_each = chains.sink == len(chains.entry)
        entering = potentials.take(chains.entry[:, :1] if one_link_each else chains.entry[:, items])
        return np.add(self.pair_costs[:, items] - entering, potentials[chains.item_nodes[items]])

    def where(self, test: Callable[[Integers], Mask]) -> Mask:
        """People × items: the pairs whose reduced cost passes a test."""
        return np.hstack([test(self.reduced_costs(b)) for b in blocks(self.pair_costs)])

    def improving(self, among: Mask) -> Mask:
        return self.where(lambda reduced: reduced < 0) & among

    def face(self) -> Network:
        """The network with each arc fixed that has a reduced cost: all optima agree on those."""
        arcs, potentials = self.network.arcs, self.potentials
        costs, amounts = self.costs[: len(arcs)], self.amounts[: len(arcs)]
        fixed = costs + potentials[arcs.tail] != potentials[arcs.head]
        lower, upper = np.where(fixed, amounts, arcs.lower), np.where(fixed, amounts, arcs.upper)
        return replace(self.network, arcs=arcs.within(lower, upper))


class FlowSearch:
    """A `Search` that is exact and has no time limit, but knows no quotas."""

    holdings: Holdings
    optimality = Optimality()

    def __init__(self, network: Network) -> None:
        self.cost_limit = self.stage_limit = flow.cost_limit(network.chains.nodes)
        self._network = network
        self._bounds = LazyBounds(network)
        self._open = network.chains.instance.allowed
        self._kept: Mask | None = None
        """Pairs of a `distinct` item that every allocation left in the set has."""
        self._optimum: _Optimum | None = None

    def open_pairs(self) -> Mask:
        # Narrowing is left until now because the last `minimise` of a search has no use for it.
        if self._optimum and self._optimum.network is self._network:
            self._network = self._optimum.face()
            kept = self._kept
            if self._network.chains.instance.distinct.any():
                full = self._optimum.improving(self._open)
                self._kept = kept = full if kept is None else kept | full
            self._open = self._open & self._optimum.where(lambda reduced: reduced == 0)
            if kept is not None:
                self._open |= kept
        return self._open

    def minimise(self, pairs: Integers, arcs: Integers | None = None) -> None:
        open_pairs = self.open_pairs()
        if arcs is None:
            arcs = np.zeros(len(self._network.arcs), dtype=np.int64)
        active, optimum = self._first_optimum(pairs, arcs)
        wanted = PEOPLE_PER_ITEM
        while (
            active is not open_pairs and (better := optimum.improving(open_pairs & ~active)).any()
        ):
            nearly_done = np.count_nonzero(better) <= _FEW_IMPROVING
            active |= better if nearly_done else self._shortlist(optimum.reduced_costs, wanted)
            optimum, wanted = self._solve(active, pairs, arcs), wanted + wanted // 4
        self._optimum, self.holdings = optimum, optimum.holdings

    def potentials(self) -> Potentials:
        """The dual of the last `minimise`. If that was the only one, they prove it optimal."""
        chains = self._network.chains
        if self._optimum is None:
            return {}
        nodes = self._optimum.potentials
        above_sink = nodes[chains.sink] - nodes[: chains.sink]
        links = np.flatnonzero(nodes[: chains.sink] != nodes[chains.successors])
        names = [chains.instance.problem.people[person].name for person in chains.instance.people]
        steps: dict[str, list[Step]] = {}
        columns = (column[links].tolist() for column in (chains.person, chains.size, above_sink))
        for person, size, potential in zip(*columns, strict=True):
            steps.setdefault(names[person], []).append(Step(size, potential))
        return steps

    def _first_optimum(self, pairs: Integers, arcs: Integers) -> tuple[Mask, _Optimum]:
        """A flow on promising pairs, with those of a known allocation so that there is one."""
        if np.count_nonzero(self._open) > FEW_PAIRS:
            instance = self._network.chains.instance
            guess, wanted = first_guess(instance, pairs), PEOPLE_PER_ITEM
            while wanted < len(instance.items if instance.each else instance.people):
                active = self._shortlist(guess, wanted)
                if self._optimum is None and wanted == PEOPLE_PER_ITEM:
                    # The promising pairs often suffice, and a draft is slow to make.
                    with contextlib.suppress(Infeasible):
                        return active, self._solve(active, pairs, arcs)
                known = self.holdings if self._optimum else draft(instance)
                active[known.person, known.item] = self._open[known.person, known.item]
                try:
                    return active, self._solve(active, pairs, arcs)
                except Infeasible:  # The draft knows nothing of barred items.
                    wanted *= 6
        return self._open, self._solve(self._open, pairs, arcs)

    def _shortlist(self, costs: Callable[[slice], Integers], wanted: int) -> Mask:
        """Each item's cheapest people or, under `each`, each person's cheapest items."""
        instance = self._network.chains.instance
        if instance.each:
            by_item = costs(slice(None)).T
            wanted += instance.each - 3  # Most people get one of their first few.
            return shortlist(lambda people: by_item[:, people], self._open.T, wanted).T
        several = instance.counts[instance.distinct].max(initial=1)
        return shortlist(costs, self._open, wanted + int(several) - 1)

    def _solve(self, active: Mask, pairs: Integers, arc_costs: Integers) -> _Optimum:
        people, items = np.divmod(np.flatnonzero(active), active.shape[1])
        arcs = self._network.with_pairs(people, items)
        if self._kept is not None:  # They are always active, as part of the last allocation.
            arcs.lower[len(arc_costs) :] = self._kept[people, items] * self._network.chains.unit
        costs = np.concatenate([arc_costs, pairs[people, items]])
        amounts = self._bounds.min_cost_circulation(arcs, costs)
        if amounts is None:
            raise Infeasible
        given = amounts[len(arc_costs) :]
        used = np.flatnonzero(given)
        holdings = Holdings(people[used], items[used], given[used])
        return _Optimum(self._network, pairs, holdings, arcs, costs, amounts)
