"""A job's life on a worker: claim, then finish, fail or give back.

The database is the truth. Each step is conditional on the attempt still owning the job, so a
worker that comes back from the dead changes nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, Generic, TypeVar

from sqlalchemy import bindparam, case, exists, func, literal_column, or_, select, update

from evenhand.solver.plan import Plan
from evenhand.solver.problem import Problem
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.jobs import jobs, records
from evenhand.store.jobs.records import Attempt, Lost, Success
from evenhand.store.jobs.specs import Spec, read_spec
from evenhand.store.jobs.tables import Job, Status, Worker
from evenhand.store.problems.problems import Frozen, stored_version
from evenhand.store.problems.tables import ProblemVersion

MAX_CRASHES = 3

S = TypeVar("S", bound=Spec, covariant=True)

_MOST_BYTES_AHEAD = 8_000

_jobs = Job.table()
_QUEUED = _jobs.c.status == Status.QUEUED
_IN_TURN = (_jobs.c.turn, _jobs.c.id)
_VERSION = select(ProblemVersion.document).where(
    ProblemVersion.problem_id == literal_column("jobs.problem_id"),
    ProblemVersion.number == literal_column("jobs.version"),
    ProblemVersion.base.is_(None),
)
_DOCUMENT = func.coalesce(_jobs.c.document, _VERSION.scalar_subquery())
_FACTS = _jobs.c["id", "organisation_id", "problem_id", "version", "attempt", "given"]
_PLAN = _jobs.c[*Plan.__dataclass_fields__]
_running = _jobs.alias()
_FORECASTING = select(func.count()).where(_running.c.status == Status.RUNNING, _running.c.forecast)
_SLOTS = select(func.sum(Worker.slots))
CLAIMABLE = _QUEUED & or_(
    ~_jobs.c.forecast,
    ~_FORECASTING.with_only_columns(_running.c.id).exists(),
    _FORECASTING.scalar_subquery() + 1 < _SLOTS.scalar_subquery(),
)
"""Drafts and repairs leave a slot free for work that someone is waiting for, if there are two."""
_TAKE = (
    update(_jobs)
    .where(_QUEUED, exists().where(Worker.name == bindparam("name")))
    .values(status=Status.RUNNING, attempt=_jobs.c.attempt + 1, worker=bindparam("name"))
)
_UNLOCKED = select(_jobs.c.id).where(CLAIMABLE).with_for_update(skip_locked=True, key_share=True)
_CLAIM = _TAKE.where(
    _jobs.c.id == _UNLOCKED.order_by(*_IN_TURN).limit(1).scalar_subquery()
).returning(*_FACTS, *_PLAN, _DOCUMENT.label("frozen"))
_CLAIM_THESE = _TAKE.where(
    _jobs.c.id.in_(_UNLOCKED.where(_jobs.c.id.in_(bindparam("ids")))), _jobs.c.attempt == 0
).returning(_jobs.c.id)
_SMALL = case((func.length(_DOCUMENT) <= _MOST_BYTES_AHEAD, _DOCUMENT))
_AHEAD = select(*_FACTS, *_PLAN, _SMALL.label("frozen")).where(_QUEUED).order_by(*_IN_TURN)
_OWNED = (
    select(Job)
    .where(
        Job.id == bindparam("id"), Job.attempt == bindparam("attempt"), Job.status == Status.RUNNING
    )
    .with_for_update(key_share=True)
)


@dataclass(frozen=True)
class Work(Generic[S]):
    attempt: Attempt
    plan: Plan
    frozen: Frozen
    spec: S

    @property
    def problem(self) -> Problem:
        return self.spec.with_ties(self.frozen.problem)


def claim(store: Store, worker: str, pid: int) -> Work[Spec] | None:
    """Take the job whose turn it is, unless this worker has stopped taking any."""
    with store.plain_engine.connect() as connection:
        job = connection.execute(_CLAIM, _holder(store, worker, pid)).one_or_none()
    if job is None:
        return None
    frozen = Frozen(job.frozen)
    if job.frozen is None:  # The version is stored as a patch.
        with store.session() as session:
            frozen = stored_version(session, job.problem_id, job.version)
    return _work(job, job.attempt, frozen)


def claim_while(
    store: Store, worker: str, pid: int, wanted: Callable[[Work[Spec]], bool], most: int
) -> list[Work[Spec]]:
    """Take the next jobs in turn, up to the first that is large, tried before, or not wanted."""
    with store.plain_engine.connect() as connection:
        rows = connection.execute(_AHEAD.limit(most)).all()
        fresh = takewhile(lambda job: job.frozen and not job.attempt, rows)
        if not (works := list(takewhile(wanted, (_work(j, 1, Frozen(j.frozen)) for j in fresh)))):
            return []
        values = {"ids": [work.attempt.job_id for work in works], **_holder(store, worker, pid)}
        taken = set(connection.scalars(_CLAIM_THESE, values))
    return [work for work in works if work.attempt.job_id in taken]


def _holder(store: Store, worker: str, pid: int) -> dict[str, object]:
    now = store.clock()
    return {"name": worker, "pid": pid, "started_at": now, "lease_until": now + store.lease}


def _work(job: Any, attempt: int, frozen: Frozen) -> Work[Spec]:
    plan = Plan(job.task, job.method, job.guarantee, job.best_effort, job.time_limit)
    return Work(Attempt(job.id, job.organisation_id, attempt), plan, frozen, read_spec(job.given))


@contextmanager
def owning(store: Store, attempt: Attempt, actor: str = "worker") -> Iterator[tuple[Scope, Job]]:
    """A transaction in which the attempt still owns its job. Raises `Lost` if it does not."""
    with store.writing(Actor.system(attempt.organisation_id, actor)) as scope:
        job = scope.session.scalar(_OWNED, {"id": attempt.job_id, "attempt": attempt.number})
        if job is None:
            raise Lost
        yield scope, job


def store_results(store: Store, *successes: Success) -> set[Attempt]:
    """One transaction for each organisation. Returns the attempts that still owned their jobs."""
    stored = set()
    for organisation in {success.attempt.organisation_id for success in successes}:
        with store.writing(Actor.system(organisation, "worker")) as scope:
            for one in (s for s in successes if s.attempt.organisation_id == organisation):
                with suppress(Lost):
                    records.seal_result(scope, one)
                    stored.add(one.attempt)
    return stored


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
