"""Asking for a job, and reading its result, record and draws."""

from __future__ import annotations

from datetime import datetime
from typing import Any, Literal

from flask import Response
from pydantic import BaseModel, Field

from evenhand.formats.allocation import read_allocation
from evenhand.formats.export import result_tables
from evenhand.solver.draw import Source
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import DEFAULT_TIME_LIMIT, Task
from evenhand.solver.problem import Guarantee
from evenhand.store.database import Scope
from evenhand.store.jobs import draws, evidence, jobs, reviews
from evenhand.store.jobs.tables import Job, Status, StoredDraw, Verdict
from evenhand.store.problems import problems
from evenhand.store.problems.tables import StoredProblem
from evenhand.web import transfers
from evenhand.web.api.access import once
from evenhand.web.api.jobs.shared import JobPage, JobSummary, PersonQuery, blueprint
from evenhand.web.api.models import Answer, Body, ExportQuery, Moment, PageQuery, file_answer, paged
from evenhand.web.api.result import ResultJson
from evenhand.web.context import reading


class NewJob(Body):
    type: Literal["solve", "optimise", "optimize", "lottery", "check"]
    method: str | None = None
    guarantee: Guarantee | None = None
    best_effort: bool = False
    time_limit: float = Field(DEFAULT_TIME_LIMIT, gt=0, le=86_400, description="In seconds.")
    source: Source = Field(Source.SERVER, description="A lottery's outside randomness.")
    deadline: Moment | None = Field(None, description="For `participants`.")
    public_value: str | None = Field(None, description="For `public`: which value, and its source.")
    public_time: Moment | None = Field(None, description="For `public`: when it becomes known.")
    reason: str | None = Field(None, description="Needed for any draw after a problem's first.")
    allocation: dict[str, Any] | None = Field(None, description="For `check`: each person's items.")


class DrawState(Answer):
    id: str = Field(description="The id of its job.")
    number: int
    source: Source
    commitment: str
    body: dict[str, Any] = Field(description="What the commitment is the hash of.")


class Draws(Answer):
    items: list[DrawState]


class ReviewEntry(Answer):
    verdict: Verdict
    comment: str
    reviewer: str
    created_at: datetime


class JobDetail(JobSummary):
    result: ResultJson | None
    draw: DrawState | None
    reviews: list[ReviewEntry]


class JobQuery(PageQuery):
    status: Literal["", "queued", "running", "waiting", "succeeded", "failed", "cancelled"] = ""


class ReceiptQuery(PersonQuery):
    private: bool = Field(False, description="As the person gets it: with nobody else's odds.")


class RecordQuery(BaseModel):
    first_edition: bool = Field(False, description="As it was signed before it was published.")


class Cancellation(Body):
    reason: str | None = Field(None, description="Needed for a draw that has been committed.")


class PublicValue(Body):
    value: str


@blueprint.post("/problems/<problem_id>/jobs")
@blueprint.input(NewJob, arg_name="body")
@blueprint.output(JobSummary, 202)
def submit_job(problem_id: str, body: NewJob) -> Any:
    """Queue a job on the problem's latest version"""
    task = Task(body.type.replace("ize", "ise"))
    if (task is Task.CHECK) != (body.allocation is not None):
        raise BadInput.at(
            "allocation", "A job of the type check needs one, and no other takes one."
        )

    def submit(scope: Scope) -> JobSummary:
        row = scope.get(StoredProblem, problem_id)
        owners = None
        if task is Task.CHECK:
            owners = read_allocation(problems.version(scope, row).problem, body.allocation)
        same = body.model_dump(exclude={"type", "deadline", "public_time", "allocation"})
        request = jobs.Request(task, time=body.deadline or body.public_time, owners=owners, **same)
        return JobSummary.of(jobs.submit(scope, row, request))

    return once(submit)


@blueprint.get("/jobs")
@blueprint.get("/problems/<problem_id>/jobs")
@blueprint.input(JobQuery, "query", arg_name="query")
@blueprint.output(JobPage)
def list_jobs(query: JobQuery, problem_id: str | None = None) -> Any:
    """List jobs, the newest first"""
    status = Status(query.status) if query.status else None
    with reading() as scope:
        return paged(jobs.listing(scope, query.cursor, problem_id, status), JobSummary.of)


@blueprint.get("/jobs/<job_id>")
@blueprint.output(JobDetail)
def get_job(job_id: str) -> Any:
    """Get a job's status, and its result or error"""
    with reading() as scope:
        job = scope.get(Job, job_id)
        return {
            **dict(JobSummary.of(job)),
            "result": jobs.result_data(scope, job),
            "draw": scope.find(StoredDraw, job.id) if job.task is Task.LOTTERY else None,
            "reviews": reviews.of_job(scope, job),
        }


@blueprint.post("/jobs/<job_id>/cancel")
@blueprint.input(Cancellation, arg_name="body")
@blueprint.output(JobSummary)
def cancel_job(job_id: str, body: Cancellation) -> Any:
    """Cancel a job"""
    return once(lambda scope: JobSummary.of(jobs.cancel(scope, job_id, body.reason)))


@blueprint.get("/jobs/<job_id>/export")
@blueprint.input(ExportQuery, "query", arg_name="_")
@blueprint.doc(
    responses=file_answer("Tables: allocation, certificate, odds, settlement, payments.")
)
def export_job(job_id: str, _: ExportQuery) -> Response:
    """Get a result as CSV or a workbook"""
    with reading() as scope:
        job = scope.get(Job, job_id)
        return transfers.download_tables(result_tables(jobs.result(scope, job)), job.problem.name)


@blueprint.get("/jobs/<job_id>/record")
@blueprint.input(RecordQuery, "query", arg_name="query")
@blueprint.doc(responses=file_answer("What `evenhand verify` reads.", "application/json"))
def get_record(job_id: str, query: RecordQuery) -> Response:
    """Get a finished job's signed audit record"""
    with reading() as scope:
        record = jobs.record(scope, scope.get(Job, job_id), first_edition=query.first_edition)
    return Response(record, mimetype="application/json")


@blueprint.get("/jobs/<job_id>/receipt")
@blueprint.input(ReceiptQuery, "query", arg_name="query")
@blueprint.doc(responses=file_answer("What `evenhand verify` reads.", "application/json"))
def get_receipt(job_id: str, query: ReceiptQuery) -> Response:
    """Get one person's signed receipt"""
    with reading() as scope:
        job = scope.get(Job, job_id)
        receipt = evidence.receipt(scope, job, query.person, whole_table=not query.private)
    return Response(receipt, mimetype="application/json")


@blueprint.get("/problems/<problem_id>/draws")
@blueprint.output(Draws)
def list_draws(problem_id: str) -> Any:
    """List every draw ever committed on a problem"""
    with reading() as scope:
        return {"items": draws.of_problem(scope, scope.get(StoredProblem, problem_id).id)}


@blueprint.post("/jobs/<job_id>/public-value")
@blueprint.input(PublicValue, arg_name="body")
@blueprint.output(JobSummary, 202)
def give_public_value(job_id: str, body: PublicValue) -> Any:
    """Give a waiting draw its public value"""
    return once(lambda scope: JobSummary.of(draws.add_public_value(scope, job_id, body.value).job))
