"""Reading and checking the audit log, and erasing words from it. `Scope.log` writes it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from sqlalchemy import Select, and_, select, update

from evenhand.audit.chain import ChainCheck, ChainEntry, check_chain, remains
from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.journal.tables import LogEntry, LogWords
from evenhand.store.journal.words import together
from evenhand.store.paging import Cursor, Page

_ENTRIES_AT_ONCE = 5_000
_JOINED = select(
    LogEntry.table(), *LogWords.table().c["actor_name", "subject_name", "words", "erased"]
).outerjoin(
    LogWords,
    and_(
        LogWords.organisation_id == LogEntry.organisation_id, LogWords.sequence == LogEntry.sequence
    ),
)


def entries(scope: Scope, cursor: Cursor) -> Page[ChainEntry]:
    query = _own(scope).order_by(LogEntry.sequence.desc()).limit(cursor.limit)
    if cursor.after:
        if not (cursor.after.isascii() and cursor.after.isdigit() and len(cursor.after) < 10):
            raise BadInput.at("after", "This is not the cursor of a page.")
        query = query.where(LogEntry.sequence < int(cursor.after))
    rows = list(map(together, scope.session.execute(query)))
    return Page(rows, str(rows[-1].sequence) if rows and rows[-1].sequence > 1 else None)


def check(scope: Scope, anchors: Mapping[int, str]) -> ChainCheck:
    """Recompute the chain. `anchors` are the hashes that certain entries are known to have."""
    return check_chain(map(together, _in_order(scope)), anchors)


def erase_words(
    scope: Scope, without: Callable[[Any], dict[str, Any] | None], action: str, subject: str
) -> int:
    """Log an erasure, and say how many entries lost words to it.

    `without` takes an entry's joined rows, and gives the columns of `LogWords` that are to change.
    A log that fails its check beforehand goes on failing it: an erasure hides no tampering.
    """
    intact = check(scope, {}).intact
    changes = [
        {"organisation_id": row.organisation_id, "sequence": row.sequence, "erased": True} | change
        for row in _in_order(scope)
        if row.words is not None and (change := without(row))
    ]
    if changes:
        scope.session.execute(update(LogWords), changes)
    left = remains(together(row) for row in _in_order(scope) if row.erased)
    scope.log(action, subject, entries=len(changes), remains=left, intact=intact)
    return len(changes)


def _in_order(scope: Scope) -> Iterator[Any]:
    query, last = _own(scope).order_by(LogEntry.sequence).limit(_ENTRIES_AT_ONCE), 0
    connection = scope.session.connection()
    while rows := connection.execute(query.where(LogEntry.sequence > last)).all():
        yield from rows
        last = rows[-1].sequence


def _own(scope: Scope) -> Select[Any]:
    scope.require(Role.AUDITOR)
    return _JOINED.where(LogEntry.organisation_id == scope.actor.organisation_id)
