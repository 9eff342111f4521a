"""A participant marks days on a calendar, and sees what came of their wishes."""

from __future__ import annotations

import calendar
from datetime import date, timedelta
from typing import Any

from flask import g, render_template, request

from evenhand.solver.errors import BadInput
from evenhand.store.errors import NotFound
from evenhand.store.people import wish_outcomes, wishes
from evenhand.store.problems import participation
from evenhand.web.context import reading, writing
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.link import blueprint

_ANSWERS = {"": None, "no": False, "yes": True}


@blueprint.get("/p/<link>/wishes")
def own_wishes(link: str) -> str:
    with reading() as scope:
        row, problem, person = participation.standing(scope, g.participant)
        first, last = wishes.open_days(scope, row.id, problem)
        days = _days_of(_month(request.args.get("month")) or first)
        return render_template(
            "participant/wishes.html",
            link=link,
            row=row,
            days=days,
            first=first,
            last=last,
            earlier=days[0] - timedelta(1),
            later=days[-1] + timedelta(1),
            marked=wishes.marked(person),
            others=[wish for wish in person.wishes if not wishes.is_mark(wish)],
            outcomes=wish_outcomes.between(scope, g.participant, days[0], days[-1]),
        )


@blueprint.post("/p/<link>/wishes")
@or_again(own_wishes)
def mark_wishes(link: str) -> Any:
    month = _month(request.args.get("month"))
    posted = [day for day in (_days_of(month) if month else ()) if str(day) in request.form]
    for day in posted:
        if field(str(day)) not in _ANSWERS:
            raise BadInput.at(str(day), "Choose rather not, would like, or neither.")
    with writing() as scope:
        wishes.mark(scope, g.participant, {day: _ANSWERS[field(str(day))] for day in posted})
    # Turning to another month saves this one, so that nothing tapped is lost.
    shown = _month(field("then")) or month
    saved = {} if field("then") else {"saved": 1}
    return go("participant.own_wishes", link=link, month=shown and f"{shown:%Y-%m}", **saved)


def _month(text: str | None) -> date | None:
    """The first day of a month that is written as `2027-03`."""
    try:
        month = date.fromisoformat(f"{text}-01") if text else None
    except ValueError:
        raise NotFound("There is no such month.") from None
    if month and not 1900 < month.year < 9000:
        raise NotFound("There is no such month.")
    return month


def _days_of(within: date) -> list[date]:
    length = calendar.monthrange(within.year, within.month)[1]
    return [within.replace(day=number) for number in range(1, length + 1)]
