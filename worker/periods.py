"""The jobs of a rota: allocating a period, certifying it as amended, drafts and repairs."""

from __future__ import annotations

from dataclasses import replace

from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.algorithms.rota import solve_period
from evenhand.solver.errors import EvenhandError, NoFairAllocation
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem
from evenhand.solver.result import Optimality, Result
from evenhand.solver.roster.causes import why_open
from evenhand.solver.roster.opening import Opening
from evenhand.solver.roster.period import Period, PeriodRequest
from evenhand.solver.roster.result import RosterResult
from evenhand.solver.roster.statement import handed_out, period_member
from evenhand.solver.rota import period_problem
from evenhand.store.database import Store
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.tables import Job
from evenhand.store.problems import problems
from evenhand.store.rotas import drafts, repairs
from evenhand.store.rotas.books import forecasts
from evenhand.store.rotas.specs import (
    AllocatePeriod,
    CertifyAmended,
    DraftAhead,
    FindRepair,
    Forecast,
)
from evenhand.worker import allocating


def allocate_period(store: Store, work: Work[AllocatePeriod]) -> str:
    """By whichever policy. Its record holds the duties, and the balances before and after."""
    request, divided = _request(store, work), work.problem
    opened = None
    if work.plan.task is Task.LOTTERY:
        if (drawn := allocating.drawn(store, work)) is None:
            return "is waiting"
        result, opened = drawn
        period = _period_of(request, result)
    elif work.plan.task is Task.OPTIMISE:
        period = _period_of(request, result := allocate(divided, work.plan))
    else:
        period = solve_period(request)
        result = RosterResult.of(period, work.plan.method)
        if divided.schedule is None:
            result = _plain(divided, result, period)
    stated = work.spec.period
    member = period_member(period, stated.id, stated.previous) | {"causes": _causes(period)}
    return allocating.succeed(store, work, result, opened, member)


def certify_amended(store: Store, work: Work[CertifyAmended]) -> str:
    stated = work.spec.amended
    opening = Opening(nearby=stated.earlier)
    period = Period(work.problem, stated.span, opening, stated.duties, work.plan.guarantee)
    return allocating.succeed(store, work, RosterResult.of(period, work.plan.method))


def draft(store: Store, work: Work[DraftAhead]) -> str:
    request = _request(store, work)
    try:
        present = period_problem(request.problem, request.span)
        if work.plan.task is Task.OPTIMISE and present:
            period = _period_of(request, allocate(present, work.plan))
        else:
            period = solve_period(request)
    except EvenhandError as error:
        period = Period(request.problem, request.span, request.opening, (), notes=(str(error),))
    causes, figures = _causes(period), period.to_dict()
    with forecasts.answering(store, work) as (scope, directory):
        if directory:
            drafts.store(scope, directory, period, causes, figures, work.spec.left)
    return "succeeded"


def repair(store: Store, work: Work[FindRepair]) -> str:
    """Move only the duties that have to move, unless moving others leaves fewer open."""
    request = _request(store, work)
    held = request.previous

    def moving(positions: frozenset[int]) -> Period:
        pinned = tuple(duty for n, duty in enumerate(held) if n not in positions)
        return solve_period(replace(request, stated=held, pinned=pinned))

    broken, movable = work.spec.broken, work.spec.movable
    try:
        period = moving(broken)
        if broken != movable and any(period.duties[n].person is None for n in broken):
            period = min(period, moving(movable), key=lambda tried: len(tried.open))
    except EvenhandError:
        period = Period(request.problem, request.span, request.opening, held)
    causes = _causes(period)
    with forecasts.answering(store, work) as (scope, directory):
        if directory:
            repairs.store(scope, directory, work.spec.period.id, period.duties, causes)
    return "succeeded"


def _request(store: Store, work: Work[AllocatePeriod | Forecast]) -> PeriodRequest:
    problem, stated = work.frozen.problem, work.spec.period
    if problem.schedule is None:  # The job's own document is of this period alone.
        with store.session() as session:
            job = session.get_one(Job, work.attempt.job_id)
            problem = problems.stored_version(session, job.problem_id, job.version).problem
    return PeriodRequest(
        work.spec.with_ties(problem),
        stated.span,
        stated.opening,
        previous=stated.draft,
        time_limit=work.plan.time_limit,
    )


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


def _causes(period: Period) -> dict[str, str]:
    """By their positions, why duties are open."""
    found = enumerate(period.duties)
    return {str(n): why_open(period, duty) for n, duty in found if duty.person is None}
