"""The duties after a period that its choices can make harder to fill."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import takewhile

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Places
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.duties import Duty, Occurrence, Timing
from evenhand.solver.roster.request import PeriodRequest

_FURTHEST = timedelta(days=62)
_MOST_PAIRS = 30_000
"""Of people and occurrences."""


@dataclass
class LookAhead:
    places: dict[Occurrence, tuple[Duty, Places]] = field(default_factory=dict)
    fixed: list[Duty] = field(default_factory=list)
    """Those that the document pins."""
    spans: list[Span] = field(default_factory=list)
    last_day: date = date.min
    """The last day that has all its duties here."""
    whole: bool = False
    """Whether they are all the work of their periods."""


def look_ahead(request: PeriodRequest) -> LookAhead:
    """Dated duties within the rules' reach, unless the next period has been given out already."""
    problem, end, found = request.problem, request.span.end, LookAhead()
    horizon = min(_horizon(request), end + _FURTHEST)
    published = any(duty.start >= end for duty in request.opening.nearby)
    if problem.schedule is None or horizon <= end or published:
        return found
    whole, room = True, _MOST_PAIRS // len(problem.people)
    later = (span for span in spans(problem.schedule, after=end) if span.start >= end)
    for span in takewhile(lambda span: span.start < horizon, later):
        try:
            places = (following := PeriodRequest(problem, span, request.opening)).places
        except BadInput:  # That period will be refused in its own time.
            break
        dated = {key: pair for key, pair in places.items() if pair[0].dated}
        near = {key: pair for key, pair in list(dated.items())[:room] if pair[0].start < horizon}
        left_out = (duty.day - timedelta(1) for key, (duty, _) in dated.items() if key not in near)
        found.last_day = min(left_out, default=span.last_day)
        found.places |= near
        found.fixed += (duty for duty in following.fixed if duty.occurrence in near)
        found.spans.append(span)
        whole, room = whole and len(near) == len(places), room - len(dated)
        if room < 0:
            break
    found.whole = whole and bool(found.places)
    return found


def _horizon(request: PeriodRequest) -> datetime:
    problem, span = request.problem, request.span
    if not (dated := [duty for duty, _ in request.places.values() if duty.dated]):
        return span.end
    last_end = max(duty.end for duty in dated)
    timed = (duty.end for duty in dated if duty.timing is Timing.CLOCK)
    bound = (
        rule.looks_ahead_to(problem, span, last_end)
        for rule in problem.rules
        if not (rule.soft and request.optimise)
    )
    horizon = max([span.end, *timed, *bound])
    # A day more, for the duties that those in reach rule out in their turn.
    return horizon + timedelta(1) if horizon > span.end else span.end
