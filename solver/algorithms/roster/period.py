"""The roster of one period."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement, islice

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.milp.program import Priority, Score
from evenhand.solver.algorithms.roster.milp.rows import Rows
from evenhand.solver.algorithms.roster.model.constraints import Constraints
from evenhand.solver.algorithms.roster.model.costs import Costs, WishColumns, wish_terms
from evenhand.solver.algorithms.roster.model.grid import Grid, Phase
from evenhand.solver.algorithms.roster.model.objectives import Objectives
from evenhand.solver.algorithms.roster.model.turns import take_turns
from evenhand.solver.algorithms.roster.optimise import ColumnGeneration, Found
from evenhand.solver.algorithms.roster.searches.lexicographic import LexicographicSearch
from evenhand.solver.algorithms.roster.seats import seated
from evenhand.solver.errors import OutOfTime, Uncertified
from evenhand.solver.problem import Guarantee
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.duties import Duty, Occurrence
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import PeriodRequest
from evenhand.solver.roster.roster import Shortfall

_LARGE, _LARGE_REDRAFT, _LARGEST_PROGRAM = 2_500, 20_000, 100_000
"""In columns. Beyond the first two, column generation does better with blocks than annealing."""
_TINY = 20
_CHOICES_OF_OPEN = 40
"""In a roster of up to `_TINY` columns, so many other choices of open duties are tried."""


@dataclass(frozen=True)
class _Found:
    held: Integers
    score: Score
    filled: Integers | None = None
    """The places of each slot that were taken to be due, if shares were looked at."""
    proved: bool = False

    def up_to(self, last: Priority) -> Score:
        return self.score[: last + 1]

    @property
    def breaks_rules(self) -> bool:
        return any(total for _, total in self.up_to(Priority.MINIMA))


class RosterSearch:
    """One period, which can be solved under either guarantee within one budget."""

    def __init__(self, request: PeriodRequest, budget: Budget) -> None:
        self._request, self._budget = request, budget
        self._grid = grid = Grid(request)
        self._now = np.array([slot.phase is Phase.NOW for slot in grid.slots], dtype=np.bool_)
        self._start = grid.held_in(request.previous)
        self._turns: list[int] = []
        self._lines = ColumnGeneration(grid, budget)
        self._by_lines: Found | None = None

    def solve(self, guarantee: Guarantee) -> Period:
        """Only what is done falls due, so the places to fill are settled before they are shared."""
        if self._request.optimise:
            return self._optimised(guarantee)
        columns = len(self._grid.slot)
        if self._grid.has_blocks and columns > (
            _LARGE_REDRAFT if self._request.previous else _LARGE
        ):
            part = 1 if columns > _LARGEST_PROGRAM else 3 / 4
            self._by_lines = self._by_lines or self._lines.fair(guarantee, part)
        if self._by_lines:
            return self._finished(guarantee, self._by_lines)
        if any(slot.most > slot.places for slot in self._grid.slots):
            best = self._search(None, self._fillable, self._start)
        else:
            best = self._search(guarantee, self._fillable, self._start)
            if (self._filled(best.held) != self._fillable).any():
                best = self._search(None, self._fillable, best.held)
        best = self._shared_out(guarantee, best)
        self._start = best.held
        return self._period(best.held, guarantee, breaks_rules=best.breaks_rules)

    def shortfall(self, start: tuple[Duty, ...]) -> Shortfall:
        """The least that is lacking, if nothing but cover and the rules is looked at."""
        found = self._search(None, self._fillable, self._grid.held_in(start))
        return self._period(found.held, Guarantee.NONE, breaks_rules=True).shortfall

    def _optimised(self, guarantee: Guarantee) -> Period:
        """The cheapest roster of all comes first. Its cost is a bound on the fair ones."""
        fair = guarantee is not Guarantee.NONE
        if cheapest := self._lines.cheapest(1 / 4 if fair else 1):
            best, gap = _Found(cheapest.held, ()), cheapest.gap
        else:
            best = self._search(None, self._fillable, self._start)
            gap = Fraction(0) if best.proved else None
        period = self._period(best.held, guarantee, breaks_rules=best.breaks_rules)
        bound = None if gap is None else period.cost - gap
        if cheapest and fair:
            if not period.certificate.kept or any(self._request.opening.balances.values()):
                found = self._lines.fair(guarantee, 1 / 2, cheapest)
                period = self._finished(guarantee, found or cheapest)
        elif fair:
            best = self._shared_out(guarantee, _Found(best.held, ()))
            period = self._period(best.held, guarantee, breaks_rules=best.breaks_rules)
        return period if bound is None else period.with_findings(bound=bound)

    def _finished(self, guarantee: Guarantee, found: Found) -> Period:
        """Column generation has room for few bounds on shares. The general search adds the rest."""
        period = self._period(found.held, guarantee, breaks_rules=False)
        enough = period.certificate.kept and not self._request.problem.even
        if enough or len(self._grid.slot) > _LARGEST_PROGRAM:
            return period
        best = self._shared_out(guarantee, _Found(found.held, ()))
        return self._period(best.held, guarantee, breaks_rules=best.breaks_rules)

    def _shared_out(self, guarantee: Guarantee, best: _Found) -> _Found:
        last = Priority.COST if self._request.optimise else Priority.CHANGES
        while best.filled is None or (self._filled(best.held) != best.filled).any():
            best = self._search(guarantee, self._filled(best.held), best.held)
        for other in self._other_choices(best.filled):
            if not any(total for _, total in best.up_to(last)):
                break
            found = self._search(guarantee, other, best.held)
            if found.up_to(last) < best.up_to(last) and (self._filled(found.held) == other).all():
                best = found
        return best

    def _search(self, guarantee: Guarantee | None, filled: Integers, start: Integers) -> _Found:
        """With no guarantee, it looks only for which places to fill."""
        rules, wishes = self._rules
        rows = rules.copy()
        objectives = Objectives(self._grid, rows, Costs(self._grid, rows, wishes), filled)
        if guarantee is None:
            objectives.add_cover()
        else:
            objectives.add_all(guarantee)
        search = LexicographicSearch(rows.program(), self._grid, self._budget)
        search.run(start)
        return _Found(search.held, search.score, filled if guarantee else None, search.proved)

    @cached_property
    def _rules(self) -> tuple[Rows, list[WishColumns]]:
        """The rows that every search shares, with the turns of `to` settled."""
        grid = self._grid
        if len(grid.slot) > _LARGEST_PROGRAM and not self._budget.in_time():
            raise OutOfTime("The time limit ended the search before it had found a roster.")
        rows = Rows(grid.lower, grid.upper.copy())
        (constraints := Constraints(grid, rows)).add_all()
        wishes = [
            (wish, constraints.any_of(term, person)) for person, wish, term in wish_terms(grid)
        ]
        if any(slot.item.to for slot in grid.slots):
            self._turns = take_turns(grid, rows.program())
            named = np.array([bool(slot.item.to) for slot in grid.slots])[grid.slot]
            rows.upper[named] = grid.lower[named]
            np.add.at(rows.upper, self._turns, 1)
        return rows, wishes

    @cached_property
    def _fillable(self) -> Integers:
        places = np.array([slot.places for slot in self._grid.slots], dtype=np.int64)
        return np.minimum(places, self._grid.filled(self._rules[0].upper))

    def _period(self, held: Integers, guarantee: Guarantee, *, breaks_rules: bool) -> Period:
        """Raises `Uncertified` if the certificate finds a breach that the search missed."""
        request, opening = self._request, self._request.opening
        duties = seated(request, self._holders(held))
        period = Period(
            request.problem, request.span, opening, duties, guarantee, self._budget.timed_out
        )
        if period.certificate.broken_rules and not breaks_rules:
            checker = Checker(request.problem, opening.busy)
            if checker.new_breaches(seated(request, {}), duties, opening.nearby, request.span):
                raise Uncertified
        return period

    def _filled(self, held: Integers) -> Integers:
        return np.where(self._now, self._grid.filled(held), self._fillable)

    def _other_choices(self, filled: Integers) -> Iterator[Integers]:
        """Other ways to leave as many of the shared duties open."""
        grid = self._grid
        shared = np.array([slot.shared for slot in grid.slots], dtype=np.bool_)
        short = int((self._fillable - filled)[shared].sum())
        if self._request.optimise and (filled != self._fillable).any():
            yield self._fillable
        if short <= 0 or np.count_nonzero(self._now[grid.slot]) > _TINY:
            return
        choices = combinations_with_replacement(np.flatnonzero(shared).tolist(), short)
        for choice in islice(choices, _CHOICES_OF_OPEN):
            other = np.where(shared, self._fillable, filled)
            np.subtract.at(other, list(choice), 1)
            possible = (other >= grid.filled(grid.lower)).all() and (other != filled).any()
            if possible and self._spread(other) <= self._spread(filled):
                yield other

    def _spread(self, filled: Integers) -> tuple[int, ...]:
        """How badly open places are spread, as the priorities of cover have it."""
        crews = list(zip(self._grid.slots, filled.tolist(), strict=True))
        below_least = sum(max(slot.least - crew, 0) for slot, crew in crews)
        empty = sum(slot.places > 0 == crew for slot, crew in crews)
        if self._request.optimise:
            return (below_least,)
        return below_least, empty, sum(crew**2 for _, crew in crews)

    def _holders(self, held: Integers) -> dict[Occurrence, list[str]]:
        """Who has each occurrence, named once for each copy that is not pinned."""
        grid, holders = self._grid, defaultdict(list)
        left = Counter({int(c): int(held[c] - grid.lower[c]) for c in np.flatnonzero(held)})
        for column in [*self._turns, *left.elements()]:
            if left[column] and grid.slot_of(column).phase is Phase.NOW:
                left[column] -= 1
                holders[grid.slot_of(column).duty.occurrence].append(grid.holder(column).name)
        return holders
