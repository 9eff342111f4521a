"""Batches."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any, Literal

from flask import Response
from pydantic import BaseModel, Field

from evenhand.formats.faults import Faults
from evenhand.formats.options import File, Options, Recall
from evenhand.formats.schedule import read_schedule
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import Task
from evenhand.solver.problem import Guarantee, Kind
from evenhand.store.batches import batch_progress, batches, submissions
from evenhand.store.batches.submissions import Submission
from evenhand.store.batches.tables import Batch
from evenhand.store.database import Scope
from evenhand.store.jobs import jobs
from evenhand.web import transfers
from evenhand.web.api.access import api_blueprint, once
from evenhand.web.api.models import Answer, Body, ExportQuery, Moment, PageQuery, file_answer, paged
from evenhand.web.context import reading, writing

blueprint = api_blueprint("Batches")


class NewBatch(Body):
    name: str = ""
    type: Literal["solve", "optimise", "lottery"] = "solve"
    method: str | None = None
    guarantee: Guarantee | None = None
    best_effort: bool = False
    reason: str | None = Field(None, description="For drawing problems that have a draw already.")
    problems: list[Any] = Field(
        description='Documents, ids of stored problems, or tables as {"name", "file": text}.'
    )
    kind: Kind | None = Field(None, description="For the tables.")
    mapping: dict[str, Any] | None = Field(None, description="For the tables.")
    run_at: Moment | None = None
    schedule: dict[str, Any] | None = Field(None, description="As in a problem document.")


class BatchSummary(Answer):
    id: str
    name: str
    size: int
    due_at: datetime | None = Field(description="When it next runs.")
    created_at: datetime


class BatchPage(Answer):
    items: list[BatchSummary]
    next: str | None


class RunSummary(Answer):
    id: str
    due_at: datetime


class RunPage(Answer):
    items: list[RunSummary]
    next: str | None


class OutcomeDetail(Answer):
    position: int
    name: str
    status: str
    problem_id: str | None
    job_id: str | None
    error: str | None


class BatchProgress(BatchSummary):
    run: RunSummary | None
    finished: bool
    counts: dict[str, int]
    outcomes: list[OutcomeDetail]


class BatchRetried(BatchSummary):
    queued: int
    left: int = Field(description="Failures that were not queued, such as unreadable files.")


class BatchReplacement(Body):
    problem: Any = Field(None, description="As in a new batch. Default: the file that was sent.")
    kind: Kind | None = Field(None, description="For a table.")
    mapping: dict[str, Any] | None = Field(None, description="For a table.")


class BatchResults(Answer):
    items: list[dict[str, Any]]


class RunQuery(BaseModel):
    run: str = Field("", description="Default: the latest.")


class RunExportQuery(RunQuery, ExportQuery):
    pass


def _submission(problem: object, options: Options, recall: Recall) -> Submission:
    if isinstance(problem, str):
        return Submission("", problem_id=problem)
    if isinstance(problem, dict) and isinstance(text := problem.get("file"), str):
        file = File(text.encode(errors="replace"), str(problem.get("name") or ""))
        return Submission.of_file(file, options, recall)
    return Submission.of_document(problem)


@blueprint.post("/batches")
@blueprint.input(NewBatch, arg_name="body")
@blueprint.output(BatchSummary, 202)
def create_batch(body: NewBatch) -> Any:
    """Run many problems now, at a time, or on a rule; a bad one fails alone"""
    batches.check_count(len(body.problems))
    if body.run_at and body.schedule is not None:
        raise BadInput.at("run_at", "Give a time or a schedule, not both.")
    faults = Faults()
    when = body.run_at if body.schedule is None else read_schedule(body.schedule, faults)
    faults.raise_any()
    options, recall = Options(body.kind, mapping=body.mapping), transfers.recall()
    entries = [_submission(problem, options, recall) for problem in body.problems]
    request = jobs.Request(
        Task(body.type), body.method, body.guarantee, body.best_effort, reason=body.reason
    )
    return once(
        lambda scope: BatchSummary.model_validate(
            batches.create(scope, body.name, entries, request, when)
        )
    )


@blueprint.get("/batches")
@blueprint.input(PageQuery, "query", arg_name="query")
@blueprint.output(BatchPage)
def list_batches(query: PageQuery) -> Any:
    """List batches"""
    with reading() as scope:
        return paged(batch_progress.listing(scope, query.cursor), BatchSummary.model_validate)


@blueprint.get("/batches/<batch_id>")
@blueprint.input(RunQuery, "query", arg_name="query")
@blueprint.output(BatchProgress)
def get_batch(batch_id: str, query: RunQuery) -> Any:
    """Get a run's progress, and each problem's outcome"""
    with reading() as scope:
        progress = batch_progress.progress(scope, scope.get(Batch, batch_id), query.run)
    return {
        **dict(BatchSummary.model_validate(progress.batch)),
        **{name: getattr(progress, name) for name in ("run", "finished", "counts")},
        "outcomes": [
            {**vars(o), "status": o.status, "job_id": o.job and o.job.id} for o in progress.outcomes
        ],
    }


@blueprint.get("/batches/<batch_id>/runs")
@blueprint.input(PageQuery, "query", arg_name="query")
@blueprint.output(RunPage)
def list_runs(batch_id: str, query: PageQuery) -> Any:
    """List a batch's runs, the latest first"""
    with reading() as scope:
        runs = batch_progress.runs(scope, scope.get(Batch, batch_id), query.cursor)
        return paged(runs, RunSummary.model_validate)


