"""Problems, their versions and their participants' links."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any

from flask import Response, request
from pydantic import BaseModel, Field, Json

from evenhand.formats.document_out import to_document
from evenhand.formats.options import File, Reading
from evenhand.formats.reader import open_problem, read_problem
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Kind, Problem
from evenhand.store.database import Scope
from evenhand.store.imports import addresses
from evenhand.store.problems import links, problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import Participant, ProblemVersion, Sort, StoredProblem
from evenhand.web import transfers
from evenhand.web.api.access import api_blueprint, once
from evenhand.web.api.models import Answer, Body, PageQuery, file_answer, paged
from evenhand.web.context import participant_link, reading, writing

blueprint = api_blueprint("Problems")
TAKES_A_PROBLEM = {"x-takes-a-problem": True}


class Doubt(Answer):
    place: str
    message: str


class ProblemSummary(Answer):
    id: str
    title: str
    kind: Kind
    version: int
    people: int
    copies: int
    created_at: datetime


class SavedProblem(ProblemSummary):
    warnings: list[Doubt]


class ProblemDetail(ProblemSummary):
    document: dict[str, Any]


class ProblemPage(Answer):
    items: list[ProblemSummary]
    next: str | None


class Preview(Answer):
    read_as: str
    document: dict[str, Any]
    warnings: list[Doubt]


class ProposedMapping(Answer):
    mapping: dict[str, Any] | None = Field(description="Null for a file that is not a table.")
    questions: list[Doubt]
    warnings: list[Doubt]


class VersionQuery(BaseModel):
    version: int = Field(0, ge=0, description="Default: the latest.")


class BaseVersionQuery(BaseModel):
    base_version: int = Field(description="The version that was changed. A stale one is a 409.")


class RevisionQuery(BaseVersionQuery):
    renamed: Json[dict[Sort, dict[str, str | None]]] | None = Field(
        None,
        description='Old and new names, as JSON: `{"people": {"Ann": "Anna"}, "items": {}}`. '
        "They keep their links and balances. `null` for a new name says that the old one has "
        "gone, and that whoever has the name now is someone else.",
    )


class VersionSummary(Answer):
    number: int
    author: str
    by_participant: bool = Field(description="Whether it was made through a person's own link.")
    created_at: datetime

    @classmethod
    def of(cls, row: ProblemVersion) -> VersionSummary:
        return cls(
            number=row.number,
            author=row.author,
            by_participant=row.person_id is not None,
            created_at=row.created_at,
        )


class VersionPage(Answer):
    items: list[VersionSummary]
    next: str | None


class Link(Answer):
    id: str
    name: str
    email: str | None
    link: str | None
    answered: bool


class Links(Answer):
    items: list[Link]


class Address(Body):
    email: str


class Sent(Answer):
    emailed: bool


def _read(kept: Problem | None = None) -> Reading:
    options = replace(transfers.reading_options(), into=kept)
    return addresses.checked(read_problem(_file(), options, transfers.recall()))


def _file() -> File:
    """The body as a file of any format, or else a form's `file`."""
    if request.mimetype == "multipart/form-data":
        pasted = request.form.get("file")
        file = transfers.uploaded("file") or (pasted and File(pasted.encode()))
        if not file:
            raise BadInput.at("file", "The form has no file.")
    else:
        file = File(request.get_data(), "body.json" if request.is_json else "")
    return file


def _saved(scope: Scope, row: StoredProblem, read: Reading) -> SavedProblem:
    addresses.keep(scope, row, read.addresses)
    summary = ProblemSummary.model_validate(row)
    return SavedProblem.model_validate({**dict(summary), "warnings": read.warnings})


@blueprint.post("/problems")
@blueprint.output(SavedProblem, 201)
@blueprint.doc(extensions=TAKES_A_PROBLEM)
def create_problem() -> Any:
    """Store a problem"""
    read = _read()
    frozen = Frozen.of(read.problem)
    return once(lambda scope: _saved(scope, problems.create(scope, frozen), read))


@blueprint.post("/previews")
@blueprint.output(Preview)
@blueprint.doc(extensions=TAKES_A_PROBLEM)
def preview_problem() -> Any:
    """See how a file is read, and store nothing"""
    read = _read()
    return {
        "read_as": read.read_as,
        "document": to_document(read.problem),
        "warnings": read.warnings,
    }


@blueprint.post("/mappings")
@blueprint.output(ProposedMapping)
@blueprint.doc(extensions=TAKES_A_PROBLEM)
def propose_mapping() -> Any:
    """See the mapping that a table would be read with and what is unclear, and store nothing"""
    opened = open_problem(_file(), transfers.reading_options(), transfers.recall())
    if isinstance(opened, Reading):
        return {"mapping": None, "questions": [], "warnings": opened.warnings}
    return {
        "mapping": opened.table.to_dict(),
        "questions": opened.table.questions,
        "warnings": opened.faults.warnings,
    }


