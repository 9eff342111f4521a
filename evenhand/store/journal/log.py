"""Reading and checking the audit log. `Scope.log` writes it."""

from __future__ import annotations

import json
from collections.abc import Iterator

from sqlalchemy import Select, select

from evenhand.audit.chain import ChainCheck, Entry, check_chain
from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Job, Record
from evenhand.store.journal.tables import LogEntry
from evenhand.store.paging import Cursor, Page

_ENTRIES_AT_ONCE = 5_000


def entries(scope: Scope, cursor: Cursor) -> Page[LogEntry]:
    query = _own(scope).order_by(LogEntry.sequence.desc()).limit(cursor.limit)
    if cursor.after:
        if not (cursor.after.isascii() and cursor.after.isdigit() and len(cursor.after) < 10):
            raise BadInput.at("after", "This is not the cursor of a page.")
        query = query.where(LogEntry.sequence < int(cursor.after))
    rows = scope.session.scalars(query).all()
    return Page(rows, str(rows[-1].sequence) if rows and rows[-1].sequence > 1 else None)


def check(scope: Scope) -> ChainCheck:
    """Recompute the chain, and hold it against the head that the newest signed record carries."""
    organisation = scope.organisation
    anchors = {organisation.log_length: organisation.log_head}
    newest = select(Record.record).join(Job).where(Job.organisation_id == organisation.id)
    if record := scope.session.scalar(newest.order_by(Job.finished_at.desc()).limit(1)):
        head = json.loads(record)["log"]
        anchors[head["sequence"]] = head["hash"]
    return check_chain(_in_order(scope), anchors)


def _in_order(scope: Scope) -> Iterator[Entry]:
    query, last = _own(scope).order_by(LogEntry.sequence).limit(_ENTRIES_AT_ONCE), 0
    connection = scope.session.connection()
    while rows := connection.execute(query.where(LogEntry.sequence > last)).mappings().all():
        yield from (Entry(**row) for row in rows)
        last = rows[-1]["sequence"]


def _own(scope: Scope) -> Select[LogEntry]:
    scope.require(Role.AUDITOR)
    return select(LogEntry).where(LogEntry.organisation_id == scope.actor.organisation_id)
