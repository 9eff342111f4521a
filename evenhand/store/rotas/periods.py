"""The scheduler's part in a rota: open each period when it is due, and allocate them in order."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import chain, dropwhile
from typing import Any

from sqlalchemy import func, select, union

from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import listed
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem, Schedule
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.rota import NOBODY_THERE, Policy, chores_of, period_problem, presence
from evenhand.store.database import Scope, Store
from evenhand.store.jobs import draws, jobs, reviews
from evenhand.store.jobs.tables import Job, Status, Verdict
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.rotas import ledgers
from evenhand.store.rotas.tables import Period, PeriodState, Rota, RotaState

_OPEN = Period.state.in_([PeriodState.PENDING, PeriodState.ALLOCATING])


def rotas_with_work(store: Store) -> list[tuple[str, str]]:
    """The organisation and id of each rota that `advance` may have something to do for."""
    due = select(Rota.organisation_id, Rota.id).where(
        Rota.state == RotaState.ACTIVE, Rota.due_at <= store.clock()
    )
    with store.session() as session:
        rows = session.execute(
            union(due, select(Period.organisation_id, Period.rota_id).where(_OPEN))
        )
        return [(organisation, rota) for organisation, rota in rows]


def advance(scope: Scope, rota_id: str) -> None:
    """Do all that can be done now. The organisation's lock makes a second scheduler harmless."""
    rota = scope.get(Rota, rota_id)
    problem = problems.version(scope, rota.problem).problem
    due = rota.state is RotaState.ACTIVE and rota.due_at and rota.due_at <= scope.now
    if due and problem.schedule:
        _open_periods(scope, rota, problem.schedule)

    waiting = scope.select(Period).where(Period.rota_id == rota.id, _OPEN)
    periods = scope.session.scalars(waiting.order_by(Period.start)).all()
    for period in sorted(periods, key=lambda period: period.state is PeriodState.PENDING):
        if period.state is PeriodState.PENDING:
            _allocate(scope, rota, period, problem, rota.policy)
        elif period.job and period.job.status.finished:
            _collect(scope, rota, period, period.job, problem)
        if period.state is PeriodState.ALLOCATING:
            return  # The next one's ledger needs this one's result.


def coming(scope: Scope, rota: Rota, schedule: Schedule) -> Iterator[Span]:
    """The periods that this schedule would add to those that the rota has."""
    covered = scope.session.scalar(select(func.max(Period.end)).where(Period.rota_id == rota.id))
    floor = max(covered or rota.active_since, rota.active_since)
    later = dropwhile(lambda span: span.end <= floor, spans(schedule))
    return _joined_to(covered, later, paused=floor != covered)


def _open_periods(scope: Scope, rota: Rota, schedule: Schedule) -> None:
    lead, rota.due_at = timedelta(hours=rota.lead_hours), None
    for span in coming(scope, rota, schedule):
        if span.start > scope.now + lead:
            rota.due_at = span.start.astimezone(UTC) - lead
            return
        period = Period(rota_id=rota.id, timezone=schedule.timezone, **vars(span))
        scope.add(period).state = PeriodState.PENDING


def _joined_to(covered: datetime | None, later: Iterator[Span], paused: bool) -> Iterator[Span]:
    """The spans, with the first made to start where the periods of an earlier schedule end.

    If that leaves less than half of it, it is joined to the next: each period has all the chores.
    A pause, or a gap of a whole period or more, is taken as meant.
    """
    first = next(later, None)
    if first and covered:
        gap, length = first.start - covered, first.end - first.start
        if gap < -length / 2:
            first = next(later, first)
        if gap < (timedelta() if paused else length):
            first = Span(covered.astimezone(first.end.tzinfo), first.end)
    return chain([first] if first else [], later)


def _allocate(scope: Scope, rota: Rota, period: Period, problem: Problem, policy: Policy) -> None:
    if period.end <= scope.now:
        return _close(scope, period, PeriodState.MISSED, None)
    span = period.span
    if (present := period_problem(problem, span)) is None:
        return _close(scope, period, PeriodState.FAILED, NOBODY_THERE)
    try:
        plan = policy.plan(present)
    except BadInput as error:
        period.flag = f"Carry-over was used in place of {policy}. {error.faults[0].message}"
        plan = Policy.CARRY_OVER.plan(present)

    given: dict[str, Any] | None = None
    if plan.task is Task.LOTTERY:
        again = ", drawn again after a failure or rejection" if period.job_id else ""
        reason = f"The period from {span.start:%d %B %Y, %H:%M}{again}."
        given = {"terms": draws.check_terms(scope, rota.problem, reason=reason)}
    elif plan.task is Task.SOLVE:
        accounts = ledgers.ledger(scope, rota, problem).accounts
        given = {"ledger": {p: {i: str(n) for i, n in row.items()} for p, row in accounts.items()}}
    document, turn = Frozen.of(present).document, jobs.next_turn(scope)
    job = jobs.enqueue(
        scope, rota.problem, plan, turn, given=given, document=document, period_id=period.id
    )
    period.state, period.job_id = PeriodState.ALLOCATING, job.id
    period.attendance = {p.name: [str(p.share), str(presence(p, span))] for p in problem.people}
    return None


def _collect(scope: Scope, rota: Rota, period: Period, job: Job, problem: Problem) -> None:
    if job.status is not Status.SUCCEEDED:
        cause = (job.error or {})["message"]
        if job.task is Task.LOTTERY and job.status is Status.FAILED:
            period.flag = f"Carry-over was used in place of the lottery. {cause}"
            return _allocate(scope, rota, period, problem, Policy.CARRY_OVER)
        if away := [p.name for p in problem.people if not presence(p, period.span)]:
            cause += f" Not there: {listed(away)}."
        return _close(scope, period, PeriodState.FAILED, cause)

    result = jobs.result(scope, job)
    period.state = PeriodState.ALLOCATED
    period.chores = [[c.item, c.person] for c in chores_of(result.problem, result.owners)]
    if job.unfair:
        period.flag = " ".join(result.notes)
    reviewed = rota.review or scope.organisation.approval_required
    if not reviewed and job.review is not Verdict.REJECTED and not job.published_at:
        if job.review is Verdict.PENDING and not period.flag:
            job.review = Verdict.WAIVED
        reviews.announce(scope, job, period)
    return None


def _close(scope: Scope, period: Period, state: PeriodState, flag: str | None) -> None:
    period.state, period.flag = state, flag
    scope.log(
        f"period.{state}", period.id, rota=period.rota_id, start=period.span.start.isoformat()
    )
