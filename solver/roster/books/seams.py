"""Joining a period to the duties before it, which an earlier document may have made.

Move a daily handover from 10:00 to 09:00, and the last published shift still ends on Monday at
10:00. Taken alone, the next period would overlap it by an hour, or leave Monday out. Here Monday's
shift runs from 10:00 to 09:00 instead. If the document has not changed, nothing changes.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import Any

from evenhand.solver.dates import Days
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.duties import (
    Duty,
    Occurrence,
    Timing,
    duties_of,
    read_duties,
    write_duties,
)
from evenhand.solver.rrule import rule_parts

MARGIN = timedelta(days=2)
"""No change of time or zone moves a duty this far."""

_TICK = timedelta(microseconds=1)
_Times = tuple[datetime, datetime]


@dataclass(frozen=True)
class Seam:
    duties: tuple[Duty, ...] = ()
    """The dated duties, given out already, that end no more than `MARGIN` before the period."""
    since: datetime | None = None
    """If a period ends where this one starts: how early a duty that it lacks may begin."""
    resumed: datetime | None = None
    """When a pause ended. No duty lies before that."""

    @classmethod
    def after(cls, span: Span, duties: Iterable[Duty]) -> Seam:
        """For the period that follows this span, given the duties up to its end."""
        near = (duty for duty in duties if duty.dated and duty.end >= span.end - MARGIN)
        return cls(tuple({d.occurrence: d.given_to(None) for d in near}.values()), span.start)

    def to_dict(self) -> dict[str, Any]:
        moments = {"since": self.since, "resumed": self.resumed}
        written = {name: moment and moment.isoformat() for name, moment in moments.items()}
        return {"duties": write_duties(self.duties), **written}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Seam:
        since, resumed = (data[n] and datetime.fromisoformat(data[n]) for n in ("since", "resumed"))
        return cls(read_duties(data["duties"]), since, resumed)


def duties_after(problem: Problem, span: Span, seam: Seam) -> tuple[Duty, ...]:
    """As `duties_of`, but with no duty lost or doubled, and with continuous cover kept so."""
    duties = duties_of(problem, span)
    if seam.since and problem.has_dates:
        with suppress(BadInput):  # The days around it have more duties than a period may.
            duties = _joined(problem, span, seam.duties, seam.since)
    if seam.resumed:
        duties = tuple(_from(seam.resumed, duties))
    return duties


def with_times(duty: Duty, start: datetime, end: datetime) -> Duty:
    """The duty cut or stretched to these times, with its effort in proportion."""
    part = Fraction((end - start) // _TICK, (duty.end - duty.start) // _TICK)
    return replace(duty, start=start, end=end, effort=duty.effort * part)


def paired(duties: Sequence[Duty], earlier: Sequence[Duty]) -> dict[int, int]:
    """By positions, the earlier duty that each stands for: at its time, or else on its day."""
    pairs: dict[int, int] = {}
    keys: tuple[Callable[[Duty], object], ...] = (
        lambda duty: duty.slot,
        lambda duty: (duty.item, duty.day if duty.dated else None),
    )
    for key in keys:
        waiting: defaultdict[object, deque[int]] = defaultdict(deque)
        for old in sorted(set(range(len(earlier))) - set(pairs.values())):
            waiting[key(earlier[old])].append(old)
        for new, duty in enumerate(duties):
            if new not in pairs and waiting[key(duty)]:
                pairs[new] = waiting[key(duty)].popleft()
    return dict(sorted(pairs.items()))


def counted_from(days: Days, origin: date, first: date) -> Days:
    """The set that counts from `origin`, restated so that it holds in step from `first` on."""
    if days.first_day or days.rrule is None:
        return days
    parts = rule_parts(days.rrule)
    interval = int(parts.get("INTERVAL", 1))
    if "COUNT" in parts:
        return replace(days, first_day=origin)
    if parts["FREQ"] in ("MONTHLY", "YEARLY"):
        years = 4 * interval  # So that 29 February stays one.
        cycles = max(-((first.year - 1 - origin.year) // years), 0) if first < origin else 0
        return replace(days, first_day=origin.replace(year=origin.year - cycles * years))
    cycle = interval * (7 if parts["FREQ"] == "WEEKLY" else 1)
    return replace(days, first_day=first - timedelta((first - origin).days % cycle))


def _joined(
    problem: Problem, span: Span, given: Sequence[Duty], since: datetime
) -> tuple[Duty, ...]:
    longest = max((when.minutes or 0 for item in problem.items for when in item.when), default=0)
    margin = MARGIN + timedelta(minutes=longest)
    problem = _reaching_back(problem, (span.start - margin).date() - timedelta(1))
    edges = span.start - margin, span.start, span.end, span.end + margin
    before, own, after = (duties_of(problem, Span(*pair)) for pair in pairwise(edges))
    before = tuple(duty for duty in before if duty.dated)
    around = {duty.occurrence: duty for duty in (*before, *own, *after) if duty.dated}

    times = _ungiven(before, own, given, span, since)
    shifts = [d for d in around.values() if d.timing is Timing.CLOCK and d.start < d.end]
    ends = _loose_ends(given, around, span)
    _close_gaps(times, shifts, ends)
    for relay in _relays(shifts):
        _take_over(times, relay, ends, span)
    joined = [
        _rounded(duty, *times[duty.occurrence]) if duty.dated else duty
        for duty in (*before, *own)
        if not duty.dated or duty.occurrence in times
    ]
    return tuple(sorted(joined, key=lambda duty: duty.start))


def _reaching_back(problem: Problem, first: date) -> Problem:
    """A rule counts from the schedule's start, which an edit may have put after this period's."""
    if problem.schedule is None or (origin := problem.schedule.start.date()) <= first:
        return problem
    items = (
        replace(i, when=tuple(replace(w, days=counted_from(w.days, origin, first)) for w in i.when))
        for i in problem.items
    )
    return replace(problem, items=tuple(items))


def _ungiven(
    before: Sequence[Duty], own: Sequence[Duty], given: Sequence[Duty], span: Span, since: datetime
) -> dict[Occurrence, _Times]:
    """The occurrences still to give. One that was given at another time of its day is not."""
    stated = {duty.occurrence: duty for duty in (*before, *own) if duty.dated}
    done = {duty.occurrence: duty for duty in given}
    moved = Counter((duty.item, duty.day) for key, duty in done.items() if key not in stated)
    in_period, times = {duty.occurrence for duty in own}, {}
    for key, duty in stated.items():
        if key in done:
            continue
        if moved[duty.item, duty.day]:
            moved[duty.item, duty.day] -= 1
        elif key in in_period or (duty.day >= span.first_day and duty.start >= since):
            times[key] = duty.start, duty.end
    return times


def _loose_ends(
    given: Sequence[Duty], stated: Collection[Occurrence], span: Span
) -> dict[str | None, datetime]:
    """When each item's last shift ends, if it runs into the period and the document has it no more.

    `None` stands for items that have ceased.
    """
    items = {item for item, _, _ in stated}
    running = (d for d in given if d.timing is Timing.CLOCK and d.end >= span.start)
    ordered = sorted(running, key=lambda duty: duty.end)
    last = {duty.item if duty.item in items else None: duty for duty in ordered}
    return {item: duty.end for item, duty in last.items() if duty.occurrence not in stated}


def _close_gaps(
    times: dict[Occurrence, _Times], shifts: Sequence[Duty], ends: Mapping[str | None, datetime]
) -> None:
    """For shifts that overlap at their handovers: the next one starts early if it has to."""
    for last in shifts:
        end = ends.get(last.item)
        if last.occurrence in times or not end or not last.start < end < last.end:
            continue
        following = [d for d in shifts if last.start < d.start < last.end < d.end]
        if following and all(duty.start > end for duty in following):
            longest = max(following, key=lambda duty: duty.end - duty.start)
            if longest.occurrence in times:
                times[longest.occurrence] = end, longest.end


def _relays(shifts: Sequence[Duty]) -> Iterator[list[Duty]]:
    """Groups of shifts in which each starts as another ends: of its own item, if there is one."""
    starts, ends = ({(d.item, getattr(d, edge)) for d in shifts} for edge in ("start", "end"))
    meeting: defaultdict[tuple[str | None, datetime], list[Duty]] = defaultdict(list)
    handovers: defaultdict[Duty, list[tuple[str | None, datetime]]] = defaultdict(list)
    for duty in shifts:
        for moment, others in ((duty.start, ends), (duty.end, starts)):
            item = duty.item if (duty.item, moment) in others else None
            meeting[item, moment].append(duty)
            handovers[duty].append((item, moment))
    left = dict.fromkeys(shifts)
    while left:
        relay = [left.popitem()[0]]
        for duty in relay:
            for handover in handovers[duty]:
                met = meeting[handover]
                if len({other.start == handover[1] for other in met}) == 2:
                    relay += [other for other in met if left.pop(other, True) is None]
        yield relay


def _take_over(
    times: dict[Occurrence, _Times],
    relay: Sequence[Duty],
    ends: Mapping[str | None, datetime],
    span: Span,
) -> None:
    """Have the relay go on from the very moment at which the shifts that were given out end."""
    own = [ends[duty.item] for duty in relay if duty.item in ends]
    if (moment := max(own, default=ends.get(None))) is None:
        return
    running = [duty for duty in relay if duty.start <= moment < duty.end]
    handover = min((duty.end for duty in running), default=None)
    following = [duty for duty in relay if duty.start == handover]
    if not following or len({(duty.start, duty.end) for duty in running}) > 1:
        return
    for duty in relay:
        if duty.end <= moment or duty in running:
            times.pop(duty.occurrence, None)
        elif duty.start < span.end:
            times[duty.occurrence] = duty.start, duty.end
    first = running[0]
    # What is left of a shift that is more than half over goes with the next one.
    sliver = first.end - moment < moment - first.start and first.end < span.end
    if moment < span.end:
        times.update({d.occurrence: (moment, d.end) for d in (following if sliver else running)})


def _rounded(duty: Duty, start: datetime, end: datetime) -> Duty:
    """With an effort that a record can state as a decimal."""
    if (start, end) == (duty.start, duty.end):
        return duty
    changed = with_times(duty, start.astimezone(duty.start.tzinfo), end)
    return replace(changed, effort=max(round(Fraction(changed.effort), 2), Fraction(1, 100)))


def _from(moment: datetime, duties: Iterable[Duty]) -> Iterator[Duty]:
    for duty in duties:
        if duty.start >= moment or (duty.end > moment and duty.timing is not Timing.CLOCK):
            yield duty
        elif duty.end > moment:
            yield _rounded(duty, moment, duty.end)
