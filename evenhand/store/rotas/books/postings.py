"""Writing to the ledger. What is to be written is decided in `solver.roster.books.bookkeeping`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import repeat

from sqlalchemy import insert, select

from evenhand.solver.problem import Problem
from evenhand.solver.roster.books import bookkeeping
from evenhand.solver.roster.books.bookkeeping import (
    AccountKey,
    Movement,
    PostingKind,
    Quantity,
)
from evenhand.store.database import Scope
from evenhand.store.rotas.books import seals, tallies
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import (
    CARRIED,
    LedgerAccount,
    Posting,
    Rota,
    StoredDuty,
    StoredPeriod,
)
from evenhand.store.rows import new_id


def worth(period: StoredPeriod) -> list[Movement]:
    """What the period comes to, as it now stands."""
    return bookkeeping.worth(period.outcomes, period.presences)


def settle(
    scope: Scope,
    directory: Directory,
    period: StoredPeriod,
    cause: str,
    about: Iterable[StoredDuty] = (),
) -> bool:
    """Post a published period's work and dues, or whatever corrects them. Says if there was any.

    A correction is `about` some duties.
    """
    query = select(Posting).where(Posting.period_id == period.id)
    posted = [posting.movement for posting in scope.session.scalars(query)]
    wanted, first = worth(period), period.net is None
    new = wanted if first else bookkeeping.corrections(posted, wanted)
    by_item = defaultdict(list)
    for row in period.duties if first else about:
        by_item[row.item_id].append(row)
    named = [_duties_of(movement, by_item[movement.key.item]) for movement in new]
    _post(scope, period.rota_id, period.id, zip(new, named, strict=True), cause)
    period.net = {person: str(total) for person, total in bookkeeping.net([*posted, *new]).items()}
    tallies.keep(directory, period)
    return bool(new)


def settle_again(scope: Scope, directory: Directory, period: StoredPeriod, cause: str) -> None:
    """After a period is divided again, which may change who is there without moving a duty."""
    with seals.changing(scope, "period.corrected", period.rota_id, period, change=cause):
        settle(scope, directory, period, cause)
    tallies.keep(directory, period, judge_wishes=True)


def _duties_of(movement: Movement, rows: Sequence[StoredDuty]) -> list[int] | None:
    if movement.kind is PostingKind.DONE:
        return [row.position for row in rows if row.person_id == movement.key.person]
    shown = [row for row in rows if not row.replaced] or rows
    return None if movement.kind is PostingKind.DUE else [row.position for row in shown] or None


def settle_carried(scope: Scope, rota: Rota, problem: Problem, ids: Mapping[str, str]) -> None:
    """Bring the opening balances of the problem's people to what it says."""
    wanted = [
        Movement(
            PostingKind.CORRECTION, AccountKey(ids[p.name], CARRIED), Quantity(effort=p.carried)
        )
        for p in problem.people
    ]
    query = select(LedgerAccount).where(
        LedgerAccount.rota_id == rota.id, LedgerAccount.item_id == CARRIED
    )
    posted = [
        Movement(PostingKind.CORRECTION, account.key, account.quantity)
        for account in scope.session.scalars(query)
        if account.person_id in ids.values()
    ]
    if new := bookkeeping.corrections(posted, wanted):
        with seals.changing(scope, "rota.carried", rota.id, None):
            _post(scope, rota.id, None, zip(new, repeat(None)), "The opening balance was set.")


def _post(
    scope: Scope,
    rota_id: str,
    period_id: str | None,
    movements: Iterable[tuple[Movement, list[int] | None]],
    cause: str,
) -> None:
    """Each movement comes with the positions of its duties."""
    query = select(LedgerAccount).where(LedgerAccount.rota_id == rota_id)
    accounts = {account.key: account for account in scope.session.scalars(query)}
    shared = {"organisation_id": scope.actor.organisation_id, "created_at": scope.now}
    said = {"rota_id": rota_id, "period_id": period_id, "cause": cause, "author": scope.actor.name}
    rows = []
    for (kind, key, quantity), positions in movements:
        under = {"person_id": key.person, "item_id": key.item}
        rows.append(
            {
                "id": new_id(),
                "kind": kind,
                "duties": positions,
                **shared,
                **said,
                **under,
                **vars(quantity),
            }
        )
        if key not in accounts:
            zero = Fraction(0)
            accounts[key] = LedgerAccount(rota_id=rota_id, copies=zero, effort=zero, **under)
            scope.session.add(accounts[key])
        accounts[key].copies += quantity.copies
        accounts[key].effort += quantity.effort
    if rows:
        scope.session.execute(insert(Posting.table()), rows)
