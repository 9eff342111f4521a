"""The best roster that a budget allows: a dive, then exact solves of all of it or of parts."""

from __future__ import annotations

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.milp.program import Priority, Program
from evenhand.solver.algorithms.roster.model.grid import Grid
from evenhand.solver.algorithms.roster.searches.construction import completed
from evenhand.solver.algorithms.roster.searches.exact import solve_in_stages
from evenhand.solver.algorithms.roster.searches.neighbourhoods import Neighbourhoods
from evenhand.solver.algorithms.roster.searches.relaxation import dive

_WORK, _WORK_FOR_A_COLUMN, _MOST_WORK = 3.0, 0.0003, 20
_SOLVED_WHOLE, _STAGE_WORK = 250, 0.1
"""Up to so many columns the whole program is tried at once, with so much work for each stage."""
_RELAXED_WHOLE = 1500
"""Beyond so many columns, only the promising ones are relaxed, and without the last tie-breaks."""
_PART_COLUMNS, _PART_STAGE_WORK = 120, 0.02
_ANNEALED_FROM, _ANNEALING_WORK, _ANNEALED_PART = 120, 0.0002, 0.8
"""With more columns, blocks are annealed: so much work for each, in this part of the whole."""
_LAST_RESORT_WORK = 0.4
_NEAR_ENOUGH = 1.01
"""A later priority is left alone once its cost is within this factor of the relaxation's."""


class LexicographicSearch:
    def __init__(self, program: Program, grid: Grid, budget: Budget) -> None:
        self._program, self._grid, self._budget = program, grid, budget
        self._parts = Neighbourhoods(program, grid.person, grid.slot)
        self.proved = False
        self._aims: list[float] = [0] * len(Priority)
        self.held = program.lower
        self.score = program.score(self.held)

    def run(self, start: Integers) -> None:
        """Leave the best roster found in `held`. It is no worse than `start`, if that is one."""
        free = self._parts.free
        anneals = self._grid.has_blocks and len(free) > _ANNEALED_FROM
        usual = min(_WORK + _WORK_FOR_A_COLUMN * len(free), _MOST_WORK)
        work = self._budget.allow(
            _ANNEALING_WORK * len(free) ** 1.5 + _WORK / 3 if anneals else usual
        )
        self._consider(completed(self._program, start))
        if not len(free):
            self.proved = True
            return
        fallback = self.held
        if anneals:
            self._anneal(
                min(work * _ANNEALED_PART, _ANNEALING_WORK * len(free) ** 1.5 * self._budget.effort)
            )
        else:
            self._dive(anew=not (start > self._program.lower).any())
            self.proved = len(free) <= _SOLVED_WHOLE and self._solve(
                free, Priority.WAITING, _STAGE_WORK
            )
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

    def _anneal(self, work: float) -> None:
        from evenhand.solver.algorithms.roster.searches import annealing  # Numba is slow to load.

        grid, free, start = self._grid, self._parts.free, self.held
        part = self._program.up_to(annealing.LAST).part(start, free)
        person, slot = grid.person[free], grid.slot[free]
        for values in annealing.annealed(
            part, person, slot, grid.slots, start[free], self._budget, work
        ):
            self._consider(self._with(free, values))

    def _dive(self, *, anew: bool) -> None:
        """Rounding leaves small misses, but they are easier to mend than a greedy roster is."""
        program, columns, last = self._program, self._parts.free, Priority.WAITING
        if len(columns) > _RELAXED_WHOLE:
            columns, last = self._parts.promising(self.held), Priority.WEEKENDS
        part = program.up_to(last).part(self.held, columns)
        found = dive(part, self._grid.person[columns], self._budget)
        held = completed(program, self._with(columns, found.held))
        if anew:
            self.held, self.score = held, program.score(held)
        self._consider(held)
        if found.relaxed is not None:
            costs = program.costs(self._with(columns, found.relaxed))
            self._aims = np.bincount(program.priority, costs, len(Priority)).tolist()

    def _solve(self, columns: Integers, last: Priority, work: float) -> bool:
        """Whether the roster is now proved best, given the other columns, up to `last`."""
        part = self._program.up_to(last).part(self.held, columns)
        values, proved = solve_in_stages(part, self.held[columns], self._budget, work)
        self._consider(self._with(columns, values))
        return proved

    def _improve(self, priority: Priority) -> None:
        """Solve ever larger parts around the rows that cost most, until that stops helping."""
        failures, free = 0, self._parts.free
        while failures < self._patience(priority) * self._budget.effort:
            rows = self._parts.costly_rows(self.held, priority)
            if not rows or not self._budget.lasts():
                return
            before = self.score[: priority + 1]
            columns = self._parts.around(self.held, rows, _PART_COLUMNS * (4 + failures) // 4)
            self._solve(columns, max(priority, Priority.RANK), _PART_STAGE_WORK)
            failures = 0 if self.score[: priority + 1] < before else failures + 1
        unfair = priority <= Priority.BALANCE and not self._within(priority, 1)
        if unfair and len(free) <= _RELAXED_WHOLE and self._budget.lasts():
            self._solve(free, priority, _LAST_RESORT_WORK)

    def _patience(self, priority: Priority) -> int:
        """How many parts in a row may fail to improve a priority, before the next has its turn."""
        if priority <= Priority.CHANGES:
            # The relaxation is no proof: it blends the priorities, and may lack columns.
            return 3 if self._within(priority, 1) else 12
        if self._within(priority, _NEAR_ENOUGH):
            return 0
        return 5 if priority <= Priority.RANK else 2

    def _within(self, priority: Priority, factor: float) -> bool:
        return self.score[priority][1] <= self._aims[priority] * (factor + 1e-6) + 0.5
