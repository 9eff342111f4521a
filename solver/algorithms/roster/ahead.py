"""The duties after a period that its choices can make harder to fill."""

from __future__ import annotations

from datetime import datetime, timedelta

from evenhand.solver.errors import BadInput
from evenhand.solver.recurrence import spans
from evenhand.solver.roster.duties import Duty, Timing, duties_of
from evenhand.solver.roster.period import PeriodRequest
from evenhand.solver.roster.rules import Cap, Rest

_FURTHEST = timedelta(days=62)
_MOST_PAIRS = 30_000
"""Of people and occurrences."""


def look_ahead(request: PeriodRequest) -> tuple[list[Duty], bool]:
    """Dated duties within the rules' reach, and whether they are all the work of their periods.

    There are none where the next period has been given out already.
    """
    problem, end = request.problem, request.span.end
    horizon = min(_horizon(request), end + _FURTHEST)
    published = any(duty.start >= end for duty in request.opening.nearby)
    if problem.schedule is None or horizon <= end or published:
        return [], False
    found: list[Duty] = []
    whole, room = True, _MOST_PAIRS // len(problem.people)
    for span in spans(problem.schedule, after=end):
        if span.start < end:
            continue
        if span.start >= horizon:
            break
        try:
            duties = duties_of(problem, span)
        except BadInput:  # That period will be refused in its own time.
            break
        for duty in duties:
            room -= duty.dated and not duty.copy
            if duty.dated and duty.start < horizon and room >= 0:
                found.append(duty)
            else:
                whole = False
        if room < 0:
            break
    return found, whole and bool(found)


def _horizon(request: PeriodRequest) -> datetime:
    rules, end = request.problem.rules, request.span.end
    dated = [duty for duty in request.duties if duty.dated]
    if not dated:
        return end
    horizon = max((duty.end for duty in dated if duty.timing is Timing.CLOCK), default=end)
    for rule in rules:
        if isinstance(rule, Rest):
            rested = max(duty.end for duty in dated) + timedelta(hours=float(rule.hours))
            horizon = max(horizon, rested)
        elif isinstance(rule, Cap) and rule.days > 1:
            horizon = max(horizon, end + timedelta(rule.days - 1))
    # A day more, for the duties that those in reach rule out in their turn.
    return horizon + timedelta(1) if horizon > end else end
