"""Duties: the copies of items that one period of a rota has to give out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from enum import StrEnum
from fractions import Fraction
from typing import Any, TypeAlias

from evenhand.solver import limits
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Amount, Item, Problem, When, plain
from evenhand.solver.recurrence import Span, days_of
from evenhand.solver.zones import zone

Occurrence: TypeAlias = tuple[str, datetime, datetime]
Slot: TypeAlias = tuple[str, datetime, datetime, int]


class Timing(StrEnum):
    PERIOD = "period"
    """Undated: it has its period's times."""
    DAY = "day"
    """For any time of one day: it runs from midnight to midnight."""
    CLOCK = "clock"


@dataclass(frozen=True)
class Duty:
    """One copy of an item in one period, and who has it. With no person, it is open.

    Give `start` and `end` in the rota's zone. They are kept with fixed offsets, because two times
    that share a zone are compared and subtracted on the wall clock, and rest is in real hours.
    """

    item: str
    start: datetime
    end: datetime
    effort: Amount = 1
    timing: Timing = Timing.PERIOD
    copy: int = 0
    person: str | None = None

    def __post_init__(self) -> None:
        for name in ("start", "end"):
            moment = getattr(self, name)
            if type(moment.tzinfo) is not timezone:
                object.__setattr__(self, name, moment.replace(tzinfo=timezone(moment.utcoffset())))

    @property
    def dated(self) -> bool:
        return self.timing is not Timing.PERIOD

    @property
    def occurrence(self) -> Occurrence:
        """What the copies of one duty have in common."""
        return self.item, self.start, self.end

    @property
    def slot(self) -> Slot:
        """What tells it from every other duty, whoever has it."""
        return self.item, self.start, self.end, self.copy

    @property
    def day(self) -> date:
        """The local day on which it starts."""
        return self.start.date()

    @property
    def last_day(self) -> date:
        """The last day that it touches or, if it is undated, the last of its period."""
        if self.timing is Timing.CLOCK:
            return max((self.end - timedelta(microseconds=1)).date(), self.day)
        return Span(self.start, self.end).last_day

    @property
    def days(self) -> list[date]:
        return [self.day + timedelta(n) for n in range((self.last_day - self.day).days + 1)]

    @property
    def at_weekend(self) -> bool:
        return self.dated and self.day.weekday() >= 5

    def given_to(self, person: str | None) -> Duty:
        return replace(self, person=person)

    def to_dict(self) -> dict[str, Any]:
        return {
            "item": self.item,
            "person": self.person,
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            "effort": plain(self.effort),
        }


def duties_of(problem: Problem, span: Span) -> tuple[Duty, ...]:
    """The period's duties, all open: by start, and then as the items are listed.

    Raises `BadInput` if there are more than the limit.
    """
    found, total = [], 0
    for item in problem.items:
        for duty, copies in _occurrences(problem, item, span):
            found.append((duty, copies))
            if problem.is_roster:
                _check_size(problem, span, total := total + copies)
    made: Counter[Occurrence] = Counter()
    duties = []
    for duty, copies in sorted(found, key=lambda pair: pair[0].start):
        duties += [replace(duty, copy=made[duty.occurrence] + n) for n in range(copies)]
        made[duty.occurrence] += copies
    return tuple(duties)


def effort_of(item: Item) -> Amount:
    effort = item.effort or 1
    return effort if isinstance(effort, int) else Fraction(effort)


def _occurrences(problem: Problem, item: Item, span: Span) -> Iterator[tuple[Duty, int]]:
    """The first copy of each of the item's occurrences, with the number of copies."""
    if not item.when:
        yield Duty(item.name, span.start, span.end, effort_of(item)), item.count
        return
    if problem.schedule is None:
        raise BadInput.at("schedule", f"{item.name} is on set days, which needs a schedule.")
    local, origin = zone(problem.schedule.timezone), problem.schedule.start.date()
    begins, ends = span.start.astimezone(UTC), span.end.astimezone(UTC)
    first, last = begins.astimezone(local).date(), ends.astimezone(local).date()
    for when in item.when:
        at = (when.at or time()).replace(tzinfo=local)
        # From a day early: a time that the clocks skip can move on to the next day.
        for day in days_of(when.days, origin, first - timedelta(1), last, at):
            duty = _dated(item, when, day, local)
            if first <= day < last if when.at is None else begins <= duty.start < ends:
                yield duty, when.count or item.count


def _dated(item: Item, when: When, day: date, local: tzinfo) -> Duty:
    wall = datetime.combine(day, when.at or time(), local)
    length = timedelta(1) if when.at is None else timedelta(minutes=when.minutes or 0)
    start, end = wall.astimezone(UTC), (wall + length).astimezone(UTC)
    if end <= start:  # It starts in an hour that the clocks skip, and would end before it began.
        end = start + length
    timing = Timing.DAY if when.at is None else Timing.CLOCK
    return Duty(item.name, start.astimezone(local), end.astimezone(local), effort_of(item), timing)


def _check_size(problem: Problem, span: Span, duties: int) -> None:
    for size, most, what in (
        (duties, limits.MAX_DUTIES, "duties"),
        (duties * len(problem.people), limits.MAX_PEOPLE_TIMES_DUTIES, "people × duties"),
    ):
        if size > most:
            more = f"the one from {span.first_day} has more. Make the periods shorter"
            message = f"The limit is {most:,} {what} in a period, and "
            raise BadInput.at(
                "items", f"{message}{more if problem.has_dates else 'this has more'}."
            )
