"""The distribution statement of a job."""

from __future__ import annotations

from datetime import datetime

from evenhand.audit.record import fingerprint
from evenhand.formats.statement.content import DistributionStatement, statement
from evenhand.store.database import Scope
from evenhand.store.estates import amendments
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.stories import stories


def of_job(scope: Scope, job: Job) -> DistributionStatement:
    """One that is not the published result says so at its head."""
    result, record = jobs.result(scope, job), fingerprint(jobs.record(scope, job))
    every = stories.publications(scope, job.problem_id)
    if not job.published_at:
        state = "was rejected" if job.review is Verdict.REJECTED else "is not the published one"
        if successor := stories.successor(every, job.id):
            state = f"was replaced on {_day(successor.created_at)}"
        return statement(result, record, warning=f"Not for signing: this result {state}.")
    before = [own.job_id for own in every if own.job_id != job.id]
    edited = "The estate has been edited since it was divided. This does not have those edits."
    return statement(
        result,
        record,
        standing=f"Published on {_day(job.published_at)}.",
        warning=edited if amendments.edited_since(scope, job) else "",
        replaces=fingerprint(jobs.record(scope, scope.get(Job, before[-1]))) if before else "",
    )


def _day(moment: datetime) -> str:
    return f"{moment.day} {moment:%B %Y}"
