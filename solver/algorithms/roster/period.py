"""The roster of one period."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, islice

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.grid import Grid, Phase
from evenhand.solver.algorithms.roster.program import Priority, Rows, Score
from evenhand.solver.algorithms.roster.rules import Constraints
from evenhand.solver.algorithms.roster.search import Search
from evenhand.solver.algorithms.roster.seats import seated
from evenhand.solver.algorithms.roster.turns import take_turns
from evenhand.solver.algorithms.roster.wants import Wants
from evenhand.solver.problem import Guarantee
from evenhand.solver.roster.duties import Occurrence
from evenhand.solver.roster.period import Period, PeriodRequest, Progress

_TINY = 20
_CHOICES_OF_OPEN = 40
"""In a roster of up to `_TINY` columns, so many other choices of open duties are tried."""


@dataclass(frozen=True)
class _Found:
    held: Integers
    score: Score

    @property
    def fairness(self) -> Score:
        return self.score[: Priority.CHANGES + 1]


class RosterSearch:
    """One period, which can be solved under either guarantee within one time limit."""

    def __init__(self, request: PeriodRequest, progress: Progress | None = None) -> None:
        self._budget = Budget(request.time_limit, progress)
        self._grid = grid = Grid(request)
        self._rules = Rows(grid.lower, grid.upper.copy())
        Constraints(grid, self._rules).add_all()
        self._turns: list[int] = []
        if any(slot.item.to for slot in grid.slots):
            self._turns = take_turns(grid, self._rules.program())
            named = np.array([bool(slot.item.to) for slot in grid.slots])[grid.slot]
            self._rules.upper[named] = grid.lower[named]
            np.add.at(self._rules.upper, self._turns, 1)
        self._now = np.array([slot.phase is Phase.NOW for slot in grid.slots], dtype=np.bool_)
        places = np.array([slot.places for slot in grid.slots], dtype=np.int64)
        self._fillable = np.minimum(places, grid.filled(self._rules.upper))
        self._start = grid.held_in(request.previous)

    def solve(self, guarantee: Guarantee) -> Period:
        request = self._grid.request
        best = self._search(guarantee, self._fillable, self._start)
        filled = self._fillable
        # Duties that turn out to stay open are due to nobody, which moves every bound.
        while ((fewer := self._filled(best.held)) != filled).any():
            best, filled = self._search(guarantee, fewer, best.held), fewer
        for other in self._other_choices(filled):
            if not any(total for _, total in best.fairness):
                break
            found = self._search(guarantee, other, best.held)
            if found.fairness < best.fairness and (self._filled(found.held) == other).all():
                best = found
        self._start = best.held
        duties = seated(request, self._holders(best.held))
        cut_short = self._budget.timed_out
        return Period(request.problem, request.span, request.opening, duties, guarantee, cut_short)

    def _search(self, guarantee: Guarantee, filled: Integers, start: Integers) -> _Found:
        rows = self._rules.copy()
        Wants(self._grid, rows, filled).add_all(guarantee)
        search = Search(rows.program(), self._grid.person, self._grid.slot, self._budget)
        search.run(start)
        return _Found(search.held, search.score)

    def _filled(self, held: Integers) -> Integers:
        return np.where(self._now, self._grid.filled(held), self._fillable)

    def _other_choices(self, filled: Integers) -> Iterator[Integers]:
        """Other ways to leave as many of the shared duties open."""
        grid = self._grid
        shared = np.array([slot.shared for slot in grid.slots], dtype=np.bool_)
        short = int((self._fillable - filled)[shared].sum())
        if not short or np.count_nonzero(self._now[grid.slot]) > _TINY:
            return
        choices = combinations_with_replacement(np.flatnonzero(shared).tolist(), short)
        for choice in islice(choices, _CHOICES_OF_OPEN):
            other = np.where(shared, self._fillable, filled)
            np.subtract.at(other, list(choice), 1)
            if (other >= grid.filled(grid.lower)).all() and (other != filled).any():
                yield other

    def _holders(self, held: Integers) -> dict[Occurrence, list[str]]:
        """Who has each occurrence, named once for each copy that is not pinned."""
        grid, holders = self._grid, defaultdict(list)
        left = Counter({int(c): int(held[c] - grid.lower[c]) for c in np.flatnonzero(held)})
        for column in [*self._turns, *left.elements()]:
            if left[column]:
                left[column] -= 1
                holders[grid.slot_of(column).duty.occurrence].append(grid.holder(column).name)
        return holders
