"""Periods whose duties are given out by hand, with no search."""

import evenhand
from evenhand.solver.problem import Guarantee
from evenhand.solver.recurrence import spans
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.duties import duties_of
from evenhand.solver.roster.period import Period

PEOPLE = ["Ada", "Bao", "Cruz"]
DAY = {"name": "Day", "when": {"at": "07:00", "minutes": 720}}
NIGHT = {"name": "Night", "when": {"at": "19:00", "minutes": 720}}


def rota(items, people=PEOPLE, *, start="2027-01-04T00:00", rrule="FREQ=WEEKLY", **more):
    schedule = {"start": start, "timezone": "Europe/London", "rrule": rrule}
    document = {"kind": "chores", "items": items, "people": people, "schedule": schedule}
    return evenhand.load(document | more)


def period(problem, initials="", *, after=None, guarantee=Guarantee.BALANCED):
    """The first period, or the one `after` another. Each initial takes a duty; a dot leaves one."""
    span = next(spans(problem.schedule, after and after.span.end))
    names = {person.name[0]: person.name for person in problem.people}
    duties = duties_of(problem, span)
    marks = initials.replace(" ", "").ljust(len(duties), ".")
    held = tuple(duty.given_to(names.get(mark)) for duty, mark in zip(duties, marks, strict=True))
    return Period(
        problem, span, after.closing if after else Opening.first(problem), held, guarantee
    )
