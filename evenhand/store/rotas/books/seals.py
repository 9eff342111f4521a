"""Digests of a rota's rows in the audit log, by which a row that is changed by hand is found.

Each entry states the digest before its change as well as after. So a later, honest change does
not cover an earlier, dishonest one.
"""

from __future__ import annotations

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from fractions import Fraction
from typing import Any

from sqlalchemy import Column, select

from evenhand.solver.roster.books import bookkeeping
from evenhand.solver.roster.books.bookkeeping import AccountKey, Quantity
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Record
from evenhand.store.journal.tables import LogEntry
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Sort
from evenhand.store.rotas.tables import (
    Amendment,
    Attendee,
    LedgerAccount,
    Posting,
    Rota,
    StoredDuty,
    StoredPeriod,
)
from evenhand.store.stories.authors import without_addresses

_DUTY = StoredDuty.table().c[
    "position", "item_id", "copy", "start", "end", "timing", "effort", "gift", "allocated_to",
    "person_id", "status",
]  # fmt: skip
_POSTING = Posting.table().c[
    "id", "person_id", "item_id", "weekend", "kind", "copies", "effort", "cause", "author"
]
_ATTENDEE = Attendee.table().c["person_id", "share", "planned", "away", "backdated"]
_AMENDMENT = Amendment.table().c["number", "action", "changes", "undoes", "description", "author"]
# Columns that came later count only where they are set, so that earlier digests still hold.
_MORE_OF_DUTY = StoredDuty.table().c[
    "position", "extra", "added", "part_of", "outsider", "reason", "barred", "replaced"
]
_MORE_OF_ATTENDEE = Attendee.table().c["person_id", "exempt"]


@contextmanager
def changing(
    scope: Scope, action: str, rota_id: str, period: StoredPeriod | None, **details: Any
) -> Iterator[None]:
    """Log a change to a period's rows or, without a period, to the rota's opening balances."""
    period_id = period.id if period else None
    before = _digest(scope, rota_id, period_id)
    yield
    digests = {"rows_before": before, "rows_after": _digest(scope, rota_id, period_id)}
    scope.log(action, period_id or rota_id, rota=rota_id, **details, **digests)
    if period:
        period.sealed = True
        scope.session.expire(period, ["duties", "attendees", "amendments"])


def seal_the_unsealed(scope: Scope, rota: Rota) -> None:
    """Periods that a migration brought in: it cannot write to the log."""
    has_rows = StoredPeriod.duties.any() & ~StoredPeriod.sealed
    for period in scope.session.scalars(
        select(StoredPeriod).where(StoredPeriod.rota_id == rota.id, has_rows)
    ).all():
        with changing(scope, "period.sealed", rota.id, period):
            pass


def first_fault(scope: Scope) -> str | None:
    return next(_faults(scope), None)


def _faults(scope: Scope) -> Iterator[str]:
    sealed: defaultdict[str, dict[str, list[tuple[str, str]]]] = defaultdict(dict)
    entries = select(LogEntry.subject, LogEntry.details).where(
        LogEntry.organisation_id == scope.actor.organisation_id,
        LogEntry.action.startswith("period.") | LogEntry.action.startswith("rota."),
    )
    for subject, details in scope.session.execute(entries.order_by(LogEntry.sequence)):
        if "rows_after" in details:
            steps = sealed[details["rota"]].setdefault(subject, [])
            steps.append((details["rows_before"], details["rows_after"]))
    for rota in scope.session.scalars(scope.select(Rota)).all():
        yield from _faults_of(scope, rota, sealed[rota.id])


def _faults_of(scope: Scope, rota: Rota, sealed: dict[str, list[tuple[str, str]]]) -> Iterator[str]:
    name = rota.problem.name
    if not _unbroken(sealed.pop(rota.id, [(_NO_ROWS,) * 2]), _digest(scope, rota.id, None)):
        yield f"The opening balances of {name} have been changed."
    sums: defaultdict[AccountKey, Quantity] = defaultdict(Quantity)
    movements = defaultdict(list)
    for posting in scope.session.scalars(select(Posting).where(Posting.rota_id == rota.id)):
        sums[posting.key] += posting.quantity
        movements[posting.period_id].append(posting.movement)

    people, items = (Identities.of(scope.session, rota.id, sort) for sort in Sort)
    for period in scope.session.scalars(
        select(StoredPeriod).where(StoredPeriod.rota_id == rota.id)
    ).all():
        which = f"the period of {name} from {period.span.start:%d %B %Y, %H:%M}"
        if not _as_recorded(scope, period, people, items):
            yield f"The duties of {which} are not those of its signed record."
        net = {person: Fraction(text) for person, text in (period.net or {}).items()}
        steps = sealed.pop(period.id, None)
        if (steps or period.sealed) and not _unbroken(
            steps or [], _digest(scope, rota.id, period.id)
        ):
            yield f"The duties or postings of {which} have been changed."
        if net != bookkeeping.net(movements[period.id]):
            yield f"The totals of {which} are not the sums of its postings."
    if sealed:
        yield f"A period of {name} has been deleted."
    accounts = scope.session.scalars(select(LedgerAccount).where(LedgerAccount.rota_id == rota.id))
    if {account.key: account.quantity for account in accounts} != sums:
        yield f"The balances of {name} are not the sums of its postings."


def _unbroken(steps: list[tuple[str, str]], now: str) -> bool:
    return [after for _, after in steps] == [*(before for before, _ in steps[1:]), now]


def _as_recorded(scope: Scope, period: StoredPeriod, people: Identities, items: Identities) -> bool:
    if not period.duties or period.job is None:
        return True
    stored = scope.session.scalar(select(Record.record).where(Record.job_id == period.job_id))
    record = json.loads(stored or "{}")
    person, item = people.names(period.job.version), items.names(period.job.version)
    allocated = (duty for duty in period.duties if not duty.added)
    rows = [(item.get(d.item_id), person.get(d.allocated_to or ""), d) for d in allocated]
    if stated := record.get("period"):
        return [(*names, duty.start, duty.end, duty.effort) for *names, duty in rows] == [
            (
                duty["item"],
                duty["person"],
                *map(datetime.fromisoformat, (duty["start"], duty["end"])),
                Fraction(str(duty["effort"])),
            )
            for duty in stated["duties"]
        ]
    bundles = (record.get("result") or {}).get("allocation", {})
    held = Counter((thing, holder) for holder, bundle in bundles.items() for thing in bundle)
    return held == Counter(row[:2] for row in rows)


def _digest(scope: Scope, rota_id: str, period_id: str | None) -> str:
    def rows(columns: Iterable[Column[Any]]) -> list[tuple[Any, ...]]:
        table = next(iter(columns)).table.c
        own = [table.period_id == period_id, *([] if period_id else [table.rota_id == rota_id])]
        found = scope.session.execute(select(*columns).where(*own))
        # Sorted here, since two databases need not put text in the same order.
        return sorted(map(tuple, found), key=lambda row: row[0])

    scope.session.flush()
    if period_id is None:
        return _hashed([rows(_POSTING)])
    tables = [rows(columns) for columns in (_DUTY, _POSTING, _ATTENDEE, _AMENDMENT)]
    more = [row for c in (_MORE_OF_DUTY, _MORE_OF_ATTENDEE) for row in rows(c) if any(row[1:])]
    return _hashed([*tables, more] if more else tables)


def _hashed(tables: list[list[tuple[Any, ...]]]) -> str:
    """An author's address is left out, so that it can be erased."""
    return hashlib.sha256(without_addresses(json.dumps(tables, default=str)).encode()).hexdigest()


_NO_ROWS = _hashed([[]])
