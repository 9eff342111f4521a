"""What the routes of rotas share."""

from __future__ import annotations

from datetime import date, datetime
from fractions import Fraction
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, WithJsonSchema

from evenhand.solver.problem import plain
from evenhand.solver.roster.duties import Timing
from evenhand.solver.rota import DutyStatus
from evenhand.web.api.access import api_blueprint
from evenhand.web.api.models import Answer

blueprint = api_blueprint("Rotas")

Exact = Annotated[str, BeforeValidator(str)]
Effort = Annotated[int | float, BeforeValidator(lambda effort: plain(Fraction(effort)))]
# As the command line writes it: a winter's day in London is `+00:00`, and not `Z`.
LocalTime = Annotated[
    datetime,
    PlainSerializer(datetime.isoformat, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]


def _within_reason(day: date) -> date:
    if not 1900 <= day.year <= 2300:
        raise ValueError("the year must lie between 1900 and 2300")
    return day


Day = Annotated[date, AfterValidator(_within_reason)]
Moment = Annotated[datetime, AfterValidator(_within_reason)]


class DutyDetail(Answer):
    id: str | None = Field(description="`null` in a draft.")
    period_id: str | None
    draft_id: str | None = Field(description="`null` but in a draft.")
    position: int = Field(description="Its place in its period, by which an amendment names it.")
    item: str
    person: str | None = Field(description="`null` if it is open, or an outsider's.")
    start: LocalTime
    end: LocalTime
    timing: Timing
    effort: Effort
    status: DutyStatus
    cause: str | None = Field(description="Why it is open.")
    mark: str = Field(description="Why its person may not do it, such as `Away`; or empty.")
    published: bool
    key: str = Field(description="Names it in an edit, whether it is drafted or published.")
    outsider: str | None = Field(description="Someone outside the rota who has it.")
    extra: bool = Field(description="Whether it is a place beyond the item's count.")
    pinned: bool = Field(description="Whether it was given by hand.")
    reason: str = Field(description="Why it stands even against a rule; or empty.")
    part: bool = Field(description="Whether it is a part of a duty that was split.")
    replaced: bool = Field(description="Split, moved or dropped. Only its period lists it.")


class Duties(Answer):
    duties: list[DutyDetail]


class PlainDuty(Answer):
    item: str
    person: str | None
    outsider: str | None
    start: LocalTime
    end: LocalTime
    effort: Effort
