"""One person's days away, days unavailable and wishes, without sending the whole document."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, Field

from evenhand.formats.document import read_stored
from evenhand.formats.document_out import to_document, write_days, write_wish
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Person, Problem
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.problems.participant_limits import MAX_SETS
from evenhand.store.rotas.requests import absences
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


class Wishes(Body):
    wishes: list[dict[str, Any]] = Field(description="As in a document.", max_length=MAX_SETS)

    @classmethod
    def of(cls, person: Person) -> Wishes:
        return cls.model_construct(wishes=list(map(write_wish, person.wishes)))


class DaysDetail(Answer):
    away: list[dict[str, Any]]
    unavailable: list[dict[str, Any]]

    @classmethod
    def of(cls, person: Person) -> DaysDetail:
        return cls(
            away=list(map(write_days, person.away)),
            unavailable=list(map(write_days, person.unavailable)),
        )


def _changed(scope: Scope, rota_id: str, name: str, body: Body, *, keep: bool) -> Person:
    rota, given = scope.get(Rota, rota_id), body.model_dump(exclude_none=True)
    scope.require(Role.ORGANISER)
    stated = _read(absences.person_in(scope, rota, name)[0], name, given)

    def change(person: Person) -> Person:
        fields = dict[str, Any]()
        for field in given:
            kept = getattr(person, field) if keep else ()
            fields[field] = tuple(dict.fromkeys([*kept, *getattr(stated, field)]))
        return replace(person, **fields)

    return absences.change_for(scope, rota, name, change)


def _read(problem: Problem, name: str, given: Mapping[str, object]) -> Person:
    """The person as the document would have them with these fields, which may name its items."""
    document, position = to_document(problem), problem.person_positions[name]
    document["people"][position] |= given
    try:
        return read_stored(document).people[position]
    except BadInput as error:
        own = f"people[{position}]."
        raise BadInput(
            [Fault(f.place.removeprefix(own), f.message) for f in error.faults]
        ) from None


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
    return once(
        lambda scope: DaysDetail.of(_changed(scope, problem_id, query.person, body, keep=True))
    )


@blueprint.put("/rotas/<problem_id>/days")
@blueprint.input(WhoseDays, "query", arg_name="query")
@blueprint.input(NewDays, arg_name="body")
@blueprint.output(DaysDetail)
def set_days(problem_id: str, query: WhoseDays, body: NewDays) -> Any:
    """Replace a person's days away, their days unavailable, or both"""
    with writing() as scope:
        return DaysDetail.of(_changed(scope, problem_id, query.person, body, keep=False))


@blueprint.get("/rotas/<problem_id>/wishes")
@blueprint.input(WhoseDays, "query", arg_name="query")
@blueprint.output(Wishes)
def get_wishes(problem_id: str, query: WhoseDays) -> Any:
    """Get the days on which a person would like a duty, or would rather have none"""
    with reading() as scope:
        return Wishes.of(absences.person_in(scope, scope.get(Rota, problem_id), query.person)[1])


@blueprint.put("/rotas/<problem_id>/wishes")
@blueprint.input(WhoseDays, "query", arg_name="query")
@blueprint.input(Wishes, arg_name="body")
@blueprint.output(Wishes)
def set_wishes(problem_id: str, query: WhoseDays, body: Wishes) -> Any:
    """Replace a person's wishes"""
    with writing() as scope:
        return Wishes.of(_changed(scope, problem_id, query.person, body, keep=False))
