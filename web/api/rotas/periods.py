"""A rota's periods, and their amendments."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any

from pydantic import Field

from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.rotas import amendments, duties, rotas
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Action, PeriodState, Rota, StoredPeriod
from evenhand.web.api.access import once
from evenhand.web.api.models import Answer, Body, PageQuery, paged
from evenhand.web.api.rotas.models import DutyDetail, Moment, blueprint
from evenhand.web.context import reading

_PART = "only a part of the duty. Without an offset, it is in the rota's time zone."


class ChoreDetail(Answer):
    item: str
    person: str | None
    status: DutyStatus


class AmendmentDetail(Answer):
    number: int
    action: Action
    description: str
    author: str
    created_at: datetime
    job_id: str | None


class PeriodDetail(Answer):
    id: str
    start: datetime
    end: datetime
    state: PeriodState
    published: bool
    flag: str | None
    job_id: str | None
    duties: list[DutyDetail] = Field(description="Under today's names.")
    allocation: dict[str, list[str]] = Field(description="Under the names in its record.")
    chores: list[ChoreDetail] = Field(description="The duties, under the names in its record.")
    amendments: list[AmendmentDetail]

    @classmethod
    def of(
        cls, scope: Scope, period: StoredPeriod, directory: Directory | None = None
    ) -> PeriodDetail:
        directory = directory or Directory.of(scope, period.rota_id)
        version, today = (
            period.job.version if period.job else 0,
            duties.named(scope, directory, period.duties),
        )
        people, items = directory.people_in(version), directory.items.names(version)
        then = [
            replace(d, item=items.get(d.item_id, d.item), person=people.get(d.person_id or ""))
            for d in today
        ]
        there = directory.people.names(version)
        everyone = [
            people[id_] for id_ in dict.fromkeys([*directory.present, *there]) if id_ in there
        ]
        names = ("id", "state", "published", "flag", "job_id", "amendments")
        held = {"duties": today, "chores": then, "allocation": duties.bundles(everyone, then)}
        return cls.model_validate({n: getattr(period, n) for n in names} | vars(period.span) | held)


class PeriodPage(Answer):
    items: list[PeriodDetail]
    next: str | None


class NewAmendment(Body):
    action: Action
    chore: int | None = Field(None, description="A position in the period's `duties`.")
    to: str | None = Field(None, description="For `swap`: who takes the duty over.")
    other_chore: int | None = Field(None, description="For `swap`: the duty to exchange it with.")
    amendment: int | None = Field(None, description="For `undo`: the amendment's `number`.")
    start: Moment | None = Field(None, alias="from", description=f"For `swap`: {_PART}")
    end: Moment | None = Field(None, alias="until", description=f"For `swap`: {_PART}")
    outsider: str | None = Field(None, description="For `swap`: someone outside the rota.")
    reason: str | None = Field(None, description="For `swap`: lets it break a rule.")


@blueprint.get("/rotas/<problem_id>/periods")
@blueprint.input(PageQuery, "query", arg_name="query")
@blueprint.output(PeriodPage)
def list_periods(problem_id: str, query: PageQuery) -> Any:
    """List a rota's periods, the latest first"""
    with reading() as scope:
        directory = Directory.of(scope, scope.get(Rota, problem_id))
        found = rotas.periods(scope, directory.rota, query.cursor)
        return paged(found, lambda period: PeriodDetail.of(scope, period, directory))


@blueprint.get("/periods/<period_id>")
@blueprint.output(PeriodDetail)
def get_period(period_id: str) -> Any:
    """Get a period"""
    with reading() as scope:
        return PeriodDetail.of(scope, scope.get(StoredPeriod, period_id))


@blueprint.post("/periods/<period_id>/amendments")
@blueprint.input(NewAmendment, arg_name="body")
@blueprint.output(PeriodDetail, 201)
def amend_period(period_id: str, body: NewAmendment) -> Any:
    """Swap a duty, skip it, mark it done, or undo one of those"""

    def amend(scope: Scope) -> PeriodDetail:
        amendments.amend(scope, period_id, amendments.Change(**dict(body)))
        return PeriodDetail.of(scope, scope.get(StoredPeriod, period_id))

    return once(amend)


@blueprint.post("/periods/<period_id>/retry")
@blueprint.output(PeriodDetail, 202)
def retry_period(period_id: str) -> Any:
    """Allocate a failed or rejected period afresh"""
    return once(lambda scope: PeriodDetail.of(scope, rotas.retry(scope, period_id)))
