"""A document's schedule, checked so that running it can neither fail nor hang."""

from __future__ import annotations

from datetime import datetime, timedelta

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import Fields
from evenhand.formats.names import Names, read_text
from evenhand.formats.roster.days import read_days
from evenhand.formats.rrule import read_rule, read_valid_rule
from evenhand.solver.dates import Schedule
from evenhand.solver.recurrence import spans
from evenhand.solver.rrule import Recurrence
from evenhand.solver.zones import time_zones

_YEARS = range(2000, 2201)
_DAYS_TO_FIRE = 50 * 366
_NEVER = "This rule never fires, or not within 50 years of the start."


def read_schedule(value: object, faults: Faults, *, stored: bool = False) -> Schedule | None:
    """The schedule, or None once its faults are noted.

    One that may have been `stored` by 0.1.0 can have a rule that RFC 5545 forbids.
    """
    before = len(faults.errors)
    fields = Fields(value, "schedule", ("start", "timezone", "rrule", "breaks"), faults)
    schedule = Schedule(
        start=fields.need("start", _read_start, datetime(2000, 1, 1)),
        timezone=fields.need("timezone", _read_zone, ""),
        rrule=fields.need("rrule", read_rule if stored else read_valid_rule, ""),
        breaks=tuple(read_days(*entry, faults) for entry in fields.entries("breaks")),
    )
    if len(faults.errors) == before and not stored and not _fires(schedule):
        faults.add("schedule.rrule", _NEVER)
    return schedule if len(faults.errors) == before else None


def _read_zone(value: object) -> str:
    name = read_text(value)
    return name if name in time_zones() else Names("time zone", time_zones()).resolve(name)


def _read_start(value: object) -> datetime:
    try:
        start = datetime.fromisoformat(read_text(value))
    except ValueError:
        raise Invalid(f"Expected a time such as 2027-01-04T09:00, not {quoted(value)}.") from None
    if start.tzinfo:
        raise Invalid("Give the local time with no offset: the time zone supplies that.")
    if start.year not in _YEARS:
        raise Invalid(f"The start must lie in the years {_YEARS[0]} to {_YEARS[-1]}.")
    return start.replace(microsecond=0)


def _fires(schedule: Schedule) -> bool:
    horizon = schedule.start.date() + timedelta(days=_DAYS_TO_FIRE)
    times = Recurrence.parse(schedule.rrule).times(schedule.start, last=horizon)
    return bool(next(times, None) and next(spans(schedule), None))
