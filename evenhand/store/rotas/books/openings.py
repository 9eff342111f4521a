"""Reading the books: which periods count, what they come to, and what the next one starts from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import contains_eager

from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.bookkeeping import AccountKey, Quantity
from evenhand.solver.roster.books.opening import Opening, turn_after
from evenhand.solver.roster.books.seams import MARGIN, Seam
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.rules import reach
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.rotas.books import postings, tallies
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import (
    CARRIED,
    LedgerAccount,
    PeriodState,
    Rota,
    StoredDuty,
    StoredPeriod,
)
from evenhand.store.rotas.tables.columns import Sums

PUBLISHED = StoredPeriod.net.is_not(None) & (StoredPeriod.state == PeriodState.ALLOCATED)
STANDING = StoredPeriod.state != PeriodState.CANCELLED


def awaiting_review(now: datetime) -> ColumnElement[bool]:
    allocated = (
        (StoredPeriod.state == PeriodState.ALLOCATED) & ~PUBLISHED & (StoredPeriod.end > now)
    )
    return allocated & StoredPeriod.job.has(Job.review != Verdict.REJECTED)


def counting(now: datetime) -> ColumnElement[bool]:
    """A period counts once it is published, and while it still may be."""
    return PUBLISHED | awaiting_review(now)


def duties_where(rota: Rota, *conditions: ColumnElement[bool]) -> Select[StoredDuty]:
    """The conditions may be on the duties' periods too."""
    query = select(StoredDuty).join(StoredPeriod).options(contains_eager(StoredDuty.period))
    own = query.where(StoredDuty.rota_id == rota.id, *conditions)
    return own.order_by(StoredDuty.start, StoredPeriod.start, StoredDuty.position)


def under_review(scope: Scope, rota: Rota) -> Sequence[StoredPeriod]:
    query = select(StoredPeriod).where(StoredPeriod.rota_id == rota.id, awaiting_review(scope.now))
    return scope.session.scalars(query.order_by(StoredPeriod.start)).all()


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


def tally_balances(
    scope: Scope, directory: Directory, without: Collection[StoredPeriod] = ()
) -> Sums:
    """With what the periods that wait for review would add."""
    waiting = (period for period in under_review(scope, directory.rota) if period not in without)
    taken_out = (tallies.negated(period.tallies) for period in without)
    more = (tallies.of_period(directory, period) for period in waiting)
    return tallies.added([directory.rota.tallies, *more, *taken_out])


def opening(
    scope: Scope, directory: Directory, span: Span, without: Collection[StoredPeriod] = ()
) -> Opening:
    """For a period with this span, in today's names. `without` are to be done over."""
    quantities = defaultdict(Quantity, accounts(scope, directory.rota))
    for period in without:
        for _, key, quantity in postings.worth(period):
            quantities[key] += -quantity
    names, balances = directory.people.latest, defaultdict[str, Fraction](Fraction)
    copies: defaultdict[str, dict[str, Fraction]] = defaultdict(dict)
    for key, quantity in quantities.items():
        balances[names[key.person]] += quantity.effort
        if key.item != CARRIED:
            copies[names[key.person]][directory.items.latest[key.item]] = quantity.copies
    sums = {
        tally: {names[id_]: amount for id_, amount in row.items()}
        for tally, row in tally_balances(scope, directory, without).items()
    }
    wishes = sums.pop(tallies.WISHES, {})
    return Opening(
        balances=dict(balances),
        accounts=dict(copies),
        tallies=sums,
        latest=_latest(scope, directory, span),
        turns=_turns(scope, directory, span),
        nearby=nearby(scope, directory, span.start, span.end, without),
        wishes=wishes,
    )


def seam(scope: Scope, directory: Directory, span: Span) -> Seam:
    """How a period with this span is joined to the one before it."""
    rota = directory.rota
    adjoining = select(StoredPeriod.start).where(
        StoredPeriod.rota_id == rota.id, StoredPeriod.end == span.start
    )
    began = scope.session.scalar(adjoining.where(STANDING))
    near = StoredDuty.end >= span.start - MARGIN, StoredPeriod.start < span.start
    rows = scope.session.scalars(duties_where(rota, counting(scope.now), *near))
    return Seam(
        occurrences(directory, rows), began and max(began, scope.now), resumed(directory, span)
    )


def occurrences(directory: Directory, rows: Iterable[StoredDuty]) -> tuple[Duty, ...]:
    """One copy of each dated duty, whole and open, at the local times that it was given."""
    wholes = (row.whole for row in rows if not row.replaced and row.timing is not Timing.PERIOD)
    found = (row.as_duty(directory.items.latest[row.item_id], None) for row in wholes)
    return tuple({duty.occurrence: replace(duty, outsider=None) for duty in found}.values())


def resumed(directory: Directory, span: Span) -> datetime | None:
    moment = directory.rota.resumed_at
    return moment if moment and moment > span.start else None


def nearby(
    scope: Scope,
    directory: Directory,
    start: datetime,
    end: datetime,
    without: Collection[StoredPeriod] = (),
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
    rows = scope.session.scalars(query)
    return tuple(directory.held(row for row in rows if row.period not in without))


def _latest(scope: Scope, directory: Directory, span: Span) -> dict[str, dict[str, datetime]]:
    pair = StoredDuty.person_id, StoredDuty.item_id
    query = select(*pair, func.max(StoredDuty.start)).join(StoredPeriod).group_by(*pair)
    earlier = query.where(
        StoredDuty.rota_id == directory.rota.id,
        counting(scope.now),
        StoredPeriod.start < span.start,
        StoredDuty.status != DutyStatus.SKIPPED,
    )
    found: dict[str, dict[str, datetime]] = {}
    for person_id, item_id, start in scope.session.execute(earlier):
        if name := directory.name(person_id):
            found.setdefault(name, {})[directory.items.latest[item_id]] = directory.local(start)
    return found


def _turns(scope: Scope, directory: Directory, span: Span) -> dict[str, int]:
    """Turns follow the duties as they were allocated: a swap does not change who is next."""
    ids, turns = directory.items.ids(), {}
    for item in directory.problem.items:
        if len(item.to) > 1:
            own = StoredDuty.item_id == ids[item.name], StoredPeriod.start < span.start
            query = duties_where(directory.rota, counting(scope.now), *own)
            turn = 0
            for taker in scope.session.scalars(query.with_only_columns(StoredDuty.allocated_to)):
                turn = turn_after(item, turn, directory.name(taker)) if taker else turn
            turns[item.name] = turn
    return turns
