"""The jobs of a rota: allocating a period, and certifying it as amended."""

from __future__ import annotations

from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.errors import NoFairAllocation
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem
from evenhand.solver.result import Optimality, Result
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.books.statement import period_member
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.result import RosterResult
from evenhand.store.database import Store
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.tables import Job
from evenhand.store.problems import problems
from evenhand.store.rotas.specs import (
    AllocatePeriod,
    CertifyAmended,
)
from evenhand.worker import allocating
from evenhand.worker.solving import causes_of, period_of, request_for, solve


def allocate_period(store: Store, work: Work[AllocatePeriod]) -> str:
    """By whichever policy. Its record holds the duties, and the balances before and after."""
    to_fill, divided = work.spec.period, work.problem
    request, opened = request_for(work, _whole_problem(store, work), to_fill), None
    if work.plan.task is Task.LOTTERY:
        if (drawn := allocating.drawn(store, work)) is None:
            return "is waiting"
        result, opened = drawn
        period = period_of(request, result)
    elif work.plan.task is Task.OPTIMISE and divided.schedule is None:
        period = period_of(request, result := allocate(divided, work.plan))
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
