"""An estate's photos, what its heirs see, and its statement."""

from __future__ import annotations

from typing import Any

from flask import Response, request
from pydantic import BaseModel, Field

from evenhand.formats import photo
from evenhand.formats.faults import Invalid
from evenhand.formats.statement import pdf
from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.estates import heirs, photos, statements
from evenhand.store.jobs.tables import Job
from evenhand.store.problems.tables import StoredProblem
from evenhand.web import transfers
from evenhand.web.api.access import api_blueprint
from evenhand.web.api.models import Answer, Body, file_answer
from evenhand.web.context import reading, writing

blueprint = api_blueprint("Estates")


class EstateSettings(Body):
    heirs_see_all: bool = Field(description="Everyone's items and payments, once published.")


class PhotoIds(Answer):
    items: dict[str, str] = Field(description="The id of each photo, by the name of its item.")


class ItemQuery(BaseModel):
    item: str = Field(description="The item's name.")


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
