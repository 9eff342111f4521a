"""The days on which a person would like a duty, or would rather have none."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

from sqlalchemy import select

from evenhand.solver.dates import Wish
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Days, Person, Problem
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.problems import participation
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas.tables import PeriodState, StoredPeriod

YEAR = timedelta(days=366)
"""How far ahead a day can be marked, and how long a mark stays in the document afterwards."""


def marked(person: Person) -> dict[date, bool]:
    """The days that they have marked one by one, each with whether they want a duty on it."""
    return {
        day: wish.want for wish in filter(is_mark, person.wishes) for day in wish.days.dates or ()
    }


def is_mark(wish: Wish) -> bool:
    """Whether it is of the kind that the calendar makes: single dates, for any duty."""
    return bool(wish.days.dates) and wish == Wish(Days(dates=wish.days.dates), wish.want)


def open_days(scope: Scope, problem_id: str, problem: Problem) -> tuple[date, date]:
    """The first and last day for which a wish can still be heard."""
    if problem.schedule is None:
        raise NotFound("This is no rota, so there are no days to wish for.")
    today = participation.today(scope, problem)
    divided = select(StoredPeriod).where(
        StoredPeriod.rota_id == problem_id,
        StoredPeriod.state.in_([PeriodState.ALLOCATING, PeriodState.ALLOCATED]),
    )
    last = scope.session.scalar(divided.order_by(StoredPeriod.end.desc()).limit(1))
    first = max(today, last.span.end.date() if last else problem.schedule.start.date())
    return first, max(today, first) + YEAR


def mark(scope: Scope, participant: Participant, days: Mapping[date, bool | None]) -> None:
    """Set these days, or with None clear them. Their other wishes stay as they are."""

    def change(problem: Problem, person: Person) -> Person:
        if not problem.has_dates:
            raise Conflict("No duty here is on a set day, so a wish for one would change nothing.")
        first, last = open_days(scope, participant.problem_id, problem)
        before = marked(person)
        for day, want in sorted(days.items()):
            if want != before.get(day) and not first <= day <= last:
                why = "has been divided already" if day < first else "is more than a year ahead"
                raise BadInput.at(str(day), f"{day.day} {day:%B} {why}, so it cannot be marked.")
        after, oldest = {**before, **days}, participation.today(scope, problem) - YEAR
        kept = [wish for wish in person.wishes if not is_mark(wish)]
        for want in (False, True):
            if dates := sorted(day for day in after if after[day] is want and day >= oldest):
                kept.append(Wish(Days(dates=tuple(dates)), want))
        return replace(person, wishes=tuple(kept))

    participation.change_own(scope, participant, change, "problem.wishes_changed")
