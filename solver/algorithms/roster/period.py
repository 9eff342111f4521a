"""The roster of one period."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, islice

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.constraints import Constraints
from evenhand.solver.algorithms.roster.costs import Costs, wish_terms
from evenhand.solver.algorithms.roster.grid import Grid, Phase
from evenhand.solver.algorithms.roster.objectives import Objectives
from evenhand.solver.algorithms.roster.program import Priority, Score
from evenhand.solver.algorithms.roster.rows import Rows
from evenhand.solver.algorithms.roster.search import Search
from evenhand.solver.algorithms.roster.seats import seated
from evenhand.solver.algorithms.roster.turns import take_turns
from evenhand.solver.errors import Uncertified
from evenhand.solver.problem import Guarantee
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.duties import Occurrence
from evenhand.solver.roster.period import Period, PeriodRequest, Progress

_TINY = 20
_CHOICES_OF_OPEN = 40
"""In a roster of up to `_TINY` columns, so many other choices of open duties are tried."""


@dataclass(frozen=True)
class _Found:
    held: Integers
    score: Score
    filled: Integers | None
    """The places of each slot that were taken to be due, if shares were looked at."""

    @property
    def fairness(self) -> Score:
        return self.score[: Priority.CHANGES + 1]


class RosterSearch:
    """One period, which can be solved under either guarantee within one time limit."""

    def __init__(self, request: PeriodRequest, progress: Progress | None = None) -> None:
        self._budget = Budget(request.time_limit, progress)
        self._grid = grid = Grid(request)
        self._rules = Rows(grid.lower, grid.upper.copy())
        (constraints := Constraints(grid, self._rules)).add_all()
        self._wishes = [
            (p, wish, constraints.any_of(term, p)) for p, wish, term in wish_terms(grid)
        ]
        self._turns: list[int] = []
        if any(slot.item.to for slot in grid.slots):
            self._turns = take_turns(grid, self._rules.program())
            named = np.array([bool(slot.item.to) for slot in grid.slots])[grid.slot]
            self._rules.upper[named] = grid.lower[named]
            np.add.at(self._rules.upper, self._turns, 1)
        self._now = np.array([slot.phase is Phase.NOW for slot in grid.slots], dtype=np.bool_)
        places = np.array([slot.places for slot in grid.slots], dtype=np.int64)
        self._roomy = np.array([slot.most > slot.places for slot in grid.slots], dtype=np.bool_)
        self._fillable = np.minimum(places, grid.filled(self._rules.upper))
        self._start = grid.held_in(request.previous)

    def solve(self, guarantee: Guarantee) -> Period:
        """Only what is done falls due, so the places to fill are settled before they are shared."""
        request = self._grid.request
        if request.optimise or self._roomy.any():
            best = self._search(None, self._fillable, self._start)
        else:
            best = self._search(guarantee, self._fillable, self._start)
            if (self._filled(best.held) != self._fillable).any():
                best = self._search(None, self._fillable, best.held)
        if guarantee is not Guarantee.NONE:
            best = self._shared_out(guarantee, best)
        self._start = best.held
        duties = seated(request, self._holders(best.held))
        cut_short = self._budget.timed_out
        period = Period(
            request.problem, request.span, request.opening, duties, guarantee, cut_short
        )
        if period.certificate.broken_rules and not any(
            t for _, t in best.score[: Priority.MINIMA + 1]
        ):
            self._require_kept(period)
        return period

    def _shared_out(self, guarantee: Guarantee, best: _Found) -> _Found:
        while best.filled is None or (self._filled(best.held) != best.filled).any():
            best = self._search(guarantee, self._filled(best.held), best.held)
        for other in self._other_choices(best.filled):
            if not any(total for _, total in best.fairness):
                break
            found = self._search(guarantee, other, best.held)
            if found.fairness < best.fairness and (self._filled(found.held) == other).all():
                best = found
        return best

    def _search(self, guarantee: Guarantee | None, filled: Integers, start: Integers) -> _Found:
        """With no guarantee, it looks only for which places to fill."""
        rows = self._rules.copy()
        objectives = Objectives(self._grid, rows, Costs(self._grid, rows, self._wishes), filled)
        if guarantee is None:
            objectives.add_cover()
        else:
            objectives.add_all(guarantee)
        search = Search(rows.program(), self._grid.person, self._grid.slot, self._budget)
        search.run(start)
        return _Found(search.held, search.score, filled if guarantee else None)

    def _require_kept(self, period: Period) -> None:
        """The search thinks that it broke nothing, beyond what the pinned duties break."""
        request = self._grid.request
        checker, nearby = Checker(request.problem, request.opening.busy), request.opening.nearby
        if checker.new_breaches(seated(request, {}), period.duties, nearby, request.span):
            raise Uncertified

    def _filled(self, held: Integers) -> Integers:
        return np.where(self._now, self._grid.filled(held), self._fillable)

    def _other_choices(self, filled: Integers) -> Iterator[Integers]:
        """Other ways to leave as many of the shared duties open."""
        grid = self._grid
        shared = np.array([slot.shared for slot in grid.slots], dtype=np.bool_)
        short = int((self._fillable - filled)[shared].sum())
        if short <= 0 or grid.request.optimise or np.count_nonzero(self._now[grid.slot]) > _TINY:
            return
        choices = combinations_with_replacement(np.flatnonzero(shared).tolist(), short)
        for choice in islice(choices, _CHOICES_OF_OPEN):
            other = np.where(shared, self._fillable, filled)
            np.subtract.at(other, list(choice), 1)
            possible = (other >= grid.filled(grid.lower)).all() and (other != filled).any()
            if possible and self._shortage(other) <= self._shortage(filled):
                yield other

    def _shortage(self, filled: Integers) -> tuple[int, ...]:
        """How badly open places are spread, as the priorities of cover have it."""
        crews = list(zip(self._grid.slots, filled.tolist(), strict=True))
        return (
            sum(max(slot.least - crew, 0) for slot, crew in crews),
            sum(slot.places > 0 == crew for slot, crew in crews),
            sum(crew**2 for _, crew in crews),
        )

    def _holders(self, held: Integers) -> dict[Occurrence, list[str]]:
        """Who has each occurrence, named once for each copy that is not pinned."""
        grid, holders = self._grid, defaultdict(list)
        left = Counter({int(c): int(held[c] - grid.lower[c]) for c in np.flatnonzero(held)})
        for column in [*self._turns, *left.elements()]:
            if left[column] and grid.slot_of(column).phase is Phase.NOW:
                left[column] -= 1
                holders[grid.slot_of(column).duty.occurrence].append(grid.holder(column).name)
        return holders
