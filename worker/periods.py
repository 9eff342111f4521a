"""The jobs of a rota: allocating a period, and certifying it as amended."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.algorithms.rota import solve_period
from evenhand.solver.errors import NoFairAllocation
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem
from evenhand.solver.result import Optimality, Result
from evenhand.solver.roster.causes import why_open
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.opening import Opening
from evenhand.solver.roster.period import Period, PeriodRequest, Progress
from evenhand.solver.roster.result import RosterResult
from evenhand.solver.roster.seams import duties_after, paired
from evenhand.solver.roster.statement import handed_out, period_member
from evenhand.solver.rota import period_problem
from evenhand.store.database import Store
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.specs import Spec
from evenhand.store.jobs.tables import Job
from evenhand.store.problems import problems
from evenhand.store.rotas.specs import (
    AllocatePeriod,
    CertifyAmended,
    PeriodToFill,
)
from evenhand.worker import allocating


def allocate_period(store: Store, work: Work[AllocatePeriod]) -> str:
    """By whichever policy. Its record holds the duties, and the balances before and after."""
    to_fill, divided = work.spec.period, work.problem
    request, opened = request_for(work, _whole_problem(store, work), to_fill), None
    if work.plan.task is Task.LOTTERY:
        if (drawn := allocating.drawn(store, work)) is None:
            return "is waiting"
        result, opened = drawn
        period = _period_of(request, result)
    elif work.plan.task is Task.OPTIMISE and divided.schedule is None:
        period = _period_of(request, result := allocate(divided, work.plan))
    else:
        period = solve(work, request)
        result = RosterResult.of(period, work.plan.method)
        if divided.schedule is None:
            result = _plain(divided, result, period)
    member = period_member(period, to_fill.id, to_fill.previous) | {"causes": causes_of(period)}
    if request.stated is not None:
        member["seam"] = to_fill.seam.to_dict()
    return allocating.succeed(store, work, result, opened, member)


def certify_amended(store: Store, work: Work[CertifyAmended]) -> str:
    stated = work.spec.amended
    opening = Opening(nearby=stated.earlier)
    period = Period(work.problem, stated.span, opening, stated.duties, work.plan.guarantee)
    return allocating.succeed(store, work, RosterResult.of(period, work.plan.method))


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
        return _period_of(request, allocate(present, work.plan))
    return solve_period(replace(request, guarantee=work.plan.guarantee), progress)


def _whole_problem(store: Store, work: Work[AllocatePeriod]) -> Problem:
    if work.problem.schedule:
        return work.problem
    with store.session() as session:  # The job's own document is of this period alone.
        job = session.get_one(Job, work.attempt.job_id)
        return problems.stored_version(session, job.problem_id, job.version).problem


def _plain(divided: Problem, result: Result, period: Period) -> Result:
    """As an ordinary division, in which every copy has to be given out."""
    if period.open:
        raise NoFairAllocation(" ".join(period.notes) or period.flag)
    optimality = Optimality("feasible", None) if period.cut_short else Optimality()
    return Result(
        divided,
        result.method,
        result.guarantee,
        result.owners,
        optimality=optimality,
        notes=result.notes,
    )


def _period_of(request: PeriodRequest, result: Result) -> Period:
    duties = handed_out(request.duties, result.allocation)
    return Period(request.problem, request.span, request.opening, duties, result.guarantee)


def causes_of(period: Period) -> dict[str, str]:
    """By their positions, why duties are open."""
    found = enumerate(period.duties)
    return {str(n): why_open(period, duty) for n, duty in found if duty.open}