@blueprint.get("/problems")
@blueprint.input(PageQuery, "query", arg_name="query")
@blueprint.output(ProblemPage)
def list_problems(query: PageQuery) -> Any:
    """List problems, the newest first"""
    with reading() as scope:
        return paged(problems.listing(scope, query.cursor), ProblemSummary.model_validate)


@blueprint.get("/problems/<problem_id>")
@blueprint.input(VersionQuery, "query", arg_name="query")
@blueprint.output(ProblemDetail)
def get_problem(problem_id: str, query: VersionQuery) -> Any:
    """Get a problem's document"""
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        problem = problems.version(scope, row, query.version or None).problem
    return ProblemDetail(
        id=row.id,
        title=problem.title,
        kind=problem.kind,
        version=query.version or row.version,
        people=len(problem.people),
        copies=len(problem.copies),
        created_at=row.created_at,
        document=to_document(problem),
    )


@blueprint.put("/problems/<problem_id>")
@blueprint.input(RevisionQuery, "query", arg_name="query")
@blueprint.output(SavedProblem)
@blueprint.doc(extensions=TAKES_A_PROBLEM)
def revise_problem(problem_id: str, query: RevisionQuery) -> Any:
    """Store a new version, or add a sheet of absences to the latest"""
    with reading() as scope:
        kept = problems.version(scope, scope.get(StoredProblem, problem_id)).problem
    read = _read(kept)
    frozen = Frozen.of(read.problem)
    renamed = {sort.value: names for sort, names in (query.renamed or {}).items()}
    with writing() as scope:
        row = problems.revise(scope, problem_id, frozen, query.base_version, renamed)
        return _saved(scope, row, read)


@blueprint.get("/problems/<problem_id>/versions")
@blueprint.input(PageQuery, "query", arg_name="query")
@blueprint.output(VersionPage)
def list_versions(problem_id: str, query: PageQuery) -> Any:
    """List a problem's versions and their authors, the latest first"""
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        return paged(problems.versions(scope, row, query.cursor), VersionSummary.of)


@blueprint.post("/problems/<problem_id>/versions/<int:number>/restore")
@blueprint.input(BaseVersionQuery, "query", arg_name="query")
@blueprint.output(ProblemSummary)
def restore_version(problem_id: str, number: int, query: BaseVersionQuery) -> Any:
    """Store an old version again, as the latest"""
    return once(
        lambda scope: ProblemSummary.model_validate(
            problems.restore(scope, problem_id, number, query.base_version)
        )
    )


@blueprint.put("/problems/<problem_id>/archived")
@blueprint.output({}, 204)
def archive_problem(problem_id: str) -> str:
    """Archive a problem: it is no longer listed, and nothing is deleted"""
    with writing() as scope:
        problems.set_listed(scope, problem_id, listed=False)
    return ""


@blueprint.delete("/problems/<problem_id>/archived")
@blueprint.output({}, 204)
def unarchive_problem(problem_id: str) -> str:
    """List an archived problem again"""
    with writing() as scope:
        problems.set_listed(scope, problem_id, listed=True)
    return ""


@blueprint.get("/problems/<problem_id>/template")
@blueprint.doc(responses=file_answer("A workbook that reads back as the same problem."))
def get_template(problem_id: str) -> Response:
    """Get the problem as a workbook to fill in"""
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        problem = problems.version(scope, row).problem
    return transfers.download_template(problem, row.name)


def _links(scope: Scope, row: StoredProblem, known: dict[str, Participant]) -> Links:
    people = problems.version(scope, row).problem.people
    found = [
        (known[person.name], bool(person.ranking)) for person in people if person.name in known
    ]
    return Links(
        items=[
            Link(id=p.id, name=p.name, email=p.email, link=participant_link(p), answered=answered)
            for p, answered in found
        ]
    )


@blueprint.get("/problems/<problem_id>/participants")
@blueprint.output(Links)
def list_links(problem_id: str) -> Any:
    """List the private links, and who has answered"""
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        return _links(scope, row, links.for_organiser(scope, row))


@blueprint.put("/problems/<problem_id>/participants")
@blueprint.output(Links)
def issue_links(problem_id: str) -> Any:
    """Give a private link to everyone who has none"""
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        names = problems.version(scope, row).problem.person_positions
        return _links(scope, row, links.issue(scope, row, names))


@blueprint.post("/participants/<participant_id>/email")
@blueprint.input(Address, arg_name="body")
@blueprint.output(Sent)
def email_link(participant_id: str, body: Address) -> Any:
    """Set a participant's address, and email their link if SMTP is set up"""
    return once(lambda scope: Sent(emailed=links.send(scope, participant_id, body.email)))


@blueprint.delete("/participants/<participant_id>")
@blueprint.output({}, 204)
def revoke_link(participant_id: str) -> str:
    """Revoke a private link"""
    with writing() as scope:
        links.revoke(scope, participant_id)
    return ""
