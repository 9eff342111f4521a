"""How well places suit their holders: which choice each got, and whether some could do better.

With one place each the guarantee is easily met, and this says far more.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.places import capacity
from evenhand.solver.problem import NOBODY, Owners, Problem


@dataclass(frozen=True)
class Switch:
    person: str
    old: str
    new: str

    def to_dict(self) -> dict[str, str]:
        return {"person": self.person, "from": self.old, "to": self.new}


@dataclass(frozen=True)
class Fit:
    choices: tuple[int, ...]
    """How many places went to a first choice, how many to a second, and so on."""
    unlisted: int
    """How many went to someone whose ranking does not name them."""
    prefer_empty: tuple[Switch, ...] | None = None
    """Everyone who would rather have a place that is empty, with the best of those.

    This and `trade` are None where people get several places.
    """
    trade: tuple[Switch, ...] | None = None
    """Switches that, made together, are better for someone and worse for nobody."""

    @property
    def improvable(self) -> bool:
        return bool(self.prefer_empty or self.trade)

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"choices": list(self.choices), "unlisted": self.unlisted}
        for key, switches in (("prefer_empty", self.prefer_empty), ("trade", self.trade)):
            if switches is not None:
                data[key] = [switch.to_dict() for switch in switches]
        return data


def fit(problem: Problem, owners: Owners, choices: Sequence[int | None]) -> Fit:
    """`choices` says which choice each filled place is. None is one that was not listed."""
    tally = Counter(choices)
    unlisted = tally.pop(None, 0)
    counts = tuple(tally[rank] for rank in range(1, max(filter(None, tally), default=0) + 1))
    if problem.each != 1:
        return Fit(counts, unlisted)
    holders = _Holders(problem, owners)
    empty = holders.prefer_empty()
    trade = holders.trade(into_empty=True)
    if trade:  # One that needs no empty place is the simpler, and is not told twice.
        trade = holders.trade(into_empty=False) or (() if empty else trade)
    return Fit(counts, unlisted, empty, trade)


class _Holders:
    """A row for each place that is filled, in the order of the items."""

    def __init__(self, problem: Problem, owners: Owners) -> None:
        everyone = np.array(owners, dtype=np.intp)
        self._problem, taken = problem, everyone != NOBODY
        self._people, self._items = everyone[taken], problem.copies[taken]
        self._filled = np.bincount(self._items, minlength=len(problem.items))
        self._ranks = ranks = problem.ranks[self._people]
        own = problem.ranks[self._people, self._items][:, None]
        allowed = ~problem.barred[self._people]
        self._better, self._no_worse = (ranks < own) & allowed, (ranks <= own) & allowed
        self._pools = capacity.pools(problem)
        pooled = {pool.quota for pool in self._pools}
        self._crossing = [quota for quota in problem.quotas if quota not in pooled]

    def prefer_empty(self) -> tuple[Switch, ...]:
        tempting = self._better & (self._filled < self._problem.counts)
        rows, wanted = np.divmod(np.flatnonzero(tempting), len(self._filled))
        for quota in self._problem.quotas if len(rows) else ():
            bound, counted = self._under(quota.group, quota.category)
            held = counted[self._items]
            before = np.count_nonzero(held & bound) if quota.group else held[rows]
            change = (counted[wanted].astype(int) - held[rows]) * bound[rows]
            most = len(held) if quota.max is None else quota.max
            keeps = (change == 0) | (
                (before + change >= (quota.min or 0)) & (before + change <= most)
            )
            rows, wanted = rows[keeps], wanted[keeps]
        order = np.lexsort((self._ranks[rows, wanted], self._people[rows]))
        _, best = np.unique(self._people[rows[order]], return_index=True)
        return tuple(map(self._switch, rows[order[best]], wanted[order[best]]))

    def trade(self, *, into_empty: bool) -> tuple[Switch, ...]:
        """A cycle in the graph that leads from each item to those that a holder of it would take.

        With `into_empty` it may also pass from an item with room to one that someone leaves. Under
        a quota that is no pool, people switch only between items that count alike towards it.
        """
        willing, items = self._no_worse.copy(), len(self._filled)
        for quota in self._crossing:
            bound, counted = self._under(quota.group, quota.category)
            willing &= ~bound[:, None] | (counted == counted[self._items][:, None])
        occupied, firsts = np.unique(self._items, return_index=True)
        keen, arcs = [0] * items, [0] * (items + len(self._pools) + 1)
        for graph, mask in ((arcs, willing), (keen, willing & self._better)):
            rows = np.bitwise_or.reduceat(np.packbits(mask, axis=1, bitorder="little"), firsts)
            for item, row in zip(occupied.tolist(), rows, strict=True):
                graph[item] = int.from_bytes(row.tobytes(), "little")
        for tail, head in self._vacancies() if into_empty else ():
            arcs[tail] |= 1 << head

        for component in _strong_components(arcs):
            for start in (node for node in _members(component) if node < items):
                if better := keen[start] & component:
                    cycle = [start, *_shortest_path(arcs, better, start)]
                    return tuple(
                        self._switch(self._keenest(willing, old, new), new)
                        for old, new in pairwise(cycle)
                        if max(old, new) < items
                    )
        return ()

    def _vacancies(self) -> Iterator[tuple[int, int]]:
        """Arcs up the pools where another place may be filled, and down where one may empty."""
        items = len(self._filled)
        of_item, of_pool = capacity.parents(self._pools, items)
        filled = self._filled.tolist()
        loads = [*filled, *(sum(filled[item] for item in pool.items) for pool in self._pools)]
        bounds = [(0, item.count) for item in self._problem.items]
        bounds += [(pool.least, pool.most) for pool in self._pools]
        for node, parent in enumerate([*of_item.tolist(), *of_pool]):
            if loads[node] < bounds[node][1]:
                yield node, items + parent
            if loads[node] > bounds[node][0]:
                yield items + parent, node

    def _under(self, group: str | None, category: str | None) -> tuple[NDArray[np.bool_], ...]:
        """The rows that a quota binds, and the items that count towards it."""
        problem = self._problem
        members = np.array([group in (None, *person.groups) for person in problem.people])
        counted = np.array([category in (None, *item.categories) for item in problem.items])
        return members[self._people], counted

    def _keenest(self, willing: NDArray[np.bool_], old: int, new: int) -> int:
        rows = np.flatnonzero((self._items == old) & willing[:, new])
        return int(min(rows, key=lambda row: (not self._better[row, new], self._people[row])))

    def _switch(self, row: int, new: int) -> Switch:
        people, items = self._problem.people, self._problem.items
        return Switch(people[self._people[row]].name, items[self._items[row]].name, items[new].name)


# A set of nodes is a whole number, with a bit for each. Then a dense graph costs no more to walk
# than a sparse one.


def _lowest(nodes: int) -> int:
    return (nodes & -nodes).bit_length() - 1


def _members(nodes: int) -> Iterator[int]:
    while nodes:
        yield _lowest(nodes)
        nodes &= nodes - 1


def _strong_components(arcs: Sequence[int]) -> Iterator[int]:
    """By a path-based search, which contracts each cycle as it closes (Purdom; Gabow)."""
    unseen, on_path = (1 << len(arcs)) - 1, 0
    path: list[tuple[int, int]] = []
    while unseen or path:
        members, heads = path[-1] if path else (0, unseen)
        if heads & on_path & ~members:
            path[-2:] = [(path[-2][0] | members, path[-2][1] | heads)]
        elif heads & unseen:
            node = _lowest(heads & unseen)
            path.append((1 << node, arcs[node]))
            unseen, on_path = unseen ^ 1 << node, on_path | 1 << node
        else:
            path.pop()
            on_path ^= members
            yield members


def _shortest_path(arcs: Sequence[int], starts: int, end: int) -> list[int]:
    """From any of `starts`, one of which must lead to `end`."""
    layers, seen = [starts], starts
    while not seen >> end & 1:
        reached = 0
        for node in _members(layers[-1]):
            reached |= arcs[node]
        layers.append(reached & ~seen)
        seen |= reached
    path = [end]
    for layer in reversed(layers[:-1]):
        path.append(next(node for node in _members(layer) if arcs[node] >> path[-1] & 1))
    return path[::-1]
