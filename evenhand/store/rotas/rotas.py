"""Rotas: starting, changing, pausing and ending them, and reading their periods."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from itertools import islice

from sqlalchemy import Select, delete, func, select
from sqlalchemy.orm import joinedload, selectinload

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem, Schedule
from evenhand.solver.recurrence import schedule_fault, spans
from evenhand.solver.rota import Policy
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.problems import problems
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas import amendments, drafts
from evenhand.store.rotas.books import allocation, calling_off, postings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import (
    Amendment,
    Closure,
    PeriodState,
    Rota,
    RotaState,
    StoredPeriod,
)

MAX_LEAD_HOURS = 24 * 92
MAX_DRAFT_PERIODS = 24 * 366
_CLOSED = PeriodState.FAILED, PeriodState.MISSED, PeriodState.CANCELLED


@dataclass(frozen=True)
class Settings:
    policy: Policy = Policy.CARRY_OVER
    lead_hours: int = 72
    """How long before its start a period is allocated."""
    review: bool = False
    """Whether a period waits for an admin's approval."""
    draft_periods: int = 0
    """How many periods are worked out beyond the allocated ones."""
    members_see_group: bool = True
    """Whether a person's own link shows everyone's duties."""
    approve_swaps: bool = False
    """Whether a swap between members, or a claim, waits for an organiser's approval."""
    approve_absences: bool = False
    """Whether an absence that a member enters for days to come waits for approval."""


@dataclass(frozen=True)
class Stretch:
    """Some periods in a row, and where the stretches before and after them start, if any do."""

    periods: Sequence[StoredPeriod]
    earlier: int | None
    later: int | None


def settings(scope: Scope, problem_id: str) -> Settings:
    """The rota's, or the defaults for a problem that is none yet."""
    rota = scope.find(Rota, problem_id)
    return Settings(*(getattr(rota, f.name) for f in fields(Settings))) if rota else Settings()


def configure(scope: Scope, problem_id: str, settings: Settings) -> Rota:
    """Make a problem with a schedule into a rota, or change how its coming periods are made."""
    row = scope.get(StoredProblem, problem_id)
    scope.require(Role.ORGANISER)
    problem = problems.version(scope, row).problem
    if problem.schedule is None:
        raise BadInput.at("schedule", "A rota needs a schedule, with a start, timezone and rrule.")
    _check(scope, problem, problem.schedule, settings)
    rota = scope.find(Rota, row.id)
    if rota is None:
        rota = scope.add(Rota(id=row.id, state=RotaState.ACTIVE, active_since=scope.now))
    elif rota.state is RotaState.ENDED:
        raise Conflict("This rota has ended.")
    for name, value in vars(settings).items():
        setattr(rota, name, value)
    rota.due_at, rota.forecast, rota.flag = scope.now, None, schedule_fault(problem.schedule)
    details = vars(settings) | {"policy": rota.policy.value}
    scope.log("rota.configured", rota.id, title=row.title, **details)
    postings.settle_carried(scope, rota, problem, Identities.of(scope.session, row.id).ids())
    return rota


def _check(scope: Scope, problem: Problem, schedule: Schedule, settings: Settings) -> None:
    if not 0 <= settings.lead_hours <= MAX_LEAD_HOURS:
        raise BadInput.at("lead_hours", "A period is allocated at most 92 days ahead.")
    try:
        settings.policy.plan(problem)
    except BadInput as error:
        raise BadInput.at("policy", error.faults[0].message) from None
    wanted = settings.draft_periods
    if not 0 <= wanted <= MAX_DRAFT_PERIODS:
        raise BadInput.at("draft_periods", "Drafts reach from no time at all up to a year ahead.")
    if wanted and settings.policy is Policy.LOTTERY:
        raise BadInput.at("draft_periods", "A lottery cannot be known ahead, so it has no drafts.")
    ahead = list(islice(spans(schedule, after=scope.now), wanted))
    if len(ahead) > (most := len(drafts.within_a_year(ahead, wanted))):
        raise BadInput.at("draft_periods", f"Drafts reach a year ahead: at most {most} periods.")


