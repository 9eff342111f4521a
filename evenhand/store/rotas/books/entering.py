"""Entering an amendment: the one place where a published duty changes."""

from __future__ import annotations

from collections.abc import Mapping

from sqlalchemy import select
from sqlalchemy.orm.attributes import set_committed_value

from evenhand.solver.roster.books.accounts import in_balance
from evenhand.solver.roster.duties import Duty
from evenhand.store.database import Scope
from evenhand.store.events import emit
from evenhand.store.rotas import busy, duties
from evenhand.store.rotas.books import certifying, postings, seals
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.events import DutiesChanged
from evenhand.store.rotas.tables import (
    ABSENT,
    Action,
    Amendment,
    DutyState,
    Repair,
    StoredDuty,
    StoredPeriod,
)
from evenhand.store.rows import new_id

States = Mapping[StoredDuty, DutyState]


def new_row(scope: Scope, directory: Directory, period: StoredPeriod, duty: Duty) -> StoredDuty:
    """A row for a duty in today's names, which is stored only once it is entered."""
    row = StoredDuty.of(period, directory.by_ids(duty), scope.now)
    row.id, row.added, row.gift = new_id(), True, not in_balance(directory.problem, duty)
    row.state = ABSENT
    set_committed_value(row, "period", period)
    return row


def enter(
    scope: Scope,
    directory: Directory,
    action: Action,
    after: States,
    description: str,
    *,
    undoes: Amendment | None = None,
) -> list[Amendment]:
    """Change these duties, post what follows, certify their periods again, and tell people.

    There is one amendment for each period.
    """
    periods = list(dict.fromkeys(row.period for row in after))
    only_ticks = (undoes.action if undoes else action) is Action.DONE
    exchange = new_id() if len(periods) > 1 else None
    before, made = duties.named(scope, directory, after), []
    for period in periods:
        amendment = Amendment(
            period_id=period.id,
            number=len(period.amendments) + 1,
            action=action,
            undoes=undoes and undoes.number,
            description=description,
            only_ticks=only_ticks,
            author=scope.actor.name,
            exchange=exchange,
        )
        own = {row: state for row, state in after.items() if row.period is period}
        made.append((amendment, period, own))
    # A period's certificate looks at its neighbours, so each is told how they will all stand.
    for amendment, period, own in made:
        _apply(scope, directory, amendment, period, own, after)
    if not only_ticks:
        busy.make_way(scope, directory.rota.id)
    emit(scope, DutiesChanged(directory.rota.id, before, description, only_ticks))
    return [amendment for amendment, _, _ in made]


def _apply(
    scope: Scope,
    directory: Directory,
    amendment: Amendment,
    period: StoredPeriod,
    own: States,
    everywhere: States,
) -> None:
    people = {id_ for row, new in own.items() for id_ in (row.person_id, new.person_id) if id_}
    amendment.affects = sorted(people)
    amendment.before = [list(row.state) for row in own]
    cause, fresh = amendment.description, [row for row in own if row not in scope.session]
    with seals.changing(scope, "period.amended", period.rota_id, period, change=cause):
        for position, row in enumerate(fresh, start=len(period.duties)):
            row.position = position
            scope.add(row)
        for row, new in own.items():
            row.state, row.revision, row.changed_at = new, row.revision + 1, scope.now
        amendment.changes = [[row.position, row.person_id, row.status.value] for row in own]
        scope.session.flush()
        scope.session.expire(period, ["duties"])
        posted = postings.settle(scope, directory, period, cause, about=own)
        if not amendment.only_ticks and period.job:
            check = certifying.again(
                scope, directory, period, period.job, everywhere, amendment.action
            )
            amendment.job_id = check.id if check else None
        scope.add(amendment)
    mending = select(Repair.id).where(Repair.period_id == period.id)
    if posted or not amendment.only_ticks or scope.session.scalar(mending):
        directory.rota.forecast = None
