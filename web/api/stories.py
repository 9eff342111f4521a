"""How a result came about, and checking it."""

from __future__ import annotations

from datetime import datetime
from typing import Any, Literal

from flask import request
from pydantic import BaseModel, Field

from evenhand.audit.record import format_of
from evenhand.audit.story import Story
from evenhand.audit.verify import verify
from evenhand.audit.wording import words_of
from evenhand.store.jobs import evidence, jobs
from evenhand.store.jobs.tables import Job, Status
from evenhand.store.stories import likeness, stories
from evenhand.web.api.access import api_blueprint
from evenhand.web.api.jobs.shared import PersonQuery
from evenhand.web.api.models import Answer
from evenhand.web.context import reading, site

blueprint = api_blueprint("Stories")


class Successor(Answer):
    job_id: str
    reason: str | None
    created_at: datetime


class OtherRun(Answer):
    id: str
    problem_id: str
    commitment: str | None = Field(description="Of a draw.")
    created_at: datetime
    exact: bool = Field(description="False if a few names differ.")
    erased: bool


class WholeStory(Answer):
    story: Story | None = Field(description="As in the record. Null until there is a result.")
    replaced_by: Successor | None
    alike: list[OtherRun] = Field(description="On other problems with the same items and people.")


class Statement(Answer):
    passed: bool
    statement: str
    about: Literal["genuine", "fair"]


class Verification(Answer):
    verified: bool = Field(description="Genuine and fair.")
    genuine: bool = Field(description="It is as it was signed, and as recomputed.")
    fair: bool | None = Field(description="Null if it is not genuine.")
    subject: str
    checks: list[Statement]
    cannot_prove: list[str]
    story: list[str]


class OneLine(Answer):
    about: Literal["fair", "ranking", "server"]
    answer: Literal["yes", "no", "note"]
    headline: str
    detail: str


class Checked(Answer):
    findings: list[OneLine]
    report: Verification


class Held(BaseModel):
    commitment: str = ""
    key: str = ""


@blueprint.get("/jobs/<job_id>/story")
@blueprint.output(WholeStory)
def get_story(job_id: str) -> Any:
    """Say how a result came about, and what became of it"""
    with reading() as scope:
        job, story = scope.get(Job, job_id), None
        if job.status is Status.SUCCEEDED and job.number:
            story = stories.so_far(scope, job, jobs.frozen_problem(scope.session, job).problem.seed)
            story = story.worded(words_of(format_of(jobs.record(scope, job, first_edition=True))))
        return {
            "story": story,
            "replaced_by": stories.successor(stories.publications(scope, job.problem_id), job.id),
            "alike": likeness.alike(scope, job.id),
        }


@blueprint.get("/jobs/<job_id>/check")
@blueprint.input(PersonQuery, "query", arg_name="query")
@blueprint.output(Checked)
def check_result(job_id: str, query: PersonQuery) -> Any:
    """Check one person's result, as their "Check this" button does"""
    with reading() as scope:
        return evidence.check(scope, scope.get(Job, job_id), query.person)


@blueprint.post("/verify")
@blueprint.input(Held, "query", arg_name="held")
@blueprint.output(Verification)
def verify_file(held: Held) -> Any:
    """Verify the record or receipt that is the request's body, and say whose key signed it"""
    keys = site().store.keyring.public_keys()
    return verify(request.get_data(), held.commitment or None, held.key or None, keys)
