"""A fractional filling of places as a lottery over whole ones.

The slots of `decomposition` could give someone two copies of a `distinct` item, and know nothing
of capacities or pools. Here the fractional allocation is a circulation, and every outcome has each
arc's flow rounded down or up (Budish, Che, Kojima and Milgrom's bihierarchies).

That is a matching too. Each arc with a fraction has a token, which goes to its head if the arc is
rounded up and to its tail if down. Flow is conserved just when every node gets a set number of
tokens, so a node is that many slots.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.decomposition import SlotGraph, birkhoff, pour
from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.places import capacity
from evenhand.solver.problem import Kind


class _Node(NamedTuple):
    sort: Literal["item", "pool", "prefix"]
    position: int
    depth: int = 0


def roundings(
    instance: Instance, fractional: Holdings, unit: int
) -> Iterator[tuple[int, NDArray[np.int16]]]:
    """Tickets, and the owner of each copy, for allocations that add up to the fractional one."""
    whole = (fractional.amount // unit).astype(np.int64)
    split = np.flatnonzero(fractional.amount % unit)
    graph = _token_graph(_circulation(instance, fractional), unit)
    for tickets, with_person in birkhoff(graph) if len(split) else [(unit, split)]:
        amounts = whole.copy()
        amounts[split] += with_person[: len(split)]
        held = np.flatnonzero(amounts)
        holdings = Holdings(fractional.person[held], fractional.item[held], amounts[held])
        owners = instance.owners(holdings)
        yield tickets, np.array(owners, dtype=np.int16)


def _circulation(instance: Instance, fractional: Holdings) -> Iterator[tuple[_Node, _Node, int]]:
    """Tail, head and flow of each arc, beginning with the holdings in their order."""
    ranks = instance.ranks[fractional.person, fractional.item]
    depths = ranks if instance.kind is Kind.GOODS else -ranks
    entering: defaultdict[int, Counter[_Node]] = defaultdict(Counter)
    filled: Counter[int] = Counter()
    columns = (column.tolist() for column in (*vars(fractional).values(), depths))
    for person, item, amount, depth in zip(*columns, strict=True):
        prefix = _Node("prefix", person, depth)
        entering[person][prefix] += amount
        filled[item] += amount
        yield _Node("item", item), prefix, amount

    root = _Node("pool", len(instance.pools))
    for chain in entering.values():
        held = 0
        for prefix, longer in pairwise([*sorted(chain), root]):
            held += chain[prefix]
            yield prefix, longer, held

    of_item, of_pool = capacity.parents(instance.pools, len(instance.items))
    pooled: Counter[int] = Counter()
    for item, amount in filled.items():
        pooled[parent := int(of_item[instance.items[item]])] += amount
        yield _Node("pool", parent), _Node("item", item), amount
    for pool, parent in enumerate(of_pool):
        pooled[parent] += pooled[pool]
        yield _Node("pool", parent), _Node("pool", pool), pooled[pool]


def _token_graph(arcs: Iterator[tuple[_Node, _Node, int]], unit: int) -> SlotGraph:
    """Its copies are the tokens, and a slot's owner is 1 if its node is a person's prefix."""
    chances: defaultdict[_Node, list[tuple[int, int]]] = defaultdict(list)
    fractions = [(tail, head, flow % unit) for tail, head, flow in arcs if flow % unit]
    for token, (tail, head, up) in enumerate(fractions):
        chances[head].append((token, up))
        chances[tail].append((token, unit - up))
    edges: list[dict[int, int]] = [{} for _ in fractions]
    owners: list[int] = []
    for node, tokens in chances.items():
        for slot, token, amount in pour(tokens, unit, first=len(owners)):
            edges[slot][token] = amount
        owners += [int(node.sort == "prefix")] * (slot + 1 - len(owners))
    return SlotGraph(unit, edges, owners)
