"""One thread's pricing problems, and the rosters that can be made with them alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evenhand.solver.algorithms.roster.optimise.instance import Instance, Roster
from evenhand.solver.algorithms.roster.optimise.model import Integers, Unsupported
from evenhand.solver.algorithms.roster.optimise.pricing import FINITE, Layout, Scratch, price

_CELLS = 512
"""In a row of the table, while searching."""
_LARGEST_TABLE = 150_000_000
"""In cells of four bytes."""
CALL = 15_000
"""The work of calling a kernel, with the wait for the GIL. A unit takes about a nanosecond."""


class Priced(NamedTuple):
    cost: int
    penalties: int
    bound: int


class Pricer:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.work = instance, 0
        self._layouts: dict[int, Layout] = {}
        self._cap_prices = [np.zeros(len(own.caps.most)) for own in instance.networks]
        self._dearest_cap = [
            instance.dearest / max(own.caps.uses.sum(axis=1).max(), 1) for own in instance.networks
        ]
        self._rows = [int(own.graph.nodes.sum()) + 2 for own in instance.networks]
        self._scratch = Scratch.of(
            0, instance.days, instance.choices, max(map(len, self._cap_prices))
        )
        self.reduced = self._scratch.reduced.reshape(-1)
        """Where the caller puts each option's cost with its price."""
        self.line = self._scratch.line
        """Where the line that is found is left."""

    def price(self, person: int, cutoff: int, layout: Layout | None = None) -> Priced:
        """Looks for a line that costs less than `cutoff`."""
        layout, network = layout or self._layouts[person], self.instance.networks[person]
        if (cells := self._rows[person] * len(layout.final)) > len(self._scratch.table):
            if cells > 2 * _LARGEST_TABLE:
                raise Unsupported("someone's totals have too many values")
            self._scratch = self._scratch._replace(table=np.empty(cells, dtype=np.int32))
        cap_prices = self._cap_prices[person], self._dearest_cap[person]
        cost, penalties, bound, work = price(
            network.graph, layout, network.caps, *cap_prices, self._scratch, cutoff
        )
        self.work += work + CALL
        return Priced(cost, penalties, bound)

    def better_line(self, person: int, cutoff: int, options: Integers) -> int | None:
        """Looks for one below `cutoff`, the cost of `options`. Returns its penalties and regret.

        Regret is not linear, so the line is found by its slope there, and may prove no better.
        """
        instance = self.instance
        if instance.has_regret:
            self.reduced += (prices := instance.regret_prices(person, options))
            cutoff += int(prices[options].sum()) - instance.regret(person, options)
            self.work += 5 * CALL + 2 * len(prices)
        if (found := self.price(person, cutoff)).cost >= cutoff:
            return None
        return found.penalties + self._regret(person)

    def centre_on(self, roster: Roster) -> None:
        for person, corridor in enumerate(self.instance.corridors):
            if corridor.cells > _CELLS or person not in self._layouts:
                self._layouts[person] = corridor.layout(_CELLS, roster.lines[person])
                self.work += 30 * CALL

    def construct(self, carry_on: Callable[[], None]) -> Roster:
        """Each person in turn takes the line that best fills what is still open."""
        instance = self.instance
        lines = np.zeros((instance.people, instance.days), dtype=np.int64)
        own, staffed = np.zeros(instance.people, dtype=np.int64), instance.staffed(lines[:0])
        for person in range(instance.people):
            carry_on()
            own[person] = self._first_line(person, instance.marginal_costs(staffed))
            lines[person] = self.line
            staffed[instance.options(self.line)] += 1
        return instance.roster(lines, own)

    def polish(self, roster: Roster, in_time: Callable[[], bool]) -> Roster:
        """Each person in turn takes their best line given the others', until nobody changes."""
        instance, lines, own = self.instance, roster.lines.copy(), roster.own.copy()
        staffed, person, unchanged = instance.staffed(lines), 0, 0
        while unchanged < instance.people and in_time():
            staffed[held := instance.options(lines[person])] -= 1
            prices = instance.marginal_costs(staffed)
            self.reduced[:] = instance.costs[person] + prices
            cutoff = int(own[person] + prices[held].sum())
            if (penalties := self.better_line(person, cutoff, held)) is not None:
                cost = self._own(person, penalties)
                if cost + prices[instance.options(self.line)].sum() < cutoff:
                    lines[person], own[person], unchanged = self.line, cost, 0
            staffed[instance.options(lines[person])] += 1
            self.work += 2 * CALL + 20 * len(staffed)
            person, unchanged = (person + 1) % instance.people, unchanged + 1
        return instance.roster(lines, own)

    @property
    def work_of_a_bound(self) -> float:
        """Roughly. It is infinite if there is regret, or if some table would be too large."""
        if self.instance.has_regret:
            return np.inf
        sizes = [
            rows * own.cells for rows, own in zip(self._rows, self.instance.corridors, strict=True)
        ]
        return 0.6 * sum(sizes) if max(sizes) <= _LARGEST_TABLE else np.inf

    def bound(self, prices: Integers, in_time: Callable[[], bool]) -> int | None:
        """The Lagrangian bound: no roster costs less. It holds at any prices, and is exact."""
        instance = self.instance
        total = instance.least_cover_cost(prices)
        for person, corridor in enumerate(instance.corridors):
            if not in_time():
                return None
            self._suit_cap_prices(person, prices)
            self.reduced[:] = instance.costs[person] + prices
            whole = corridor.layout(corridor.cells, None) if corridor.cells > _CELLS else None
            total += self.price(person, -2 * FINITE, whole).bound
        return total

    def _suit_cap_prices(self, person: int, prices: Integers) -> None:
        """Leaves them at the best of a few subgradient steps."""
        cap_prices, cutoff, tried = self._cap_prices[person], FINITE, []
        for _ in range(8 if len(cap_prices) else 0):
            self.reduced[:] = self.instance.costs[person] + prices
            before = cap_prices.tolist()
            cutoff, _, bound = self.price(person, cutoff)
            tried.append((bound, before))
            if bound >= cutoff:
                break
        if tried:
            cap_prices[:] = max(tried)[1]

    def _first_line(self, person: int, prices: Integers) -> int:
        corridor = self.instance.corridors[person]
        for cells in (_CELLS, 4 * _CELLS, 16 * _CELLS):
            layout = corridor.layout(cells, None)
            # Each failure makes the caps that were broken dearer.
            for _ in range(30):
                self.reduced[:] = self.instance.costs[person] + prices
                if (found := self.price(person, FINITE, layout)).cost < FINITE:
                    return self._own(person, found.penalties + self._regret(person))
                if not len(self._cap_prices[person]):
                    break
        raise Unsupported("no line was found for someone that keeps every hard rule")

    def _own(self, person: int, penalties: int) -> int:
        costs = self.instance.costs[person, self.instance.options(self.line)]
        return penalties + int(costs.sum())

    def _regret(self, person: int) -> int:
        instance = self.instance
        return instance.regret(person, instance.options(self.line)) if instance.has_regret else 0
