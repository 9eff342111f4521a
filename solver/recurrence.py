"""A schedule's periods, and sets of days: RFC 5545 rules run on the wall clock of a time zone."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from itertools import chain, islice, pairwise, takewhile

from evenhand.solver.problem import Days, Schedule
from evenhand.solver.rrule import Recurrence, rule_parts
from evenhand.solver.zones import zone

_MIDNIGHT = time(tzinfo=UTC)


@dataclass(frozen=True)
class Span:
    """From one occurrence to the next, in the schedule's zone."""

    start: datetime
    end: datetime

    @property
    def first_day(self) -> date:
        return self.start.date()

    @property
    def last_day(self) -> date:
        """The day before the end; a span shorter than a day has just its first."""
        return max(self.end.date() - timedelta(days=1), self.first_day)

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1


def spans(schedule: Schedule, after: datetime | None = None) -> Iterator[Span]:
    """Every period in order or, without stepping through the rest, those that end after `after`.

    Where COUNT or UNTIL ends the rule, the last period runs its usual length.
    """
    parts, local = rule_parts(schedule.rrule), zone(schedule.timezone)
    if "COUNT" in parts:
        found = _counted(schedule, int(parts["COUNT"]), after)
    else:
        found = _endless(schedule, after)
    if "UNTIL" in parts:
        last = _until(parts["UNTIL"], local)
        found = takewhile(lambda pair: pair[0] <= last, found)
    later = (pair for pair in found if after is None or pair[1] > after)
    return (Span(start.astimezone(local), end.astimezone(local)) for start, end in later)


def schedule_fault(schedule: Schedule) -> str | None:
    """A warning if the rule is one that RFC 5545 forbids, which 0.1.0 accepted."""
    fault = Recurrence.parse(schedule.rrule).fault
    return fault and (
        f"The schedule's rule is not valid. {fault} It keeps running as it always has, "
        "which may not be what was meant."
    )


def days_of(
    days: Days, origin: date, first: date, last: date, at: time = _MIDNIGHT
) -> Iterator[date]:
    """The members of a set of days from `first` to `last`. `origin` is the schedule's first day.

    A rule's UNTIL can be an instant, which is compared with the time `at`, in its zone.
    """
    first, last = max(first, days.first_day or first), min(last, days.last_day or last)
    found: Iterable[date]
    if days.dates is not None:
        found = days.dates
    elif days.rrule is None:
        found = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    else:
        parts, start = rule_parts(days.rrule), datetime.combine(days.first_day or origin, time())
        if "UNTIL" in parts:
            last = min(last, _last_day_by(parts["UNTIL"], at))
        # Only a COUNT that can have run out by now needs counting from the start.
        if "COUNT" in parts and int(parts["COUNT"]) <= (last - start.date()).days:
            last = min(last, _last_counted_day(days.rrule, start, _end_of_decade(last)))
        found = (moment.date() for moment in Recurrence.parse(days.rrule).times(start, first, last))
    excepted = set(days.excepted)
    return (day for day in found if first <= day <= last and day not in excepted)


def wall_times(rule: str, start: datetime, first: date = date.min) -> Iterator[datetime]:
    """The rule's local times from the day `first`, without regard to its COUNT or UNTIL."""
    recurrence = Recurrence.parse(rule)
    if not recurrence.fault:
        return recurrence.times(start, first)
    # An invalid rule has no meaning but the one that dateutil gave it when it was stored.
    from dateutil.rrule import rrulestr

    parts = rule_parts(rule).items()
    endless = ";".join(f"{key}={value}" for key, value in parts if key not in ("COUNT", "UNTIL"))
    return (moment for moment in rrulestr(endless, dtstart=start) if moment.date() >= first)


def _endless(schedule: Schedule, after: datetime | None) -> Iterator[tuple[datetime, datetime]]:
    """The start and end of each period, from one that starts no later than `after`."""
    local, days = zone(schedule.timezone), 2
    while after and days < (after.date() - schedule.start.date()).days:
        first = after.date() - timedelta(days)
        instants = _instants(wall_times(schedule.rrule, schedule.start, first), local)
        if (earliest := next(instants, None)) and earliest <= after:
            return pairwise(chain([earliest], instants))
        days *= 8
    return pairwise(_instants(wall_times(schedule.rrule, schedule.start), local))


def _counted(
    schedule: Schedule, count: int, after: datetime | None
) -> Iterator[tuple[datetime, datetime]]:
    # No schedule fires more than hourly, so until this time there is no need to count.
    safe = schedule.start.replace(tzinfo=UTC) + timedelta(hours=count - 48)
    local = zone(schedule.timezone)
    for start, end in _endless(schedule, after):
        if start >= safe and start > _last_start(schedule, local, count, _end_of_decade(start)):
            return
        yield start, end


def _end_of_decade(day: date) -> int:
    """How far to count, so that the answer can be remembered for every window near this day."""
    return day.year // 10 * 10 + 9


@lru_cache(maxsize=4096)
def _last_counted_day(rule: str, start: datetime, last_year: int) -> date:
    """The day on which the rule's COUNT runs out, or `date.max` if that is after `last_year`."""
    found = Recurrence.parse(rule).nth(start, int(rule_parts(rule)["COUNT"]), last_year)
    return found.date() if found else date.max


@lru_cache(maxsize=1024)
def _last_start(schedule: Schedule, local: tzinfo, count: int, last_year: int) -> datetime:
    """The latest of the first `count` starts, up to `last_year`.

    A clock change can merge two times into one start, so these are counted one by one.
    """
    starts = islice(_instants(wall_times(schedule.rrule, schedule.start), local), count)
    within = takewhile(lambda start: start.year <= last_year, starts)
    return max(within, default=datetime.min.replace(tzinfo=UTC))


def _instants(times: Iterator[datetime], local: tzinfo) -> Iterator[datetime]:
    """A repeated time counts the first time round, and a skipped one moves on with the clocks."""
    latest = None
    for wall in takewhile(lambda wall: wall.year < date.max.year, times):
        instant = wall.replace(tzinfo=local).astimezone(UTC)
        if latest is None or instant > latest:
            yield (latest := instant)


def _last_day_by(until: str, at: time) -> date:
    if not "0002" <= until < "9999":  # No offset can be added at the ends of the calendar.
        return date.fromisoformat(until[:8])
    end = _until(until, local := at.tzinfo or UTC).astimezone(local)
    return end.date() - timedelta(end.time() < at.replace(tzinfo=None))


def _until(text: str, local: tzinfo) -> datetime:
    if re.fullmatch(r"\d{8}", text):
        return datetime.combine(date.fromisoformat(text), time.max, local)
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=local)
