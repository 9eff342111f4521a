"""Publishing a period, and what an admin's verdict does to a period or to a change in one."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from sqlalchemy import select

from evenhand.solver.errors import BadInput
from evenhand.solver.plan import Task
from evenhand.solver.problem import Guarantee
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.duties import Duty
from evenhand.solver.rota import DutyStatus
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.events import emit
from evenhand.store.jobs import reviews
from evenhand.store.jobs.tables import Job, Review, Verdict
from evenhand.store.rotas import amendments, drafts
from evenhand.store.rotas.basis import Basis, Inputs
from evenhand.store.rotas.books import allocation, calling_off, forecasts, openings, postings, seals
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.events import PeriodPublished
from evenhand.store.rotas.tables import Amendment, PeriodState, Rota, RotaState, StoredPeriod


def publish(scope: Scope, period: StoredPeriod, job: Job) -> None:
    """From here on the period binds people, so its work and dues are posted."""
    job.published_at, directory = scope.now, Directory.of(scope, period.rota_id)
    scope.log("job.published", job.id, problem=job.problem_id, title=job.problem.title)
    with seals.changing(scope, "period.posted", period.rota_id, period):
        postings.settle(scope, directory, period, "The period was published.")
    directory.rota.forecast = None
    emit(scope, PeriodPublished(period))
    if directory.rota.state is RotaState.PAUSED:
        calling_off.keep_breaks(scope, directory)


def needs_review(scope: Scope, rota: Rota) -> bool:
    return rota.review or scope.organisation.approval_required


def publish_through(scope: Scope, rota_id: str, day: date) -> int:
    """Publish, just as they are, the periods up to the one with this day. Says how many.

    Where periods need review, this is an admin's approval of them. Drafts take a moment to follow.
    """
    directory = Directory.of(scope, rota_id)
    rota = directory.rota
    scope.require(Role.ADMIN if needs_review(scope, rota) else Role.ORGANISER)
    waiting = [p for p in openings.under_review(scope, rota) if p.span.first_day <= day]
    rows = scope.session.scalars(drafts.rows_of(rota)).all()
    drafted = [row for row in rows if row.span.first_day <= day]
    if not (waiting or drafted):
        raise BadInput.at("until", "Nothing up to that day is drafted, or waits for review.")
    if any(row.forecast != rota.forecast or not row.basis for row in drafted):
        raise Conflict("The drafts are being worked out again. Look at them once they are ready.")
    for period in waiting:
        reviews.review(scope, period.job_id or "", True, None)
    opened = select(StoredPeriod).where(
        StoredPeriod.rota_id == rota.id, openings.STANDING, StoredPeriod.end > scope.now
    )
    periods = {period.start: period for period in scope.session.scalars(opened)}
    for row in drafted:
        period = periods.get(row.start) or allocation.open_period(scope, rota, row.span)
        period.released_by = scope.actor.name
    scope.log("rota.published_ahead", rota.id, day=str(day))
    return len(waiting) + len(drafted)


def release(
    scope: Scope, directory: Directory, span: Span, held: Sequence[Duty], guarantee: Guarantee
) -> None:
    """Have a new period allocated with just these duties, and published if the actor may."""
    rota = directory.rota
    plan = forecasts.plan_for(directory.problem, rota.policy)
    inputs = Inputs.of(directory, span, plan.task if plan else Task.SOLVE)
    basis = Basis(version=rota.problem.version, inputs=inputs, guarantee=guarantee)
    drafts.store_as_they_are(scope, directory, span, held, basis)
    period = allocation.open_period(scope, rota, span)
    if scope.actor.role.covers(Role.ADMIN) or not needs_review(scope, rota):
        period.released_by = scope.actor.name


def approve_as_drafted(scope: Scope, job: Job, admin: str) -> None:
    job.review, comment = Verdict.APPROVED, "Approved as a draft."
    scope.add(Review(job_id=job.id, verdict=job.review, comment=comment, reviewer=admin))
    scope.log("job.approved", job.id, problem=job.problem_id, comment=comment)


def reviewed(scope: Scope, job: Job) -> None:
    """Approval publishes the period that the job allocated. Rejection undoes what it certifies."""
    period = scope.get(StoredPeriod, job.period_id or "")
    rota, approved = scope.get(Rota, period.rota_id), job.review is Verdict.APPROVED
    if period.job_id != job.id:
        change = next((a for a in amendments.in_force(period) if a.job_id == job.id), None)
        if change and not approved:
            if change.action not in amendments.UNDOABLE:
                raise Conflict("This change follows from the rota's document. Change that instead.")
            _take_back(scope, Directory.of(scope, rota), change)
    elif not approved:
        rota.forecast = None
    elif not job.published_at:
        if rota.state is RotaState.ENDED or period.state is PeriodState.CANCELLED:
            raise Conflict("This rota has ended, so the period cannot be published.")
        if period.state is PeriodState.ALLOCATED:  # Or else the scheduler has yet to collect it.
            publish(scope, period, job)


def _take_back(scope: Scope, directory: Directory, change: Amendment) -> None:
    """Undo it, the other half if it is an exchange, and every later change that builds on them."""
    halves = [change]
    if change.exchange:
        same = select(Amendment).join(StoredPeriod).where(StoredPeriod.rota_id == directory.rota.id)
        halves = list(scope.session.scalars(same.where(Amendment.exchange == change.exchange)))
    for half in halves:
        period = scope.get(StoredPeriod, half.period_id)
        doomed, touched = [], set(half.positions)
        for later in reversed(amendments.in_force(period)):
            if later.number >= half.number and not touched.isdisjoint(later.positions):
                doomed.append(later)
                touched |= later.positions
        if half not in doomed:
            continue
        if any(period.duties[position].status is DutyStatus.DONE for position in touched):
            raise Conflict("A duty in this change has been done since. Undo that tick first.")
        for amendment in reversed(doomed):
            amendments.undo(scope, directory, period, amendment, "Rejected, and so undone:")
