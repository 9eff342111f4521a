"""What the routes of rotas share."""

from __future__ import annotations

from datetime import datetime
from fractions import Fraction
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema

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


class DutyDetail(Answer):
    id: str | None = Field(description="`null` in a draft.")
    period_id: str | None
    draft_id: str | None = Field(description="`null` but in a draft.")
    position: int = Field(description="Its place in its period, by which an amendment names it.")
    item: str
    person: str | None = Field(description="`null` if it is open.")
    start: LocalTime
    end: LocalTime
    timing: Timing
    effort: Effort
    status: DutyStatus
    cause: str | None = Field(description="Why it is open.")
    mark: str = Field(description="Why its person may not do it, such as `Away`; or empty.")
    published: bool


class Duties(Answer):
    duties: list[DutyDetail]
