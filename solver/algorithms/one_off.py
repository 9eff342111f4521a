"""`solve` and `optimise` for a problem with efforts, dates or rules."""

from __future__ import annotations

from dataclasses import replace

from evenhand.solver.algorithms.rota import solve_period
from evenhand.solver.errors import NoFairAllocation, OutOfTime
from evenhand.solver.plan import Plan, Task
from evenhand.solver.problem import REST, Problem
from evenhand.solver.roster.request import Progress, one_off
from evenhand.solver.roster.result import RosterResult


def solve_roster(problem: Problem, plan: Plan, progress: Progress | None = None) -> RosterResult:
    """Raises `NoFairAllocation` with the cause, unless the plan is a best effort."""
    optimise = plan.task is Task.OPTIMISE
    request = replace(
        one_off(problem), guarantee=plan.guarantee, time_limit=plan.time_limit, optimise=optimise
    )
    asked = request.problem if problem.has_dates else _indifferent(request.problem)
    period = solve_period(replace(request, problem=asked), progress)
    if asked is not request.problem:
        period = replace(period, problem=request.problem)
    if not (period.certificate.kept or plan.best_effort):
        sought = (
            "roster that keeps every rule" if period.certificate.broken_rules else "fair allocation"
        )
        message = f"No {sought} was found. In the nearest: {period.flag}"
        if period.cut_short:
            raise OutOfTime(message)
        short = [person for person in period.certificate.people if not person.kept]
        items = dict.fromkeys(item for person in short for item in person.witness)
        quotas = dict.fromkeys(broken.rule for broken in period.certificate.broken_quotas)
        raise NoFairAllocation(message, (person.name for person in short), items, quotas)
    return RosterResult.of(period, plan.method, problem)


def _indifferent(problem: Problem) -> Problem:
    """Items cannot go round in a single division, so those who did not rank do not mind."""
    people = tuple(replace(person, ranking=person.ranking or (REST,)) for person in problem.people)
    return replace(problem, people=people)
