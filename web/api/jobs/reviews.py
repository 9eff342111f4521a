"""Reviewing certificates, and publishing results."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import BaseModel, Field

from evenhand.store import review_queue
from evenhand.store.database import Scope
from evenhand.store.jobs import reviews
from evenhand.store.jobs.tables import Verdict
from evenhand.web.api.access import once
from evenhand.web.api.jobs.shared import JobPage, JobSummary, blueprint
from evenhand.web.api.models import Answer, Body, PageQuery, paged
from evenhand.web.context import reading


class CertificateQuery(PageQuery):
    status: Literal["pending", "approved", "rejected", "waived"] = "pending"
    stale: bool | None = Field(None, description="Only those that are out of date, or are not.")


class NewReview(Body):
    verdict: Literal["approved", "rejected"]
    comment: str | None = None


class Approvals(Body):
    jobs: list[str] = Field(max_length=1_000)
    comment: str | None = None


class Approved(Answer):
    items: list[JobSummary]


class Replacing(BaseModel):
    """Unknown fields are passed over, since the route has always taken any body."""

    reason: str | None = Field(None, description="Why it replaces a result. Participants see it.")


@blueprint.get("/certificates")
@blueprint.input(CertificateQuery, "query", arg_name="query")
@blueprint.output(JobPage)
def list_certificates(query: CertificateQuery) -> Any:
    """List results by their review, the unfair ones first"""
    with reading() as scope:
        return paged(
            review_queue.certificates(scope, Verdict(query.status), query.cursor, query.stale),
            JobSummary.of,
        )


@blueprint.post("/certificates/approve")
@blueprint.input(Approvals, arg_name="body")
@blueprint.output(Approved)
def approve_jobs(body: Approvals) -> Any:
    """Approve several certificates, all or none"""

    def approve(scope: Scope) -> Approved:
        approved = reviews.approve_all(scope, body.jobs, body.comment)
        return Approved(items=list(map(JobSummary.of, approved)))

    return once(approve)


@blueprint.post("/jobs/<job_id>/review")
@blueprint.input(NewReview, arg_name="body")
@blueprint.output(JobSummary)
def review_job(job_id: str, body: NewReview) -> Any:
    """Approve or reject a certificate"""
    approve = body.verdict == "approved"
    return once(lambda scope: JobSummary.of(reviews.review(scope, job_id, approve, body.comment)))


@blueprint.post("/jobs/<job_id>/publish")
@blueprint.input(Replacing, arg_name="body")
@blueprint.output(JobSummary)
def publish_job(job_id: str, body: Replacing) -> Any:
    """Show a result to its participants"""
    return once(lambda scope: JobSummary.of(reviews.publish(scope, job_id, body.reason)))
