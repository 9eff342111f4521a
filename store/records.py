"""Ending a job: its status, its log entry and its signed record, in one transaction."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Any

from audit.canonical import timestamp
from audit.record import sign, unsigned_record
from store.database import Scope
from store.problems import Frozen
from store.tables import Job, Record, Status, Verdict


def seal_result(
    scope: Scope, job: Job, parts: Mapping[str, bytes], fair: bool, **details: Any
) -> None:
    job.unfair, job.review = not fair, Verdict.PENDING
    sha256 = hashlib.sha256(parts["result"]).hexdigest()
    _seal(scope, job, parts, Status.SUCCEEDED, fair=fair, result_sha256=sha256, **details)


def seal_without_result(
    scope: Scope, job: Job, problem: Frozen, status: Status, error: dict[str, Any]
) -> None:
    job.error = error
    _seal(scope, job, unsigned_record(problem.document, job.plan), status, cause=error["message"])


def _seal(
    scope: Scope, job: Job, parts: Mapping[str, bytes], status: Status, **details: Any
) -> None:
    job.status, job.finished_at, job.lease_until, job.wake_at = status, scope.now, None, None
    entry = scope.log(f"job.{status}", job.id, problem=job.problem_id, **details)
    record = sign(
        parts,
        scope.store.keyring.signing_key(),
        job={
            **subject(job),
            "organisation": scope.organisation.name,
            "status": status.value,
            "error": job.error,
            "finished_at": timestamp(scope.now),
        },
        log={"sequence": entry.sequence, "hash": entry.hash},
    )
    result = parts["result"] if status is Status.SUCCEEDED else None
    scope.session.add(Record(job_id=job.id, result=result, record=record))


def subject(job: Job) -> dict[str, Any]:
    return {"id": job.id, "problem_id": job.problem_id, "problem_version": job.version}
