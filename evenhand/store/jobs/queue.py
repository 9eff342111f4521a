"""A job's life on a worker: claim, then finish, fail or give back.

The database is the truth. Each step is conditional on the attempt still owning the job, so a
worker that comes back from the dead changes nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sqlalchemy import bindparam, exists, func, literal_column, select, update

from evenhand.solver.plan import Plan
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.jobs import jobs, records
from evenhand.store.jobs.records import Attempt, Lost
from evenhand.store.jobs.tables import Job, Status, Worker
from evenhand.store.problems.problems import Frozen, stored_version
from evenhand.store.problems.tables import ProblemVersion

MAX_CRASHES = 3

_jobs = Job.table()
_NEXT = (
    select(_jobs.c.id)
    .where(_jobs.c.status == Status.QUEUED)
    .order_by(_jobs.c.turn, _jobs.c.id)
    .limit(1)
    .with_for_update(skip_locked=True, key_share=True)
)
_VERSION = select(ProblemVersion.document).where(
    ProblemVersion.problem_id == literal_column("jobs.problem_id"),
    ProblemVersion.number == literal_column("jobs.version"),
    ProblemVersion.base.is_(None),
)
_CLAIM = (
    update(_jobs)
    .where(_jobs.c.id == _NEXT.scalar_subquery(), _jobs.c.status == Status.QUEUED)
    .where(exists().where(Worker.name == bindparam("name")))
    .values(status=Status.RUNNING, attempt=_jobs.c.attempt + 1, worker=bindparam("name"))
    .returning(
        *_jobs.c["id", "organisation_id", "attempt", "given", *Plan.__dataclass_fields__],
        *_jobs.c["problem_id", "version"],
        func.coalesce(_jobs.c.document, _VERSION.scalar_subquery()).label("frozen"),
    )
)
_OWNED = (
    select(Job)
    .where(
        Job.id == bindparam("id"), Job.attempt == bindparam("attempt"), Job.status == Status.RUNNING
    )
    .with_for_update(key_share=True)
)


@dataclass(frozen=True)
class Work:
    attempt: Attempt
    plan: Plan
    frozen: Frozen
    given: Mapping[str, Any]


def claim(store: Store, worker: str, pid: int) -> Work | None:
    """Take the job whose turn it is, unless this worker has stopped taking any."""
    now = store.clock()
    values = {"name": worker, "pid": pid, "started_at": now, "lease_until": now + store.lease}
    with store.plain_engine.connect() as connection:
        job = connection.execute(_CLAIM, values).one_or_none()
    if job is None:
        return None
    plan = Plan(job.task, job.method, job.guarantee, job.best_effort, job.time_limit)
    frozen = Frozen(job.frozen)
    if job.frozen is None:  # The version is stored as a patch.
        with store.session() as session:
            frozen = stored_version(session, job.problem_id, job.version)
    return Work(Attempt(job.id, job.organisation_id, job.attempt), plan, frozen, job.given or {})


@contextmanager
def owning(store: Store, attempt: Attempt, actor: str = "worker") -> Iterator[tuple[Scope, Job]]:
    """A transaction in which the attempt still owns its job. Raises `Lost` if it does not."""
    with store.writing(Actor.system(attempt.organisation_id, actor)) as scope:
        job = scope.session.scalar(_OWNED, {"id": attempt.job_id, "attempt": attempt.number})
        if job is None:
            raise Lost
        yield scope, job


def finish(
    store: Store, attempt: Attempt, parts: Mapping[str, bytes], fair: bool, **details: Any
) -> None:
    with store.writing(Actor.system(attempt.organisation_id, "worker")) as scope:
        records.seal_result(scope, attempt, parts, fair, **details)


def fail(store: Store, attempt: Attempt, error: dict[str, Any]) -> None:
    with owning(store, attempt) as (scope, job):
        _fail(scope, job, error)


def give_back(scope: Scope, job: Job, crash: str | None = None) -> None:
    """Queue a running job again. After too many crashes it fails instead, with the last cause."""
    if crash and job.crashes + 1 >= MAX_CRASHES:
        message = f"The job was tried {MAX_CRASHES} times and never finished. {crash}"
        _fail(scope, job, {"type": "crashed", "message": message})
    else:
        job.crashes += crash is not None
        job.status, job.lease_until, job.worker = Status.QUEUED, None, None
        scope.rings += 1


def _fail(scope: Scope, job: Job, error: dict[str, Any]) -> None:
    frozen = jobs.frozen_problem(scope.session, job)
    records.seal_without_result(scope, job, frozen, Status.FAILED, error)
