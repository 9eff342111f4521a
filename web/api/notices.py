"""Reminders and digests."""

from __future__ import annotations

from typing import Any

from pydantic import Field

from evenhand.store.notices import preferences, reminders
from evenhand.store.notices.preferences import Preferences
from evenhand.store.notices.tables import ORGANISERS
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas.tables import Rota
from evenhand.web.api.access import api_blueprint
from evenhand.web.api.models import Body
from evenhand.web.context import reading, writing

blueprint = api_blueprint("Notices")


class NoticeWishes(Body):
    reminder_minutes: int | None = Field(
        Preferences.reminder_minutes,
        description="How long before a duty. Null turns reminders off.",
    )
    digests: bool = Field(
        True, description="For a participant: of their duties. For a rota: of open duties."
    )


@blueprint.get("/rotas/<problem_id>/notices")
@blueprint.output(NoticeWishes)
def get_rota_notices(problem_id: str) -> Any:
    """Get everyone's default reminder, and whether organisers are told of open duties."""
    with reading() as scope:
        return vars(preferences.of_everyone(scope, scope.get(Rota, problem_id).id)[ORGANISERS])


@blueprint.put("/rotas/<problem_id>/notices")
@blueprint.input(NoticeWishes)
@blueprint.output(NoticeWishes)
def set_rota_notices(problem_id: str, json_data: NoticeWishes) -> Any:
    """Set everyone's default reminder, and whether organisers are told of open duties."""
    with writing() as scope:
        reminders.choose(scope, problem_id, Preferences(**dict(json_data)))
    return json_data


@blueprint.get("/participants/<participant_id>/notices")
@blueprint.output(NoticeWishes)
def get_participant_notices(participant_id: str) -> Any:
    """Get what one person is sent."""
    with reading() as scope:
        person = scope.get(Participant, participant_id)
        return vars(preferences.of_everyone(scope, person.problem_id)[person.person_id])


@blueprint.put("/participants/<participant_id>/notices")
@blueprint.input(NoticeWishes)
@blueprint.output(NoticeWishes)
def set_participant_notices(participant_id: str, json_data: NoticeWishes) -> Any:
    """Set what one person is sent."""
    with writing() as scope:
        person = scope.get(Participant, participant_id)
        reminders.choose(scope, person.problem_id, Preferences(**dict(json_data)), person)
    return json_data
