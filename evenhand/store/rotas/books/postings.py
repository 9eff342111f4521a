"""Writing to the ledger. What is to be written is decided in `solver.roster.bookkeeping`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from sqlalchemy import insert, select

from evenhand.solver.problem import Problem
from evenhand.solver.roster import bookkeeping
from evenhand.solver.roster.bookkeeping import (
    AccountKey,
    DutyOutcome,
    Movement,
    PostingKind,
    Quantity,
)
from evenhand.store.database import Scope
from evenhand.store.rotas.books import seals
from evenhand.store.rotas.tables import CARRIED, LedgerAccount, Period, Posting, Rota
from evenhand.store.rows import new_id


def worth(period: Period) -> list[Movement]:
    """What the period comes to, as it now stands."""
    outcomes = (DutyOutcome(duty.by_ids, duty.status) for duty in period.duties if not duty.gift)
    return bookkeeping.worth(outcomes, period.presences)


def settle(scope: Scope, period: Period, cause: str) -> bool:
    """Post a published period's work and dues, or whatever corrects them. Says if there was any."""
    query = select(Posting).where(Posting.period_id == period.id)
    posted = [posting.movement for posting in scope.session.scalars(query)]
    wanted = worth(period)
    new = wanted if period.net is None else bookkeeping.corrections(posted, wanted)
    _post(scope, period.rota_id, period.id, new, cause)
    period.net = {person: str(total) for person, total in bookkeeping.net([*posted, *new]).items()}
    return bool(new)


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
            _post(scope, rota.id, None, new, "The opening balance was set.")


def _post(
    scope: Scope, rota_id: str, period_id: str | None, movements: Sequence[Movement], cause: str
) -> None:
    if not movements:
        return
    query = select(LedgerAccount).where(LedgerAccount.rota_id == rota_id)
    accounts = {account.key: account for account in scope.session.scalars(query)}
    shared = {"organisation_id": scope.actor.organisation_id, "created_at": scope.now}
    said = {"rota_id": rota_id, "period_id": period_id, "cause": cause, "author": scope.actor.name}
    rows = []
    for kind, key, quantity in movements:
        under = {"person_id": key.person, "item_id": key.item, "weekend": key.weekend}
        rows.append({"id": new_id(), "kind": kind, **shared, **said, **under, **vars(quantity)})
        if key not in accounts:
            zero = Fraction(0)
            accounts[key] = LedgerAccount(rota_id=rota_id, copies=zero, effort=zero, **under)
            scope.session.add(accounts[key])
        accounts[key].copies += quantity.copies
        accounts[key].effort += quantity.effort
    scope.session.execute(insert(Posting.table()), rows)
