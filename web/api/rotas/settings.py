"""Starting a rota, its settings and state, and its team link."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any

from pydantic import Field

from evenhand.solver.rota import Policy
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.rotas import rotas
from evenhand.store.rotas.rotas import Settings
from evenhand.store.rotas.tables import Rota, RotaState
from evenhand.store.rotas.views import team
from evenhand.web.api.models import Answer, Body, PageQuery, paged
from evenhand.web.api.rotas.models import blueprint
from evenhand.web.context import reading, root_url, writing


class RotaSettings(Body):
    policy: Policy = Settings.policy
    lead_hours: int = Field(Settings.lead_hours, ge=0, le=rotas.MAX_LEAD_HOURS)
    review: bool = Settings.review
    draft_periods: int = Field(
        Settings.draft_periods,
        ge=0,
        le=rotas.MAX_DRAFT_PERIODS,
        description="How many periods to work out beyond the allocated ones, up to a year's.",
    )
    members_see_group: bool = Field(
        Settings.members_see_group, description="Whether a private link shows everyone's duties."
    )
    approve_swaps: bool = Field(
        Settings.approve_swaps, description="Whether members' swaps and claims wait for approval."
    )
    approve_absences: bool = Field(
        Settings.approve_absences, description="Whether members' future absences wait for approval."
    )


class NewState(Body):
    state: RotaState


class RotaDetail(Answer):
    id: str = Field(description="The id of its problem.")
    state: RotaState
    policy: Policy
    lead_hours: int
    review: bool
    draft_periods: int
    members_see_group: bool
    approve_swaps: bool
    approve_absences: bool
    failure: str | None = Field(description="Why drafts or repairs could not be worked out.")
    retry_at: datetime | None = Field(description="When they are next tried.")
    flag: str | None = Field(description="What is wrong with its schedule.")


class RotaPage(Answer):
    items: list[RotaDetail]
    next: str | None


class TeamAddresses(Answer):
    link: str | None
    feed: str | None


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


def _addresses(scope: Scope, problem_id: str) -> TeamAddresses:
    rota = scope.get(Rota, problem_id)
    scope.require(Role.ORGANISER)
    link, feed = team.secret(scope, rota, "link"), team.secret(scope, rota, "feed")
    root = f"{root_url()}/team"
    return TeamAddresses(link=link and f"{root}/{link}", feed=feed and f"{root}/{feed}.ics")


@blueprint.get("/rotas/<problem_id>/team-link")
@blueprint.output(TeamAddresses)
def get_team_link(problem_id: str) -> Any:
    """Get the read-only link and calendar feed of the whole rota, if it has them"""
    with reading() as scope:
        return _addresses(scope, problem_id)


@blueprint.put("/rotas/<problem_id>/team-link")
@blueprint.output(TeamAddresses)
def issue_team_link(problem_id: str) -> Any:
    """Give a rota a read-only link and feed, unless it has them"""
    with writing() as scope:
        team.issue(scope, problem_id)
        return _addresses(scope, problem_id)


@blueprint.delete("/rotas/<problem_id>/team-link")
@blueprint.output({}, 204)
def revoke_team_link(problem_id: str) -> str:
    """Revoke the read-only link and feed"""
    with writing() as scope:
        team.revoke(scope, problem_id)
    return ""
