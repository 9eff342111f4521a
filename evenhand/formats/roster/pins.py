"""Pins that cannot hold as they stand.

Only a new pin is refused. One that a later absence or rule overtakes is flagged in its period.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date, datetime, time, timedelta
from itertools import takewhile

from evenhand.formats.faults import quoted
from evenhand.solver.dates import Pin, Schedule
from evenhand.solver.errors import Fault
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.pins import Pinboard
from evenhand.solver.roster.request import PeriodRequest
from evenhand.solver.roster.rules.base import PersonalRule
from evenhand.solver.roster.rules.crews import Apart
from evenhand.solver.zones import zone

_ADVICE = "Give the pin a reason to make it an exception."


def pin_faults(problem: Problem, known: Collection[Pin] = ()) -> Iterator[Fault]:
    new = {pin: f"pins[{n}]" for n, pin in enumerate(problem.pins) if pin not in known}
    if not new:
        return
    if problem.schedule is None:
        yield Fault("pins", "Pins are on days, which needs a schedule. Add one.")
        return
    days = sorted({pin.day for pin in problem.pins})
    periods = dict.fromkeys(span for day in days for span in _periods(problem.schedule, day))
    requests, checker = [PeriodRequest(problem, span) for span in periods], Checker(problem)
    offered = Pinboard(duty for request in requests for duty, _ in request.places.values())
    fixed = [duty for request in requests for duty in request.fixed]
    board = Pinboard(fixed)
    for pin, place in new.items():
        if not (meant := offered.meant_by(pin)):
            yield Fault(f"{place}.date", f"{quoted(pin.item)} does not occur on {pin.day}.")
        elif board.holding(pin):
            continue
        elif (
            pin.person and not pin.reason and (bar := checker.barred(meant[0].given_to(pin.person)))
        ):
            yield Fault(place, f"{bar.would} {_ADVICE}")
        else:
            yield Fault(
                place, f"Other pins have all the places of {quoted(pin.item)} on {pin.day}."
            )
    yield from _breaches(checker, fixed, new)


def _breaches(checker: Checker, fixed: list[Duty], new: dict[Pin, str]) -> Iterator[Fault]:
    """Only those that no further duty could mend."""
    problem, board = checker.problem, Pinboard(fixed)
    pins = {duty: pin for pin in problem.pins for duty in board.holding(pin)}
    for breach in checker.breaches(fixed):
        rule = problem.rules[breach.rule] if isinstance(breach.rule, int) else None
        lasting = not breach.violation.days and isinstance(rule, PersonalRule | Apart | None)
        own = [pins[duty] for duty in breach.duties if duty in pins]
        places = [new[pin] for pin in own if pin in new]
        if lasting and places and not any(pin.reason for pin in own):
            yield Fault(places[-1], f"{breach.would} {_ADVICE}")


def _periods(schedule: Schedule, day: date) -> Iterator[Span]:
    """Those that touch the day."""
    if not date.min.year < day.year < date.max.year:
        return iter(())
    midnight = datetime.combine(day, time(), zone(schedule.timezone))
    return takewhile(lambda span: span.start < midnight + timedelta(1), spans(schedule, midnight))
