"""The scheduler's part in a rota: open each period when it is due, and allocate them in order."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import chain

from sqlalchemy import func, select, union

from evenhand.solver.problem import Schedule
from evenhand.solver.recurrence import Span, schedule_fault, spans
from evenhand.store.database import Scope, Store
from evenhand.store.rotas import drafts, repairs
from evenhand.store.rotas.books import allocation, forecasts, seals
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Period, PeriodState, Rota, RotaState

IN_HAND = Period.state.in_([PeriodState.PENDING, PeriodState.ALLOCATING])


def rotas_with_work(store: Store) -> list[tuple[str, str]]:
    """The organisation and id of each rota that `advance` may have something to do for."""
    rotas = select(Rota.organisation_id, Rota.id)
    wanting = union(
        rotas.where(Rota.state == RotaState.ACTIVE, Rota.due_at <= store.clock()),
        rotas.where(Rota.forecast.is_(None)),
        select(Period.organisation_id, Period.rota_id).where(IN_HAND),
    )
    with store.session() as session:
        return [(organisation, rota) for organisation, rota in session.execute(wanting)]


def advance(scope: Scope, rota_id: str) -> None:
    """Do all that can be done now. The organisation's lock makes a second scheduler harmless."""
    directory = Directory.of(scope, rota_id)
    rota, schedule = directory.rota, directory.problem.schedule
    rota.flag = schedule_fault(schedule) if schedule else None
    if schedule and rota.state is RotaState.ACTIVE and rota.due_at and rota.due_at <= scope.now:
        _open_periods(scope, rota, schedule)

    waiting = scope.select(Period).where(Period.rota_id == rota.id, IN_HAND)
    periods = scope.session.scalars(waiting.order_by(Period.start)).all()
    for period in sorted(periods, key=lambda period: period.state is PeriodState.PENDING):
        if rota.state is RotaState.ENDED:
            allocation.cancel(scope, period)
        elif period.state is PeriodState.PENDING:
            allocation.begin(scope, directory, period, rota.policy)
        elif period.job and period.job.status.finished:
            allocation.collect(scope, directory, period, period.job)
        if period.state is PeriodState.ALLOCATING:
            return  # The next one's opening needs this one's result, and so do the drafts.

    if rota.forecast is None:
        seals.seal_the_unsealed(scope, rota)
        forecasts.begin(scope, rota)
        repairs.ask(scope, directory)
        active = rota.state is RotaState.ACTIVE
        drafts.ask(scope, directory, coming(scope, rota, schedule) if schedule and active else ())


def coming(scope: Scope, rota: Rota, schedule: Schedule) -> Iterator[Span]:
    """The periods that this schedule would add to those that the rota has."""
    covered = scope.session.scalar(select(func.max(Period.end)).where(Period.rota_id == rota.id))
    floor = max(covered or rota.active_since, rota.active_since)
    return _joined_to(covered, spans(schedule, after=floor), paused=floor != covered)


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
