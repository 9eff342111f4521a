"""An estate's photos, what its heirs see, its statement, and its amendments and trades."""

from __future__ import annotations

from datetime import datetime
from decimal import Decimal
from typing import Any

from flask import Response, request
from pydantic import BaseModel, Field

from evenhand.formats import photo
from evenhand.formats.amendments import ChangeType, read_changes
from evenhand.formats.faults import Invalid
from evenhand.formats.names import Names
from evenhand.formats.statement import pdf
from evenhand.solver.errors import BadInput
from evenhand.solver.estate.amendment import Amendment
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.estates import amendments, heirs, photos, statements, trades
from evenhand.store.estates.tables import TradeState
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job
from evenhand.store.problems.tables import StoredProblem
from evenhand.web import transfers
from evenhand.web.api.access import api_blueprint
from evenhand.web.api.jobs.shared import JobSummary
from evenhand.web.api.models import Answer, Body, file_answer
from evenhand.web.api.result import ResultJson
from evenhand.web.context import reading, writing

blueprint = api_blueprint("Estates")


class EstateSettings(Body):
    heirs_see_all: bool = Field(description="Everyone's items and payments, once published.")


class PhotoIds(Answer):
    items: dict[str, str] = Field(description="The id of each photo, by the name of its item.")


class ItemQuery(BaseModel):
    item: str = Field(description="The item's name.")


class EstateChange(Body):
    type: ChangeType
    item: str | None = None
    giver: str | None = Field(None, alias="from", description="None takes it back from a sale.")
    to: str | None = None
    count: int | None = None
    sold_for: Decimal | None = Field(None, description="For each copy.")
    name: str | None = Field(None, description="A debt's.")
    amount: Decimal | None = Field(None, description="Of the cash, or of a debt. 0 removes a debt.")


class EstateAmendment(Body):
    changes: list[EstateChange] = Field(max_length=1_000)
    agreed: list[str] = Field([], description="The heirs who have told you that they agree.")
    reason: str | None = None


class AmendedDivision(Answer):
    result: ResultJson


class AmendedJob(JobSummary, AmendedDivision):
    pass


class HeirsTrade(Answer):
    id: str
    created_at: datetime
    state: TradeState
    proposer: str
    partner: str
    gives: list[str]
    takes: list[str]
    reason: str | None
    job_id: str | None = Field(description="The amended result, once it is confirmed.")


class HeirsTrades(Answer):
    items: list[HeirsTrade]


class TradeRefusal(Body):
    reason: str


@blueprint.post("/jobs/<job_id>/amendments")
@blueprint.input(EstateAmendment, arg_name="body")
@blueprint.output(AmendedJob, 201)
def amend_division(job_id: str, body: EstateAmendment) -> Any:
    """Amend a published division

    The answer is a new job. It is published at once, unless it needs an admin's approval.
    """
    with writing() as scope:
        job = scope.get(Job, job_id)
        return _amended(scope, amendments.enter(scope, job, _amendment(scope, job, body)))


@blueprint.post("/jobs/<job_id>/amendments/preview")
@blueprint.input(EstateAmendment, arg_name="body")
@blueprint.output(AmendedDivision)
def preview_amended_division(job_id: str, body: EstateAmendment) -> Any:
    """See what an amendment would do"""
    with reading() as scope:
        job = scope.get(Job, job_id)
        return {"result": amendments.preview(scope, job, _amendment(scope, job, body)).to_dict()}


@blueprint.get("/jobs/<job_id>/trades")
@blueprint.output(HeirsTrades)
def list_trades(job_id: str) -> Any:
    """List the trades that heirs have proposed"""
    with reading() as scope:
        found = trades.of_estate(scope, scope.get(Job, job_id))
        return {"items": [HeirsTrade.model_validate(trade) for trade in found]}


@blueprint.post("/trades/<trade_id>/confirm")
@blueprint.output(AmendedJob, 201)
def confirm_trade(trade_id: str) -> Any:
    """Confirm a trade that both heirs have agreed"""
    with writing() as scope:
        return _amended(scope, trades.confirm(scope, trade_id))


