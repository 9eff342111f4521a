"""Writing to the ledger. What is to be written is decided in `solver.roster.bookkeeping`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from sqlalchemy import insert, select

from evenhand.solver.problem import Problem
from evenhand.solver.roster import bookkeeping
from evenhand.solver.roster.bookkeeping import Heading, Movement, Outcome, PostingKind, Tally
from evenhand.store.database import Scope
from evenhand.store.rotas.books import seals
from evenhand.store.rotas.tables import CARRIED, Account, Period, Posting, Rota
from evenhand.store.rows import new_id


def worth(period: Period) -> list[Movement]:
    """What the period comes to, as it now stands."""
    outcomes = (Outcome(duty.by_ids, duty.status) for duty in period.duties if not duty.gift)
    return bookkeeping.worth(outcomes, period.presences)


def settle(scope: Scope, period: Period, cause: str) -> None:
    """Post a published period's work and dues, or else whatever corrects those already posted."""
    query = select(Posting).where(Posting.period_id == period.id)
    posted = [posting.movement for posting in scope.session.scalars(query)]
    wanted = worth(period)
    new = wanted if period.net is None else bookkeeping.corrections(posted, wanted)
    _post(scope, period.rota_id, period.id, new, cause)
    period.net = {person: str(total) for person, total in bookkeeping.net([*posted, *new]).items()}


def settle_carried(scope: Scope, rota: Rota, problem: Problem, ids: Mapping[str, str]) -> None:
    """Bring the opening balances of the problem's people to what it says."""
    wanted = [
        Movement(PostingKind.CORRECTION, Heading(ids[p.name], CARRIED), Tally(effort=p.carried))
        for p in problem.people
    ]
    query = select(Account).where(Account.rota_id == rota.id, Account.item_id == CARRIED)
    posted = [
        Movement(PostingKind.CORRECTION, account.heading, account.tally)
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
    query = select(Account).where(Account.rota_id == rota_id)
    accounts = {account.heading: account for account in scope.session.scalars(query)}
    shared = {"organisation_id": scope.actor.organisation_id, "created_at": scope.now}
    said = {"rota_id": rota_id, "period_id": period_id, "cause": cause, "author": scope.actor.name}
    rows = []
    for kind, heading, tally in movements:
        under = {"person_id": heading.person, "item_id": heading.item, "weekend": heading.weekend}
        rows.append({"id": new_id(), "kind": kind, **shared, **said, **under, **vars(tally)})
        if heading not in accounts:
            zero = Fraction(0)
            accounts[heading] = Account(rota_id=rota_id, copies=zero, effort=zero, **under)
            scope.session.add(accounts[heading])
        accounts[heading].copies += tally.copies
        accounts[heading].effort += tally.effort
    scope.session.execute(insert(Posting.table()), rows)