@blueprint.get("/batches/<batch_id>/results")
@blueprint.input(RunQuery, "query", arg_name="query")
@blueprint.output(BatchResults)
def get_results(batch_id: str, query: RunQuery) -> Any:
    """Get every result of a run"""
    with reading() as scope:
        progress = batch_progress.progress(scope, scope.get(Batch, batch_id), query.run)
        return {"items": list(batch_progress.results(scope, progress))}


@blueprint.get("/batches/<batch_id>/export")
@blueprint.input(RunExportQuery, "query", arg_name="query")
@blueprint.doc(responses=file_answer("One table of every allocation."))
def export_batch(batch_id: str, query: RunExportQuery) -> Response:
    """Get every result of a run as CSV or a workbook"""
    with reading() as scope:
        progress = batch_progress.progress(scope, scope.get(Batch, batch_id), query.run)
        return transfers.download_tables(
            batch_progress.tables(scope, progress), progress.batch.name
        )


@blueprint.post("/batches/<batch_id>/retry")
@blueprint.output(BatchRetried, 202)
def retry_batch(batch_id: str) -> Any:
    """Queue again only what failed in the latest run, reading unread files once more"""
    with reading() as scope:
        uploads = submissions.unread(scope, batch_id)
    read_again = {position: kept.read(transfers.recall()) for position, kept in uploads.items()}

    def retry(scope: Scope) -> BatchRetried:
        retried = batches.retry_failures(scope, batch_id, read_again)
        return BatchRetried(**dict(_summary(scope, batch_id)), **vars(retried))

    return once(retry)


@blueprint.put("/batches/<batch_id>/problems/<int:position>")
@blueprint.input(BatchReplacement, arg_name="body")
@blueprint.output(BatchSummary, 202)
def replace_in_batch(batch_id: str, position: int, body: BatchReplacement) -> Any:
    """Replace a problem that failed, or read its file in another way, and queue it"""
    with reading() as scope:
        batches.entry_to_mend(scope, batch_id, position)
        kept = submissions.unread(scope, batch_id, position).get(position)
    stated = body.model_dump(include={"kind", "mapping"}, exclude_none=True)
    options, recall = replace(kept.options if kept else Options(), **stated), transfers.recall()
    if body.problem is not None:
        given = _submission(body.problem, options, recall)
    elif kept:
        given = Submission.of_file(kept.file, options, recall)
    else:
        raise BadInput.at("problem", "No file is kept for this entry. Send the problem.")
    with writing() as scope:
        batches.replace_entry(scope, batch_id, position, given)
        return _summary(scope, batch_id)


@blueprint.delete("/batches/<batch_id>/problems/<int:position>/file")
@blueprint.output(BatchSummary)
def discard_batch_file(batch_id: str, position: int) -> Any:
    """Delete the kept copy of a file that could not be read"""
    with writing() as scope:
        batches.discard_file(scope, batch_id, position)
        return _summary(scope, batch_id)


def _summary(scope: Scope, batch_id: str) -> BatchSummary:
    return BatchSummary.model_validate(scope.get(Batch, batch_id))


@blueprint.post("/batches/<batch_id>/stop")
@blueprint.output(BatchSummary)
def stop_batch(batch_id: str) -> Any:
    """Let no further run start"""
    return once(lambda scope: BatchSummary.model_validate(batches.stop(scope, batch_id)))
