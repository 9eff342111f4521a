"""Which few rules stand in the way of a full roster, and what easing each would gain."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.period import RosterSearch
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import PeriodRequest
from evenhand.solver.roster.roster import Clash, Shortfall

_EFFORT = 0.25
"""Each trial starts from the period's own roster, so a short search tells much."""
_SETTING_UP = 1e-4
"""The work of stating a trial, for each person and duty."""


class _OutOfWork(Exception):
    pass


def clash(request: PeriodRequest, period: Period, budget: Budget) -> Clash | None:
    """A deletion filter: a rule is dropped from the set if the others fall short without it too.

    None if the period would be no fuller with no rules at all, or if the budget ends first.
    """
    rules, actual = request.problem.rules, period.shortfall
    hard = tuple(position for position, rule in enumerate(rules) if not rule.soft)
    if not (hard and any(actual)):
        return None

    @cache
    def shortfall(kept: tuple[int, ...]) -> Shortfall:
        if kept == hard:
            return actual
        budget.spend(_SETTING_UP * len(request.problem.people) * len(period.duties))
        if not budget.has_room:
            raise _OutOfWork
        problem = replace(request.problem, rules=tuple(rules[position] for position in kept))
        trial = replace(request, problem=problem, previous=(), optimise=False)
        return RosterSearch(trial, budget).shortfall(period.duties)

    def without(these: tuple[int, ...], dropped: int) -> tuple[int, ...]:
        return tuple(position for position in these if position != dropped)

    budget.effort *= _EFFORT
    try:
        if (unavoidable := shortfall(())) >= actual:
            return None
        eased = {rule: shortfall(without(hard, rule)) for rule in hard}
        clashing = hard
        for rule in sorted(hard, key=eased.__getitem__, reverse=True):
            if shortfall(without(clashing, rule)) > unavoidable:
                clashing = without(clashing, rule)
    except _OutOfWork:
        return None
    return Clash({rule: min(eased[rule], actual) for rule in clashing})
