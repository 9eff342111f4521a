"""The distribution statement of a job."""

from __future__ import annotations

from evenhand.audit.record import fingerprint
from evenhand.formats.statement.content import DistributionStatement, statement
from evenhand.store.database import Scope
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job, Verdict


def of_job(scope: Scope, job: Job) -> DistributionStatement:
    """One that is not the published result says so at its head."""
    result, record = jobs.result(scope, job), fingerprint(jobs.record(scope, job))
    if when := job.published_at:
        return statement(result, record, standing=f"Published on {when.day} {when:%B %Y}.")
    state = "was rejected" if job.review is Verdict.REJECTED else "is not the published one"
    return statement(result, record, warning=f"Not for signing: this result {state}.")
