"""The best roster that a budget allows: a dive, then exact solves of all of it or of parts."""

from __future__ import annotations

import random

import numpy as np

from evenhand.solver.algorithms.instance import Integers, Mask
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.construction import completed
from evenhand.solver.algorithms.roster.exact import solve_in_stages
from evenhand.solver.algorithms.roster.program import Priority, Program
from evenhand.solver.algorithms.roster.relaxation import dive

_WORK, _WORK_FOR_A_COLUMN = 3.0, 0.0003
_SOLVED_WHOLE = 250
"""Up to so many columns, the whole program is tried at once."""
_ALL_RELAXED = 1500
_CHOICES = 3
_STAGE_WORK = 0.1
_PART_COLUMNS = 120
_PART_STAGE_WORK = 0.02
_PATIENCE = 12, 5, 2
"""Parts in a row that may fail to improve a priority, before the next has its turn."""
_NEAR_ENOUGH = 1.01
"""A later priority is left alone once its cost is within this factor of the relaxation's."""


class Search:
    """`person` and `slot` say whose each column is, and for what."""

    def __init__(self, program: Program, person: Integers, slot: Integers, budget: Budget) -> None:
        self._program, self._person, self._slot, self._budget = program, person, slot, budget
        self._free: Mask = program.lower < program.upper
        self._movable: Mask = abs(program.matrix) @ self._free > 0
        self._random = random.Random(0)
        self._aims = np.zeros(len(Priority))
        self.held = program.lower
        self.score = program.score(self.held)
        self.proved = False

    def run(self, start: Integers) -> None:
        """Leave the best roster found in `held`. It is no worse than `start`, if that is one."""
        self._budget.allow(_WORK + _WORK_FOR_A_COLUMN * np.count_nonzero(self._free))
        self._consider(completed(self._program, start))
        free = np.flatnonzero(self._free)
        if not len(free):
            self.proved = True
            return
        fallback = self.held
        self._dive(self._promising(free), anew=not (start > self._program.lower).any())
        if len(free) <= _SOLVED_WHOLE:
            self.proved = self._solve(free, Priority.WAITING, _STAGE_WORK)
        if not self.proved:
            for priority in Priority:
                self._improve(priority)
        self._consider(fallback)

    def _consider(self, held: Integers) -> None:
        if (score := self._program.score(held)) < self.score:
            self.held, self.score = held, score

    def _with(self, columns: Integers, values: Integers) -> Integers:
        held = self.held.astype(values.dtype)
        held[columns] = values
        return held

    def _promising(self, columns: Integers) -> Integers:
        """Of many columns, those that are held, and the best ranked of each slot and person."""
        if len(columns) <= _ALL_RELAXED:
            return columns
        program = self._program
        ranks = (program.priority == Priority.RANK) @ program.matrix
        shuffle = [self._random.random() for _ in columns]
        kept = self.held[columns] > program.lower[columns]
        for owner in self._slot, self._person:
            groups = owner[columns]
            order = np.lexsort((shuffle, ranks[columns], groups))
            place = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
            load = np.bincount(groups, self.held[columns])
            kept[order] |= place < _CHOICES * (load[groups[order]] + 1)
        return columns[kept]

    def _dive(self, free: Integers, *, anew: bool) -> None:
        """Rounding leaves small misses, but they are easier to mend than a greedy roster is."""
        program = self._program
        found = dive(program.part(self.held, free), self._person[free], self._budget)
        held = completed(program, self._with(free, found.held))
        if anew:
            self.held, self.score = held, program.score(held)
        self._consider(held)
        if found.relaxed is not None:
            costs = program.costs(self._with(free, found.relaxed.round(6)))
            self._aims = np.bincount(program.priority, costs, len(Priority))

    def _solve(self, columns: Integers, last: Priority, work: float) -> bool:
        part = self._program.up_to(last).part(self.held, columns)
        values, proved = solve_in_stages(part, self.held[columns], self._budget, work)
        self._consider(self._with(columns, values))
        return proved

    def _improve(self, priority: Priority) -> None:
        """Solve parts around the rows that cost most, until that stops helping."""
        program, failures = self._program, 0
        aim = self._aims[priority] * (_NEAR_ENOUGH if priority > Priority.CHANGES else 1) + 0.5
        patience = _PATIENCE[(priority > Priority.CHANGES) + (priority > Priority.RANK)]
        while failures < patience and self.score[priority][1] > aim and self._budget.lasts():
            excess = (program.costs(self.held) - program.base) * (program.priority == priority)
            costly = np.flatnonzero(excess * self._movable)
            if not len(costly):
                return
            before = self.score[: priority + 1]
            rows = self._random.choices(costly.tolist(), excess[costly].tolist(), k=2)
            size = _PART_COLUMNS * (4 + failures) // 4
            self._solve(self._around(rows, size), max(priority, Priority.RANK), _PART_STAGE_WORK)
            failures = 0 if self.score[: priority + 1] < before else failures + 1

    def _around(self, rows: list[int], size: int) -> Integers:
        """About `size` columns: people of these rows, others to trade with, and their slots."""
        program, person, slot, choose = self._program, self._person, self._slot, self._random.choice
        holds = self._free & (self.held > program.lower)
        slots = np.zeros(slot.max() + 1, dtype=np.bool_)
        people = np.zeros(person.max() + 1, dtype=np.bool_)
        for row in rows:
            own = program.columns_of(row)[0]
            people[person[choose(own)]] = True
            if program.priority[row] <= Priority.OPEN_AHEAD:
                people[person[own[holds[own]]]] = True
                slots[slot[own]] = True
        while True:
            slots[slot[holds & people[person]]] = True
            columns = np.flatnonzero(self._free & people[person] & slots[slot])
            takers = self._free & slots[slot]
            takeable = np.isin(slot, slot[self._free & people[person]])
            partners = np.flatnonzero((takers | (holds & takeable)) & ~people[person])
            if not len(partners) or (len(columns) >= size and people.sum() > 2):
                break
            people[person[choose(partners)]] = True
        if len(columns) > 2 * size:
            centre = slot[choose(program.columns_of(rows[0])[0])]
            nearest = np.argsort(abs(slot[columns] - centre), kind="stable")
            columns = np.sort(columns[nearest[: 2 * size]])
        return columns
