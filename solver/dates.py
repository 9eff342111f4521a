"""The parts of a problem that speak of days: when items occur, and who wants or has which."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal


@dataclass(frozen=True)
class Days:
    """A set of local days: `dates`, or those of an RFC 5545 rule, or else every day.

    It is narrowed to `first_day` and `last_day`, both included. The rule counts from `first_day`,
    or else from the schedule's first day.
    """

    first_day: date | None = None
    last_day: date | None = None
    rrule: str | None = None
    dates: tuple[date, ...] | None = None
    excepted: tuple[date, ...] = ()


@dataclass(frozen=True)
class Schedule:
    """An RFC 5545 rule, from a wall-clock `start` in a named time zone."""

    start: datetime
    timezone: str
    rrule: str
    breaks: tuple[Days, ...] = ()
    """Days with no duties, and nothing due."""


@dataclass(frozen=True)
class When:
    """Days on which an item occurs. Without `at`, it is for any time of the day.

    `count`, `least` and `most` are the places of each occurrence, where not the item's own.
    """

    days: Days = Days()
    at: time | None = None
    minutes: int | None = None
    """Its length on the wall clock, so that daily shifts meet across a clock change."""
    count: int | None = None
    least: int | None = None
    most: int | None = None


@dataclass(frozen=True)
class DaysFor(Days):
    """Days on which someone is unavailable for some items or categories, but free for others."""

    what: tuple[str, ...] = ()


@dataclass(frozen=True)
class Wish:
    """One wish for each of the days: to have, or not to have, a duty of `what` that day."""

    days: Days
    want: bool
    what: tuple[str, ...] = ()
    weight: int | Decimal = 1


@dataclass(frozen=True)
class Tally:
    """The duties of `what` that start `on` some days, with a balance of their own."""

    name: str
    what: tuple[str, ...] = ()
    on: Days | None = None


WEEKENDS = Tally("weekends", on=Days(rrule="FREQ=WEEKLY;BYDAY=SA,SU"))


@dataclass(frozen=True)
class Pin:
    """One place of an item on a day, given by hand. With nobody named, it is kept open."""

    item: str
    day: date
    person: str | None = None
    outsider: str | None = None
    """Someone who is not in the rota, and so in no balance."""
    reason: str = ""
    """Why it stands even against a rule."""
    at: time | None = None
    """Which occurrence is meant, if the day has several."""
