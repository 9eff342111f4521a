"""Why there is no fair allocation, in the users' words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from evenhand.solver import phrases
from evenhand.solver.algorithms import flow
from evenhand.solver.algorithms.chains import Chains
from evenhand.solver.algorithms.instance import Instance, Integers
from evenhand.solver.algorithms.network import Network, plain_network
from evenhand.solver.errors import NoFairAllocation, OutOfTime
from evenhand.solver.phrases import counted, listed
from evenhand.solver.places import capacity
from evenhand.solver.problem import Quota


def barred_cause(chains: Chains) -> NoFairAllocation | None:
    """How barred items alone defeat the bounds, if they do: a minimum cut, as in Hall's theorem."""
    if chains.instance.each:
        return unfillable(chains) or _shortfall(chains)
    return unfillable(chains) or _overload(chains) or _shortfall(chains)


def unfillable(chains: Chains) -> NoFairAllocation | None:
    """Why there is no allocation, however unfair, and whatever the quotas."""
    if chains.instance.each:
        return _unplaced(replace(chains, lower=chains.lower * (chains.successors == chains.sink)))
    return untakeable(chains.instance)


def untakeable(instance: Instance) -> NoFairAllocation | None:
    takers = instance.allowed.sum(axis=0)
    if items := instance.item_names(np.flatnonzero(takers == 0)):
        message = f"No allocation exists: nobody with a share can take {listed(items)}."
        return NoFairAllocation(message, items=items)
    short = np.flatnonzero(instance.distinct & (takers < instance.counts))
    if not len(short):
        return None
    first, items = (
        min(short.tolist(), key=lambda item: instance.items[item]),
        instance.item_names(short),
    )
    more = f" {listed(items[1:])} cannot be filled either." if items[1:] else ""
    return NoFairAllocation(
        f"No allocation exists: {items[0]} needs {instance.counts[first]} different people, and "
        f"only {takers[first]} can take it.{more}",
        items=items,
    )


def _unplaced(chains: Chains) -> NoFairAllocation | None:
    """People who need more places than are open to them."""
    if (cut := _unmet_demand(chains)) is None:
        return None
    people, items, available, due = cut
    where = f" ({listed(items)})" if items else ""
    return NoFairAllocation(
        f"No allocation exists. {listed(people)} must have {counted(int(due), 'place')}, and can "
        f"take only {available}{where}: {due - available} missing.",
        people=people,
        items=items,
    )


def pool_cause(instance: Instance) -> NoFairAllocation | None:
    """Quotas on everyone together that leave too few places."""
    problem, pools = instance.problem, instance.pools
    of_item, of_pool = capacity.parents(pools, len(problem.items))
    room = np.bincount(of_item, capacity.capacities(problem), len(pools) + 1).astype(int).tolist()
    rules = []
    for position, (pool, parent) in enumerate(zip(pools, of_pool, strict=True)):
        room[parent] += min(room[position], pool.most)
        rules += [phrases.rule(pool.quota)] * (pool.most < room[position])
    if not rules or (missing := capacity.needed(problem) - room[-1]) <= 0:
        return None
    more = f"; and {len(rules) - 8} more" if rules[8:] else ""
    return NoFairAllocation(
        f"Too few places: {missing:,} missing. Only {room[-1]:,} can be filled under the quotas "
        f"that {'; '.join(rules[:8])}{more}.",
        quotas=rules,
    )


def quota_cause(
    quotas: Sequence[Quota], feasible: Callable[[Sequence[Quota]], bool], against: str
) -> NoFairAllocation:
    """Quotas that clash, none of which can be spared unless time ran out in looking."""
    needed = list(quotas)
    try:
        for quota in quotas:
            others = needed.copy()
            others.remove(quota)
            if not feasible(others):
                needed = others
    except OutOfTime:
        pass
    rules = [phrases.rule(quota) for quota in needed]
    these = "this quota" if len(rules) == 1 else "these quotas together"
    return NoFairAllocation(f"No {against} can keep {these}: {'; '.join(rules)}.", quotas=rules)


