"""A schedule's periods: an RFC 5545 rule run on the wall clock of a time zone."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import islice, pairwise, takewhile
from zoneinfo import ZoneInfo

from dateutil.rrule import rrulestr

from evenhand.solver.problem import Schedule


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


def spans(schedule: Schedule) -> Iterator[Span]:
    """Every period in order. Where COUNT or UNTIL ends the rule, the last runs its usual length."""
    parts = rule_parts(schedule.rrule)
    zone, count, until = ZoneInfo(schedule.timezone), parts.get("COUNT"), parts.get("UNTIL")
    instants = _instants(wall_times(schedule.rrule, schedule.start), zone)
    found = (Span(a.astimezone(zone), b.astimezone(zone)) for a, b in pairwise(instants))
    if until:
        last = _until(until, zone)
        return takewhile(lambda span: span.start <= last, found)
    return islice(found, int(count) if count else None)


def rule_parts(rule: str) -> dict[str, str]:
    return {key: value for key, _, value in (part.partition("=") for part in rule.split(";"))}


def wall_times(rule: str, start: datetime) -> Iterator[datetime]:
    """The rule's local times, without regard to its COUNT or UNTIL."""
    parts = rule_parts(rule).items()
    endless = ";".join(f"{key}={value}" for key, value in parts if key not in ("COUNT", "UNTIL"))
    return iter(rrulestr(endless, dtstart=start))


def _instants(times: Iterator[datetime], zone: ZoneInfo) -> Iterator[datetime]:
    """A repeated time counts the first time round, and a skipped one moves on with the clocks."""
    latest = None
    for wall in takewhile(lambda wall: wall.year < date.max.year, times):
        instant = wall.replace(tzinfo=zone).astimezone(UTC)
        if latest is None or instant > latest:
            yield (latest := instant)


def _until(text: str, zone: ZoneInfo) -> datetime:
    if re.fullmatch(r"\d{8}", text):
        return datetime.combine(date.fromisoformat(text), time.max, zone)
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=zone)