def set_state(scope: Scope, rota_id: str, state: RotaState) -> Rota:
    """A pause calls off what has not begun, and resuming brings back what is still to come.

    Periods that fall in a pause never exist. An end keeps only the periods that have begun.
    """
    rota = scope.get(Rota, rota_id)
    scope.require(Role.ORGANISER)
    if rota.state is state:
        return rota
    if rota.state is RotaState.ENDED:
        raise Conflict("This rota has ended.")
    if state is RotaState.ACTIVE:
        rota.active_since = rota.due_at = scope.now
        rota.resumed_at = scope.now.replace(second=0, microsecond=0)
    else:
        unstarted = StoredPeriod.state == PeriodState.PENDING, StoredPeriod.job_id.is_(None)
        scope.session.execute(
            delete(StoredPeriod).where(StoredPeriod.rota_id == rota.id, *unstarted)
        )
    rota.state, rota.forecast = state, None
    scope.log(
        "rota.resumed" if state is RotaState.ACTIVE else f"rota.{state}",
        rota.id,
        title=rota.problem.title,
    )
    calling_off.keep_breaks(scope, Directory.of(scope, rota))
    for period in history(scope, rota, scope.now) if state is RotaState.ENDED else ():
        if period.published and period.start > scope.now:
            amendments.call_off(scope, period, "The rota has ended, so this period is called off.")
        elif not period.published and period.state not in _CLOSED:
            allocation.cancel(scope, period, Closure.ROTA_ENDED)
    return rota


def listing(scope: Scope, cursor: Cursor) -> Page[Rota]:
    return page(scope, Rota, scope.select(Rota).options(joinedload(Rota.problem)), cursor)


def periods(scope: Scope, rota: Rota, cursor: Cursor) -> Page[StoredPeriod]:
    """The latest first."""
    return page(scope, StoredPeriod, _periods(scope, rota), cursor, first_by=[StoredPeriod.start])


def stretch(scope: Scope, rota: Rota, length: int, first: int | None = None) -> Stretch:
    """From the period at this position, or else the current one; from earlier if too few follow."""
    sizes = select(func.count(), func.count().filter(StoredPeriod.end <= scope.now))
    total, past = scope.session.execute(sizes.where(StoredPeriod.rota_id == rota.id)).one()
    first = max(min(past if first is None else first, total - length), 0)
    query = _periods(scope, rota).order_by(StoredPeriod.start).offset(first).limit(length)
    return Stretch(
        scope.session.scalars(query).all(),
        earlier=max(first - length, 0) if first else None,
        later=first + length if first + length < total else None,
    )


def counts(scope: Scope, rota: Rota) -> dict[PeriodState, int]:
    query = select(StoredPeriod.state, func.count()).where(StoredPeriod.rota_id == rota.id)
    return dict(
        scope.session.execute(query.group_by(StoredPeriod.state).order_by(StoredPeriod.state)).all()
    )


def history(
    scope: Scope, rota: Rota, ending_after: datetime | None = None
) -> Sequence[StoredPeriod]:
    """The earliest first."""
    query = _periods(scope, rota).order_by(StoredPeriod.start)
    return scope.session.scalars(
        query.where(StoredPeriod.end > ending_after) if ending_after else query
    ).all()


def _periods(scope: Scope, rota: Rota) -> Select[StoredPeriod]:
    amended = selectinload(StoredPeriod.amendments).joinedload(Amendment.job)
    query = scope.select(StoredPeriod).where(StoredPeriod.rota_id == rota.id)
    rows = selectinload(StoredPeriod.duties), selectinload(StoredPeriod.attendees)
    return query.options(joinedload(StoredPeriod.job), amended, *rows).execution_options(
        populate_existing=True
    )


def can_retry(scope: Scope, period: StoredPeriod) -> bool:
    failed = period.state is PeriodState.FAILED or (
        period.state is PeriodState.ALLOCATED and period.rejected
    )
    ended = scope.get(Rota, period.rota_id).state is RotaState.ENDED
    return failed and period.end > scope.now and not ended


def retry(scope: Scope, period_id: str) -> StoredPeriod:
    """Allocate a failed or rejected period afresh, from the problem as it now stands."""
    period = scope.get(StoredPeriod, period_id)
    scope.require(Role.ORGANISER)
    if not can_retry(scope, period):
        raise Conflict("Only a failed or rejected period that has not ended can be tried again.")
    allocation.clear(scope, period, "period.retried")
    period.state, period.closure, period.flag = PeriodState.PENDING, None, None
    return period
