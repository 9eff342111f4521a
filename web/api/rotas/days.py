"""One person's days away and days unavailable, without sending the whole document."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from pydantic import BaseModel, Field

from evenhand.formats.document_out import write_days
from evenhand.formats.faults import Faults
from evenhand.formats.roster.days import read_days
from evenhand.solver.problem import Person
from evenhand.store.database import Scope
from evenhand.store.rotas import absences
from evenhand.store.rotas.tables import Rota
from evenhand.web.api.access import once
from evenhand.web.api.models import Answer, Body
from evenhand.web.api.rotas.models import blueprint
from evenhand.web.context import reading, writing

_SETS = "Sets of days, as in a document."


class WhoseDays(BaseModel):
    person: str


class NewDays(Body):
    away: list[dict[str, Any]] | None = Field(
        None, description=_SETS, max_length=absences.MAX_ABSENCES
    )
    unavailable: list[dict[str, Any]] | None = Field(
        None, description=_SETS, max_length=absences.MAX_UNAVAILABLE
    )


class DaysDetail(Answer):
    away: list[dict[str, Any]]
    unavailable: list[dict[str, Any]]

    @classmethod
    def of(cls, person: Person) -> DaysDetail:
        return cls(
            **{name: list(map(write_days, getattr(person, name))) for name in cls.model_fields}
        )


def _changed(scope: Scope, rota_id: str, name: str, body: NewDays, *, keep: bool) -> DaysDetail:
    def change(person: Person) -> Person:
        faults, fields = Faults(), dict[str, Any]()
        for field, sets in body.model_dump(exclude_none=True).items():
            stated = [read_days(f"{field}[{n}]", days, faults) for n, days in enumerate(sets)]
            fields[field] = tuple(
                dict.fromkeys([*(getattr(person, field) if keep else ()), *stated])
            )
        faults.raise_any()
        return replace(person, **fields)

    return DaysDetail.of(absences.change_for(scope, scope.get(Rota, rota_id), name, change))


@blueprint.get("/rotas/<problem_id>/days")
@blueprint.input(WhoseDays, "query", arg_name="query")
@blueprint.output(DaysDetail)
def get_days(problem_id: str, query: WhoseDays) -> Any:
    """Get the days on which a person is away, or unavailable"""
    with reading() as scope:
        return DaysDetail.of(
            absences.person_in(scope, scope.get(Rota, problem_id), query.person)[1]
        )


@blueprint.post("/rotas/<problem_id>/days")
@blueprint.input(WhoseDays, "query", arg_name="query")
@blueprint.input(NewDays, arg_name="body")
@blueprint.output(DaysDetail)
def add_days(problem_id: str, query: WhoseDays, body: NewDays) -> Any:
    """Add days on which a person is away, or unavailable"""
    return once(lambda scope: _changed(scope, problem_id, query.person, body, keep=True))


@blueprint.put("/rotas/<problem_id>/days")
@blueprint.input(WhoseDays, "query", arg_name="query")
@blueprint.input(NewDays, arg_name="body")
@blueprint.output(DaysDetail)
def set_days(problem_id: str, query: WhoseDays, body: NewDays) -> Any:
    """Replace a person's days away, their days unavailable, or both"""
    with writing() as scope:
        return _changed(scope, problem_id, query.person, body, keep=False)
