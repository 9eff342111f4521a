"""Erasing an archived problem, with everything that was ever stored about it."""

from __future__ import annotations

import json
import re
from functools import partial
from typing import Any

from sqlalchemy import Connection, delete, func, select, tuple_, update

from evenhand.store.accounts.tables import Role
from evenhand.store.batches.tables import BatchEntry, BatchOutcome, BatchRun
from evenhand.store.database import Scope
from evenhand.store.erasure import guards
from evenhand.store.erasure.reach import hanging_from
from evenhand.store.erasure.tables import ErasedProblem
from evenhand.store.errors import Conflict
from evenhand.store.jobs.tables import IdempotencyKey, Job
from evenhand.store.journal import log
from evenhand.store.outbox.tables import Email
from evenhand.store.people import joining
from evenhand.store.problems.tables import StoredProblem

_ID = re.compile("[0-9a-f]{32}")
_GONE = "This was erased."


def obstacle(scope: Scope, row: StoredProblem) -> str | None:
    """Why the problem cannot be erased now, if there is a reason."""
    if row.listed:
        return "Only an archived problem can be erased. Archive it first."
    if scope.session.scalar(Job.unfinished(row.id).where(~Job.forecast).limit(1)):
        return "One of its runs has not finished. Cancel that first."
    return None


def erase(scope: Scope, problem_id: str) -> ErasedProblem:
    """Delete every row that leads to the problem. The log keeps ids, hashes and the fact."""
    row = scope.get(StoredProblem, problem_id)
    scope.require(Role.ADMIN)
    if reason := obstacle(scope, row):
        raise Conflict(reason)
    runs = scope.session.scalar(select(func.count()).where(Job.problem_id == row.id))
    ids, name = set[str](), row.name
    with guards.lifted(scope) as connection:
        _leave_batches(connection, row.id)
        _drop_old_mail(scope, row)
        for table, doomed in reversed(hanging_from(StoredProblem.table(), row.id).items()):
            if "id" in table.c:
                ids.update(connection.scalars(select(table.c.id).where(doomed)))
            connection.execute(delete(table).where(doomed))
        log.erase_words(scope, partial(_without, ids, name), "problem.erased", problem_id)
    joining.forget_the_absent(scope)
    _forget_answers(scope, ids)
    return scope.add(ErasedProblem(id=problem_id, runs=runs))


def _without(ids: set[str], name: str, entry: Any) -> dict[str, Any] | None:
    """An entry about any of these keeps no words but the name of a member or a token."""
    # An email that 0.1.0 gave up on was logged with its subject alone.
    mailed = "problem" not in entry.details and entry.action == "email.failed"
    named = mailed and name in entry.words.get("title", "")
    if ids.isdisjoint([entry.subject, *map(str, entry.details.values())]) and not named:
        return None
    by_participant = (entry.actor_name or "").startswith("participant ")
    actor = "a participant" if by_participant else entry.actor_name
    return {"actor_name": actor, "subject_name": None, "words": {}}


def _leave_batches(connection: Connection, problem_id: str) -> None:
    """A batch keeps the problem's place, so that the others keep theirs."""
    own = BatchEntry.problem_id == problem_id
    places = (
        select(BatchRun.id, BatchEntry.position)
        .join(BatchEntry, BatchEntry.batch_id == BatchRun.batch_id)
        .where(own)
    )
    outcomes = tuple_(BatchOutcome.run_id, BatchOutcome.position).in_(places)
    connection.execute(update(BatchOutcome).where(outcomes).values(job_id=None, error=_GONE))
    blank = {"problem_id": None, "name": "Erased", "error": _GONE, "warning": None}
    connection.execute(update(BatchEntry).where(own).values(blank))


def _drop_old_mail(scope: Scope, row: StoredProblem) -> None:
    """Mail that 0.1.0 queued says which problem it is about only in its subject."""
    about = Email.problem_id.is_(None), Email.subject.contains(row.name, autoescape=True)
    linked = Email.organisation_id == row.organisation_id, Email.body.contains("/p/")
    scope.session.execute(delete(Email).where(*about, *linked))


def _forget_answers(scope: Scope, ids: set[str]) -> None:
    """The answers that are kept for repeated requests may quote the problem."""
    own = IdempotencyKey.organisation_id == scope.actor.organisation_id
    for key in scope.session.scalars(select(IdempotencyKey).where(own)):
        if not ids.isdisjoint(_ID.findall(json.dumps(key.answer))):
            scope.session.delete(key)
