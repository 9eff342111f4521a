"""A fractional allocation as a lottery over whole ones (Birkhoff and von Neumann)."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.algorithms.rematching import UNMATCHED, Rematching
from evenhand.solver.problem import Kind

T = TypeVar("T")


@dataclass(frozen=True)
class SlotGraph:
    """Slots and copies, equally many, with amounts that sum to `unit` at every one of them.

    The first copies are the problem's, in its order. The rest are blanks that fill up each
    person's last slot.
    """

    unit: int
    edges: list[dict[int, int]]
    """For each slot, its amount of each copy."""
    owners: list[int]
    """For each slot, its person's position in the problem."""


def slot_graph(instance: Instance, fractional: Holdings, unit: int) -> SlotGraph:
    """Pour each person's amounts into slots of one copy each, heaviest item first.

    Any prefix then fills a run of slots and part of one more. So in every perfect matching, the
    person's count in it is their fractional count rounded down or up.
    """
    ranks = instance.ranks[fractional.person, fractional.item]
    depths = ranks if instance.kind is Kind.GOODS else -ranks
    order = np.lexsort((fractional.item, depths, fractional.person))
    portions: list[list[tuple[int, int]]] = [[] for _ in instance.people]
    columns = (column[order].tolist() for column in vars(fractional).values())
    for person, item, amount in zip(*columns, strict=True):
        portions[person].append((item, amount))

    blank = len(instance.items)
    takers: list[list[tuple[int, int]]] = [[] for _ in range(blank + 1)]
    owners: list[int] = []
    for position, portion in zip(instance.people, portions, strict=True):
        portion.append((blank, -sum(amount for _, amount in portion) % unit))
        for slot, item, amount in pour(portion, unit, first=len(owners)):
            takers[item].append((slot, amount))
        owners += [position] * (slot + 1 - len(owners))

    first_copy = np.append(0, instance.problem.counts.cumsum())[[*instance.items, -1]].tolist()
    edges: list[dict[int, int]] = [{} for _ in owners]
    for first, slots in zip(first_copy, takers, strict=True):
        for copy, slot, amount in pour(slots, unit, first):
            edges[slot][copy] = amount
    return SlotGraph(unit, edges, owners)


def pour(amounts: Iterable[tuple[T, int]], unit: int, first: int) -> Iterator[tuple[int, T, int]]:
    """Fill vessels of size `unit`, numbered from `first`: each piece's vessel, label and amount."""
    vessel, room = first, unit
    for label, amount in amounts:
        while amount:
            piece = min(amount, room)
            yield vessel, label, piece
            amount, room = amount - piece, room - piece
            if not room:
                vessel, room = vessel + 1, unit


def birkhoff(graph: SlotGraph) -> Iterator[tuple[int, NDArray[np.int16]]]:
    """Tickets, and the owner of each copy, for perfect matchings that add up to the graph.

    Think of a clock that counts tickets, with each matched edge running down its amount. When an
    edge runs out, one augmenting path mends the matching: nothing else is touched or subtracted.
    The array of owners is reused from one outcome to the next.
    """
    edges = [slot.copy() for slot in graph.edges]
    matching = Rematching(edges)
    runs_out = [0] * len(edges)
    owners = np.zeros(len(edges), dtype=np.int16)
    alarms: list[tuple[int, int]] = []
    clock, idle = 0, list(range(len(edges)))

    while clock < graph.unit:
        for start in idle:
            for slot, before, copy in matching.augment(start):
                if before != UNMATCHED:
                    edges[slot][before] = runs_out[slot] - clock
                owners[copy], runs_out[slot] = graph.owners[slot], clock + edges[slot][copy]
                heapq.heappush(alarms, (runs_out[slot], slot))

        idle, started = [], clock
        while alarms and (not idle or alarms[0][0] == clock):
            time, slot = heapq.heappop(alarms)
            if time == runs_out[slot]:
                matching.delete_matched_edge(slot)
                clock, runs_out[slot] = time, 0
                idle.append(slot)
        yield clock - started, owners
