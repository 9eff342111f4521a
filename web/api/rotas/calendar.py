"""Who is on when: now, over a stretch of time, and in the drafts."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from evenhand.solver.errors import BadInput
from evenhand.solver.zones import zone
from evenhand.store.rotas import drafts, duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.requests import swaps
from evenhand.store.rotas.tables import Rota
from evenhand.store.rotas.views import reasons
from evenhand.web.api.models import Answer
from evenhand.web.api.rotas.models import Duties, DutyDetail, blueprint
from evenhand.web.context import reading


def _with_plus(text: object) -> object:
    """In a query, an offset's plus that was not escaped arrives as a space."""
    return (
        re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text)
        if isinstance(text, str)
        else text
    )


def _within_reason(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2300:
        raise ValueError("the year must lie between 1900 and 2300")
    return moment


Time = Annotated[datetime, BeforeValidator(_with_plus), AfterValidator(_within_reason)]
_LOCAL = "Without an offset, it is in the rota's time zone."


class NowQuery(BaseModel):
    at: Time | None = Field(None, description=f"Default: now. {_LOCAL}")


class StretchQuery(BaseModel):
    start: Time | None = Field(None, description=f"Default: now. {_LOCAL}")
    end: Time | None = Field(None, description="Default: 31 days later. At most a year later.")
    drafts: bool = Field(False, description="With drafts, and periods that wait for review.")


class ExplainedDuty(DutyDetail):
    why: str = Field(description="Why it is with its person, or open.")


class OneDuty(ExplainedDuty):
    takers: list[str] = Field(description="Who else could take it within the rules.")


class DraftDetail(Answer):
    start: datetime
    end: datetime
    allocation: dict[str, list[str]]
    duties: list[DutyDetail]
    certificate: dict[str, Any] | None
    flag: str | None
    balances: dict[str, str]
    stale: bool = Field(description="The rota has changed since, and this is being done again.")


class Drafts(Answer):
    periods: list[DraftDetail]
    updating: bool = Field(description="Whether workers are still at it.")


def _instant(directory: Directory, moment: datetime) -> datetime:
    schedule = directory.problem.schedule
    return (
        moment
        if moment.tzinfo
        else moment.replace(tzinfo=zone(schedule.timezone if schedule else "UTC"))
    )


@blueprint.get("/rotas/<problem_id>/now")
@blueprint.input(NowQuery, "query", arg_name="query")
@blueprint.output(Duties)
def get_now(problem_id: str, query: NowQuery) -> Any:
    """See who is on at a moment"""
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        return {
            "duties": duties.on_at(
                scope, directory.rota, _instant(directory, query.at or scope.now)
            )
        }


@blueprint.get("/rotas/<problem_id>/duties")
@blueprint.input(StretchQuery, "query", arg_name="query")
@blueprint.output(Duties)
def list_duties(problem_id: str, query: StretchQuery) -> Any:
    """List the duties that touch a stretch of time"""
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        start = _instant(directory, query.start or scope.now)
        end = _instant(directory, query.end or start + timedelta(31))
        if not timedelta() < end - start <= drafts.YEAR:
            raise BadInput.at("end", "The end must come after the start, and within a year of it.")
        ahead = query.drafts
        found = duties.between(scope, directory.rota, start, end, drafts=ahead, unpublished=ahead)
    return {"duties": found}


@blueprint.get("/duties/<duty_id>")
@blueprint.output(OneDuty)
def get_duty(duty_id: str) -> Any:
    """Get a duty, with the reason for it and those who could take it over"""
    with reading() as scope:
        duty = DutyDetail.model_validate(duties.get(scope, duty_id))
        takers = [name for _, name in swaps.takers(scope, duty_id)]
        return dict(duty) | {"why": reasons.why(scope, duty_id), "takers": takers}


@blueprint.get("/rotas/<problem_id>/draft")
@blueprint.output(Drafts)
def get_draft(problem_id: str) -> Any:
    """Get the periods that are worked out beyond the allocated ones. They bind nobody"""
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        updating, people = (
            drafts.updating(scope, rota),
            Directory.of(scope, rota).problem.person_positions,
        )
        found = [
            {**vars(draft), **vars(draft.span), **draft.figures}
            | {"allocation": duties.bundles(people, draft.duties)}
            for draft in drafts.periods(scope, rota)
        ]
    return {"periods": found, "updating": updating}


@blueprint.get("/drafts/<draft_id>/duties/<int:position>")
@blueprint.output(ExplainedDuty)
def get_drafted_duty(draft_id: str, position: int) -> Any:
    """Get a duty of a draft, with the reason for it"""
    with reading() as scope:
        duty = duties.get_drafted(scope, draft_id, position)
        return dict(DutyDetail.model_validate(duty)) | {"why": reasons.why_drafted(scope, duty)}
