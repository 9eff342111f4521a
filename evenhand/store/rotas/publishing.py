"""Publishing a period, and what an admin's verdict does to a period or to a change in one."""

from __future__ import annotations

from sqlalchemy import select

from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.notices import news
from evenhand.store.rotas import amendments
from evenhand.store.rotas.books import postings, seals
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Amendment, Period, PeriodState, Rota, RotaState


def publish(scope: Scope, period: Period, job: Job) -> None:
    """From here on the period binds people, so its work and dues are posted."""
    job.published_at = scope.now
    scope.log("job.published", job.id, problem=job.problem_id, title=job.problem.title)
    with seals.changing(scope, "period.posted", period.rota_id, period):
        postings.settle(scope, period, "The period was published.")
    scope.get(Rota, period.rota_id).forecast = None
    news.published(scope, period)


def reviewed(scope: Scope, job: Job) -> None:
    """Approval publishes the period that the job allocated. Rejection undoes what it certifies."""
    period = scope.get(Period, job.period_id or "")
    rota, approved = scope.get(Rota, period.rota_id), job.review is Verdict.APPROVED
    if period.job_id != job.id:
        change = next((a for a in amendments.in_force(period) if a.job_id == job.id), None)
        if change and not approved:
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
        same = select(Amendment).join(Period).where(Period.rota_id == directory.rota.id)
        halves = list(scope.session.scalars(same.where(Amendment.exchange == change.exchange)))
    for half in halves:
        period = scope.get(Period, half.period_id)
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
