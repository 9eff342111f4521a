"""The plain ways of doing what the solver does. Each ends in the same certificate."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from evenhand.solver.algorithms.chains import fair_chains
from evenhand.solver.algorithms.decomposition import SlotGraph, slot_graph
from evenhand.solver.algorithms.eating import eat
from evenhand.solver.algorithms.instance import Holdings, Instance, Integers
from evenhand.solver.algorithms.lotteries import tabulate
from evenhand.solver.algorithms.network import plain_network
from evenhand.solver.lottery import Lottery
from evenhand.solver.problem import Guarantee, Problem
from evenhand.solver.result import Result


def slot_assignment(problem: Problem, costs: Integers) -> Result:
    """The paper's slot graph for single chores under `prop1`, on SciPy's assignment solver."""
    total, columns, owners = len(problem.items), [], []
    for person, share in enumerate(problem.shares):
        earlier = np.arange(share.numerator * total // share.denominator + 1)
        least_place = -(-earlier * share.denominator // share.numerator)
        place = total + 1 - problem.ranks[person]
        columns.append(np.where(place[:, None] >= least_place, costs[person][:, None], np.inf))
        owners += [person] * len(earlier)
    _, slots = linear_sum_assignment(np.hstack(columns))
    return Result(problem, "baseline", Guarantee.PROP1, tuple(owners[slot] for slot in slots))


def every_arc(problem: Problem, costs: Integers, guarantee: Guarantee) -> Result:
    """One call of OR-Tools on the whole chain network, laid out from items to people."""
    instance = Instance.of(problem)
    network = plain_network(fair_chains(instance, guarantee))
    people, items = np.nonzero(instance.allowed)
    arcs, first = network.with_pairs(people, items), len(network.arcs)
    nodes = network.chains.nodes
    supplies = np.bincount(arcs.head, arcs.lower, nodes) - np.bincount(arcs.tail, arcs.lower, nodes)
    solver = SimpleMinCostFlow()
    prices = np.concatenate([np.zeros(first, dtype=np.int64), instance.arrange(costs).ravel()])
    added = solver.add_arcs_with_capacity_and_unit_cost(
        arcs.tail, arcs.head, arcs.upper - arcs.lower, prices
    )
    solver.set_nodes_supplies(np.arange(nodes), supplies.astype(np.int64))
    solver.solve()
    amounts = solver.flows(added[first:])
    used = np.flatnonzero(amounts)
    return Result(
        problem,
        "baseline",
        guarantee,
        instance.owners(Holdings(people[used], items[used], amounts[used])),
    )


def fresh_matchings(problem: Problem) -> Lottery:
    """The eating lottery, with SciPy's Hopcroft–Karp run from scratch for each outcome."""
    instance = Instance.of(problem)
    return tabulate(instance, "eating", _peel(slot_graph(instance, *eat(instance))))


def _peel(graph: SlotGraph) -> Iterator[tuple[int, NDArray[np.int16]]]:
    size, owners = len(graph.edges), np.array(graph.owners, dtype=np.int16)
    edges = sorted(
        (copy, slot, n) for slot, row in enumerate(graph.edges) for copy, n in row.items()
    )
    copies, slots, amounts = (np.array(column, dtype=object) for column in zip(*edges, strict=True))
    copies, slots = copies.astype(np.int32), slots.astype(np.int32)
    while len(amounts):
        starts = np.searchsorted(copies, np.arange(size + 1)).astype(np.int32)
        matrix = csr_array((np.ones(len(slots), dtype=np.int8), slots, starts), (size, size))
        slot_of = maximum_bipartite_matching(matrix, perm_type="column")
        matched = np.flatnonzero(slot_of[copies] == slots)
        tickets = amounts[matched].min()
        amounts[matched] -= tickets
        spent = matched[amounts[matched] == 0]
        copies, slots, amounts = (np.delete(column, spent) for column in (copies, slots, amounts))
        yield tickets, owners[slot_of]
