"""The people of an organisation, across its problems."""

from __future__ import annotations

from typing import Any

from pydantic import Field

from evenhand.store.database import Scope
from evenhand.store.people import joining
from evenhand.store.problems.tables import ByHand
from evenhand.web.api.access import api_blueprint, once
from evenhand.web.api.models import Answer, Body
from evenhand.web.context import reading, shown_link, writing

blueprint = api_blueprint("People")


class SamePerson(Body):
    participants: list[str] = Field(description="Ids of participants.", max_length=100)


class ParticipantDetail(Answer):
    id: str
    problem_id: str
    name: str
    email: str | None
    by_hand: ByHand | None = Field(description="`null` where the address decides who this is.")


class PersonDetail(Answer):
    participants: list[ParticipantDetail] = Field(description="One for each of their problems.")


class PersonalLink(Answer):
    link: str


class People(Answer):
    items: list[PersonDetail]

    @classmethod
    def of(cls, scope: Scope) -> People:
        people = ([place.participant for place in own] for own in joining.everyone(scope))
        return cls.model_validate({"items": [{"participants": own} for own in people]})


@blueprint.get("/people")
@blueprint.output(People)
def list_people() -> Any:
    """List everyone who has been given a link, with the problems that each is in"""
    with reading() as scope:
        return People.of(scope)


@blueprint.post("/people/join")
@blueprint.input(SamePerson, arg_name="body")
@blueprint.output(People)
def join_people(body: SamePerson) -> Any:
    """Say that participants of different problems are one person"""

    def join(scope: Scope) -> People:
        joining.join(scope, body.participants)
        return People.of(scope)

    return once(join)


@blueprint.post("/participants/<participant_id>/part")
@blueprint.output(People)
def part_person(participant_id: str) -> Any:
    """Say that a participant is not the person to whom they are joined"""

    def part(scope: Scope) -> People:
        joining.part(scope, participant_id)
        return People.of(scope)

    return once(part)


@blueprint.put("/participants/<participant_id>/personal-link")
@blueprint.output(PersonalLink)
def get_personal_link(participant_id: str) -> Any:
    """Get the link that shows all of this person's problems, making it if need be"""
    with writing() as scope:
        return {"link": shown_link(joining.link_of(scope, participant_id))}


@blueprint.delete("/participants/<participant_id>/personal-link")
@blueprint.output({}, 204)
def end_personal_link(participant_id: str) -> str:
    """End the link and the feed that show all of this person's problems"""
    with writing() as scope:
        joining.end_link(scope, participant_id)
    return ""
