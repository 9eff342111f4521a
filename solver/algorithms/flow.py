"""Minimum-cost circulations, and the node potentials that prove them optimal."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from evenhand.solver.algorithms.instance import Integers

_NATIVE_CAPACITY = 2**40
_BITS_PER_REFINEMENT = 14


@dataclass(frozen=True)
class Arcs:
    tail: Integers
    head: Integers
    lower: Integers
    upper: Integers

    def __len__(self) -> int:
        return len(self.tail)

    def __add__(self, other: Arcs) -> Arcs:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Arcs(*map(np.concatenate, pairs))

    def within(self, lower: Integers, upper: Integers) -> Arcs:
        return Arcs(self.tail, self.head, lower, upper)


def cost_limit(nodes: int) -> int:
    """The largest cost that is safe: OR-Tools scales costs by the nodes, then adds up paths."""
    return 2**61 // (nodes + 2) ** 2


def min_cost_circulation(nodes: int, arcs: Arcs, costs: Integers) -> Integers | None:
    """The flow on each arc of a cheapest circulation, or None if the bounds admit none.

    Bounds of any size are met exactly. Large ones are rounded outwards and solved first; a true
    optimum then lies within one rounding step per arc of that answer (Cook, Gerards, Schrijver
    and Tardos's proximity theorem), which leaves a problem small enough for 64 bits.
    """
    if arcs.upper.max() <= _NATIVE_CAPACITY:
        return _native(nodes, arcs, costs)
    step = 2**_BITS_PER_REFINEMENT
    lower, upper = arcs.lower.astype(object), arcs.upper.astype(object)
    coarse = min_cost_circulation(nodes, arcs.within(lower // step, -(-upper // step)), costs)
    if coarse is None:
        return None
    near, reach = coarse.astype(object) * step, 2 * len(arcs) * step
    window = arcs.within(np.maximum(lower - near, -reach), np.minimum(upper - near, reach))
    correction = _native(nodes, window, costs)
    return None if correction is None else near + correction.astype(object)


def _native(nodes: int, arcs: Arcs, costs: Integers) -> Integers | None:
    flow = arcs.lower.astype(np.int64)
    room = arcs.upper.astype(np.int64) - flow
    forced, free = np.flatnonzero(flow), np.flatnonzero(room)
    supplies = np.zeros(nodes, dtype=np.int64)
    np.add.at(supplies, arcs.head[forced], flow[forced])
    np.subtract.at(supplies, arcs.tail[forced], flow[forced])

    # Every arc is handed over backwards: on chains, OR-Tools is up to twice as fast that way.
    solver = SimpleMinCostFlow()
    added = solver.add_arcs_with_capacity_and_unit_cost(
        arcs.head[free], arcs.tail[free], room[free], costs[free]
    )
    solver.set_nodes_supplies(np.arange(nodes), -supplies)
    status = solver.solve()
    if status == solver.INFEASIBLE:
        return None
    if status != solver.OPTIMAL:
        raise ArithmeticError(f"The flow solver stopped with {status.name}")
    flow[free] += solver.flows(added)
    return flow


def residual(arcs: Arcs, flow: Integers, costs: Integers) -> tuple[Integers, Integers, Integers]:
    """Tail, head and cost of each way in which the flow could change."""
    more, less = flow < arcs.upper, flow > arcs.lower
    return (
        np.concatenate([arcs.tail[more], arcs.head[less]]),
        np.concatenate([arcs.head[more], arcs.tail[less]]),
        np.concatenate([costs[more], -costs[less]]),
    )


def bellman_ford(nodes: int, tail: Integers, head: Integers, cost: Integers) -> Integers:
    """The greatest labels, none above 0, with label[head] ≤ label[tail] + cost on each arc.

    The graph must have no negative cycle. Each round relaxes, all at once, the arcs that leave
    the nodes which the last round lowered.
    """
    order = np.argsort(tail, kind="stable")
    head, cost = head[order], cost[order]
    degree = np.bincount(tail, minlength=nodes)
    stop = degree.cumsum()
    label, lowered = np.zeros(nodes, dtype=np.int64), np.arange(nodes)
    while len(lowered):
        fan = degree[lowered]
        ends = fan.cumsum()
        leaving = np.arange(ends[-1]) + (stop[lowered] - ends).repeat(fan)
        before = label.copy()
        np.minimum.at(label, head[leaving], label[lowered].repeat(fan) + cost[leaving])
        lowered = np.flatnonzero(label < before)
    return label
