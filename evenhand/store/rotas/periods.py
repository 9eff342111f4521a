"""The scheduler's part in a rota: open each period when it is due, and allocate them in order."""

from __future__ import annotations

from datetime import UTC, timedelta

from sqlalchemy import or_, select

from evenhand.solver.dates import Schedule
from evenhand.solver.recurrence import schedule_fault
from evenhand.store.database import Scope, Store
from evenhand.store.jobs.tables import Job
from evenhand.store.rotas import drafts, repairs
from evenhand.store.rotas.books import allocation, forecasts, seals, tallies
from evenhand.store.rotas.corrections import mismatches, redos
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.scheduling import coming
from evenhand.store.rotas.tables import Closure, PeriodState, Rota, RotaState, StoredPeriod

IN_HAND = StoredPeriod.state.in_([PeriodState.PENDING, PeriodState.ALLOCATING])


def rotas_with_work(store: Store) -> list[tuple[str, str]]:
    """The organisation and id of each rota that `advance` has something to do for.

    One that only waits for a worker is not among them, so an idle tick takes no lock.
    """
    now, running = store.clock(), StoredPeriod.job.has(Job.finished_at.is_(None))
    waiting = select(StoredPeriod.rota_id).where(
        StoredPeriod.state == PeriodState.ALLOCATING, running
    )
    wanting = or_(
        (Rota.state == RotaState.ACTIVE) & (Rota.due_at <= now),
        Rota.retry_at <= now,
        Rota.id.in_(select(Job.problem_id).where(forecasts.FAILED)),
        Rota.id.not_in(waiting)
        & or_(
            Rota.forecast.is_(None),
            Rota.zone_data.is_distinct_from(mismatches.ZONE_DATA),
            Rota.id.in_(select(StoredPeriod.rota_id).where(IN_HAND)),
        ),
    )
    with store.session() as session:
        rows = session.execute(select(Rota.organisation_id, Rota.id).where(wanting))
        return [(organisation, rota) for organisation, rota in rows]


def advance(scope: Scope, rota_id: str) -> None:
    """Do all that can be done now. The organisation's lock makes a second scheduler harmless."""
    directory = Directory.of(scope, rota_id)
    rota, schedule = directory.rota, directory.problem.schedule
    active = rota.state is RotaState.ACTIVE
    rota.flag = schedule_fault(schedule) if schedule else None
    tallies.recount(scope, directory)
    mismatches.check_zone_data(scope, rota)
    if forecasts.note_failures(scope, rota):
        drafts.leave_out_the_absent(scope, directory)
    if rota.retry_at and rota.retry_at <= scope.now:
        rota.forecast = rota.retry_at = None
    if active and rota.due_at and rota.due_at <= scope.now:
        _open_periods(scope, rota, schedule)

    waiting = scope.select(StoredPeriod).where(StoredPeriod.rota_id == rota.id, IN_HAND)
    periods = scope.session.scalars(waiting.order_by(StoredPeriod.start)).all()
    for period in sorted(periods, key=lambda period: period.state is PeriodState.PENDING):
        if rota.state is RotaState.ENDED:
            allocation.cancel(scope, period, Closure.ROTA_ENDED)
        elif period.state is PeriodState.PENDING:
            allocation.begin(scope, directory, period, rota.policy)
        elif period.job and period.job.status.finished:
            allocation.collect(scope, directory, period, period.job)
        if period.state is PeriodState.ALLOCATING:
            return  # The next one's opening needs this one's result, and so do the drafts.

    if rota.forecast is None:
        seals.seal_the_unsealed(scope, rota)
        forecasts.begin(scope, rota)
        redos.ask(scope, directory)
        repairs.ask(scope, directory)
        drafts.ask(scope, directory, coming(scope, rota, schedule) if schedule and active else ())
        forecasts.note_success(scope, rota)


def _open_periods(scope: Scope, rota: Rota, schedule: Schedule | None) -> None:
    lead, rota.due_at = timedelta(hours=rota.lead_hours), None
    for span in coming(scope, rota, schedule) if schedule else ():
        if span.start > scope.now + lead:
            rota.due_at = span.start.astimezone(UTC) - lead
            return
        allocation.open_period(scope, rota, span)
