"""Reading the books: which periods count, what they come to, and what the next one starts from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import contains_eager

from evenhand.solver.recurrence import Span
from evenhand.solver.roster.bookkeeping import AccountKey, Quantity
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.opening import Opening, reach, turn_after
from evenhand.solver.rota import DutyStatus
from evenhand.solver.zones import zone
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.rotas.books import postings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import (
    CARRIED,
    LedgerAccount,
    Period,
    PeriodState,
    Rota,
    StoredDuty,
)

PUBLISHED = Period.net.is_not(None)


def awaiting_review(now: datetime) -> ColumnElement[bool]:
    allocated = (Period.state == PeriodState.ALLOCATED) & ~PUBLISHED & (Period.end > now)
    return allocated & Period.job.has(Job.review != Verdict.REJECTED)


def counting(now: datetime) -> ColumnElement[bool]:
    """A period counts once it is published, and while it still may be."""
    return PUBLISHED | awaiting_review(now)


def duties_where(rota: Rota, *conditions: ColumnElement[bool]) -> Select[StoredDuty]:
    """The conditions may be on the duties' periods too."""
    query = select(StoredDuty).join(Period).options(contains_eager(StoredDuty.period))
    own = query.where(StoredDuty.rota_id == rota.id, *conditions)
    return own.order_by(StoredDuty.start, Period.start, StoredDuty.position)


def under_review(scope: Scope, rota: Rota) -> Sequence[Period]:
    query = select(Period).where(Period.rota_id == rota.id, awaiting_review(scope.now))
    return scope.session.scalars(query.order_by(Period.start)).all()


def accounts(
    scope: Scope, rota: Rota, *, only_published: bool = False
) -> dict[AccountKey, Quantity]:
    """What is posted, with what the periods that wait for review would post."""
    rows = scope.session.scalars(select(LedgerAccount).where(LedgerAccount.rota_id == rota.id))
    found = defaultdict(Quantity, {account.key: account.quantity for account in rows})
    for period in () if only_published else under_review(scope, rota):
        for _, key, quantity in postings.worth(period):
            found[key] += quantity
    return dict(found)


def opening(
    scope: Scope, directory: Directory, span: Span, without: Period | None = None
) -> Opening:
    """For a period with this span, in today's names. `without` is one that is to be done over."""
    quantities = defaultdict(Quantity, accounts(scope, directory.rota))
    for _, key, quantity in postings.worth(without) if without else ():
        quantities[key] += -quantity
    balances, weekends = defaultdict[str, Fraction](Fraction), defaultdict[str, Fraction](Fraction)
    copies: defaultdict[str, defaultdict[str, Fraction]] = defaultdict(
        lambda: defaultdict(Fraction)
    )
    for key, quantity in quantities.items():
        name = directory.people.latest[key.person]
        balances[name] += quantity.effort
        if key.weekend:
            weekends[name] += quantity.effort
        if key.item != CARRIED:
            copies[name][directory.items.latest[key.item]] += quantity.copies
    return Opening(
        dict(balances),
        {name: dict(row) for name, row in copies.items()},
        {"weekends": dict(weekends)},
        _latest(scope, directory, span),
        _turns(scope, directory, span),
        nearby(scope, directory, span.start, span.end, without),
    )


def nearby(
    scope: Scope,
    directory: Directory,
    start: datetime,
    end: datetime,
    without: Period | None = None,
) -> tuple[Duty, ...]:
    """The dated duties that people hold close enough to this time for a rule to see them."""
    longest = max(
        (w.minutes or 0 for item in directory.problem.items for w in item.when), default=0
    )
    margin = reach(directory.problem)
    query = duties_where(
        directory.rota,
        counting(scope.now),
        StoredDuty.end >= start - margin,
        StoredDuty.start <= end + margin + timedelta(minutes=longest),
        StoredDuty.timing != Timing.PERIOD,
        StoredDuty.status != DutyStatus.SKIPPED,
        StoredDuty.person_id.is_not(None),
    )
    return tuple(
        directory.duty(row) for row in scope.session.scalars(query) if row.period is not without
    )


def _latest(scope: Scope, directory: Directory, span: Span) -> dict[str, dict[str, datetime]]:
    pair = StoredDuty.person_id, StoredDuty.item_id
    query = select(*pair, func.max(StoredDuty.start)).join(Period).group_by(*pair)
    earlier = query.where(
        StoredDuty.rota_id == directory.rota.id,
        counting(scope.now),
        Period.start < span.start,
        StoredDuty.status != DutyStatus.SKIPPED,
    )
    local = zone(directory.problem.schedule.timezone if directory.problem.schedule else "UTC")
    found: dict[str, dict[str, datetime]] = {}
    for person_id, item_id, start in scope.session.execute(earlier):
        if name := directory.name(person_id):
            found.setdefault(name, {})[directory.items.latest[item_id]] = start.astimezone(local)
    return found


def _turns(scope: Scope, directory: Directory, span: Span) -> dict[str, int]:
    """Turns follow the duties as they were allocated: a swap does not change who is next."""
    ids, turns = directory.items.ids(), {}
    for item in directory.problem.items:
        if len(item.to) > 1:
            own = StoredDuty.item_id == ids[item.name], Period.start < span.start
            query = duties_where(directory.rota, counting(scope.now), *own)
            turn = 0
            for taker in scope.session.scalars(query.with_only_columns(StoredDuty.allocated_to)):
                turn = turn_after(item, turn, directory.name(taker)) if taker else turn
            turns[item.name] = turn
    return turns
