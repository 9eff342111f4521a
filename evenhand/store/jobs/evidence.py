"""A finished job's record, and the receipts and later editions that are signed from it."""

from __future__ import annotations

from sqlalchemy import select

from evenhand.audit.answer import ThreeLines, three_lines
from evenhand.audit.receipt import make_receipt
from evenhand.audit.record import fingerprint, is_signed_with, new_edition
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job
from evenhand.store.stories import rankings, stories
from evenhand.store.stories.tables import Publication


def receipt(scope: Scope, job: Job, name: str, *, whole_table: bool = False) -> bytes:
    if name not in (jobs.result_data(scope, job) or {}).get("allocation", ()):
        raise NotFound("There is no result here for anyone of that name.")
    key = scope.store.keyring.signing_key()
    return make_receipt(_own(scope, jobs.record(scope, job)), name, key, whole_table=whole_table)


def check(scope: Scope, job: Job, name: str) -> ThreeLines:
    """Verify the person's receipt here, as they could at home."""
    own = receipt(scope, job, name)
    sent = rankings.sent(scope.session, job.problem_id, job.version).get(name)
    return three_lines(own, sent, scope.store.keyring.public_keys())


def add_publication(scope: Scope, job: Job, reason: str | None) -> dict[str, str | None]:
    """Write down that the job is published, and say what the log should keep of that."""
    earlier = stories.publications(scope, job.problem_id)
    later = select(Job.compared).where(
        Job.problem_id == job.problem_id, Job.period_id.is_(None), Job.number > job.number
    )
    runs_since = scope.session.scalars(later.order_by(Job.number)).all()
    replaces = earlier[-1].job_id if earlier and earlier[-1].job_id != job.id else None
    publication = Publication(
        problem_id=job.problem_id,
        job_id=job.id,
        author=scope.actor.name,
        reason=reason if replaces else None,
        runs_since=len(runs_since),
        compared=any(runs_since[:1]),
        created_at=scope.now,
    )
    if replaces or publication.runs_since:
        first = _own(scope, jobs.record(scope, job, first_edition=True))
        told = stories.publishings([*earlier, publication], job.id)
        publication.record = new_edition(first, told, scope.store.keyring.signing_key())
    edition = fingerprint(publication.record) if publication.record else None
    scope.add(publication)
    return {"replaces": replaces, "reason": publication.reason, "record_sha256": edition}


def _own(scope: Scope, record: bytes) -> bytes:
    """The server must not put a fresh signature on what was changed in its database."""
    if not is_signed_with(record, scope.store.keyring.public_keys()):
        raise Conflict("The stored record of this result does not bear this server's signature.")
    return record
