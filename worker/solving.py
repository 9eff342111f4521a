"""From what a job says of a period to its roster, under any policy but a lottery."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.algorithms.rota import solve_period
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem
from evenhand.solver.result import Result
from evenhand.solver.roster.books.seams import duties_after, paired
from evenhand.solver.roster.books.statement import handed_out
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations.causes import why_open
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import PeriodRequest, Progress
from evenhand.solver.rota import period_problem
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.specs import Spec
from evenhand.store.rotas.specs import (
    PeriodToFill,
)


def request_for(
    work: Work[Spec],
    problem: Problem,
    to_fill: PeriodToFill,
    *,
    stated: Sequence[Duty] | None = None,
) -> PeriodRequest:
    """Of the problem's own duties, joined to those before, unless others are `stated`."""
    span, previous = to_fill.span, to_fill.draft
    request = PeriodRequest(
        work.spec.with_ties(problem),
        span,
        to_fill.opening,
        pinned=to_fill.pinned,
        guarantee=to_fill.guarantee,
        time_limit=work.plan.time_limit,
        optimise=work.plan.task is Task.OPTIMISE,
    )
    if stated is not None:
        return replace(request, stated=tuple(stated), previous=previous)
    duties = duties_after(problem, span, to_fill.seam)
    if duties != request.duties:
        request = replace(request, stated=duties, may_add=True)
    # Whoever had a duty keeps it if only its time has changed.
    pairs = paired(duties, regular := [duty for duty in previous if not duty.extra])
    kept = (duties[new].given_to(regular[old].person) for new, old in pairs.items())
    return replace(request, previous=(*kept, *(duty for duty in previous if duty.extra)))


def solve(work: Work[Spec], request: PeriodRequest, progress: Progress | None = None) -> Period:
    if not request.optimise:
        return solve_period(request, progress)
    problem = replace(request.problem, pins=())
    ordinary = not (problem.is_roster or request.fixed or request.stated) and request.duties
    if ordinary and (present := period_problem(problem, request.span)):
        return period_of(request, allocate(present, work.plan))
    return solve_period(replace(request, guarantee=work.plan.guarantee), progress)


def period_of(request: PeriodRequest, result: Result) -> Period:
    duties = handed_out(request.duties, result.allocation)
    return Period(request.problem, request.span, request.opening, duties, result.guarantee)


def causes_of(period: Period) -> dict[str, str]:
    """By their positions, why duties are open."""
    found = enumerate(period.duties)
    return {str(n): why_open(period, duty) for n, duty in found if duty.open}
