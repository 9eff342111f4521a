"""The priorities after the rules, as rows of a program."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.milp import curve
from evenhand.solver.algorithms.roster.milp.program import Priority
from evenhand.solver.algorithms.roster.milp.rows import Rows
from evenhand.solver.algorithms.roster.model.costs import Costs
from evenhand.solver.algorithms.roster.model.grid import Grid, Phase, Slot
from evenhand.solver.algorithms.roster.model.shares import Shares
from evenhand.solver.problem import Guarantee


class Objectives:
    """`filled` is how many places of each slot are to be filled."""

    def __init__(self, grid: Grid, rows: Rows, costs: Costs, filled: Integers) -> None:
        self._costs = costs
        self._grid, self._rows, self._filled = grid, rows, filled
        self._runs: dict[str, list[Slot]] = defaultdict(list)
        for slot in grid.slots:
            if slot.shared:
                self._runs[slot.item.name].append(slot)
        self._places = {id(slot): n for run in self._runs.values() for n, slot in enumerate(run)}

    def add_all(self, guarantee: Guarantee) -> None:
        grid, shares = self._grid, Shares(self._grid, self._rows, self._filled)
        self._cover()
        if grid.request.optimise:
            if guarantee is not Guarantee.NONE:
                shares.guarantee(Priority.GUARANTEE, guarantee)
                shares.balance_within_a_block()
            self._changes()
            self._costs.places()
            self._costs.weights()
            return
        shares.guarantee(Priority.GUARANTEE, guarantee)
        shares.balance()
        if guarantee is not (grid.request.guarantee or Guarantee.BALANCED):
            shares.guarantee(Priority.BALANCED_AFTER_ALL, Guarantee.BALANCED)
        self._changes()
        self._costs.fair_wishes()
        if grid.sees_whole_periods:
            shares.balance_ahead()
        self._ranks()
        if grid.problem.schedule is None:  # No later period will even out what is left.
            shares.even()
        shares.weekends_of_the_unranked()
        shares.items()
        shares.tallies()
        self._spacing()
        self._waiting()

    def add_cover(self) -> None:
        """The priorities that decide how many places of each slot are filled, and no others."""
        grid, rows = self._grid, self._rows
        largest = max((slot.places for slot in grid.slots), default=0)
        for slot, takers in zip(grid.slots, grid.takers, strict=True):
            rows.limit(takers, slot.most)
            if slot.phase is Phase.AHEAD and not grid.request.optimise:
                rows.price(Priority.OPEN_AHEAD, takers, curve.at_least(slot.places))
            if slot.phase is not Phase.NOW:
                continue
            rows.price(Priority.LEAST_PLACES, takers, curve.at_least(slot.least))
            if slot.item.to:
                rows.price(Priority.TURNS, takers, curve.at_least(slot.places))
            elif not grid.request.optimise:
                rows.price(Priority.FIRST_PLACES, takers, curve.at_least(min(slot.places, 1)))
                rows.price(Priority.OPEN, takers, curve.at_least(slot.places))
                rows.price(Priority.SPREAD, takers, curve.spread(slot.places, largest))
                rows.price(Priority.EXTRA, takers, curve.at_most(slot.places))
        self._changes()
        if grid.request.optimise:
            self._costs.places()
            self._costs.weights()

    def _cover(self) -> None:
        grid = self._grid
        for slot, takers, places in zip(grid.slots, grid.takers, self._filled, strict=True):
            priority = Priority.TURNS if slot.item.to else Priority.OPEN
            if slot.phase is not Phase.NOW:
                priority = Priority.BALANCE_AHEAD if grid.request.optimise else Priority.OPEN_AHEAD
            cover = curve.filled(int(places))
            self._rows.price(
                priority,
                takers,
                cover if slot.phase is Phase.NOW else replace(cover, high=slot.most),
            )

    def _changes(self) -> None:
        before = self._grid.held_in(self._grid.request.previous)
        for column in np.flatnonzero(before > self._grid.lower).tolist():
            self._rows.price(Priority.CHANGES, [column], curve.at_least(int(before[column])))

    def _ranks(self) -> None:
        """The first rank is left out: it costs the same whoever has the duty."""
        for ranks, own in zip(self._grid.ranks, self._grid.by_item, strict=True):
            self._least(
                Priority.RANK,
                {c: slot.effort * (ranks[item] - 1) for item in own for c, slot in own[item]},
            )

    def _spacing(self) -> None:
        """Nobody has an item twice running, nor again before the others could have had a turn."""
        for item, run in self._runs.items():
            if item in self._grid.blocks:
                continue
            takers = [own[item] for own in self._grid.by_item if item in own]
            round_ = len(takers) // max(1, *(slot.places for slot in run))
            for length in sorted({min(round_, 2), round_} & set(range(2, len(run)))):
                for options in takers:
                    columns = {self._places[id(slot)]: column for column, slot in options}
                    for first in range(len(run) - length + 1):
                        near = [columns[n] for n in range(first, first + length) if n in columns]
                        if len(near) > 1:
                            self._rows.price(Priority.SPACING, near, curve.at_most(1))

    def _waiting(self) -> None:
        """The more lately someone had an item, the more it costs to give it to them soon."""
        grid = self._grid
        latest = [grid.request.opening.latest.get(person.name, {}) for person in grid.people]
        costs: list[dict[int, int]] = [{} for _ in grid.people]
        for item, run in self._runs.items():
            moments = sorted({own[item] for own in latest if item in own})
            lateness = {moment: n for n, moment in enumerate(moments, start=1)}
            for had, own, cost in zip(latest, grid.by_item, costs, strict=True):
                for column, slot in own.get(item, ()) if item in had else ():
                    cost[column] = lateness[had[item]] * (len(run) - self._places[id(slot)])
        for cost in costs:
            self._least(Priority.WAITING, cost)

    def _least(self, priority: Priority, costs: dict[int, int]) -> None:
        if costs := {column: cost for column, cost in costs.items() if cost}:
            self._rows.price(priority, list(costs), curve.at_most(0), list(costs.values()))
