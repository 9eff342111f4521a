"""Duties: the copies of items that one period of a rota has to give out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from enum import StrEnum
from fractions import Fraction
from typing import Any, TypeAlias

from evenhand.solver import limits
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Amount, Item, Places, Problem, When, plain
from evenhand.solver.recurrence import Span, days_of
from evenhand.solver.zones import zone

Occurrence: TypeAlias = tuple[str, datetime, datetime]
Seat: TypeAlias = tuple[str, datetime, datetime, int]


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
    extra: bool = False
    """Whether it is a place beyond the item's count, which is never open."""
    outsider: str | None = None
    """Someone outside the rota who has it. It then has no person, and is in no balance."""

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
    def slot(self) -> Seat:
        """What tells it from every other duty, whoever has it."""
        return self.item, self.start, self.end, self.copy

    @property
    def order(self) -> tuple[datetime, datetime, str, int]:
        return self.start, self.end, self.item, self.copy

    @property
    def open(self) -> bool:
        return self.person is None and self.outsider is None and not self.extra

    def starts_from(self, moment: datetime) -> bool:
        """Whether it is in a period that begins then, or in a later one. Give a local time."""
        return self.day >= moment.date() if self.timing is Timing.DAY else self.start >= moment

    def starts_in(self, span: Span) -> bool:
        return self.starts_from(span.start) and not self.starts_from(span.end)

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
        return replace(self, person=person, outsider=None)

    def to_dict(self) -> dict[str, Any]:
        return {
            "item": self.item,
            "person": self.person,
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            "effort": plain(self.effort),
            **({"extra": True} if self.extra else {}),
            **({"outsider": self.outsider} if self.outsider else {}),
        }


def duties_of(problem: Problem, span: Span) -> tuple[Duty, ...]:
    """The period's duties, all open: by start, and then as the items are listed.

    Raises `BadInput` if there are more than the limit.
    """
    made: Counter[Occurrence] = Counter()
    duties = []
    for duty, places in occurrences(problem, span):
        duties += [replace(duty, copy=made[duty.occurrence] + n) for n in range(places.count)]
        made[duty.occurrence] += places.count
    return tuple(duties)


def occurrences(problem: Problem, span: Span) -> list[tuple[Duty, Places]]:
    """The first copy that each `when`, or undated item, gives in the period, with its places."""
    local = zone(problem.schedule.timezone) if problem.schedule else span.start.tzinfo
    here = Span(span.start.astimezone(local), span.end.astimezone(local))
    off = _breaks(problem, here.first_day, here.last_day)
    found, total = [], 0
    for item in problem.items:
        own: Iterable[tuple[Duty, Places]] = ()
        if item.when:
            dated = _occurrences(problem, item, here.first_day, here.end.date())
            own = (pair for pair in dated if pair[0].starts_in(here))
        elif len(off) < here.days:
            own = [(Duty(item.name, span.start, span.end, effort_of(item)), item.places())]
        for duty, places in own:
            found.append((duty, places))
            if problem.is_roster:
                _check_size(problem, span, total := total + max(places.count, 1))
    return sorted(found, key=lambda pair: pair[0].start)


def occurrences_on(problem: Problem, first: date, last: date) -> list[tuple[Duty, Places]]:
    """As `occurrences`, of the dated items on some days."""
    dated = (item for item in problem.items if item.when)
    found = (pair for item in dated for pair in _occurrences(problem, item, first, last))
    return sorted(found, key=lambda pair: pair[0].start)


def places_of(found: Iterable[tuple[Duty, Places]]) -> dict[Occurrence, tuple[Duty, Places]]:
    """Where two `when`s give the same occurrence, their places add up."""
    merged: dict[Occurrence, tuple[Duty, Places]] = {}
    for duty, new in found:
        _, old = merged.get(duty.occurrence, (duty, Places(0, 0, 0)))
        both = Places(old.least + new.least, old.count + new.count, old.most + new.most)
        merged[duty.occurrence] = duty, both
    return merged


def effort_of(item: Item) -> Amount:
    effort = item.effort or 1
    return effort if isinstance(effort, int) else Fraction(effort)


def _occurrences(
    problem: Problem, item: Item, first: date, last: date
) -> Iterator[tuple[Duty, Places]]:
    if problem.schedule is None:
        raise BadInput.at("schedule", f"{item.name} is on set days, which needs a schedule.")
    local, origin = zone(problem.schedule.timezone), problem.schedule.start.date()
    off = _breaks(problem, first, last)
    for when in item.when:
        at, places = (when.at or time()).replace(tzinfo=local), item.places(when)
        # From a day early: a time that the clocks skip can move on to the next day.
        for day in days_of(when.days, origin, first - timedelta(1), last, at):
            duty = _dated(item, when, day, local)
            if first <= duty.day <= last and duty.day not in off:
                yield duty, places


def _breaks(problem: Problem, first: date, last: date) -> set[date]:
    if (schedule := problem.schedule) is None:
        return set()
    origin, midnight = schedule.start.date(), time(tzinfo=zone(schedule.timezone))
    return {day for days in schedule.breaks for day in days_of(days, origin, first, last, midnight)}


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


def write_duties(duties: Iterable[Duty]) -> list[dict[str, Any]]:
    """Duties as JSON data that `read_duties` reads back exactly."""
    return [
        duty.to_dict()
        | {"effort": str(duty.effort), "timing": duty.timing.value, "copy": duty.copy}
        for duty in duties
    ]


def read_duties(data: Iterable[Mapping[str, Any]]) -> tuple[Duty, ...]:
    return tuple(
        Duty(
            row["item"],
            datetime.fromisoformat(row["start"]),
            datetime.fromisoformat(row["end"]),
            Fraction(row["effort"]),
            Timing(row["timing"]),
            row["copy"],
            row["person"],
            bool(row.get("extra")),
            row.get("outsider"),
        )
        for row in data
    )