@blueprint.post("/trades/<trade_id>/refuse")
@blueprint.input(TradeRefusal, arg_name="body")
@blueprint.output(HeirsTrade)
def refuse_trade(trade_id: str, body: TradeRefusal) -> Any:
    """Refuse a trade"""
    with writing() as scope:
        return HeirsTrade.model_validate(trades.refuse(scope, trade_id, body.reason))


def _amendment(scope: Scope, job: Job, body: EstateAmendment) -> Amendment:
    scope.require(Role.ORGANISER)
    problem = jobs.frozen_problem(scope.session, job).problem
    stated = (change.model_dump(by_alias=True, exclude_none=True) for change in body.changes)
    try:
        agreed = list(map(Names("person", problem.person_positions).resolve, body.agreed))
    except Invalid as invalid:
        raise BadInput.at("agreed", str(invalid)) from None
    return amendments.by_executor(read_changes(problem, stated), agreed, body.reason)


def _amended(scope: Scope, job: Job) -> AmendedJob:
    return AmendedJob(**vars(JobSummary.of(job)), result=jobs.result_data(scope, job) or {})


@blueprint.get("/jobs/<job_id>/statement")
@blueprint.doc(responses=file_answer("The statement, to be signed.", pdf.MEDIA_TYPE))
def get_statement(job_id: str) -> Response:
    """Get a result's distribution statement"""
    with reading() as scope:
        statement = statements.of_job(scope, scope.get(Job, job_id))
    name = f"{statement.title} statement"
    return transfers.download(pdf.write_pdf(statement), name, "pdf", pdf.MEDIA_TYPE)


@blueprint.get("/problems/<problem_id>/estate")
@blueprint.output(EstateSettings)
def get_estate(problem_id: str) -> Any:
    """Get what heirs are shown"""
    with reading() as scope:
        return {"heirs_see_all": heirs.see_all(scope, scope.get(StoredProblem, problem_id))}


@blueprint.put("/problems/<problem_id>/estate")
@blueprint.input(EstateSettings, arg_name="body")
@blueprint.output(EstateSettings)
def set_estate(problem_id: str, body: EstateSettings) -> Any:
    """Set what heirs are shown"""
    with writing() as scope:
        heirs.disclose(scope, problem_id, body.heirs_see_all)
    return body


@blueprint.get("/problems/<problem_id>/photos")
@blueprint.output(PhotoIds)
def list_photos(problem_id: str) -> Any:
    """List the items that have a photo"""
    with reading() as scope:
        return {"items": photos.by_item(scope, scope.get(StoredProblem, problem_id))}


@blueprint.get("/problems/<problem_id>/photos/<photo_id>")
@blueprint.doc(responses=file_answer("The photo, as it was re-encoded.", photo.MEDIA_TYPE))
def get_photo(problem_id: str, photo_id: str) -> Response:
    """Get a photo"""
    with reading() as scope:
        content = photos.content(scope, problem_id, photo_id, small=False)
    return Response(content, mimetype=photo.MEDIA_TYPE)


@blueprint.put("/problems/<problem_id>/photos")
@blueprint.input(ItemQuery, "query", arg_name="query")
@blueprint.output(PhotoIds)
def set_photo(problem_id: str, query: ItemQuery) -> Any:
    """Give an item a photo

    The body is a JPEG, PNG, WebP or HEIC, or a form with one as `file`.
    """
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        scope.require(Role.ORGANISER)
    body = request.get_data()
    try:
        picture = photo.read_photo(file.content if (file := transfers.uploaded("file")) else body)
    except Invalid as invalid:
        raise BadInput.at("file", str(invalid)) from None
    with writing() as scope:
        photos.replace(scope, problem_id, {query.item: picture})
        return {"items": photos.by_item(scope, row)}


@blueprint.delete("/problems/<problem_id>/photos")
@blueprint.input(ItemQuery, "query", arg_name="query")
@blueprint.output(PhotoIds)
def remove_photo(problem_id: str, query: ItemQuery) -> Any:
    """Remove an item's photo"""
    with writing() as scope:
        photos.replace(scope, problem_id, {query.item: None})
        return {"items": photos.by_item(scope, scope.get(StoredProblem, problem_id))}
