"""Rotas, their periods and amendments."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any

from flask import Response
from pydantic import Field

from evenhand.solver.rota import Policy, Status
from evenhand.store.database import Scope
from evenhand.store.rotas import amendments, chores, ledgers, rotas
from evenhand.store.rotas.tables import Action, Period, PeriodState, Rota, RotaState
from evenhand.web import transfers
from evenhand.web.api.access import api_blueprint, once
from evenhand.web.api.models import Answer, Body, ExportQuery, PageQuery, file_answer, paged
from evenhand.web.context import reading, writing

blueprint = api_blueprint("Rotas")


class RotaSettings(Body):
    policy: Policy = rotas.Settings.policy
    lead_hours: int = Field(rotas.Settings.lead_hours, ge=0, le=rotas.MAX_LEAD_HOURS)
    review: bool = rotas.Settings.review


class NewState(Body):
    state: RotaState


class RotaDetail(Answer):
    id: str = Field(description="The id of its problem.")
    state: RotaState
    policy: Policy
    lead_hours: int
    review: bool


class RotaPage(Answer):
    items: list[RotaDetail]
    next: str | None


class ChoreDetail(Answer):
    item: str
    person: str
    status: Status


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
    allocation: dict[str, list[str]]
    chores: list[ChoreDetail]
    amendments: list[AmendmentDetail]

    @classmethod
    def of(cls, period: Period) -> PeriodDetail:
        plain = {
            n: getattr(period, n)
            for n in ("id", "state", "published", "flag", "job_id", "amendments")
        }
        held = {"allocation": chores.bundles(period), "chores": chores.of_period(period)}
        return cls.model_validate(plain | vars(period.span) | held)


class PeriodPage(Answer):
    items: list[PeriodDetail]
    next: str | None


class NewAmendment(Body):
    action: Action
    chore: int | None = Field(None, description="A position in the period's `chores`.")
    to: str | None = Field(None, description="For `swap`: who takes the chore over.")
    other_chore: int | None = Field(None, description="For `swap`: the chore to exchange it with.")
    amendment: int | None = Field(None, description="For `undo`: the amendment's `number`.")


class StandingDetail(Answer):
    name: str
    total: str = Field(description="Copies done minus copies due, as an exact fraction.")
    worst_prefix: str
    even: bool


class HistoryCertificate(Answer):
    fair: bool = Field(description="Every period was divided fairly, and every balance is even.")
    periods: int
    unfair_periods: list[str]
    unfair_as_amended: list[str] = Field(description="Periods that swaps or skips left unfair.")
    people: list[StandingDetail]


@blueprint.put("/rotas/<problem_id>")
@blueprint.input(RotaSettings, arg_name="body")
@blueprint.output(RotaDetail)
def configure_rota(problem_id: str, body: RotaSettings) -> Any:
    """Start a rota on a problem that has a schedule, or change the settings that are given"""
    with writing() as scope:
        settings = replace(rotas.settings(scope, problem_id), **body.model_dump(exclude_unset=True))
        return rotas.configure(scope, problem_id, settings)


@blueprint.get("/rotas")
@blueprint.input(PageQuery, "query", arg_name="query")
@blueprint.output(RotaPage)
def list_rotas(query: PageQuery) -> Any:
    """List rotas"""
    with reading() as scope:
        return paged(rotas.listing(scope, query.cursor), RotaDetail.model_validate)


@blueprint.get("/rotas/<problem_id>")
@blueprint.output(RotaDetail)
def get_rota(problem_id: str) -> Any:
    """Get a rota"""
    with reading() as scope:
        return scope.get(Rota, problem_id)


@blueprint.put("/rotas/<problem_id>/state")
@blueprint.input(NewState, arg_name="body")
@blueprint.output(RotaDetail)
def set_rota_state(problem_id: str, body: NewState) -> Any:
    """Pause, resume or end a rota"""
    with writing() as scope:
        return rotas.set_state(scope, problem_id, body.state)


@blueprint.get("/rotas/<problem_id>/periods")
@blueprint.input(PageQuery, "query", arg_name="query")
@blueprint.output(PeriodPage)
def list_periods(problem_id: str, query: PageQuery) -> Any:
    """List a rota's periods, the latest first"""
    with reading() as scope:
        return paged(
            rotas.periods(scope, scope.get(Rota, problem_id), query.cursor), PeriodDetail.of
        )


@blueprint.get("/rotas/<problem_id>/certificate")
@blueprint.output(HistoryCertificate)
def get_history_certificate(problem_id: str) -> Any:
    """Certify a rota's whole history"""
    with reading() as scope:
        history = ledgers.history(scope, scope.get(Rota, problem_id))
    return HistoryCertificate(
        fair=history.fair,
        periods=len(history.periods),
        unfair_periods=[period.id for period in history.unfair_periods],
        unfair_as_amended=[period.id for period in history.unfair_as_amended],
        people=[
            StandingDetail(
                name=s.name, total=str(s.total), worst_prefix=str(s.worst_prefix), even=s.even
            )
            for s in history.standings
        ],
    )


@blueprint.get("/rotas/<problem_id>/export")
@blueprint.input(ExportQuery, "query", arg_name="_")
@blueprint.doc(responses=file_answer("Tables: rota, chores."))
def export_rota(problem_id: str, _: ExportQuery) -> Response:
    """Get a rota's published periods as CSV or a workbook"""
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        return transfers.download_tables(ledgers.tables(scope, rota), rota.problem.name)


@blueprint.post("/periods/<period_id>/amendments")
@blueprint.input(NewAmendment, arg_name="body")
@blueprint.output(PeriodDetail, 201)
def amend_period(period_id: str, body: NewAmendment) -> Any:
    """Swap a chore, skip it, mark it done, or undo one of those"""

    def amend(scope: Scope) -> PeriodDetail:
        amendments.amend(scope, period_id, amendments.Change(**dict(body)))
        return PeriodDetail.of(scope.get(Period, period_id))

    return once(amend)


@blueprint.post("/periods/<period_id>/retry")
@blueprint.output(PeriodDetail, 202)
def retry_period(period_id: str) -> Any:
    """Allocate a failed or rejected period afresh"""
    return once(lambda scope: PeriodDetail.of(rotas.retry(scope, period_id)))