def _overload(chains: Chains) -> NoFairAllocation | None:
    """Items that are too many for the only people who may take them."""
    instance, network = chains.instance, plain_network(chains)
    arcs = network.arcs.within(network.arcs.lower * 0, network.arcs.upper)
    cut = _minimum_cut(replace(network, arcs=arcs), arcs.tail == chains.sink, forwards=True)
    if cut is None:
        return None
    _, items, room, load = cut
    allowed = instance.allowed[:, items]
    names, takers = instance.item_names(items), np.flatnonzero(allowed.any(axis=1))
    only = instance.person_names(takers)
    barred = instance.person_names(np.flatnonzero(~allowed.all(axis=1)))
    reasons = [f"what {listed(barred)} cannot take"] if barred else []
    if distinct := instance.item_names(items[instance.distinct[items]]):
        reasons.append(f"nobody's having two of {listed(distinct)}")
    return NoFairAllocation(
        f"No fair allocation exists. {listed(names)} can go only to {listed(only)}, who can "
        f"fairly take {room} of these {load}. That follows from {', and from '.join(reasons)}.",
        people=dict.fromkeys(only + barred),
        items=names,
    )


def _shortfall(chains: Chains) -> NoFairAllocation | None:
    """People who are due more than the only items that they may take."""
    if (cut := _unmet_demand(chains)) is None:
        return None
    people, names, available, due = cut
    offer = f"only {listed(names)} can count towards it" if names else "nothing is open to them"
    lack = f"with what they cannot take, {offer}: {available} in all"
    if chains.instance.distinct.any():
        lack = f"only {available} can count towards it, as nobody takes two of a distinct item"
        lack += "" if chains.instance.allowed.all() else " or one that they cannot"
    return NoFairAllocation(
        f"No fair allocation exists. The share of {listed(people)} comes to at least {due}, "
        f"but {lack}.",
        people=people,
        items=names,
    )


def _unmet_demand(chains: Chains) -> tuple[list[str], list[str], Fraction, Fraction] | None:
    """The people and items of a cut that the lower bounds overfill, what it holds, and its due."""
    instance, network = chains.instance, plain_network(chains)
    links, ends = np.arange(chains.sink), chains.successors == chains.sink
    demands = chains.lower - np.roll(chains.lower * ~ends, 1)
    upper = network.arcs.upper.copy()
    upper[links] = chains.supplies.sum() * (~ends).astype(upper.dtype)
    arcs = network.arcs.within(upper * 0, upper)
    arcs += flow.Arcs(links, np.full(chains.sink, chains.sink), demands * 0, demands)
    wanted = np.arange(len(arcs)) >= len(network.arcs)
    cut = _minimum_cut(replace(network, arcs=arcs), wanted, forwards=False)
    if cut is None:
        return None
    short_links, items, available, due = cut
    people = instance.person_names(chains.person[short_links])
    return people, instance.item_names(items), available, due


def _minimum_cut(
    network: Network, wanted: Integers, *, forwards: bool
) -> tuple[Integers, Integers, Fraction, Fraction] | None:
    """Fill the `wanted` arcs as far as possible, and find what hems in those left unfilled.

    Returns the links and items on that side, and what its wanted arcs carry and could carry.
    """
    chains = network.chains
    arcs = network.with_pairs(*np.nonzero(chains.instance.allowed))
    targets = np.flatnonzero(wanted)
    costs = np.zeros(len(arcs), dtype=np.int64)
    costs[targets] = -1
    amounts = flow.min_cost_circulation(chains.nodes, arcs, costs)
    assert amounts is not None, "with no lower bounds, the empty flow is a circulation"
    nodes = (arcs.head if forwards else arcs.tail)[targets]
    unfilled = nodes[amounts[targets] < arcs.upper[targets]]
    if not len(unfilled):
        return None

    tail, head, _ = flow.residual(arcs, amounts, costs)
    tail, head = (tail, head) if forwards else (head, tail)
    inner = tail != chains.sink
    tail = np.append(tail[inner], np.full(len(unfilled), chains.sink))
    head = np.append(head[inner], unfilled)
    graph = csr_array((np.ones(len(tail)), (tail, head)), (chains.nodes, chains.nodes))
    side = breadth_first_order(graph, chains.sink, return_predecessors=False)
    inside = targets[np.isin(nodes, side)]
    return (
        side[side < chains.sink],
        side[side > chains.sink] - chains.sink - 1,
        Fraction(int(amounts[inside].sum()), chains.unit),
        Fraction(int(arcs.upper[inside].sum()), chains.unit),
    )
