"""Duties as an iCalendar feed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from icalendar import Alarm, Calendar, Event, Timezone, TimezoneStandard, vDuration

from evenhand.solver.roster.duties import Timing

_REFRESH = timedelta(hours=1)
"""A hint. Some calendar services fetch only once or twice a day, whatever it says."""


@dataclass(frozen=True)
class Appointment:
    uid: str
    """The same for as long as the duty exists, so that a calendar updates it in place."""
    summary: str
    start: datetime
    end: datetime
    changed: datetime
    revision: int
    """It must rise with every change that a calendar shows, a new name included."""
    cancelled: bool
    timing: Timing = Timing.CLOCK
    """Give the times in the rota's zone: a duty for any time of a day is shown on that day."""
    tentative: bool = False
    description: str = ""
    alarm: datetime | None = None


def write_calendar(name: str, entries: Iterable[Appointment]) -> bytes:
    """Times are in UTC: each is a single instant, and every client reads UTC the same way."""
    feed = Calendar()
    feed.add("prodid", "-//Evenhand//Rota//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", name)
    feed.add("refresh-interval", vDuration(_REFRESH), parameters={"VALUE": "DURATION"})
    feed.add("x-published-ttl", vDuration(_REFRESH).to_ical().decode())  # type: ignore[no-untyped-call]
    for entry in entries:
        feed.add_component(_event(entry))
    if not feed.subcomponents:
        feed.add_component(_utc())
    return bytes(feed.to_ical())


def _event(entry: Appointment) -> Event:
    event = Event()
    event.add("uid", entry.uid)
    # Many calendars show a cancelled event as they do any other.
    event.add("summary", f"Cancelled: {entry.summary}" if entry.cancelled else entry.summary)
    if entry.description:
        event.add("description", entry.description)
    if entry.timing is Timing.DAY:
        event.add("dtstart", entry.start.date())
        event.add("dtend", entry.start.date() + timedelta(1))
    else:
        event.add("dtstart", start := entry.start.astimezone(UTC))
        if (end := entry.end.astimezone(UTC)) > start:  # RFC 5545 wants no end for a mere moment.
            event.add("dtend", end)
    event.add("dtstamp", entry.changed.astimezone(UTC))
    event.add("sequence", entry.revision)
    settled = "TENTATIVE" if entry.tentative else "CONFIRMED"
    event.add("status", "CANCELLED" if entry.cancelled else settled)
    event.add("transp", "TRANSPARENT")
    if entry.alarm and not entry.cancelled:
        event.add_component(_alarm(entry.summary, entry.alarm - entry.start))
    return event


def _alarm(summary: str, from_start: timedelta) -> Alarm:
    alarm = Alarm()
    alarm.add("action", "DISPLAY")
    alarm.add("description", summary)
    alarm.add("trigger", from_start)
    return alarm


def _utc() -> Timezone:
    """RFC 5545 wants at least one component in a calendar, and a time zone shows nothing."""
    standard = TimezoneStandard()
    standard.add("dtstart", datetime(1970, 1, 1))
    standard.add("tzoffsetfrom", timedelta())
    standard.add("tzoffsetto", timedelta())
    utc = Timezone()
    utc.add("tzid", "UTC")
    utc.add_component(standard)
    return utc
