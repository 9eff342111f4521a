"""Ending a job: its status, its log entry and its signed record, in one transaction."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import bindparam, exists, func, insert, literal_column, select, update

from evenhand.audit.canonical import timestamp
from evenhand.audit.pinned import pinned_in
from evenhand.audit.record import sign, unsigned_record
from evenhand.audit.story import Pinned
from evenhand.solver.plan import Plan, Task
from evenhand.solver.result import Result
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Job, Record, Status, Verdict
from evenhand.store.problems.problems import Frozen
from evenhand.store.stories import stories

_jobs, _records = Job.table(), Record.table()
_earlier = _jobs.alias()
# Not max(): while its statistics lag behind a flood, PostgreSQL would read every job for that.
_LAST_NUMBER = (
    select(_earlier.c.number)
    .where(_earlier.c.problem_id == literal_column("jobs.problem_id"), _earlier.c.number > 0)
    .where(_earlier.c.period_id.is_not_distinct_from(literal_column("jobs.period_id")))
    .order_by(_earlier.c.number.desc())
    .limit(1)
    .scalar_subquery()
)
_END = (
    update(_jobs)
    .where(_jobs.c.id == bindparam("job"), _jobs.c.attempt == bindparam("owner"))
    .where(_jobs.c.status == bindparam("before"))
    .values(lease_until=None, wake_at=None, number=func.coalesce(_LAST_NUMBER, 0) + 1)
    .returning(*_jobs.c[stories.COLUMNS])
)
_COMPARED = (
    update(_jobs)
    .where(_jobs.c.id == bindparam("job"))
    .where(
        exists().where(
            *(_earlier.c[same] == _jobs.c[same] for same in ("problem_id", "version", "task")),
            *(_earlier.c[same] == _jobs.c[same] for same in ("guarantee", "best_effort", "status")),
            _earlier.c.number == _jobs.c.number - 1,
            _earlier.c.period_id.is_(None),
            _earlier.c.method != _jobs.c.method,
        )
    )
    .values(compared=True)
)
_STORE = insert(_records)


class Lost(Exception):
    """The job has ended, or been given to another worker."""


@dataclass(frozen=True)
class Attempt:
    """A job as someone last saw it. Ending it takes effect only if it is still so."""

    job_id: str
    organisation_id: str
    number: int
    status: Status = Status.RUNNING

    @classmethod
    def at(cls, job: Job) -> Attempt:
        return cls(job.id, job.organisation_id, job.attempt, job.status)


@dataclass(frozen=True)
class Success:
    """A result that is ready to be signed and stored."""

    attempt: Attempt
    parts: Mapping[str, bytes]
    fair: bool
    seed: str
    pinned: Pinned | None
    details: Mapping[str, Any]
    """For the log. Among them is a `guarantee`, if a rota had to take the weaker one."""

    @classmethod
    def of(
        cls,
        attempt: Attempt,
        frozen: Frozen,
        plan: Plan,
        result: Result,
        draw: dict[str, Any] | None = None,
        period: dict[str, Any] | None = None,
    ) -> Success:
        """This takes a while for a large result, so call it before taking the lock if you can."""
        parts = unsigned_record(frozen.document, plan, result, draw, period)
        details: dict[str, Any] = {"drew": result.draw.to_dict()} if result.draw else {}
        if result.guarantee is not plan.guarantee:
            details["guarantee"] = result.guarantee
        fair, seed = result.certificate.fair, result.problem.seed
        return cls(attempt, parts, fair, seed, pinned_in(result), details)


def seal_result(scope: Scope, success: Success) -> None:
    details, parts = success.details, success.parts
    outcome = {
        "status": Status.SUCCEEDED,
        "unfair": not success.fair,
        "review": Verdict.PENDING,
        "worker": None,
        "pinned": success.pinned and success.pinned.model_dump(),
        **({"guarantee": details["guarantee"]} if "guarantee" in details else {}),
    }
    sha256 = hashlib.sha256(parts["result"]).hexdigest()
    logged = {"fair": success.fair, "result_sha256": sha256, **details}
    _seal(scope, success.attempt, parts, outcome, logged, success.seed)


def seal_without_result(
    scope: Scope, job: Job, problem: Frozen, status: Status, error: dict[str, Any]
) -> None:
    # A cancelled job keeps its worker's name, by which that worker learns to stop it.
    outcome = {
        "status": status,
        "error": error,
        "worker": job.worker if status is Status.CANCELLED else None,
    }
    if job.forecast:  # It binds nobody, so it leaves no record. Its rota reads the error.
        ended = {**outcome, "finished_at": scope.now, "lease_until": None}
        scope.session.execute(update(Job).where(Job.id == job.id).values(ended))
    else:
        parts = unsigned_record(problem.document, job.plan)
        _seal(scope, Attempt.at(job), parts, outcome, {"cause": error["message"]})
    scope.session.expire(job)


def _seal(
    scope: Scope,
    attempt: Attempt,
    parts: Mapping[str, bytes],
    outcome: dict[str, Any],
    details: dict[str, Any],
    seed: str = "",
) -> None:
    connection, status = scope.session.connection(), outcome["status"]
    expected = {"job": attempt.job_id, "owner": attempt.number, "before": attempt.status}
    job = connection.execute(_END, {**expected, **outcome, "finished_at": scope.now}).one_or_none()
    if job is None:
        raise Lost
    entry = scope.log(f"job.{status}", job.id, problem=job.problem_id, **details)
    succeeded = status is Status.SUCCEEDED
    run = stories.Run.of(job)
    if succeeded and run.task is Task.SOLVE and run.number > 1 and not run.period_id:
        run = replace(run, compared=bool(connection.execute(_COMPARED, {"job": job.id}).rowcount))
    record = sign(
        parts,
        scope.store.keyring.signing_key(),
        job={
            **subject(job.id, job.problem_id, job.version),
            "organisation": scope.locked.name,
            "status": status.value,
            "error": outcome.get("error"),
            "finished_at": timestamp(scope.now),
        },
        log={"sequence": entry.sequence, "hash": entry.hash},
        story=stories.at_the_end(scope, run, seed).model_dump() if succeeded else None,
    )
    result = parts["result"] if succeeded else None
    connection.execute(_STORE, {"job_id": job.id, "result": result, "record": record})


def subject(job_id: str, problem_id: str, version: int) -> dict[str, Any]:
    return {"id": job_id, "problem_id": problem_id, "problem_version": version}
